"""Traceback in memory that grows with the length of the target, not with the area of the grid.

A pass without traceback saves the *edge* above some bands: the few values per column that a band needs. Going up
from the end, each band is then computed again with its choices, but only as far right as the path has come, and
walked through. Where not every edge fits, those between two saved ones are found again in the same way, so
O(n log m) memory always suffices. The choices are the same as those of the whole grid, and so is the path.
"""

import math
from typing import Any, NamedTuple

from numpy.typing import NDArray

from pathgraph.kernels import walk
from pathgraph.kernels.lanes import TooNarrowError
from pathgraph.kernels.memory import allocate, layout_bytes, require_memory
from pathgraph.kernels.stripes import TALLEST, Arrays, Stripes
from pathgraph.kernels.stripes_source import columns_per_step, edge_size
from pathgraph.kernels.threads import WORK_PER_CALL, checkpoint
from pathgraph.kernels.traceback import NO_LENGTHS, UNSTARTED, Cursor
from pathgraph.model import Codes, Trace
from pathgraph.model.record import EMPTY

# Taller bands than fit this are hardly faster, so a large budget is left unspent.
_ENOUGH_BYTES, _ENOUGH_PER_COLUMN = 160 << 20, 1600


class Cuts(NamedTuple):
    """How a pair is cut up."""

    height: int
    bands: int
    parts: int
    """Into how many parts each stretch of bands is cut by saved edges."""
    needed: int


def plan_cuts(stripes: Stripes, m: int, n: int, memory: int) -> Cuts:
    """The cuts that fit `memory` with the fewest passes, or else those that need the least."""
    lanes, budget, found = stripes.packed.lane.count, min(memory, max(_ENOUGH_BYTES, _ENOUGH_PER_COLUMN * n)), []
    for height in (TALLEST, 96, 64, 48, 32, 24, 16, 8, 4, 2, 1):
        layout, bands = stripes.layout(m, n, one_band=height), m // (height * lanes) + 1
        edge = layout_bytes([layout[Arrays._fields.index("edge")]])
        for passes in range(1, max(bands - 1, 1).bit_length() + 1):
            parts = max(2, math.ceil(bands ** (1 / passes)))
            cuts = Cuts(height, bands, parts, layout_bytes(layout) + passes * (parts - 1) * edge)
            is_slow = height * n > 4 * WORK_PER_CALL and height > 8  # Ctrl-C must wait for a band.
            found.append(((cuts.needed > budget) * cuts.needed, is_slow, passes * (1 + 8 / height), cuts))
    return min(found)[-1]


class LongTrace:
    """One pair's traceback. `stripes` must be those with traceback."""

    def __init__(self, stripes: Stripes, query: Codes, target: Codes, memory: int) -> None:
        self._stripes, self._query, self._target = stripes, query, target
        m, n = len(query), len(target)
        self._cuts = plan_cuts(stripes, m, n, memory)
        require_memory(self._cuts.needed, memory, m, n, trace=True)
        self._arrays = Arrays(*allocate(stripes.layout(m, n, one_band=self._cuts.height)))
        self._small = stripes.small_table(query, target) if m and n else None
        self._rows = self._cuts.height * stripes.packed.lane.count
        self._marks = stripes.tracer.marks(m, n)
        self._edges: dict[int, NDArray[Any]] = {}

    def trace(self, gain: float) -> Trace | None:
        """A best path, unless the lanes are too narrow."""
        packed, tracer, m, n = self._stripes.packed, self._stripes.tracer, len(self._query), len(self._target)
        raws, stride = [], -(-self._cuts.bands // self._cuts.parts)
        for band in range(self._cuts.bands):
            if band and band % stride == 0:
                self._edges[band] = self._edge_by_column()
            raws.append(self._run(band, n, trace=False, every_column=packed.mode.target_end))
            if packed.cell.kind == "local" and math.isnan(packed.settle(raws[-1], gain, m + n)):
                break
        if math.isnan(score := packed.settle(max(raws), gain, m + n)):
            raise TooNarrowError
        if tracer.needs_no_walk(score, m, n):
            return None if score else EMPTY
        end_i, end_j, cursor = self._find_end(score, raws)
        while cursor[2]:
            band, columns = cursor[0] // self._rows, cursor[1]
            self._record(band, columns)
            cursor = self._walk(walk.FOLLOW, score, band, columns, cursor)[2]
        return tracer.finish(score, end_i, end_j, cursor, self._arrays.cigar, self._marks)

    def _edge_by_column(self) -> NDArray[Any]:
        """A copy of the first pass's edge, laid out for kernels that take one column per step."""
        packed, n, edge = self._stripes.packed, len(self._target), self._arrays.edge
        lanes, size = packed.lane.count, edge_size(packed.cell)
        columns = columns_per_step(packed.cell, self._small is not None, packed.mode.target_end)
        by_step = edge[: columns * (n // columns + 2 * lanes) * size].reshape(columns, -1, size).swapaxes(0, 1)
        wanted = by_step.ravel()[(lanes * (columns - 1) + columns - 1 - n % columns) * size :]
        (copy := edge.copy())[: len(wanted)] = wanted
        return copy

    def _find_end(self, score: float, raws: list[float]) -> tuple[int, int, Cursor]:
        n, packed = len(self._target), self._stripes.packed
        if not packed.cell.ends_anywhere:
            return self._walk(walk.FIND, score, 0, n, UNSTARTED)
        found = []
        for band in reversed(range(len(raws))):
            if raws[band] >= packed.tied(score):
                self._record(band, n)
                found.append(self._walk(walk.FIND, score, band, n, UNSTARTED))
        return min(found, key=lambda end: (end[1], end[0]))

    def _record(self, band: int, columns: int) -> None:
        """Compute a band's choices up to a column, from the nearest saved edge. Edges below it are of no more use."""
        self._edges = {above: edge for above, edge in self._edges.items() if above <= band}
        done = max(self._edges, default=0)
        if done:
            self._arrays.edge[:] = self._edges[done]
        while done < band:
            stride = -(-(band + 1 - done) // self._cuts.parts)
            for _ in range((band - done) // stride):
                for skipped in range(done, done := done + stride):
                    self._run(skipped, columns, trace=False)
                self._edges[done] = self._arrays.edge.copy()
        self._run(band, columns, trace=True)

    def _run(self, band: int, columns: int, trace: bool, every_column: bool = True) -> float:
        checkpoint()
        stripes, small = self._stripes, self._small
        kernel, pairs = (
            stripes.kernel(trace, small is not None, every_column),
            stripes.packed.pairs if small is None else small,
        )
        inputs = self._query, self._target[:columns], pairs, *stripes.weights, *self._arrays[:-1]
        raw: float = kernel.run(*inputs, self._cuts.height, band, band + 1, band)
        return raw

    def _walk(self, flags: int, score: float, band: int, columns: int, cursor: Cursor) -> tuple[int, int, Cursor]:
        arrays, packed, m, top = self._arrays, self._stripes.packed, len(self._query), band * self._rows
        lanes, rows = packed.lane.count, (top, min(m, top + self._rows - 1))
        geometry = lanes, lanes, self._cuts.height, columns + lanes, packed.cell.planes, 0, 0, *rows
        recorded = arrays.bits, NO_LENGTHS, arrays.ends, arrays.cigar, self._marks
        return self._stripes.tracer.walk(flags, score, m, columns, geometry, recorded, cursor)
