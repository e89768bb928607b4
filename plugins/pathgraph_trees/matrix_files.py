"""Reading a matrix of distances from PHYLIP or CSV."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from pathlib import Path

import numpy as np

from pathgraph import PathgraphError, Place, Row, Sheet, read_text, suggest
from pathgraph_trees.distances import FORMULA, Distances, Floats, check_count

_COUNT = re.compile(r"\s*(\d{1,9})\s*", re.ASCII)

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
            names, table = _delimited(Sheet.parse(text, file))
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
    while len(cells) < count and (more := next(lines, None)) and Sheet.is_number(more[1].split()[0]):
        cells += more[1].split()
    if len(cells) != count:
        raise PathgraphError(f"the row {name!r} has {len(cells):,} distances, not {count:,}", place)
    row = Row(place.line, cells)
    return name, _numbers(Sheet(file, [row], ";"), row, 0, name)  # As between semicolons, a comma is a decimal one.


def _first_word(line: str) -> list[str]:
    return line.split()


def _words_before_numbers(line: str) -> list[str]:
    words = line.split()
    end = next((at for at in range(1, len(words)) if Sheet.is_number(words[at])), len(words))
    return [" ".join(words[:end]), *words[end:]]


def _ten_columns(line: str) -> list[str]:
    return [line[:10].strip(), *line[10:].split()]


def _delimited(sheet: Sheet) -> tuple[list[str], Floats]:
    """The header is the first row with a name for each row below it. Titles may stand above."""
    rows = [*filter(None, [sheet.remark]), *sheet.rows]
    for at in (*range(bool(sheet.remark), len(rows) - 1), *range(bool(sheet.remark))):  # A comment is the last resort.
        header, count = rows[at].cells, len(rows) - at - 1
        if len(header) == 3 and header[0] and header[2].lower() == "distance":
            return _pairs(sheet, rows[at + 1 :])
        if len(header) - count in (0, 1) and count > 1 and not _holds_distances(sheet, rows[at], rows[at + 1]):
            return _square(sheet, [_name(cell) for cell in header[-count:]], rows[at + 1 :])
    if len(last := rows[-1].cells) > 2 and any(map(sheet.is_number, last)):
        cause = f"no header has a name for each row below it: there are {len(sheet.rows):,} rows in all"
        hint = "the matrix must be square, under a row of names"
        raise PathgraphError(f"{cause}, and the last has {len(last):,} cells", hint=hint)
    hint = "PHYLIP starts with the number of taxa, and CSV with a row of their names"
    raise PathgraphError("this is not a matrix of distances", hint=hint)


def _holds_distances(sheet: Sheet, row: Row, below: Row) -> bool:
    """Numbers in a header are names only if its corner is none, and the next row has one of them as its own."""
    has_corner = sheet.is_number(row.cells[0]) and len(row.cells) == len(below.cells)
    return all(map(sheet.is_number, row.cells[1:])) and (has_corner or below.cells[0] not in row.cells)


def _square(sheet: Sheet, names: list[str], rows: Sequence[Row]) -> tuple[list[str], Floats]:
    check_count(count := len(names))
    numbers, table = {name: at for at, name in enumerate(names)}, np.full((count, count), np.nan)
    if len(numbers) < count:
        raise PathgraphError(f"the column {next(x for at, x in enumerate(names) if numbers[x] != at)!r} stands twice")
    start, waiting = int(not all(len(row.cells) == count and sheet.is_number(row.cells[0]) for row in rows)), set(names)
    spelt = {_folded(name): name for name in names}
    for at, row in enumerate(rows):
        name, size, place = _name(row.cells[0]) if start else names[at], len(row.cells) - start, sheet.place(row)
        if name not in numbers and (name := spelt.get(_folded(name), name)) not in numbers:
            hint = suggest(name, names, "the first row and the first column must hold the same names")
            raise PathgraphError(f"the row {name!r} has no column of that name", place, hint)
        if name not in waiting:
            raise PathgraphError(f"the row {name!r} stands twice", place)
        if size > count:
            raise PathgraphError(f"the row {name!r} has {size:,} distances, not {count:,}", place)
        waiting.remove(name)
        table[numbers[name], :size] = _numbers(sheet, row, start, name)
    return names, table


def _pairs(sheet: Sheet, rows: Sequence[Row]) -> tuple[list[str], Floats]:
    names = list(dict.fromkeys(_name(cell) for row in rows for cell in row.cells[:2]))
    check_count(len(names))
    numbers, table = {name: at for at, name in enumerate(names)}, np.full((len(names), len(names)), np.nan)
    for row in rows:
        if len(row.cells) != 3:
            raise PathgraphError(
                f"this line has {len(row.cells)} cells, not two names and a distance", sheet.place(row)
            )
        a, b, distance = _name(row.cells[0]), _name(row.cells[1]), sheet.number(row, 2, "a distance")
        if not np.isnan(known := table[numbers[a], numbers[b]]) and known != distance:
            raise PathgraphError(f"{a!r} and {b!r} already have another distance", sheet.place(row))
        table[numbers[a], numbers[b]] = distance
    return names, table


def _name(cell: str) -> str:
    return cell.removeprefix("'") if FORMULA.match(cell) else cell


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _numbers(sheet: Sheet, row: Row, start: int, name: str) -> Floats:
    """With NaN for those that are missing."""
    try:
        return np.array(row.cells[start:], np.float64)
    except ValueError:
        return np.array(
            [sheet.number(row, at, f"a distance of {name!r}", np.nan) for at in range(start, len(row.cells))]
        )


def _mirrored(table: Floats, names: list[str]) -> Floats:
    """The table, with each missing number taken from across the diagonal."""
    np.fill_diagonal(table, np.nan_to_num(table.diagonal()))
    table = np.where(np.isnan(table), table.T, table)
    for i, j in np.argwhere(np.isnan(table))[:1]:
        raise PathgraphError(f"the distance from {names[i]!r} to {names[j]!r} is missing")
    return table
