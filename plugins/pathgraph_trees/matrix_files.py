"""Reading a matrix of distances from PHYLIP or CSV."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from pathlib import Path

import numpy as np

from pathgraph import PathgraphError, Place, read_text, suggest
from pathgraph_trees.distances import FORMULA, Distances, Floats, check_count

Row = tuple[int, list[str]]
"""A line's number and its cells."""

_COUNT = re.compile(r"\s*(\d{1,9})\s*", re.ASCII)
_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?")
_MISSING = ("", "-", "NA")

# The columns that row i of n holds.
_LAYOUTS: tuple[Callable[[int, int], range], ...] = (
    lambda i, n: range(n),
    lambda i, n: range(i),
    lambda i, n: range(i + 1),
    lambda i, n: range(i + 1, n),
    lambda i, n: range(i, n),
)


def read_distances(path: str | Path) -> Distances:
    """The matrix in a file, or in standard input for `-`.

    It is PHYLIP, or a table between commas, semicolons, tabs or blanks; square, or either triangle. A table may
    also list pairs, under a header whose third column is `distance`.
    """
    return parse_distances(read_text(path), str(path))


def parse_distances(text: str, file: str) -> Distances:
    """As `read_distances`, from the text of `file`."""
    lines = [(at, line) for at, line in enumerate(text.split("\n"), 1) if line.strip()]
    try:
        if not lines:
            raise PathgraphError("the file is empty")
        first = next((at for at, (_, line) in enumerate(lines) if not line.startswith("#")), 0)
        if count := _COUNT.fullmatch(lines[first][1]):
            names, table = _phylip(lines[first + 1 :], int(count[1]), file)
        else:
            names, table = _delimited(_cells(text, [line for _, line in lines[-3:]], file), file)
        return Distances(_mirrored(table, names), names)
    except PathgraphError as error:
        error.place = error.place or Place(file)
        raise


def _phylip(lines: Sequence[tuple[int, str]], count: int, file: str) -> tuple[list[str], Floats]:
    """The first reading that fits. If none does, the fault is that of the one which got furthest."""
    if not 0 < count <= len(lines):
        raise PathgraphError(f"the first line promises {count:,} rows, but {len(lines):,} lines follow")
    check_count(count)
    faults: list[tuple[int, PathgraphError]] = []
    for naming, layout in product((_first_word, _words_before_numbers, _ten_columns), _LAYOUTS):
        rest, rows = iter(lines), list[tuple[str, Floats]]()
        try:
            rows.extend(_phylip_row(rest, naming, len(layout(i, count)), file) for i in range(count))
            if extra := next(rest, None):
                raise PathgraphError(f"the {count:,} rows are over, but the file goes on", Place(file, extra[0]))
        except PathgraphError as error:
            faults.append((len(rows), error))
            continue
        table = np.full((count, count), np.nan)
        for i, (_, numbers) in enumerate(rows):
            table[i, layout(i, count).start : layout(i, count).stop] = numbers
        return [name for name, _ in rows], table
    raise max(faults, key=lambda fault: fault[0])[1]


def _phylip_row(
    lines: Iterator[tuple[int, str]], naming: Callable[[str], list[str]], count: int, file: str
) -> tuple[str, Floats]:
    """A name and `count` numbers, which may run on over several lines."""
    if (first := next(lines, None)) is None:
        raise PathgraphError("the file ends before its last row")
    (name, *cells), place = naming(first[1]), Place(file, first[0])
    while len(cells) < count and (more := next(lines, None)) and _NUMBER.fullmatch(more[1].split()[0]):
        cells += more[1].split()
    if len(cells) != count:
        raise PathgraphError(f"the row {name!r} has {len(cells):,} distances, not {count:,}", place)
    return name, _numbers(cells, name, place)


def _first_word(line: str) -> list[str]:
    return line.split()


def _words_before_numbers(line: str) -> list[str]:
    words = line.split()
    end = next((at for at in range(1, len(words)) if _NUMBER.fullmatch(words[at])), len(words))
    return [" ".join(words[:end]), *words[end:]]


def _ten_columns(line: str) -> list[str]:
    return [line[:10].strip(), *line[10:].split()]


def _cells(text: str, last_lines: list[str], file: str) -> list[Row]:
    """The rows that hold anything, without empty cells at their ends."""
    bare = re.sub(r'"[^"]*"', "", "".join(last_lines))
    separator = next((mark for mark in "\t;,|" if mark in bare), " ")
    reader, rows = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), []
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append((reader.line_num, cells))
    except csv.Error as error:
        raise PathgraphError(f"cannot split this line: {error}", Place(file, reader.line_num)) from error
    margin = min((next(at for at, cell in enumerate(cells) if cell) for _, cells in rows), default=0)
    return [(line, cells[margin:]) for line, cells in rows]


