"""E-values in a database whose size is known only once it has been read."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from pathgraph.model import Scores
from pathgraph_stats import Statistics

_KEPT_BITS = 4
_HALVINGS = 16
_LEAST_POSITIVE = 1e-300


class SearchSpace:
    """The lengths of the targets so far. An E-value is the sum of those in each target, so it only ever grows.

    That makes it safe to drop a hit as soon as it is too weak for the part of the database that has been read.
    """

    def __init__(self, statistics: Statistics, query_frames: int) -> None:
        self.statistics, self._query_frames = statistics, query_frames
        self._letters: Counter[int] = Counter()
        self._lengths = self._counts = np.zeros(0)

    def add(self, lengths: Iterable[int]) -> None:
        """Count more targets. Those whose lengths agree in the leading bits share a length correction."""
        for length in filter(None, lengths):
            shift = max(0, length.bit_length() - _KEPT_BITS)
            self._letters[length >> shift << shift] += length
        self._lengths, letters = np.array(sorted(self._letters.items()), float).reshape(-1, 2).T
        self._counts = letters / self._lengths * self._query_frames

    def evalues(self, scores: Scores, query_lengths: Scores) -> Scores:
        each = self.statistics.evalue(scores[:, None], query_lengths[:, None], self._lengths)
        return np.asarray((each * self._counts).sum(axis=1))

    def least_scores(self, evalue: float, query_lengths: Sequence[int]) -> Scores:
        """For each query, a score above 0 that is just too low for `evalue`."""
        lengths, which = np.unique(np.maximum(query_lengths, 1.0), return_inverse=True)
        low = np.zeros(len(lengths))
        too_many = np.log(self.evalues(low, lengths).clip(min=_LEAST_POSITIVE)) - np.log(evalue)
        high = too_many.clip(min=0) / self.statistics.lambda_
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            is_enough = self.evalues(middle, lengths) <= evalue
            low, high = np.where(is_enough, low, middle), np.where(is_enough, middle, high)
        return low.clip(min=_LEAST_POSITIVE)[which]
