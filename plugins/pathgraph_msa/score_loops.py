"""The compiled loop of `scores`."""

import numpy as np
from numpy.typing import NDArray

from pathgraph import compiled

Indices = NDArray[np.intp]
Floats = NDArray[np.float64]


@compiled
def score_pairs(
    letters: tuple[Indices, Indices, Indices],
    rules: tuple[Floats, Floats, Floats, bool],
    ours: Indices,
    theirs: Indices,
    weights: Floats,
) -> float:
    """The weighted sum over each of `ours` with each of `theirs`. `letters` are a pool's codes, columns and starts."""
    total = 0.0
    for a in ours:
        for b in theirs:
            total += weights[a] * weights[b] * _score(letters, rules, a, b)
    return total


def _score(
    letters: tuple[Indices, Indices, Indices], rules: tuple[Floats, Floats, Floats, bool], a: int, b: int
) -> float:
    """Walk along two rows by their letters, so that the columns where both have a null take no time."""
    codes, columns, starts = letters
    pairs, spaces, gaps, free_ends = rules
    i, j, score = starts[a], starts[b], 0.0
    while i < starts[a + 1] or j < starts[b + 1]:
        if i < starts[a + 1] and j < starts[b + 1] and columns[i] == columns[j]:
            score, i, j = score + pairs[codes[i], codes[j]], i + 1, j + 1
            continue
        if i == starts[a + 1] or (j < starts[b + 1] and columns[j] < columns[i]):
            a, b, i, j = b, a, j, i  # Scores are symmetric, so let row b have the gap.
        opened, cost = i, 0.0
        while i < starts[a + 1] and (j == starts[b + 1] or columns[i] < columns[j]):
            cost, i = cost + spaces[codes[i]], i + 1
        if not (free_ends and (j == starts[b] or j == starts[b + 1])):
            score -= cost + gaps[i - opened]
    return score
