"""Turning a kernel's recorded choices into an alignment."""

import math
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pathgraph.jit import Kernel
from pathgraph.kernels import walk
from pathgraph.kernels.cell import Arrival, Cell, Choice, Mark, Node, Sum
from pathgraph.kernels.lanes import Lane, Packed
from pathgraph.model import Segment, Trace
from pathgraph.model.record import EMPTY

Geometry = tuple[int, int, int, int, int, int, int, int, int]
"""Lanes, stripes, height, steps, planes, lane, skip, top and bottom, as `walk` explains them."""

Cursor = tuple[int, int, int, int, int, int, int]

NO_LENGTHS = np.empty(0, np.int32)
UNSTARTED: Cursor = (0, 0, 0, 0, 0, 0, 0)
_NO_MARKS = np.empty((0, 5), np.int32)


def cigar_bytes(m: int, n: int) -> int:
    """Room for any CIGAR of an m by n grid."""
    return 2 * (m + n)


class Tracer:
    """Reads the choices that one cell records in one lane type."""

    def __init__(self, packed: Packed) -> None:
        self._packed, mode = packed, packed.mode
        self._program, self._kernel = _program(packed.cell), _kernel(packed.lane)
        self._flags = walk.ANYWHERE * packed.cell.ends_anywhere
        self._flags += walk.ANY_QUERY_END * mode.query_end + walk.ANY_TARGET_END * mode.target_end

    def trace(
        self,
        score: float,
        m: int,
        n: int,
        geometry: Geometry,
        bits: NDArray[np.uint8],
        ends: NDArray[Any],
        cigar: NDArray[np.uint8],
        lengths: NDArray[np.int32] = NO_LENGTHS,
    ) -> Trace | None:
        """The path behind an exact `score`, from the choices of the whole grid."""
        if self.needs_no_walk(score, m, n):
            return None if score else EMPTY
        marks = self.marks(m, n)
        found = self.walk(
            walk.FIND | walk.FOLLOW, score, m, n, geometry, (bits, lengths, ends, cigar, marks), UNSTARTED
        )
        return self.finish(score, *found, cigar, marks)

    def needs_no_walk(self, score: float, m: int, n: int) -> bool:
        """Whether there is no path, or the empty alignment, which wins its ties, is a best one."""
        return score == -math.inf or (score == 0 and self._packed.mode.allows_empty(m, n))

    def marks(self, m: int, n: int) -> NDArray[np.int32]:
        return np.empty((m + n, 5), np.int32) if len(self._packed.labels) > 1 else _NO_MARKS

    def walk(
        self,
        flags: int,
        score: float,
        m: int,
        n: int,
        geometry: Geometry,
        arrays: tuple[NDArray[Any], ...],
        cursor: Cursor,
    ) -> tuple[int, int, Cursor]:
        """Run `walk.kernel`, with its arrays from `bits` to `marks`."""
        found: tuple[int, int, Cursor] = self._kernel.run(
            self._program, *arrays, self._flags | flags, self._packed.tied(score), m, n, geometry, cursor
        )
        return found

    def finish(
        self, score: float, end_i: int, end_j: int, cursor: Cursor, cigar: NDArray[np.uint8], marks: NDArray[np.int32]
    ) -> Trace:
        """The alignment that a finished walk wrote. A grid's node (0, 0) is a kernel's (1, 1)."""
        i, j, _, written, _, _, marked = cursor
        shift, segments = self._packed.cell.kind == "grid", []
        for label, *span in marks[:marked][::-1].tolist() if marked else ():
            a, b, c, d = (position - shift for position in span)
            segments.append(Segment(self._packed.labels[label], (a, b), (c, d)))
        text = cigar[len(cigar) - written :].tobytes().decode()
        return Trace(score, text, (i - shift, end_i - shift), (j - shift, end_j - shift), tuple(segments))


@lru_cache
def _kernel(lane: Lane) -> Kernel:
    return Kernel.from_file(f"traceback, {lane.dtype}", Path(walk.__file__))


@lru_cache
def _program(cell: Cell) -> NDArray[np.int32]:
    """A row for each node that decides, moves or marks. Row 0 holds the end node and the plane of new best ends."""
    numbers = {node: number for number, node in enumerate((n for n in cell.nodes if not isinstance(n, Sum)), 1)}

    def row_of(node: Node) -> int:
        return row_of(node.value) if isinstance(node, Sum) else numbers[node]

    def row(node: Node) -> tuple[int, int, int, int]:
        if isinstance(node, Choice):
            return walk.CHOOSE, row_of(node.first), row_of(node.second), cell.choices.index(node)
        if isinstance(node, Mark):
            return walk.MARK, row_of(node.value), 64 * node.step[0] + node.step[1], node.label
        if isinstance(node, Arrival):
            carry = cell.carries[node.carry]
            down, right = carry.step
            return walk.MOVE, row_of(carry.value), 64 * down + right, down if carry.run else -1
        return walk.STOP, 0, 0, -1

    return np.array([(walk.STOP, row_of(cell.end), cell.planes - 1, 0), *map(row, numbers)], np.int32)
