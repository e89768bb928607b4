"""Distances between the rows of a table."""

from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from pathgraph import PathgraphError, progress, suggest
from pathgraph_cluster.expression import Expression, Floats, as_expression
from pathgraph_trees import Distances

Metric = Literal["euclidean", "correlation"]
Data = Expression | Distances | ArrayLike
"""A bare array is a table of values, never of distances."""

MOST_ROWS = 20_000


def expression_distances(table: Expression | ArrayLike, distance: Metric = "euclidean") -> Distances:
    """The distance of each pair of rows, from the columns that both have. O(n^2 p).

    A sum of squares is scaled up to all columns. The correlation distance is 1 - r, which lies from 0 to 2.

    >>> expression_distances([[0, 0], [3, 4]]).values.tolist()
    [[0.0, 5.0], [5.0, 0.0]]
    """
    names, values = square(as_expression(table), distance)
    return Distances(values, names)


def square(data: Data, distance: Metric) -> tuple[tuple[str, ...], Floats]:
    """The names, and the matrix of distances."""
    from scipy.spatial.distance import squareform

    if isinstance(data, Distances):
        return data.names, data.values
    names, pairs = condensed(data, distance)
    return names, squareform(pairs)


def condensed(data: Data, distance: Metric) -> tuple[tuple[str, ...], Floats]:
    """The names, and the upper triangle of the distances, row by row."""
    from scipy.spatial.distance import pdist, squareform

    check_choice(distance, Metric, "distance")
    if isinstance(data, Distances):
        return data.names, squareform(data.values, checks=False)
    if (size := len((table := as_expression(data)).names)) > MOST_ROWS:
        cause = f"the distances of all pairs are kept for up to {MOST_ROWS:,} rows, not {size:,}"
        raise PathgraphError(cause, hint="keep the rows that vary most, or use k-means")
    values = (table.standardised() if distance == "correlation" else table).values
    pairs, gapped = pdist(np.nan_to_num(values), distance), np.flatnonzero(np.isnan(values).any(axis=1))
    starts = np.cumsum(np.arange(size - 1, -1, -1)) - size  # The pair i < j is at starts[i] + j.
    with progress("distances", len(gapped)) as advance:
        for row in gapped.tolist():
            found = _to_all(values, row, distance)
            found[row] = 0
            for other in np.flatnonzero(np.isnan(found))[:1]:
                lacking = "no column" if distance == "euclidean" else "too few varying values"
                cause = f"{table.names[row]!r} and {table.names[other]!r} have {lacking} in common, so no distance"
                raise PathgraphError(cause, hint="take out the rows that lack most values")
            pairs[starts[:row] + row] = found[:row]
            pairs[starts[row] + row + 1 : starts[row] + size] = found[row + 1 :]
            advance(1)
    return table.names, np.maximum(pairs, 0, out=pairs)


def _to_all(values: Floats, row: int, distance: Metric) -> Floats:
    """With NaN where there is no distance."""
    shared = ~np.isnan(values) & ~np.isnan(values[row])
    counts, a, b = shared.sum(axis=1), np.where(shared, values[row], 0), np.where(shared, values, 0)

    def dots(x: Floats, y: Floats) -> Floats:
        return np.asarray(np.einsum("ij,ij->i", x, y))

    with np.errstate(invalid="ignore", divide="ignore"):
        if distance == "euclidean":
            return np.asarray(np.sqrt(dots(a - b, a - b) * values.shape[1] / counts))
        a, b = (np.where(shared, x - (x.sum(axis=1) / counts)[:, None], 0) for x in (a, b))
        spreads = np.sqrt(dots(a, a) * dots(b, b))
        return np.where(spreads > 1e-12, 1 - dots(a, b) / spreads, np.nan)  # The rows are standardised.


def check_choice(word: str, choices: object, what: str) -> None:
    """Refuse a word that the Literal `choices` lacks."""
    if word not in get_args(choices):
        raise PathgraphError(f"there is no {what} {word!r}", hint=suggest(str(word), get_args(choices)))
