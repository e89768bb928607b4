"""Traceback in memory that grows with the length of the target, not with the area of the grid.

A pass without traceback saves the *edge* above some bands: the few values per column that a band needs. Going up
from the end, each band is then computed again with its choices, but only as far right as the path has come, and
walked through. Columns on the left are skipped where no path from them could gain enough within the band. Where not
every edge fits, those between two saved ones are found again in the same way, so O(n log m) memory always suffices.
The choices on every best path are the same as those of the whole grid, and so is the path.
"""

import math
from collections.abc import Iterator
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pathgraph.kernels import walk
from pathgraph.kernels.lanes import FLOAT64, TooNarrowError
from pathgraph.kernels.memory import allocate, layout_bytes, require_memory
from pathgraph.kernels.relative import Bottom, Relative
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

    def __init__(self, stripes: Stripes, query: Codes, target: Codes, memory: int, relative: Relative | None) -> None:
        self._stripes, self._query, self._target = stripes, query, target
        m, n = len(query), len(target)
        self._cuts = plan_cuts(stripes, m, n, memory)
        require_memory(self._cuts.needed, memory, m, n, trace=True)
        self._arrays = Arrays(*allocate(stripes.layout(m, n, one_band=self._cuts.height)))
        self._small = stripes.small_table(query, target) if m and n else None
        self._rows = self._cuts.height * stripes.packed.lane.count
        self._marks = stripes.tracer.marks(m, n)
        self._edges: dict[int, NDArray[Any]] = {}
        self._stride = -(-self._cuts.bands // self._cuts.parts)
        self._bottoms = relative and relative.bottoms(query, target, memory - self._cuts.needed, self._rows)

    def trace(self, gain: float) -> Trace | None:
        """A best path, unless the lanes are too narrow."""
        packed, tracer, m, n = self._stripes.packed, self._stripes.tracer, len(self._query), len(self._target)
        raws = []
        for raw in self._pass_in_bytes(self._bottoms) if self._bottoms else self._pass():
            raws.append(raw)
            if packed.cell.kind == "local" and math.isnan(packed.settle(raw, gain, m + n)):
                break
        if math.isnan(score := packed.settle(max(raws), gain, m + n)):
            raise TooNarrowError
        if tracer.needs_no_walk(score, m, n):
            return None if score else EMPTY
        end_i, end_j, cursor = self._find_end(score, raws)
        least = packed.tied(score)
        while cursor[2]:
            band, columns = cursor[0] // self._rows, cursor[1]
            skipped = self._record(band, columns, least)
            cursor = self._walk(walk.FOLLOW, score, band, columns, cursor, skipped)[2]
            if band:  # The path has left by one of these carries.
                least = float(self._by_column(self._edges[band])[cursor[1] : cursor[1] + 2].min())
        return tracer.finish(score, end_i, end_j, cursor, self._arrays.cigar, self._marks)

    def _pass(self) -> Iterator[float]:
        """The result of each band, saving edges on the way."""
        for band in range(self._cuts.bands):
            if band and band % self._stride == 0:
                self._edges[band] = self._edge_by_column()
            yield self._run(band, len(self._target), trace=False, every_column=self._stripes.packed.mode.target_end)

    def _pass_in_bytes(self, bottoms: Iterator[Bottom]) -> Iterator[float]:
        """`_pass`, with all bands but the last in relative lanes."""
        packed, n, last, edge = self._stripes.packed, len(self._target), self._cuts.bands - 1, self._arrays.edge
        lane = packed.lane
        for band, bottom in enumerate(bottoms, 1):
            yield bottom.best + packed.zero if packed.mode.local else lane.floor
            if band % self._stride == 0 or band == last:
                edge[:] = lane.floor
                self._by_column(edge)[: n + 1] = (bottom.carries(packed.cell.falling) + packed.zero).clip(lane.floor)
                edge.reshape(-1, edge_size(packed.cell))[: lane.count + 1, 0] = packed.side
            if band % self._stride == 0:
                self._edges[band] = edge.copy()
        if packed.mode.query_end and not packed.mode.local:
            self._arrays.ends[n + 1 : n + 1 + last * self._rows] = bottom.column().clip(lane.floor)
        yield self._run(last, n, trace=False)

    def _by_column(self, edge: NDArray[Any]) -> NDArray[Any]:
        """A view with a row for each column from 0 on."""
        return edge.reshape(-1, edge_size(self._stripes.packed.cell))[self._stripes.packed.lane.count :]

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

    def _record(self, band: int, columns: int, least: float = -math.inf) -> int:
        """Compute a band's choices for a path that has the value `least` or more at a column. Say how many it skips.

        It starts from the nearest saved edge. Those below the band are of no more use.
        """
        self._edges = {above: edge for above, edge in self._edges.items() if above <= band}
        done = max(self._edges, default=0)
        if done:
            self._arrays.edge[:] = self._edges[done]
        while done < band:
            stride = -(-(band + 1 - done) // self._cuts.parts)
            for _ in range((band - done) // stride):
                for between in range(done, done := done + stride):
                    self._run(between, columns, trace=False)
                self._edges[done] = self._arrays.edge.copy()
        if skipped := band and self._out_of_reach(self._by_column(self._arrays.edge)[: columns + 1], least):
            self._arrays.edge[:] = self._stripes.packed.lane.floor
            kept = self._by_column(self._edges[band])[skipped + 1 : columns + 1]
            self._by_column(self._arrays.edge)[1 : 1 + len(kept)] = kept
        self._run(band, columns, trace=True, skipped=skipped)
        return skipped

    def _out_of_reach(self, edge: NDArray[Any], least: float) -> int:
        """The last of the first columns from which a path stays below `least`, even with the best pair in each row."""
        packed = self._stripes.packed
        if packed.cell.kind == "grid" or packed.lane is FLOAT64 or not packed.cell.costs:
            return 0
        gaps = np.arange(len(edge) - 1 - self._rows, -1 - self._rows, -1).clip(0) * int(packed.costs.max())
        bounds = reduce(np.maximum, edge.T) + gaps + self._rows * int(packed.pairs.max())
        return max(int((bounds >= least).argmax()) - 1, 0)

    def _run(self, band: int, columns: int, trace: bool, every_column: bool = True, skipped: int = 0) -> float:
        checkpoint()
        stripes, small = self._stripes, self._small
        kernel, pairs = (
            stripes.kernel(trace, small is not None, every_column),
            stripes.packed.pairs if small is None else small,
        )
        weights = stripes.weights_within if skipped else stripes.weights
        inputs = self._query, self._target[skipped:columns], pairs, *weights, *self._arrays[:-1]
        raw: float = kernel.run(*inputs, self._cuts.height, band, band + 1, band)
        return raw

    def _walk(
        self, flags: int, score: float, band: int, columns: int, cursor: Cursor, skipped: int = 0
    ) -> tuple[int, int, Cursor]:
        arrays, packed, m, top = self._arrays, self._stripes.packed, len(self._query), band * self._rows
        lanes, rows = packed.lane.count, (top, min(m, top + self._rows - 1))
        geometry = lanes, lanes, self._cuts.height, columns - skipped + lanes, packed.cell.planes, 0, -skipped, *rows
        recorded = arrays.bits, NO_LENGTHS, arrays.ends, arrays.cigar, self._marks
        return self._stripes.tracer.walk(flags, score, m, columns, geometry, recorded, cursor)
