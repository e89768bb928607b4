"""Running one pair across the lanes. `stripes_source` explains the schedule."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pathgraph.jit import Kernel
from pathgraph.kernels.cell import Cell
from pathgraph.kernels.lanes import LOOKUP_ENTRIES, Lane, Packed, TooNarrowError
from pathgraph.kernels.memory import Layout, Workspace, layout_bytes
from pathgraph.kernels.stripes_source import MOST_COLUMNS, edge_size, stripes_source
from pathgraph.kernels.threads import WORK_PER_CALL, checkpoint
from pathgraph.kernels.traceback import Tracer, cigar_bytes
from pathgraph.model import Codes, Trace

TALLEST = 128
_LOOKUP_FROM_CELLS = 1 << 18  # Below this, finding out which letters occur costs more than it saves.
_PROFILE_BYTES = 4 << 20


class Arrays(NamedTuple):
    """A kernel's scratch arrays, as `Stripes.layout` sizes them, then room for the CIGAR."""

    rows: NDArray[Any]
    profile: NDArray[Any]
    stripes: NDArray[np.uint8]
    scores: NDArray[Any]
    by_row: NDArray[Any]
    letters: NDArray[Any]
    by_column: NDArray[Any]
    edge: NDArray[Any]
    ends: NDArray[Any]
    bits: NDArray[np.uint8]
    cigar: NDArray[np.uint8]


@lru_cache(maxsize=256)
def stripes_kernel(cell: Cell, lane: Lane, trace: bool, lookup: bool, every_column: bool, code: type) -> Kernel:
    """A kernel is compiled for the types of its first call, so each type of letter `code` has its own."""
    title = f"one pair{' with traceback' * trace}, {lane.count} x {lane.dtype}"
    return Kernel(title, stripes_source(cell, lane, trace, lookup, every_column))


class Stripes:
    """Runs the schedule for one set of weights, with or without traceback."""

    def __init__(self, packed: Packed, trace: bool, memory: int) -> None:
        self.packed, self._trace, self._lanes, mode = packed, trace, packed.lane.count, packed.mode
        self._code = np.uint8 if packed.pairs.shape[1] <= 255 else np.uint32
        self._tallest = max(1, min(TALLEST, _PROFILE_BYTES // (packed.pairs[: packed.tables].nbytes * self._lanes)))
        self._small_tables: dict[tuple[int, int], NDArray[np.int8] | None] = {}
        self._workspace = Workspace(self.layout, memory, trace)
        self._every_column = trace or mode.target_end
        self._plain = self.kernel(trace, lookup=False, every_column=True)
        self.tracer = Tracer(packed)
        scores = packed.costs, packed.rows, packed.columns
        rest = packed.top, mode.query_end, mode.target_end, packed.tolerance
        self.weights, self.weights_within = ((*scores, side, *rest) for side in (packed.side, float(packed.lane.floor)))
        """The second are for columns that do not start at the border."""

    def table_bytes(self, m: int, n: int) -> int:
        return layout_bytes(self.layout(m, n))

    def kernel(self, trace: bool, lookup: bool, every_column: bool) -> Kernel:
        return stripes_kernel(self.packed.cell, self.packed.lane, trace, lookup, every_column, self._code)

    def score(self, query: Codes, target: Codes, gain: float) -> float:
        """The best score, unless these lanes are too narrow for it."""
        return self._fill(query, target, gain)[0]

    def trace(self, query: Codes, target: Codes, gain: float) -> Trace | None:
        """A best path, from the choices of the whole grid."""
        score, height, arrays = self._fill(query, target, gain)
        m, n, lanes = len(query), len(target), self._lanes
        geometry = lanes, lanes, height, n + lanes, self.packed.cell.planes, 0, 0, 0, m
        return self.tracer.trace(score, m, n, geometry, arrays[-2], arrays[-3], arrays[-1])

    def _fill(self, query: Codes, target: Codes, gain: float) -> tuple[float, int, tuple[NDArray[Any], ...]]:
        m, n = len(query), len(target)
        arrays, kernel, pairs = self._workspace.arrays(m, n), self._plain, self.packed.pairs
        if m * n >= _LOOKUP_FROM_CELLS and (small := self.small_table(query, target)) is not None:
            kernel, pairs = self.kernel(self._trace, True, self._every_column), small
        vectors = m // self._lanes + 1
        bands = (vectors - 1) // self._tallest + 1
        height = (vectors - 1) // bands + 1
        bands = (vectors - 1) // height + 1
        if vectors * n < WORK_PER_CALL // 4:
            raw = kernel.run(query, target, pairs, *self.weights, *arrays[:-1], height, 0, bands, 0)
        else:
            raw, together = (
                self.packed.lane.floor,
                WORK_PER_CALL // (height * n * len(self.packed.cell.nodes) // 12) + 1,
            )
            for first in range(0, bands, together):
                checkpoint()
                span = first, min(first + together, bands)
                raw = max(raw, kernel.run(query, target, pairs, *self.weights, *arrays[:-1], height, *span, 0))
                if self.packed.cell.kind == "local" and math.isnan(self.packed.settle(raw, gain, m + n)):
                    break
        if math.isnan(score := self.packed.settle(raw, gain, m + n)):
            raise TooNarrowError
        return score, height, arrays

    def small_table(self, query: Codes, target: Codes) -> NDArray[np.int8] | None:
        """The scores of the letters that occur, if they fit one register. Alphabets put common letters first."""
        shape = int(query.max()) + 2, int(target.max()) + 2
        if shape not in self._small_tables:
            scores, table = self.packed.pairs[: shape[0], : shape[1]], None
            fits = scores.size <= LOOKUP_ENTRIES and self.packed.cell.tables == 1 and self._code is np.uint8
            if fits and self.packed.can_look_up(scores):
                table = np.zeros(LOOKUP_ENTRIES, np.int8)[: scores.size].reshape(shape)
                table[:] = scores
            self._small_tables[shape] = table
        return self._small_tables[shape]

    def layout(self, m: int, n: int, one_band: int = 0) -> Layout:
        """The sizes of `Arrays`: for the whole grid or, given `one_band`, for a single band of that height."""
        cell, lane, lanes, tables = self.packed.cell, self.packed.lane, self._lanes, self.packed.tables
        vectors, steps, slots = m // lanes + 1, n + lanes, n + 2 * lanes * MOST_COLUMNS
        height, bands = one_band or min(vectors, self._tallest), 1 if one_band else (vectors - 1) // self._tallest + 1
        band, recorded = height * lanes, (one_band or vectors + bands - 1) * self._trace
        ends = (
            bands * steps * lanes * self._trace if cell.ends_anywhere else steps + (vectors + bands + one_band) * lanes
        )
        return (
            (lane.dtype, band * max(1, len(cell.kept))),
            (lane.dtype, (band + lane.block) * self.packed.pairs.shape[1] * tables),
            (np.uint8, band),
            (lane.dtype, (band + lane.block * lanes) * tables),
            (lane.dtype, band * cell.rows),
            (self._code, slots),
            (lane.dtype, slots * cell.columns),
            (lane.dtype, slots * edge_size(cell)),
            (lane.dtype, ends),
            (np.uint8, recorded * steps * cell.planes * lanes // 8),
            (np.uint8, cigar_bytes(m, n) * self._trace),
        )
