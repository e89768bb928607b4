"""Reading a table of expression."""

import logging
import math
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pathgraph import PathgraphError, Place, Row, Sheet
from pathgraph_cluster.expression import Expression

log = logging.getLogger(__name__)

_NAME_WORDS = {"entrez", "gene", "geneid", "id", "name", "orf", "probe", "ref", "sample", "symbol", "uniqid", "yorf"}
_NOT_MEASURED = ("gweight", "gorder", "eweight", "eorder")  # Cluster 3.0 writes these.
_NEARLY_A_NUMBER = re.compile(r"[-(]?[\d.,]+ ?[-)%]")  # To be reported, and not passed over as text.


def read_expression(path: str | Path, *, header: bool = False) -> Expression:
    """The table in a file, or in standard input for `-`: names, any further columns of text, and then numbers.

    The first row is taken as a header if it looks like one, or if `header` says so.
    """
    return parse_expression(Sheet.read(path), header)


def parse_expression(sheet: Sheet, header: bool) -> Expression:
    """As `read_expression`, from the rows of the file."""
    rows = _table_rows(sheet)
    width, body = max(len(row.cells) for row in rows), rows[1:] or rows
    # R numbers its rows, and the names follow.
    is_counted = all(row.cell(0) == str(at) for at, row in enumerate(body, 1)) and _holds_text(sheet, body, 1)
    naming = int(is_counted)
    texts = next((at for at in range(naming, width) if _holds_numbers(sheet, body, at)), width)
    titles, rows = _header(sheet, rows, texts, header)
    if not texts and width > 1 and titles and _titles_names(titles[0]):
        texts = 1
    for row in rows:
        if len(row.cells) > len(titles or row.cells):
            cause = f"this line has {len(row.cells)} cells, but the header has {len(titles)}"
            raise PathgraphError(cause, sheet.place(row))
    titles = titles or [str(at + 1 - texts) for at in range(width)]
    columns = _measured(sheet, rows, titles[:width], texts)
    cells = [[sheet.number(row, at, f"the value under {titles[at]!r}", math.nan) for at in columns] for row in rows]
    if np.isnan(values := np.array(cells).reshape(len(rows), len(columns))).all():
        raise PathgraphError("this holds no column of numbers", Place(sheet.file))
    names = _distinct([(texts and row.cell(naming)) or str(at + 1) for at, row in enumerate(rows)], rows, sheet)
    if (empty := np.isnan(values).all(axis=1)).any():
        place = sheet.place(rows[empty.argmax()])
        log.warning("%s: this row has no values; %d such in all are left out", place, empty.sum())
    kept = [name for name, is_empty in zip(names, empty, strict=True) if not is_empty]
    try:
        table = Expression(values[~empty], kept, [titles[at] for at in columns])
    except PathgraphError as error:
        raise PathgraphError(error.cause, Place(sheet.file), error.hint) from None
    shape = *table.values.shape, table.columns[0], table.columns[-1], np.isnan(table.values).sum()
    log.warning("%s: %d rows and %d columns, from %r to %r; %d values are missing", sheet.file, *shape)
    return table


def _table_rows(sheet: Sheet) -> list[Row]:
    """The header and the rows of values."""
    is_gct = sheet.remark is not None and sheet.remark.cells == ["1.2"]  # Its next line gives the size.
    rows = [row for row in sheet.without_totals().rows[is_gct:] if row.cell(0).lower() not in _NOT_MEASURED]
    return rows or list(sheet.rows)


def _measured(sheet: Sheet, rows: Sequence[Row], titles: list[str], texts: int) -> list[int]:
    """The columns from `texts` on, but for weights and for remarks at the end."""
    columns = [at for at in range(texts, len(titles)) if titles[at].lower() not in _NOT_MEASURED]
    while columns and _share_of_numbers(sheet, rows, columns[-1]) == 0:
        log.warning("%s: the column %r holds no numbers, and is left out", sheet.file, titles[columns.pop()])
    return columns


def _titles_names(cell: str) -> bool:
    """Whether the corner of a table is empty, or says something like `gene_id`."""
    return _NAME_WORDS.issuperset(re.findall(r"[^\W_]+", cell.lower()))


def _share_of_numbers(sheet: Sheet, rows: Sequence[Row], column: int) -> float:
    cells = [cell for row in rows if not sheet.is_missing(cell := row.cell(column))]
    count = sum(sheet.is_number(cell) or bool(_NEARLY_A_NUMBER.fullmatch(cell)) for cell in cells)
    return count / len(cells) if cells else math.nan


def _holds_numbers(sheet: Sheet, rows: Sequence[Row], column: int) -> bool:
    """Half are enough, so that a slip is reported, and does not make its column one of text."""
    return _share_of_numbers(sheet, rows, column) >= 0.5


def _holds_text(sheet: Sheet, rows: Sequence[Row], column: int) -> bool:
    return _share_of_numbers(sheet, rows, column) < 0.5


def _header(sheet: Sheet, rows: list[Row], texts: int, header: bool) -> tuple[list[str], list[Row]]:
    """A title for each column, or none at all, and the rows below them."""
    first, *below = rows
    lengths = Counter(len(row.cells) for row in below)
    lacks_corner = 2 * lengths[len(first.cells) + 1] > len(below)
    worded = any(not (sheet.is_number(cell) or sheet.is_missing(cell)) for cell in first.cells[texts:])
    if header or worded or (texts and _titles_names(first.cells[0])):
        return [""] * lacks_corner + first.cells, below
    if lacks_corner and texts and sheet.is_number(first.cells[0]):
        return ["", *first.cells], below
    if sheet.remark and len(sheet.remark.cells) == max(len(row.cells) for row in rows) > 1:
        return sheet.remark.cells, rows
    log.warning("%s: this line is taken as values; if it is a header, add --header", sheet.place(first))
    return [], rows


def _distinct(names: list[str], rows: Sequence[Row], sheet: Sheet) -> list[str]:
    """The second row of a name becomes `name (2)`, and so on."""
    seen, taken, found = Counter[str](), set(names), []
    for name in names:
        seen[name] += 1
        while seen[name] > 1 and f"{name} ({seen[name]})" in taken:
            seen[name] += 1
        found.append(f"{name} ({seen[name]})" if seen[name] > 1 else name)
    if renamed := [(row, new) for row, old, new in zip(rows, names, found, strict=True) if old != new]:
        place, name = sheet.place(renamed[0][0]), renamed[0][1]
        log.warning("%s: %d rows repeat a name, and get a number, as this one does: %r", place, len(renamed), name)
    return found
