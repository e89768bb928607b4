"""A table of measurements, some of which may be missing."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pathgraph import PathgraphError

Floats = NDArray[np.float64]

_LARGEST = 1e100


@dataclass(frozen=True, init=False, eq=False)
class Expression:
    """A row for each thing to cluster, and a column for each condition. NaN is missing, and no row is wholly so.

    Without names, rows and columns are called "0", "1" and so on. A flat list is one column.

    >>> Expression([[1, 4], [2, None]], ["a", "b"]).log2().values.tolist()
    [[0.0, 2.0], [1.0, nan]]
    """

    values: Floats
    names: tuple[str, ...]
    columns: tuple[str, ...]

    def __init__(
        self, values: ArrayLike, names: Iterable[str] | None = None, columns: Iterable[str] | None = None
    ) -> None:
        try:
            table = np.array(values, np.float64, order="C")
        except (TypeError, ValueError) as error:
            raise PathgraphError(f"the values must be a table of numbers: {error}") from error
        if (table := table[:, None] if table.ndim == 1 else table).ndim != 2 or not table.size:
            raise PathgraphError(f"the values must have rows and columns, not the shape {table.shape}")
        rows, titles = (
            tuple(map(str, range(size) if given is None else given))
            for given, size in zip((names, columns), table.shape, strict=True)
        )
        if (len(rows), len(titles)) != table.shape:
            raise PathgraphError(
                f"{len(rows):,} rows and {len(titles):,} columns are named, but there are {table.shape}"
            )
        if len(set(rows)) < len(rows):
            raise PathgraphError(f"the name {Counter(rows).most_common(1)[0][0]!r} stands twice")
        table.flags.writeable = False
        vars(self).update(values=table, names=rows, columns=titles)
        self._refuse(abs(table) > _LARGEST, "is too large")
        for row in np.flatnonzero(np.isnan(table).all(axis=1))[:1]:
            raise PathgraphError(f"{rows[row]!r} has no values")

    def log2(self) -> "Expression":
        """The logarithms, in which a halving is as far from 0 as a doubling."""
        self._refuse(self.values <= 0, "has no logarithm", "if these are logarithms already, leave out --log2")
        return Expression(np.log2(self.values), self.names, self.columns)

    def standardised(self) -> "Expression":
        """Each row with mean 0 and standard deviation 1."""
        for row in np.flatnonzero(np.nanmin(self.values, axis=1) == np.nanmax(self.values, axis=1))[:1]:
            cause = f"the values of {self.names[row]!r} do not vary, so it has no correlation and no standard form"
            raise PathgraphError(cause, hint="take that row out, or use the plain Euclidean distance")
        centred = self.values - np.nanmean(self.values, axis=1, keepdims=True)
        centred /= np.nanmax(abs(centred), axis=1, keepdims=True)  # Squares of tiny values would vanish.
        return Expression(centred / np.nanstd(centred, axis=1, keepdims=True), self.names, self.columns)

    def transposed(self) -> "Expression":
        """The table with the conditions as its rows."""
        return Expression(self.values.T, self.columns, self.names)

    def _refuse(self, faults: NDArray[np.bool_], fault: str, hint: str | None = None) -> None:
        for row, column in np.argwhere(faults)[:1]:
            where = f"{self.names[row]!r} under {self.columns[column]!r}"
            raise PathgraphError(f"the value {self.values[row, column]:g} of {where} {fault}", hint=hint)


def as_expression(given: Expression | ArrayLike) -> Expression:
    """`given`, or a bare table with numbers for names."""
    return given if isinstance(given, Expression) else Expression(given)
