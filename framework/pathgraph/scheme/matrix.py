"""Substitution matrices, and the NCBI text format that holds them."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from pathgraph.errors import PathgraphError, Place
from pathgraph.files import read_text


@dataclass(frozen=True)
class Matrix:
    """A score for each pair of letters: `values[r][c]` for `rows[r]` in the query and `columns[c]` in the target."""

    name: str
    rows: tuple[str, ...]
    columns: tuple[str, ...]
    values: tuple[tuple[float, ...], ...]
    path: Path | None = None

    def __str__(self) -> str:
        return self.name

    @classmethod
    def read(cls, path: str | Path) -> Self:
        """Read a line of column letters, then on each line a letter and its scores. `#` starts a comment."""
        numbered = enumerate(read_text(path).split("\n"), 1)
        lines = [(Place(str(path), at), words) for at, line in numbered if (words := line.split("#")[0].split())]
        if len(lines) < 2:
            hint = "write a line of column letters, then on each line a letter and its scores"
            raise PathgraphError("this holds no matrix", Place(str(path)), hint)
        (header, columns), *body = lines
        if len(set(columns)) < len(columns):
            raise PathgraphError(f"the column {max(columns, key=columns.count)!r} stands twice", header)
        rows: dict[str, tuple[float, ...]] = {}
        for place, (letter, *cells) in body:
            if letter in rows:
                raise PathgraphError(f"the row {letter!r} stands twice", place)
            if len(cells) != len(columns):
                raise PathgraphError(f"the row {letter!r} has {len(cells)} scores for {len(columns)} columns", place)
            rows[letter] = tuple(parse_number(cell, f"a score in the row {letter!r}", place) for cell in cells)
        return cls(Path(path).name, tuple(rows), tuple(columns), tuple(rows.values()), Path(path))


def parse_number(value: object, what: str, place: Place | None = None) -> float:
    """A number given as itself or as text. It may be infinite only where it says so."""
    try:
        number = float(str(value))
    except ValueError:
        number = math.nan
    if math.isnan(number) or (math.isinf(number) and "inf" not in str(value).lower()):
        raise PathgraphError(f"{what} must be a number, not {value!r}", place)
    return number
