"""One pair across the lanes, in skewed stripes.

A band of query rows is cut into one stripe per lane, and lane k runs k steps behind lane 0. What a
stripe needs from the one above was finished a step earlier, so there is no correction loop, and the
schedule suits any cell. Bands keep the working set in the first-level cache.

Lanes that have not started, or have finished, read null letters. Those cells repeat what the border
already holds, so no lane needs a mask.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pathgraph.kernels.cache import Kernel
from pathgraph.kernels.cell import Cell
from pathgraph.kernels.emit import emit_cell, fill, snippet
from pathgraph.kernels.lanes import LOOKUP_ENTRIES, Lane, Packed, instruction_set
from pathgraph.kernels.memory import Layout, Workspace, layout_bytes
from pathgraph.kernels.threads import WORK_PER_CALL, checkpoint
from pathgraph.kernels.traceback import Tracer, cigar_bytes
from pathgraph.model import Codes, Trace

_TALLEST = 128
_MOST_COLUMNS = 4
_LOOKUP_FROM_CELLS = 1 << 18  # Below this, finding out which letters occur costs more than it saves.

_KERNEL = '''
"""One pair in skewed stripes: lane k holds `height` rows, and runs k steps behind lane 0."""

$header
COLUMNS, KEPT, EDGE, PLANES = $columns, $kept, $edge, $planes


def kernel(
    query, target, pairs, costs, query_spaces, target_spaces, side, top, any_query_end, any_target_end,
    tolerance, rows, profile, stripes, scores, row_spaces, letters, spaces, edge, ends, bits,
    height, first_band, last_band,
):
    m, n, width = len(query), len(target), pairs.shape[1]
    steps = n // COLUMNS + LANES
    span, lead = steps + LANES, COLUMNS - 1 - n % COLUMNS  # `lead` nulls make column n end a step.
    $constants
    $table
    if first_band == 0:
        # The target runs backwards in `letters`, so one load gives each lane its letter.
        # `edge` hands the carries from one band's last row to the next band's first.
        for column in range(COLUMNS):
            for at in range(span):
                j, slot = (steps - 1 - at) * COLUMNS + column - lead, column * span + at
                letters[slot] = target[j - 1] + 1 if 1 <= j <= n else 0
                $target_spaces
                j = (at - LANES) * COLUMNS + column - lead
                edge[slot * EDGE] = side if j < 0 else ZERO if j == 0 else top
                $clear_edge
    score = FLOOR
    for band in range(first_band, last_band):
        origin = band * height * LANES
        final_lane, final_row = divmod(m - origin, height)
        for lane in range(LANES):
            for row in range(height):
                i = origin + lane * height + row
                letter = query[i - 1] + 1 if 1 <= i <= m else 0
                $prepare_row
        bottom = earlier = splat(like, side)
        for row in range(height):
            $clear_row
        $open_band
        for step in range(steps):
            $open_step
            earlier = bottom
            for row in range(height):
                at = row * KEPT * LANES
                $cells
            bottom = load(rows, (height - 1) * KEPT * LANES, LANES)
            edge[(step + 2) * EDGE] = last(bottom)
            $close_step
        $close_band
    return score
'''

_PROFILE_ROW = """
for other in range(width):
    profile[other * (height * LANES + $block) + i - origin] = pairs[letter, other]
"""

_GATHER = """
for row in range(0, height, $block):
    place, source = (row * LANES, LANES), (row, height * LANES + $block, height)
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

BEST_BORDER = """
score = ends[n]
for j in range(n if any_target_end else 0):
    score = max(score, ends[j])
for i in range(m if any_query_end else 0):
    score = max(score, ends[n + 1 + i])
"""


