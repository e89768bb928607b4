"""One query against many targets, one target per lane.

Targets of like length form a group, and are laid side by side so that they *end* together. A shorter
one is led by null letters, which repeat its first column, so that every lane's last row and last
column turn up in the same place and no lane needs a mask.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pathgraph.jit import Kernel
from pathgraph.kernels.cell import Cell
from pathgraph.kernels.emit import clear_row, emit_cell, fill, snippet, through_row
from pathgraph.kernels.lanes import INT8, LOOKUP_ENTRIES, Lane, Packed
from pathgraph.kernels.memory import Layout, Workspace, allocate, layout_bytes
from pathgraph.kernels.threads import WORK_PER_CALL, checkpoint
from pathgraph.kernels.traceback import Tracer, cigar_bytes
from pathgraph.model import Codes, Scores, Trace

_KERNEL = '''
"""One query against groups of targets, one target per lane, COLUMNS target letters per pass."""

$header
KEPT, COLUMNS, PLANES, TABLES = $kept, $columns, $planes, $tables


def kernel(
    query, letters, tops, starts, table, costs, row_weights, side, any_query_end, any_target_end,
    tolerance, rows, offsets, profile, ends, bits, out, first_group, last_group,
):
    height = len(query) + 1
    $constants
    # Profile entry 0 is the target letter's own weight. Then come TABLES entries for each query letter, the null first.
    entries, outside = 0, splat(like, side)
    for row in range(height):
        letter = query[row - 1] + 1 if row else 0
        offsets[row] = (1 + letter * TABLES) * COLUMNS * LANES
        entries = max(entries, 1 + (letter + 1) * TABLES)
    for group in range(first_group, last_group):
        start, stop = starts[group], starts[group + 1]
        for row in range(height):
            $clear_row
        best = $lowest
        for j in range(start, stop, COLUMNS):
            for column in range(COLUMNS):
                $profile
            $open_columns
            for row in range(height):
                at, entry = row * KEPT * LANES, offsets[row]
                $cells
            $close_columns
        $close_group
        store(out, group * LANES, best)
'''

_LOOK_UP = """
codes = load(letters, (j + column) * LANES, LANES)
for entry in range(entries):
    scores = lookup(like, load(table, entry * $entries, $entries), codes)
    store(profile, (entry * COLUMNS + column) * LANES, scores)
"""

_GATHER = """
for entry in range(0, entries, $block):
    place = (entry * COLUMNS + column) * LANES, COLUMNS * LANES
    gather(like, profile, place, table, (entry, table.shape[1], 0), letters, (j + column) * LANES)
"""

_LAST_COLUMN = """
for row in range(0 if any_query_end else height - 1, height):
    end = load(rows, row * KEPT * LANES, LANES)
    best = maximum(best, end)
    $keep