def _delimited(rows: list[Row], file: str) -> tuple[list[str], Floats]:
    """The header is the first row with a name for each row below it. Titles may stand above."""
    for at, (_, header) in enumerate(rows[:-1]):
        count = len(rows) - at - 1
        if len(header) == 3 and header[0] and header[2].lower() == "distance":
            return _pairs(rows[at + 1 :], file)
        if len(header) - count in (0, 1) and (count > 1 or not header[0]):
            return _square([_name(cell) for cell in header[-count:]], rows[at + 1 :], file)
    if len(rows) > 1 and len(rows[-1][1]) > 2 and _NUMBER.fullmatch(rows[-1][1][-1]):
        cause = f"no header has a name for each row below it: there are {len(rows):,} rows in all"
        raise PathgraphError(f"{cause}, and the last has {len(rows[-1][1]):,} cells", hint="is the matrix square?")
    hint = "PHYLIP starts with the number of taxa, and CSV with a row of their names"
    raise PathgraphError("this is not a matrix of distances", hint=hint)


def _square(names: list[str], rows: list[Row], file: str) -> tuple[list[str], Floats]:
    check_count(count := len(names))
    numbers, table = {name: at for at, name in enumerate(names)}, np.full((count, count), np.nan)
    if len(numbers) < count:
        raise PathgraphError(f"the column {next(x for at, x in enumerate(names) if numbers[x] != at)!r} stands twice")
    unnamed = all(len(cells) == count and _NUMBER.fullmatch(cells[0]) for _, cells in rows)
    waiting = set(names)
    for at, (line, cells) in enumerate(rows):
        name, cells, place = *((names[at], cells) if unnamed else (_name(cells[0]), cells[1:])), Place(file, line)
        if name not in numbers:
            hint = suggest(name, names, "the first row and the first column must hold the same names")
            raise PathgraphError(f"the row {name!r} has no column of that name", place, hint)
        if name not in waiting:
            raise PathgraphError(f"the row {name!r} stands twice", place)
        if len(cells) > count:
            raise PathgraphError(f"the row {name!r} has {len(cells):,} distances, not {count:,}", place)
        waiting.remove(name)
        table[numbers[name], : len(cells)] = _numbers(cells, name, place)
    return names, table


def _pairs(rows: list[Row], file: str) -> tuple[list[str], Floats]:
    names = list(dict.fromkeys(_name(cell) for _, cells in rows for cell in cells[:2]))
    check_count(len(names))
    numbers, table = {name: at for at, name in enumerate(names)}, np.full((len(names), len(names)), np.nan)
    for line, cells in rows:
        if len(cells) != 3:
            raise PathgraphError(f"this line has {len(cells)} cells, not two names and a distance", Place(file, line))
        pair, (distance,) = (
            (numbers[_name(cells[0])], numbers[_name(cells[1])]),
            _numbers(cells[2:], cells[0], Place(file, line)),
        )
        if not np.isnan(table[pair]) and table[pair] != distance:
            raise PathgraphError(f"{cells[0]!r} and {cells[1]!r} already have another distance", Place(file, line))
        table[pair] = distance
    return names, table


def _name(cell: str) -> str:
    return cell.removeprefix("'") if FORMULA.match(cell) else cell


def _numbers(cells: list[str], name: str, place: Place) -> Floats:
    """With NaN for those that are missing. A comma within a cell is a decimal one."""
    try:
        return np.array(cells, np.float64)
    except ValueError:
        for cell in cells:
            if cell not in _MISSING and not _NUMBER.fullmatch(cell):
                raise PathgraphError(f"the row {name!r} has {cell[:30]!r} where a number should be", place) from None
        if any("," in cell for cell in cells) and any("." in cell for cell in cells):
            raise PathgraphError(f"the numbers of the row {name!r} have both points and commas", place) from None
        return np.array(["nan" if cell in _MISSING else cell.replace(",", ".") for cell in cells], np.float64)


def _mirrored(table: Floats, names: list[str]) -> Floats:
    """The table, with each missing number taken from across the diagonal."""
    np.fill_diagonal(table, np.nan_to_num(table.diagonal()))
    table = np.where(np.isnan(table), table.T, table)
    for i, j in np.argwhere(np.isnan(table))[:1]:
        raise PathgraphError(f"the distance from {names[i]!r} to {names[j]!r} is missing")
    return table
