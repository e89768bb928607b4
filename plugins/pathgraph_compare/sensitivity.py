"""From the values of true and false pairs to the share of true pairs found at each rate of errors."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from pathgraph_compare.all_pairs import best


@dataclass(frozen=True)
class Ranking:
    """All true pairs and the best false ones."""

    true: NDArray[np.float32]
    owners: NDArray[np.intp]
    """The index of each true pair's label."""
    false: NDArray[np.float32]
    """The best first."""
    pairs: NDArray[np.intp]
    """How many true pairs each label has."""

    @classmethod
    def of(cls, tallies: Iterable[Mapping[str, Any]], labels: Sequence[str], keep: int) -> Self:
        """Merge the results of `Scorer.tally`. `labels` are sorted, and hold all that have a true pair."""
        true, owners, false, known = [], [], np.empty(0, np.float32), np.array(labels)
        for tally in tallies:
            true.append(tally["true"])
            owners.append(np.searchsorted(known, tally["labels"])[tally["owners"]])
            false = best(np.concatenate([false, tally["false"].repeat(tally["counts"])]), keep)
        every = np.concatenate(owners)
        return cls(np.concatenate(true), every, np.sort(false)[::-1], np.bincount(every, minlength=len(labels)))

    def threshold(self, errors: int) -> float:
        """The least value above which lie at most `errors` false pairs."""
        return float(self.false[errors]) if errors < len(self.false) else -np.inf

    def shares(self, errors: int) -> list[float]:
        """For each label, the share of its true pairs above the threshold. A tie with a false pair is not."""
        found = np.bincount(self.owners[self.true > self.threshold(errors)], minlength=len(self.pairs))
        return list((found / self.pairs).tolist())