def stripes_source(cell: Cell, lane: Lane, trace: bool, lookup: bool, every_column: bool) -> str:
    """The kernel. With `lookup`, all pair scores fit one register; without, they come from a query profile.

    Several columns share each load and store of a row, unless `every_column` must be seen.
    """
    in_registers = _MOST_COLUMNS if instruction_set().name == "AVX-512" else 2
    columns = in_registers if lookup and not every_column and len(cell.falling) <= 1 else 1
    parts = _Parts(
        prepare_row=snippet(
            "stripes[row * LANES + lane] = letter * width" if lookup else _PROFILE_ROW, block=lane.block
        ),
        open_band=snippet("best = zero", cell.local),
        open_step=snippet(_GATHER, not lookup, block=lane.block),
        cells=snippet("cell = ((band * steps + step) * height + row) * PLANES", trace),
        close_step=[],
    )
    if cell.uses("query_space"):
        parts.prepare_row.append("row_spaces[row * LANES + lane] = query_spaces[letter]")
        parts.cells.append("query_space = load(row_spaces, row * LANES, LANES)")
    for column in range(columns):
        tag = f"_{column}" if columns > 1 else ""
        _add_column(parts, cell, column, tag, lookup)
        parts.cells.extend(emit_cell(cell, lane.arithmetic, trace, tag))
    if cell.local:
        parts.close_step.extend(snippet("store(ends, (band * steps + step) * LANES, best)", trace))
        close_band = ["score = max(score, largest(best))"]
    else:
        parts.close_step.extend(snippet(_NOTE_BORDERS))
        close_band = snippet("if final_lane < LANES:\n    $best", best=snippet(BEST_BORDER))
    return fill(
        _KERNEL,
        header=lane.header(cell),
        columns=columns,
        kept=len(cell.kept),
        edge=1 + len(cell.falling),
        planes=cell.planes,
        constants=lane.constants(cell),
        table=snippet("table = load(pairs, 0, $entries)", lookup, entries=LOOKUP_ENTRIES),
        target_spaces=snippet("spaces[slot] = target_spaces[letters[slot]]", cell.uses("target_space")),
        clear_edge=[f"edge[slot * EDGE + {slot + 1}] = FLOOR" for slot in range(len(cell.falling))],
        clear_row=clear_row(cell, "bottom"),
        close_band=close_band,
        **parts._replace(cells=through_row(cell, parts.cells))._asdict(),
    )


class _Parts(NamedTuple):
    """The places in the kernel to which each column adds lines."""

    prepare_row: list[str]
    open_band: list[str]
    open_step: list[str]
    cells: list[str]
    close_step: list[str]


def _add_column(parts: _Parts, cell: Cell, column: int, tag: str, lookup: bool) -> None:
    """One column's weights, and its carries from lane to lane and from band to band."""
    offset = f"{column} * span + " if column else ""
    here = f"{offset}steps - 1 - step"
    if lookup:
        parts.open_step.append(f"codes{tag} = load(letters, {here}, LANES)")
        parts.cells.append(f"pair = lookup(like, table, add(load(stripes, row * LANES, LANES), codes{tag}))")
    else:
        parts.cells.append("pair = load(scores, row * LANES, LANES)")
    parts.cells.extend(snippet(f"target_space = load(spaces, {here}, LANES)", cell.uses("target_space")))
    passed = {slot: f"above{carry}{tag}" for slot, carry in enumerate(cell.falling, 1)}
    if column:  # After the last row, it holds the bottom of the column before.
        passed[0] = f"diagonal{tag}"
    else:
        parts.open_step.append(f"diagonal{tag} = shift(earlier, edge[(step + LANES) * EDGE])")
    for slot, name in passed.items():
        parts.open_band.append(f"{name} = {'floor' if slot else 'bottom'}")
        parts.open_step.append(f"{name} = shift({name}, edge[({offset}step + LANES) * EDGE + {slot}])")
        parts.close_step.append(f"edge[({offset}step + 1) * EDGE + {slot}] = last({name})")


def clear_row(cell: Cell, side: str) -> list[str]:
    """Lines that set `row` to what stands left of the first column."""
    return [
        f"store(rows, (row * KEPT + {slot}) * LANES, {'floor' if slot else side})" for slot in range(len(cell.kept))
    ]


def through_row(cell: Cell, lines: list[str]) -> list[str]:
    """`lines`, between loading and storing the carries that are kept for the row `at`."""
    places = {f"left{carry}": f"at + {slot} * LANES" if slot else "at" for slot, carry in enumerate(cell.kept)}
    return [
        *(f"{name} = load(rows, {place}, LANES)" for name, place in places.items()),
        *lines,
        *(f"store(rows, {place}, {name})" for name, place in places.items()),
    ]


