"""Discounting the scores of pairs whose letters are biased alike."""

from collections.abc import Mapping, Sequence

import numpy as np

from pathgraph import PathgraphError
from pathgraph.model import Scores
from pathgraph.scheme import Alphabet, Scheme
from pathgraph_stats.chance import Chance
from pathgraph_stats.statistics import Statistics

_LEAST = 0.5
_STEPS = 32


def composition_factors(
    scheme: Scheme,
    statistics: Statistics,
    queries: Sequence[str],
    targets: Sequence[str],
    composition: Mapping[str, float] | None = None,
) -> Scores:
    """For the n-th query with the n-th target, the factor from 0.5 to 1 to put on its score before taking an E-value.

    Two proteins that are both rich in proline score high by chance. The factor is the lambda without gaps of the pair's
    own letter frequencies, over that of the background, to a power that grows with the part that gaps play in the
    scheme's `statistics`. It never raises a score, so a search need only find it for the hits that pass without it.
    A machine has no such lambda, and gets 1. O(letters + pairs * alphabet^2).

    >>> scheme, targets = Scheme.load("blosum62"), ["MKTAYIVKQRQISFVKEHFDRQL", "PPAPSPPAPP"]
    >>> composition_factors(scheme, Statistics(0.27, 0.04), ["PAPPSPAPPK"] * 2, targets).tolist()
    [1.0, 0.5]
    """
    if len(queries) != len(targets):
        raise PathgraphError(f"cannot pair {len(queries):,} queries with {len(targets):,} targets")
    if scheme.is_machine or not len(queries):
        return np.ones(len(queries))
    chance = Chance(scheme, composition)
    letters, lambda_ = chance.sides[0].letters, chance.walk().lambda_()
    rows, columns = (_shares(side, scheme.alphabet, letters) for side in (queries, targets))
    ratios = _ratios(lambda_ * scheme.pair_scores(letters, letters), rows, columns)
    # A bias moves the lambda with gaps further than the one without. The form of this power is empirical.
    power = max(lambda_ / statistics.lambda_, 1) ** 2
    return np.asarray((ratios**power).clip(min=_LEAST).round(4))


def _ratios(nats: Scores, rows: Scores, columns: Scores) -> Scores:
    """For each pair of compositions, the root of E[exp(ratio * nats)] = 1, kept between `_LEAST` and 1.

    That mean is convex, so it is below 1 just up to the root, which is interpolated on a grid.
    """
    grid, step = np.linspace(_LEAST, 1, _STEPS + 1, retstep=True)
    excess = np.array([np.einsum("pa,ab,pb->p", rows, np.exp(ratio * nats), columns) - 1 for ratio in grid])
    below = (excess <= 0).sum(axis=0).clip(1, _STEPS) - 1
    low, high = (excess[at, np.arange(len(rows))] for at in (below, below + 1))
    between = np.divide(low, low - high, out=np.zeros(len(rows)), where=high > low)
    return np.where(high <= 0, 1, np.where(low > 0, _LEAST, grid[below] + between * step))


def _shares(sequences: Sequence[str], alphabet: Alphabet, letters: Sequence[str]) -> Scores:
    """A row for each sequence, with the share of each of `letters` among those. One that recurs is counted once."""
    rows: dict[str, Scores] = {}
    for sequence in sequences:
        if sequence not in rows:
            canonical = sequence if alphabet.open else sequence.upper().translate(str.maketrans(dict(alphabet.aliases)))
            counts = np.array([canonical.count(letter) for letter in letters], float)
            rows[sequence] = counts / max(counts.sum(), 1)
    return np.array([rows[sequence] for sequence in sequences])