"""


def columns_per_pass(cell: Cell, lane: Lane, trace: bool) -> int:
    """Several columns share each load and store of a row. Traceback needs its choices column by column.

    AVX-512 has the registers for six, which are 3% to 5% faster than four in 8 bits. Eight lose on short targets.
    """
    if trace or cell.kind == "grid":
        return 1
    return 2 if len(cell.falling) > 1 else 6 if lane is INT8 and lane.count == 64 else 4


def scan_source(cell: Cell, lane: Lane, trace: bool, lookup: bool) -> str:
    """The kernel. With `lookup`, each query letter's scores fit one register."""
    columns, is_grid = range(columns_per_pass(cell, lane, trace)), cell.kind == "grid"
    open_columns, close_columns = [], []
    key = "row" if is_grid else "entry // (COLUMNS * LANES) - 1"
    cells = [f"row{slot} = splat(like, row_weights[{slot}, {key}])" for slot in range(cell.rows)]
    cells += snippet("cell = ((j - start) * height + row) * PLANES", trace)
    for c in columns:
        top = "zero" if cell.ends_anywhere else f"load(tops, (j + {c}) * LANES, LANES)"
        open_columns += [f"diagonal{carry}_{c} = {top}" for carry in cell.diagonals]
        open_columns += [f"above{carry}_{c} = floor" for carry in cell.falling]
        cells += [
            f"table{t} = load(profile, entry + {t * len(columns) + c} * LANES, LANES)" for t in range(cell.tables)
        ]
        for slot in range(cell.columns):
            place = f"tops, ((j + {c}) * {cell.columns} + {slot}) * LANES" if is_grid else f"profile, {c} * LANES"
            cells.append(f"column{slot} = load({place}, LANES)")
        cells += emit_cell(cell, lane.arithmetic, trace, f"_{c}")
    if cell.ends_anywhere:
        close_columns += snippet("store(ends, (j - start) * LANES, best)", trace)
    else:
        # After the last row, each column's diagonal carry waits with the next column, or in `rows`.
        close_columns.append("end = load(rows, (height - 1) * KEPT * LANES, LANES)")
        close_columns += snippet("store(ends, (j - start) * LANES, end)", trace)
        close_columns.append("if any_target_end:")
        close_columns += [
            f"    best = maximum(best, {end})" for end in ("end", *(f"diagonal0_{c}" for c in columns[1:]))
        ]
    return fill(
        _KERNEL,
        header=lane.header(cell),
        kept=len(cell.kept),
        columns=len(columns),
        planes=cell.planes,
        tables=max(cell.tables, 1),
        constants=lane.constants(cell),
        clear_row=clear_row(cell),
        lowest="zero" if cell.ends_anywhere else "floor",
        profile=snippet(_LOOK_UP, entries=LOOKUP_ENTRIES) if lookup else snippet(_GATHER, block=lane.block),
        open_columns=open_columns,
        cells=through_row(cell, cells),
        close_columns=close_columns,
        close_group=snippet(
            _LAST_COLUMN, not cell.ends_anywhere, keep=snippet("store(ends, (stop - start + row) * LANES, end)", trace)
        ),
    )


@dataclass(frozen=True)
class Groups:
    """Targets laid side by side. Target t lies in lane `t % lanes` of group `t // lanes`."""

    lengths: list[int]
    letters: NDArray[np.uint8]
    tops: NDArray[Any]
    """For each column and lane: the diagonal carry into the first row or, for a grid, the column's weights."""
    starts: NDArray[np.intp]
    """The first column of each group, and the end of the last."""


@lru_cache(maxsize=256)
def _kernel(cell: Cell, lane: Lane, trace: bool, lookup: bool) -> Kernel:
    title = f"many targets{' with traceback' * trace}, {lane.count} x {lane.dtype}"
    return Kernel(title, scan_source(cell, lane, trace, lookup))


