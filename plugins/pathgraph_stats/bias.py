"""Discounting the scores of pairs whose letters are biased alike."""

from collections.abc import Mapping, Sequence

import numpy as np

from pathgraph.model import Scores
from pathgraph.scheme import Alphabet, Scheme
from pathgraph_stats.chance import Chance

_LEAST = 0.5
_STEPS = 32


def composition_factors(
    scheme: Scheme, queries: Sequence[str], targets: Sequence[str], composition: Mapping[str, float] | None = None
) -> Scores:
    """For the n-th query with the n-th target, the factor from 0.5 to 1 to put on its score before taking an E-value.

    Two proteins that are both rich in proline score high by chance. The factor is the lambda without gaps of the pair's
    own letter frequencies, over that of the background. It never raises a score, so a search need only find it for the
    hits that pass without it. A machine has no such lambda, and gets 1. O(letters + pairs * alphabet^2).

    >>> pairs = ["HEAGAWGHEEKLMNDRSTVIFYQP", "PAPPSPAPPK"], ["MKTAYIAKQRQISFVKSHFSRQLEERLGLIEVQ", "PPAPSPPAPP"]
    >>> composition_factors(Scheme.load("blosum62"), *pairs).round(2).tolist()
    [0.98, 0.5]
    """
    if scheme.is_machine or not len(queries):
        return np.ones(len(queries))
    chance = Chance(scheme, composition)
    letters = chance.sides[0].letters
    factors = np.linspace(_LEAST, 1, _STEPS + 1)
    tilts = np.exp(chance.walk().lambda_() * factors[:, None, None] * scheme.pair_scores(letters, letters))
    rows, columns = (_shares(side, scheme.alphabet, letters) for side in (queries, targets))
    # E[exp(lambda s)] - 1 is convex, and is below 0 just up to the pair's own lambda.
    excess = np.array([np.einsum("pb,pb->p", np.einsum("pa,ab->pb", rows, tilt), columns) - 1 for tilt in tilts])
    above = (excess <= 0).sum(axis=0).clip(1, _STEPS)
    low, high = (excess[at, np.arange(len(rows))] for at in (above - 1, above))
    between = np.divide(low, low - high, out=np.zeros(len(rows)), where=high > low)
    found = np.where(high <= 0, 1, np.where(low > 0, _LEAST, factors[above - 1] + between * (factors[1] - factors[0])))
    return np.asarray(found.round(4))


def _shares(sequences: Sequence[str], alphabet: Alphabet, letters: Sequence[str]) -> Scores:
    """A row for each sequence, with the share of each of `letters` among those. One that recurs is counted once."""
    rows: dict[str, Scores] = {}
    for sequence in sequences:
        if sequence not in rows:
            canonical = sequence if alphabet.open else sequence.upper().translate(str.maketrans(dict(alphabet.aliases)))
            counts = np.array([canonical.count(letter) for letter in letters], float)
            rows[sequence] = counts / max(counts.sum(), 1)
    return np.array([rows[sequence] for sequence in sequences])
