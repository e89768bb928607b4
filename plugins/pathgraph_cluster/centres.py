"""k-median and k-centre, whose centres are rows themselves, so that distances are all they need."""

import math
from collections.abc import Callable, Iterable
from itertools import combinations

import numpy as np

from pathgraph import progress
from pathgraph_cluster.clustering import Clustering, check_k, starts
from pathgraph_cluster.expression import Floats
from pathgraph_cluster.metric import Data, Metric, square

MOST_CHOICES = 20_000
"""If there are no more ways to choose the centres, all are tried."""
_MOST_CELLS = 400_000_000  # Unless that means reading more distances than this, as when nearly all rows are centres.


def k_median(data: Data, k: int, *, distance: Metric = "euclidean", restarts: int = 10, seed: int = 0) -> Clustering:
    """Centres of least mean distance, which is the cost: exact for few rows, else the best that no swap improves.

    A round of swaps takes O(n^2).

    >>> k_median([0, 1, 3, 7, 12, 13], 2).centres
    ('1', '4')
    """
    return _best(square(data, distance), k, np.mean, _swapped, starts(restarts, seed))


def k_centre(data: Data, k: int, *, distance: Metric = "euclidean", restarts: int = 10, seed: int = 0) -> Clustering:
    """Centres of least greatest distance, which is the cost: exact for few rows, else farthest-first from a random one.

    Under the triangle inequality that is at most twice the optimum. O(nk), once the distances are known.

    >>> k_centre([0, 1, 3, 7, 12, 13], 2).cost
    4.0
    """
    return _best(square(data, distance), k, np.max, _farthest_first, starts(restarts, seed))


def _best(
    matrix: tuple[tuple[str, ...], Floats],
    k: int,
    combine: Callable[[Floats], np.float64],
    search: Callable[[Floats, int, np.random.Generator], list[int]],
    rngs: list[np.random.Generator],
) -> Clustering:
    names, values = matrix
    check_k(k, len(names))
    ways = math.comb(len(names), k)
    is_exact = ways <= MOST_CHOICES and k * len(names) * ways <= _MOST_CELLS
    choices: Iterable[list[int]] = (
        map(list, combinations(range(len(names)), k)) if is_exact else (search(values, k, rng) for rng in rngs)
    )
    cost, centres = math.inf, list[int]()
    with progress("centres", ways if is_exact else len(rngs)) as advance:
        for choice in choices:
            cost, centres = min((cost, centres), (float(combine(values[choice].min(axis=0))), choice))
            advance(1)
    labels = values[centres].argmin(axis=0)
    labels[centres] = range(k)
    return Clustering.of(names, labels, cost, centres)


def _farthest_first(values: Floats, k: int, rng: np.random.Generator) -> list[int]:
    centres, nearest = [int(rng.integers(len(values)))], np.full(len(values), np.inf)
    while len(centres) < k:
        nearest = np.minimum(nearest, values[centres[-1]])
        nearest[centres[-1]] = -1
        centres.append(int(nearest.argmax()))
    return centres


def _swapped(values: Floats, k: int, rng: np.random.Generator) -> list[int]:
    """Each row in turn replaces the centre that it best can. The two nearest centres of all rows price that in O(n)."""
    centres: list[int] = rng.choice(len(values), k, replace=False).tolist()
    row, untried = 0, len(values)
    while untried:
        rows = np.vstack([values[centres], np.full(len(values), np.inf)])
        labels, (first, second) = rows.argmin(axis=0), np.partition(rows, 1, axis=0)[:2]
        cost = first.sum() * (1 - 1e-12)
        while untried:
            row, untried = (row + 1) % len(values), untried - 1
            kept = np.minimum(values[row], first)
            losses = np.bincount(labels, np.minimum(values[row], second) - kept, k)
            if kept.sum() + losses.min() < cost:
                centres[losses.argmin()], untried = row, len(values)
                break
    return centres