class Scan:
    """Runs the schedule for one set of weights, with or without traceback."""

    def __init__(self, packed: Packed, trace: bool, memory: int) -> None:
        cell, lane, mode = packed.cell, packed.lane, packed.mode
        self._packed, self._trace, self._lanes = packed, trace, lane.count
        by_letter = packed.columns[0] if cell.columns and cell.kind != "grid" else packed.pairs[0]
        table = np.vstack([by_letter, packed.pairs])
        lookup = table.shape[1] <= LOOKUP_ENTRIES and packed.can_look_up(table)
        if lookup:
            table = np.pad(table, ((0, 0), (0, LOOKUP_ENTRIES - table.shape[1]))).astype(np.int8)
        else:
            table = np.ascontiguousarray(np.pad(table.T, ((0, 0), (0, lane.block))))
        self.kernel = _kernel(cell, lane, trace, lookup)
        self._weights = table, packed.costs, packed.rows, packed.side, mode.query_end, mode.target_end
        self._workspace = Workspace(self._layout, memory, trace)
        self._tracer = Tracer(packed)

    def table_bytes(self, m: int, n: int) -> int:
        return layout_bytes(self._layout(m, n))

    def group(self, targets: Sequence[Codes], places: Sequence[int] | NDArray[np.intp] = ()) -> Groups:
        """Lay out targets that come in order of length. For a grid, `places` says where each one's columns start."""
        packed, lanes = self._packed, self._lanes
        lengths, together = list(map(len, targets)), columns_per_pass(packed.cell, packed.lane, self._trace)
        widths = [(max(lengths[at : at + lanes]) // together + 1) * together for at in range(0, len(lengths), lanes)]
        starts = np.cumsum([0, *widths])
        size, per_column = (
            int(starts[-1]) * lanes,
            {"bordered": 1, "local": 0, "grid": packed.cell.columns}[packed.cell.kind],
        )
        letters, tops = allocate([(np.uint8, size), (packed.lane.dtype, size * per_column)])
        for group, width in enumerate(widths):
            members = slice(group * lanes, (group + 1) * lanes)
            columns = slice(starts[group] * lanes, starts[group + 1] * lanes)
            block = np.full((lanes, width), 255, np.uint8)
            for lane, target in enumerate(targets[members]):
                block[lane, width - len(target) :] = target
            block += 1  # 255 wraps round to the null letter.
            letters[columns].reshape(width, lanes)[:] = block.T
            if per_column:
                j = np.arange(1 - width, 1)[:, None] + np.resize(lengths[members], lanes)
                if packed.cell.kind == "grid":
                    found = packed.columns[:, np.where(j > 0, j + np.resize(places[members], lanes), 0)].swapaxes(0, 1)
                else:
                    found = np.select([j < 0, j > 0], [packed.side, packed.top], packed.zero)
                tops[columns.start * per_column : columns.stop * per_column] = found.ravel()
        return Groups(lengths, letters, tops, starts)

    def scores(self, query: Codes, groups: Groups, gain: float) -> Scores:
        """The score of each target, or NaN where these lanes are too narrow."""
        arrays, count = self._workspace.arrays(len(query), 0), len(groups.starts) - 1
        out = np.empty(count * self._lanes, self._packed.lane.dtype)
        longest = max(groups.lengths[0], groups.lengths[-1])
        together = WORK_PER_CALL // ((len(query) + 1) * (longest + 1)) + 1
        for first in range(0, count, together):
            self._run(query, groups, arrays, out, first, min(first + together, count))
        return self._packed.settle_all(out[: len(groups.lengths)], gain, len(query) + longest)

    def traces(self, query: Codes, groups: Groups, gain: float) -> Iterator[tuple[int, Trace | None]]:
        """The index and path of each target for which these lanes are wide enough."""
        m, lanes, planes = len(query), self._lanes, self._packed.cell.planes
        out = np.empty((len(groups.starts) - 1) * lanes, self._packed.lane.dtype)
        for group, width in enumerate(np.diff(groups.starts).tolist()):
            *_, ends, bits, cigar = arrays = self._workspace.arrays(m, width - 1)
            self._run(query, groups, arrays, out, group, group + 1)
            first = group * lanes
            for lane, n in enumerate(groups.lengths[first : first + lanes]):
                score = self._packed.settle(out[first + lane].item(), gain, m + n)
                if not math.isnan(score):
                    geometry = lanes, 1, m + 1, width, planes, lane, width - 1 - n, 0, m
                    yield first + lane, self._tracer.trace(score, m, n, geometry, bits, ends, cigar)

    def _run(
        self, query: Codes, groups: Groups, arrays: tuple[NDArray[Any], ...], out: NDArray[Any], first: int, last: int
    ) -> None:
        checkpoint()
        targets = groups.letters, groups.tops, groups.starts
        self.kernel.run(query, *targets, *self._weights, self._packed.tolerance, *arrays[:-1], out, first, last)

    def _layout(self, m: int, n: int) -> Layout:
        """The kernel's arrays from `rows` to `bits`, then room for a CIGAR."""
        cell, lane, lanes = self._packed.cell, self._packed.lane, self._lanes
        entries = len(self._packed.pairs) + 1 + lane.block
        return (
            (lane.dtype, (m + 1) * max(1, len(cell.kept)) * lanes),
            (np.uint32, m + 1),
            (lane.dtype, entries * columns_per_pass(cell, lane, self._trace) * lanes),
            (lane.dtype, (m + n + 2) * lanes * self._trace),
            (np.uint8, (m + 1) * (n + 1) * cell.planes * lanes // 8 * self._trace),
            (np.uint8, cigar_bytes(m, n) * self._trace),
        )
