"""The source of the schedule that spreads one pair across the lanes, in skewed stripes.

A band of query rows is cut into one stripe per lane, and lane k runs k steps behind lane 0. What a
stripe needs from the one above was finished a step earlier, so there is no correction loop, and the
schedule suits any cell. Bands keep the working set in the first-level cache.

Lanes that have not started, or have finished, read null letters. Those cells repeat what the border
already holds, so no lane needs a mask.
"""

from typing import NamedTuple

from pathgraph.kernels.cell import Cell
from pathgraph.kernels.emit import BEST_BORDER, clear_row, emit_cell, fill, snippet, through_row
from pathgraph.kernels.lanes import LOOKUP_ENTRIES, Lane, instruction_set

MOST_COLUMNS = 4

_KERNEL = '''
"""One pair in skewed stripes: lane k holds `height` rows, and runs k steps behind lane 0."""

$header
COLUMNS, KEPT, EDGE, PLANES, TABLES = $columns, $kept, $edge, $planes, $tables


def kernel(
    query, target, pairs, costs, row_weights, column_weights, side, top, any_query_end, any_target_end,
    tolerance, rows, profile, stripes, scores, by_row, letters, by_column, edge, ends, bits,
    height, first_band, last_band, band_at_zero,
):
    m, n, width = len(query), len(target), pairs.shape[1]
    steps, size = n // COLUMNS + LANES, height * LANES + $block
    span, lead = steps + LANES, COLUMNS - 1 - n % COLUMNS  # `lead` nulls make column n end a step.
    $constants
    $table
    # The target runs backwards in `letters`, so one load gives each lane its letter.
    # `edge` hands the carries from one band's last row to the next band's first.
    for column in range(COLUMNS):
        for at in range(span):
            j, slot = (steps - 1 - at) * COLUMNS + column - lead, column * span + at
            letters[slot] = letter = target[j - 1] + 1 if 1 <= j <= n else 0
            $prepare_column
            if first_band == 0:
                j = (at - LANES) * COLUMNS + column - lead
                for carry in range(EDGE):
                    edge[slot * EDGE + carry] = FLOOR
                edge[slot * EDGE] = side if j < 0 else ZERO if j == 0 else top
    score = FLOOR
    for band in range(first_band, last_band):
        origin, first_step = band * height * LANES, (band - band_at_zero) * steps
        final_lane, final_row = divmod(m - origin, height)
        for lane in range(LANES):
            for row in range(height):
                i = origin + lane * height + row
                letter = query[i - 1] + 1 if 1 <= i <= m else 0
                $prepare_row
        outside = splat(like, side)
        for row in range(height):
            $clear_row
        $open_band
        for step in range(steps):
            $open_step
            for row in range(height):
                at = row * KEPT * LANES
                $cells
            $close_step
        $close_band
    return score
'''

_PROFILE_ROW = """
for table in range(TABLES):
    for other in range(width):
        profile[(table * width + other) * size + i - origin] = pairs[letter * TABLES + table, other]
"""

_GATHER = """
for table in range(TABLES):
    for row in range(0, height, $block):
        place, source = ((row * TABLES + table) * LANES, TABLES * LANES), (table * width * size + row, size, height)
        gather(like, scores, place, profile, source, letters, steps - 1 - step)
"""

_NOTE_BORDERS = """
j = (step - final_lane) * COLUMNS + n % COLUMNS
if final_lane < LANES and 0 <= j <= n:
    ends[j] = rows[final_row * KEPT * LANES + final_lane]
lane = step - n // COLUMNS  # The lane that has just met the last column.
if any_query_end and lane >= 0:
    for row in range(height):
        ends[n + 1 + origin + lane * height + row] = rows[row * KEPT * LANES + lane]
"""


class _Parts(NamedTuple):
    """The places in the kernel to which each column adds lines."""

    open_band: list[str]
    open_step: list[str]
    cells: list[str]
    close_step: list[str]


