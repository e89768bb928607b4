"""One pair across the lanes, in skewed stripes.

A band of query rows is cut into one stripe per lane, and lane k runs k columns behind lane 0. What a
stripe needs from the one above was finished a step earlier, so there is no correction loop, and the
schedule suits any cell. Bands keep the working set in the first-level cache.

Lanes that have not started, or have finished, read null letters. Those cells repeat what the border
already holds, so no lane needs a mask.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pathgraph.kernels.cache import Kernel
from pathgraph.kernels.cell import Cell
from pathgraph.kernels.emit import emit_cell, fill, snippet
from pathgraph.kernels.lanes import LOOKUP_ENTRIES, Lane, Packed
from pathgraph.kernels.memory import Layout, Workspace, layout_bytes
from pathgraph.kernels.threads import WORK_PER_CALL, checkpoint
from pathgraph.kernels.traceback import Tracer, cigar_bytes
from pathgraph.model import Codes, Trace

_TALLEST = 96
_LOOKUP_FROM_CELLS = 1 << 18  # Below this, finding out which letters occur costs more than it saves.

_KERNEL = '''
"""One pair in skewed stripes: lane k holds `height` rows, and runs k columns behind lane 0."""

$header
KEPT, EDGE, PLANES = $kept, $edge, $planes


def kernel(
    query, target, pairs, costs, query_spaces, target_spaces, side, top, any_query_end, any_target_end,
    tolerance, rows, profile, stripes, scores, row_spaces, letters, spaces, edge, ends, bits,
    height, first_band, last_band,
):
    m, n = len(query), len(target)
    steps, width = n + LANES, pairs.shape[1]
    $constants
    $table
    if first_band == 0:
        # The target runs backwards in `letters`, so one load gives each lane its letter.
        # `edge` hands the carries from one band's last row to the next band's first.
        for at in range(steps + LANES):
            j = steps - 1 - at
            letters[at] = target[j - 1] + 1 if 1 <= j <= n else 0
            $target_spaces
            edge[at * EDGE] = ZERO if at == LANES else top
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
        $clear_falling
        $clear_best
        for step in range(steps):
            here = steps - 1 - step
            $prepare_step
            diagonal = shift(earlier, edge[(step + LANES) * EDGE])
            $take_edge
            earlier = bottom
            for row in range(height):
                at = row * KEPT * LANES
                $cell
            bottom = load(rows, (height - 1) * KEPT * LANES, LANES)
            edge[(step + 2) * EDGE] = last(bottom)
            $give_edge
            $note_ends
        $close_band
    return score
'''

_NOTE_BORDERS = """
if final_lane < LANES and 0 <= step - final_lane <= n:
    ends[step - final_lane] = rows[final_row * KEPT * LANES + final_lane]
if any_query_end and step >= n:
    for row in range(height):
        ends[n + 1 + origin + (step - n) * height + row] = rows[row * KEPT * LANES + step - n]
"""

BEST_BORDER = """
score = ends[n]
for j in range(n if any_target_end else 0):
    score = max(score, ends[j])
for i in range(m if any_query_end else 0):
    score = max(score, ends[n + 1 + i])
