"""The source of skewed stripes in bytes, which hold scores of any size. `relative` says when they are exact.

As in `stripes_source`, lane k holds `height` rows and runs k steps behind lane 0. A step computes a tile of COLUMNS
columns. Within it, values are kept relative to a *base*, the score in the middle of the tile's left side. Between
tiles they travel as whole scores modulo 256, and taking the receiver's base from one gives its relative value again.
"""

from pathgraph.kernels.cell import Cell
from pathgraph.kernels.emit import WRAPPING, emit_cell, fill, snippet
from pathgraph.kernels.lanes import INT8, LOOKUP_ENTRIES

_KERNEL = '''
"""One pair in skewed stripes of bytes, each relative to a score of its own tile."""

from pathgraph.kernels.simd import convert, last, load, lookup, maximum, shift, splat, store

LANES, COLUMNS, KEPT, CARRIES = $lanes, $columns, $kept, $carries


def kernel(
    keys, letters, pairs, costs, side, edge, ends, any_query_end,
    rows, stripes, bytes_, wholes, peaks, height, first_band, last_band,
):
    # `letters[column]` runs backwards, so one load gives each lane its letter. `side` holds the carries out of the
    # first column, and `edge` hands those of one band's last row to the next band.
    span, steps, score = letters.shape[1], letters.shape[1] - LANES + 1, 0
    like, table = load(rows, 0, LANES), load(pairs, 0, $entries)
    $constants
    for band in range(first_band, last_band):
        origin, base = band * height * LANES, splat(like, 0)
        for lane in range(LANES):
            wholes[lane] = peaks[lane] = 0
            for row in range(height):
                i = origin + lane * height + row
                stripes[row * LANES + lane] = keys[i]
                $prepare_row
            for carry in range(CARRIES):
                bytes_[carry * LANES + lane] = side[origin + (lane + 1) * height, carry]
        $open_band
        for step in range(steps):
            finished = step + LANES - steps  # The lane that has just left the last column.
            if finished >= 0:
                $note_lane
            change = load(rows, height // 2 * KEPT * LANES, LANES)
            base = base + change
            $open_step
            for row in range(height):
                at, key = row * KEPT * LANES, load(stripes, row * LANES, LANES)
                $cells
            $close_step
    return score
'''

_NOTE_LAST_COLUMN = """
store(bytes_, 0, base)
for row in range(height if any_query_end else 0):
    ends[origin + finished * height + row] = rows[row * KEPT * LANES + finished] + bytes_[finished]
"""

# A local path may restart at 0, and the best of all tiles is wanted, so each base is also followed in full.
_OPEN_LOCAL = """
whole = load(wholes, 0, LANES)
whole = whole + convert(whole, change)
store(wholes, 0, whole)
zero, best = convert(like, maximum(splat(whole, 0) - whole, splat(whole, -128))), splat(like, -128)
"""

_CLOSE_LOCAL = """
whole = load(wholes, 0, LANES)
store(peaks, 0, maximum(load(peaks, 0, LANES), whole + convert(whole, best)))
"""


def relative_source(cell: Cell, columns: int) -> str:
    """The kernel. It returns a local score, and leaves other modes' last row in `edge` and last column in `ends`."""
    is_local, kept = cell.kind == "local", list(enumerate(cell.kept))
    open_band, open_step, close_step = [], snippet(_OPEN_LOCAL, is_local), snippet(_CLOSE_LOCAL, is_local)
    cells = [f"left{carry} = load(rows, at + {slot} * LANES, LANES) - change" for slot, carry in kept]
    for c in range(columns):
        open_step.append(f"codes_{c} = load(letters, {c} * span + steps - 1 - step, LANES)")
        for carry in (*cell.diagonals, *cell.falling):
            name = f"{'diagonal' if carry in cell.diagonals else 'above'}{carry}_{c}"
            open_band.append(f"{name} = load(bytes_, {carry} * LANES, LANES)")
            open_step.append(f"{name} = shift({name}, edge[step + LANES - 1, {c}, {carry}]) - base")
            close_step += [f"{name} = {name} + base", f"edge[step, {c}, {carry}] = last({name})"]
        cells += [f"table0 = lookup(like, table, key + codes_{c})", *emit_cell(cell, WRAPPING, False, f"_{c}")]
    return fill(
        _KERNEL,
        lanes=INT8.count,
        columns=columns,
        kept=len(kept),
        carries=len(cell.carries),
        entries=LOOKUP_ENTRIES,
        constants=[f"cost{index} = splat(like, costs[{index}])" for index in range(cell.costs)],
        prepare_row=[f"rows[(row * KEPT + {slot}) * LANES + lane] = side[i + 1, {carry}]" for slot, carry in kept],
        open_band=open_band,
        note_lane=snippet("score = max(score, peaks[finished])" if is_local else _NOTE_LAST_COLUMN),
        open_step=open_step,
        cells=[*cells, *(f"store(rows, at + {slot} * LANES, left{carry})" for slot, carry in kept)],
        close_step=close_step,
    )
