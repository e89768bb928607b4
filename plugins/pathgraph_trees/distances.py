"""A matrix of distances between named things."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pathgraph import PathgraphError
from pathgraph_trees.tree import Tree, number_text

Floats = NDArray[np.float64]

FORMULA = re.compile(r"'*[=+@-]")
"""A name that a spreadsheet would run. In CSV it gets an apostrophe, which the reader takes off again."""

_MOST_ROWS = 30_000
_ROUNDING = 1e-6
_LARGEST = 1e150


@dataclass(frozen=True, init=False, eq=False)
class Distances:
    """A square, symmetric matrix of finite numbers, none below 0, with zeros on its diagonal. Anything else is refused.

    Without `names`, the rows are called "0", "1" and so on.

    >>> print(*Distances([[0, 1.5], [1.5, 0]], ["cat", "dog"]).csv(), sep="\\n")
    ,cat,dog
    cat,0,1.5
    dog,1.5,0
    """

    values: Floats
    names: tuple[str, ...]

    def __init__(self, values: ArrayLike, names: Iterable[str] | None = None) -> None:
        try:
            table = np.array(values, np.float64, order="C", ndmin=1)
        except (TypeError, ValueError) as error:
            raise PathgraphError(f"distances must be a square matrix of numbers: {error}") from error
        labels = tuple(map(str, range(len(table)) if names is None else names))
        if not labels or table.shape != (len(labels), len(labels)):
            raise PathgraphError(f"{len(labels):,} names need a square matrix, not one of shape {table.shape}")
        if len(set(labels)) < len(labels):
            raise PathgraphError(f"the name {Counter(labels).most_common(1)[0][0]!r} stands twice")
        table = _checked(table, labels)
        table.flags.writeable = False
        object.__setattr__(self, "values", table)
        object.__setattr__(self, "names", labels)

    @classmethod
    def along(cls, tree: Tree) -> "Distances":
        """The lengths of the paths between a tree's tips, or without branch lengths their numbers of branches. O(n^2).

        >>> Distances.along(Tree.from_joins([(0, 1), (2, 3)], "abc", [1, 2, 4, 1, 0])).values[0].tolist()
        [0.0, 6.0, 7.0]
        """
        names = tuple(tree.tip_of)
        check_count(len(names))
        if not (tree.has_lengths or set(tree.lengths[1:]) == {None}):
            raise PathgraphError("some branches have a length and others have none", tree.place)
        table, heights = np.zeros((len(names), len(names))), np.zeros(len(names))
        for node in range(len(tree.parents) - 1, 0, -1):  # Its later siblings have already reached their parent.
            (start, stop), (_, end) = tree.spans[node], tree.spans[tree.parents[node]]
            heights[start:stop] += 1 if (length := tree.lengths[node]) is None else length
            table[start:stop, stop:end] = heights[start:stop, None] + heights[stop:end]
        return cls(table + table.T, names)

    def phylip(self) -> Iterator[str]:
        """The lines of a square PHYLIP file. Names keep their full length, and their blanks become underscores."""
        yield f"{len(self.names):5}"
        for name, row in zip(self.names, self.values, strict=True):
            yield " ".join([re.sub(r"\s", "_", name).ljust(10), *map(number_text, row.tolist())])

    def csv(self) -> Iterator[str]:
        """The lines of a CSV file, with the names above and beside the numbers."""
        cells = [_csv_cell(name) for name in self.names]
        yield ",".join(["", *cells])
        for cell, row in zip(cells, self.values, strict=True):
            yield ",".join([cell, *map(number_text, row.tolist())])


def as_distances(given: Distances | ArrayLike) -> Distances:
    """`given`, or the distances in a bare matrix."""
    return given if isinstance(given, Distances) else Distances(given)


def check_count(count: int, what: str = "taxa") -> None:
    """Refuse a matrix that would take many gigabytes, before it is made."""
    if count > _MOST_ROWS:
        raise PathgraphError(f"a matrix of distances holds at most {_MOST_ROWS:,} {what}, not {count:,}")


def _checked(table: Floats, names: tuple[str, ...]) -> Floats:
    """The table, with what is only rounding taken out."""

    def refuse(faults: NDArray[np.bool_], fault: str, hint: str | None = None) -> None:
        if faults.any():
            i, j = np.unravel_index(faults.argmax(), faults.shape)
            other = "itself" if i == j else repr(names[j])
            cause = f"the distance from {names[i]!r} to {other} is {table[i, j]:g}{fault.format(table[j, i])}"
            raise PathgraphError(cause, hint=hint)

    if table.min() >= 0 and table.max() < _LARGEST and not table.trace() and (table == table.T).all():
        return table
    refuse(~(abs(table) < _LARGEST), "", f"every distance must be a number below {_LARGEST:g}")
    slack = _ROUNDING * table.max()
    refuse(np.diag(abs(table.diagonal()) > abs(slack)), ", not 0", "are these similarities?")
    refuse(table < -slack, ", which is below 0")
    refuse(abs(table - table.T) > slack, ", but the way back is {:g}", "the matrix must be symmetric")
    table = np.maximum((table + table.T) / 2, 0)
    np.fill_diagonal(table, 0)
    return table


def _csv_cell(name: str) -> str:
    text = "'" + name if FORMULA.match(name) else name
    return '"' + text.replace('"', '""') + '"' if re.search(r'[,;|"#\s]', text) else text