"""


def stripes_source(cell: Cell, lane: Lane, trace: bool, lookup: bool) -> str:
    """The kernel. With `lookup`, all pair scores fit one register; without, they come from a query profile."""
    falling = list(enumerate(cell.falling, 1))
    if lookup:
        prepare_row = ["stripes[row * LANES + lane] = letter * width"]
        prepare_step = ["column = load(letters, here, LANES)"]
        weights = ["pair = lookup(like, table, add(load(stripes, row * LANES, LANES), column))"]
    else:
        prepare_row = snippet(
            """
            for other in range(width):
                profile[other * (height * LANES + $block) + i - origin] = pairs[letter, other]
            """,
            block=lane.block,
        )
        prepare_step = snippet(
            """
            for row in range(0, height, $block):
                gather(like, scores, (row * LANES, LANES), profile, (row, height * LANES + $block, height), letters, here)
            """,
            block=lane.block,
        )
        weights = ["pair = load(scores, row * LANES, LANES)"]
    if cell.uses("query_space"):
        prepare_row.append("row_spaces[row * LANES + lane] = query_spaces[letter]")
        weights.append("query_space = load(row_spaces, row * LANES, LANES)")
    if cell.uses("target_space"):
        prepare_step.append("target_space = load(spaces, here, LANES)")
    if cell.local:
        note_ends = snippet("store(ends, (band * steps + step) * LANES, best)", trace)
        close_band = ["score = max(score, largest(best))"]
    else:
        note_ends = snippet(_NOTE_BORDERS)
        close_band = snippet("if final_lane < LANES:\n    $best", best=snippet(BEST_BORDER))
    return fill(
        _KERNEL,
        header=lane.header(cell),
        kept=len(cell.kept),
        edge=1 + len(falling),
        planes=cell.planes,
        constants=lane.constants(cell),
        table=snippet("table = load(pairs, 0, $entries)", lookup, entries=LOOKUP_ENTRIES),
        target_spaces=snippet("spaces[at] = target_spaces[letters[at]]", cell.uses("target_space")),
        clear_edge=[f"edge[at * EDGE + {slot}] = FLOOR" for slot, _ in falling],
        prepare_row=prepare_row,
        clear_row=clear_row(cell, "bottom"),
        clear_falling=[f"above{carry} = floor" for _, carry in falling],
        clear_best=snippet("best = zero", cell.local),
        prepare_step=prepare_step,
        take_edge=[
            f"above{c} = shift(above{c}, edge[(step + LANES) * EDGE + {slot}])" for slot, c in falling
        ],
        cell=[
            *weights,
            *snippet("cell = ((band * steps + step) * height + row) * PLANES", trace),
            *through_row(cell, emit_cell(cell, lane.arithmetic, trace)),
        ],
        give_edge=[f"edge[(step + 1) * EDGE + {slot}] = last(above{carry})" for slot, carry in falling],
        note_ends=note_ends,
        close_band=close_band,
    )


def clear_row(cell: Cell, side: str) -> list[str]:
    """Lines that set `row` to what stands left of the first column."""
    return [
        f"store(rows, (row * KEPT + {slot}) * LANES, {'floor' if slot else side})"
        for slot in range(len(cell.kept))
    ]


def through_row(cell: Cell, lines: list[str]) -> list[str]:
    """`lines`, between loading and storing the carries that are kept for the row `at`."""
    places = {
        f"left{carry}": f"at + {slot} * LANES" if slot else "at" for slot, carry in enumerate(cell.kept)
    }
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
        self._weights = (packed.costs, packed.query_spaces, packed.target_spaces, packed.side, packed.top)
        self._weights += (mode.query_end, mode.target_end, packed.tolerance)

    def table_bytes(self, m: int, n: int) -> int:
        return layout_bytes(self._layout(m, n))

    def kernel(self, lookup: bool) -> Kernel:
        if lookup not in self._kernels:
            cell, lane = self._packed.cell, self._packed.lane
            title = f"one pair{' with traceback' * self._trace}, {lane.count} x {lane.dtype}"
            self._kernels[lookup] = Kernel(title, stripes_source(cell, lane, self._trace, lookup))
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

    def walk(
        self, score: float, m: int, n: int, height: int, arrays: tuple[NDArray[Any], ...]
    ) -> Trace | None:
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
        vectors, steps = m // lanes + 1, n + lanes
        band, bands = min(vectors, _TALLEST) * lanes, (vectors - 1) // _TALLEST + 1
        ends = bands * steps * lanes * self._trace if cell.local else steps + (vectors + bands) * lanes
        return (
            (lane.dtype, band * len(cell.kept)),
            (lane.dtype, (band + lane.block) * self._packed.pairs.shape[1]),
            (np.uint8, band),
            (lane.dtype, band + lane.block * lanes),
            (lane.dtype, band),
            (self._code, steps + lanes),
            (lane.dtype, (steps + lanes) * cell.uses("target_space")),
            (lane.dtype, (steps + lanes) * (1 + len(cell.falling))),
            (lane.dtype, ends),
            (np.uint8, (vectors + bands - 1) * steps * cell.planes * lanes // 8 * self._trace),
            (np.uint8, cigar_bytes(m, n) * self._trace),
        )
