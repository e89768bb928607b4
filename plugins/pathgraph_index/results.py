"""Many results as one structured array, and the bounds on what may be asked."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pathgraph import PathgraphError
from pathgraph_index.text import Numbers

Rows = NDArray[np.void]
"""A structured array: `rows["start"]` is a column, and `rows.tolist()` gives tuples."""

MAX_MATCHES = 10_000_000
"""The default limit where the number of results can be quadratic. So many take about 2 GB."""


def structured(names: Sequence[str], columns: Numbers) -> Rows:
    """From a matrix with a line for each of `names`."""
    return np.ascontiguousarray(columns.T, np.int64).view([(name, np.int64) for name in names])[:, 0]


def sorted_rows(names: Sequence[str], columns: Numbers) -> Rows:
    """As `structured`, sorted by each column in turn."""
    return structured(names, columns[:, np.lexsort(columns[::-1])])


def tuples(rows: Rows) -> Iterator[tuple[Any, ...]]:
    """Each row in Python's own numbers, a few thousand at a time."""
    for first in range(0, len(rows), 1 << 12):
        yield from rows[first : first + (1 << 12)].tolist()


def spread(lows: Numbers, highs: Numbers) -> tuple[Numbers, Numbers]:
    """Every number of some ranges, after the index of its range.

    >>> [part.tolist() for part in spread(np.array([5, 0, 2]), np.array([7, 0, 3]))]
    [[0, 0, 2], [5, 6, 2]]
    """
    sizes = highs - lows
    owners = np.repeat(np.arange(len(sizes)), sizes)
    return owners, np.arange(len(owners)) + (highs - np.cumsum(sizes))[owners]


def batches(costs: Numbers, budget: int) -> Iterator[slice]:
    """Runs of items that each cost about `budget`, or hold one dearer item.

    >>> [(part.start, part.stop) for part in batches(np.array([2, 2, 9, 1]), 4)]
    [(0, 2), (2, 3), (3, 4)]
    """
    totals, start = np.cumsum(costs), 0
    while start < len(costs):
        stop = max(start + 1, int(np.searchsorted(totals, totals[start] - costs[start] + budget, "right")))
        yield slice(start, stop)
        start = stop


def at_least(least: int, **values: int | None) -> None:
    """Refuse an argument that is too small."""
    for name, value in values.items():
        if value is not None and value < least:
            raise PathgraphError(f"{name.replace('_', '-')} must be at least {least}, not {value}")


def too_many(max_matches: int, remedy: str) -> PathgraphError:
    return PathgraphError(f"there are more than {max_matches:,} matches", hint=f"{remedy}, or raise --max-matches")