def stripes_source(cell: Cell, lane: Lane, trace: bool, lookup: bool, every_column: bool) -> str:
    """The kernel. With `lookup`, all pair scores fit one register; without, they come from a query profile."""
    columns = columns_per_step(cell, lookup, every_column)
    parts = _Parts(
        open_band=snippet("best = zero", cell.ends_anywhere),
        open_step=snippet(_GATHER, not lookup, block=lane.block),
        cells=snippet("cell = ((first_step + step) * height + row) * PLANES", trace),
        close_step=[],
    )
    prepare_row = snippet("stripes[row * LANES + lane] = letter * width" if lookup else _PROFILE_ROW)
    row_key, column_key = (f"{place} if letter else 0" if cell.kind == "grid" else "letter" for place in "ij")
    for slot in range(cell.rows):
        prepare_row.append(f"by_row[(row * {cell.rows} + {slot}) * LANES + lane] = row_weights[{slot}, {row_key}]")
        parts.cells.append(f"row{slot} = load(by_row, (row * {cell.rows} + {slot}) * LANES, LANES)")
    for column in range(columns):
        tag = f"_{column}" if columns > 1 else ""
        _add_weights(parts, cell, column, tag, lookup)
        _add_carries(parts, cell, column, tag)
        parts.cells.extend(emit_cell(cell, lane.arithmetic, trace, tag))
    if cell.ends_anywhere:
        parts.close_step.extend(snippet("store(ends, (first_step + step) * LANES, best)", trace))
        close_band = ["score = max(score, largest(best))"]
    else:
        parts.close_step.extend(snippet(_NOTE_BORDERS))
        close_band = snippet("if final_lane < LANES:\n    $best", best=snippet(BEST_BORDER))
    return fill(
        _KERNEL,
        header=lane.header(cell),
        columns=columns,
        kept=len(cell.kept),
        edge=edge_size(cell),
        planes=cell.planes,
        tables=max(cell.tables, 1),
        block=lane.block,
        constants=lane.constants(cell),
        table=snippet("table = load(pairs, 0, $entries)", lookup, entries=LOOKUP_ENTRIES),
        prepare_column=[
            f"by_column[{slot} * COLUMNS * span + slot] = column_weights[{slot}, {column_key}]"
            for slot in range(cell.columns)
        ],
        prepare_row=prepare_row,
        clear_row=clear_row(cell),
        close_band=close_band,
        **parts._replace(cells=through_row(cell, parts.cells))._asdict(),
    )


def columns_per_step(cell: Cell, lookup: bool, every_column: bool) -> int:
    """Several columns share each load and store of a row, unless `every_column` must be seen."""
    in_registers = MOST_COLUMNS if instruction_set().name == "AVX-512" else 2
    return in_registers if lookup and not every_column and len(cell.falling) <= 1 else 1


def edge_size(cell: Cell) -> int:
    """The values per column that one band hands to the next."""
    return max(1, len(cell.diagonals) + len(cell.falling))


def _add_weights(parts: _Parts, cell: Cell, column: int, tag: str, lookup: bool) -> None:
    here = f"{column} * span + " * bool(column) + "steps - 1 - step"
    if lookup:
        parts.open_step.append(f"codes{tag} = load(letters, {here}, LANES)")
        parts.cells.append(f"table0 = lookup(like, table, add(load(stripes, row * LANES, LANES), codes{tag}))")
    else:
        parts.cells.extend(f"table{t} = load(scores, (row * TABLES + {t}) * LANES, LANES)" for t in range(cell.tables))
    for slot in range(cell.columns):
        parts.cells.append(f"column{slot} = load(by_column, {slot} * COLUMNS * span + {here}, LANES)")


def _add_carries(parts: _Parts, cell: Cell, column: int, tag: str) -> None:
    """Hand one column's carries from lane to lane, and from band to band."""
    offset = f"{column} * span + " * bool(column)
    for slot, carry in enumerate((*cell.diagonals, *cell.falling)):
        is_diagonal, taken = carry in cell.diagonals, f"edge[({offset}step + LANES) * EDGE + {slot}]"
        name = f"{'diagonal' if is_diagonal else 'above'}{carry}{tag}"
        if is_diagonal and column == 0:  # It comes from the step before the last.
            parts.open_band.append(f"bottom{carry} = earlier{carry} = outside")
            parts.open_step.append(f"{name}, earlier{carry} = shift(earlier{carry}, {taken}), bottom{carry}")
            parts.close_step.append(f"bottom{carry} = load(rows, ((height - 1) * KEPT + {slot}) * LANES, LANES)")
            parts.close_step.append(f"edge[(step + 2) * EDGE + {slot}] = last(bottom{carry})")
        else:  # After the last row, a later column's diagonal holds the bottom of the column before.
            parts.open_band.append(f"{name} = {'outside' if is_diagonal else 'floor'}")
            parts.open_step.append(f"{name} = shift({name}, {taken})")
            parts.close_step.append(f"edge[({offset}step + 1) * EDGE + {slot}] = last({name})")