class Stripes:
    """Runs the schedule for one set of weights, with or without traceback."""

    def __init__(self, packed: Packed, trace: bool, memory: int) -> None:
        self._packed, self._trace, self._lanes = packed, trace, packed.lane.count
        self._code = np.uint8 if max(packed.pairs.shape) <= 255 else np.uint32
        self._kernels: dict[bool, Kernel] = {}
        self._small_tables: dict[tuple[int, int], NDArray[np.int8] | None] = {}
        self._workspace = Workspace(self._layout, memory, trace)
        self._tracer = Tracer(packed) if trace else None
        mode = packed.mode
        scores = packed.costs, packed.query_spaces, packed.target_spaces
        self._weights = *scores, packed.side, packed.top, mode.query_end, mode.target_end, packed.tolerance

    def table_bytes(self, m: int, n: int) -> int:
        return layout_bytes(self._layout(m, n))

    def kernel(self, lookup: bool) -> Kernel:
        if lookup not in self._kernels:
            cell, lane = self._packed.cell, self._packed.lane
            title = f"one pair{' with traceback' * self._trace}, {lane.count} x {lane.dtype}"
            every_column = self._trace or self._packed.mode.target_end
            self._kernels[lookup] = Kernel(title, stripes_source(cell, lane, self._trace, lookup, every_column))
        return self._kernels[lookup]

    def fill(self, query: Codes, target: Codes, gain: float) -> tuple[float, int, tuple[NDArray[Any], ...]]:
        """The score, which is NaN if these lanes are too narrow, then the stripes' height and the arrays."""
        m, n, lanes = len(query), len(target), self._lanes
        arrays = self._workspace.arrays(m, n)
        small = self._small_table(query, target) if m * n >= _LOOKUP_FROM_CELLS else None
        kernel = self._kernels.get(small is not None) or self.kernel(small is not None)
        pairs = self._packed.pairs if small is None else small
        vectors = m // lanes + 1
        bands = (vectors - 1) // _TALLEST + 1
        height = (vectors - 1) // bands + 1
        bands = (vectors - 1) // height + 1
        if vectors * n < WORK_PER_CALL:
            raw = kernel.run(query, target, pairs, *self._weights, *arrays[:-1], height, 0, bands)
        else:
            raw, together = self._packed.lane.floor, WORK_PER_CALL // (height * n) + 1
            for first in range(0, bands, together):
                checkpoint()
                span = first, min(first + together, bands)
                raw = max(raw, kernel.run(query, target, pairs, *self._weights, *arrays[:-1], height, *span))
        return self._packed.settle(raw, gain, m + n), height, arrays

    def walk(self, score: float, m: int, n: int, height: int, arrays: tuple[NDArray[Any], ...]) -> Trace | None:
        """The path behind what `fill` returned."""
        assert self._tracer is not None
        geometry = self._lanes, self._lanes, height, n + self._lanes, self._packed.cell.planes, 0, 0
        return self._tracer.trace(score, m, n, geometry, arrays[-2], arrays[-3], arrays[-1])

    def _small_table(self, query: Codes, target: Codes) -> NDArray[np.int8] | None:
        """The scores of the letters that occur, if they fit one register. Alphabets put common letters first."""
        shape = int(query.max()) + 2, int(target.max()) + 2
        if shape not in self._small_tables:
            scores, table = self._packed.pairs[: shape[0], : shape[1]], None
            if scores.size <= LOOKUP_ENTRIES and self._code is np.uint8 and self._packed.can_look_up(scores):
                table = np.zeros(LOOKUP_ENTRIES, np.int8)[: scores.size].reshape(shape)
                table[:] = scores
            self._small_tables[shape] = table
        return self._small_tables[shape]

    def _layout(self, m: int, n: int) -> Layout:
        """The kernel's arrays from `rows` to `bits`, then room for the CIGAR."""
        cell, lane, lanes = self._packed.cell, self._packed.lane, self._lanes
        vectors, steps, slots = m // lanes + 1, n + lanes, n + 2 * lanes * _MOST_COLUMNS
        band, bands = min(vectors, _TALLEST) * lanes, (vectors - 1) // _TALLEST + 1
        ends = bands * steps * lanes * self._trace if cell.local else steps + (vectors + bands) * lanes
        return (
            (lane.dtype, band * len(cell.kept)),
            (lane.dtype, (band + lane.block) * self._packed.pairs.shape[1]),
            (np.uint8, band),
            (lane.dtype, band + lane.block * lanes),
            (lane.dtype, band),
            (self._code, slots),
            (lane.dtype, slots * cell.uses("target_space")),
            (lane.dtype, slots * (1 + len(cell.falling))),
            (lane.dtype, ends),
            (np.uint8, (vectors + bands - 1) * steps * cell.planes * lanes // 8 * self._trace),
            (np.uint8, cigar_bytes(m, n) * self._trace),
        )
