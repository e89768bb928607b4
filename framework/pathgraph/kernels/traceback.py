"""Turning a kernel's recorded choices into an alignment."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pathgraph.kernels import walk
from pathgraph.kernels.cache import Kernel
from pathgraph.kernels.cell import Arrival, Cell, Choice, Node, Sum
from pathgraph.kernels.lanes import Packed
from pathgraph.model import Trace
from pathgraph.model.record import EMPTY

Geometry = tuple[int, int, int, int, int, int, int]
"""Lanes, stripes, height, steps, planes, lane and skip, as `walk` explains them."""

NO_LENGTHS = np.empty(0, np.int32)


def cigar_bytes(m: int, n: int) -> int:
    """Room for any CIGAR of an m by n grid."""
    return 2 * (m + n)


class Tracer:
    """Reads the choices that one cell records in one lane type."""

    def __init__(self, packed: Packed) -> None:
        mode = self._mode = packed.mode
        self._program, self._tolerance, self._zero = _program(packed.cell), packed.tolerance, packed.zero
        self._flags = (
            walk.LOCAL * mode.local + walk.ANY_QUERY_END * mode.query_end + walk.ANY_TARGET_END * mode.target_end
        )
        self._kernel = Kernel.from_file(f"traceback, {packed.lane.dtype}", "walk.py")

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
        """The path behind an exact `score`. The empty alignment wins its ties."""
        if score == -math.inf:
            return None
        if score == 0 and self._mode.allows_empty(m, n):
            return EMPTY
        raw = float(score + self._zero)
        at, first_i, last_i, first_j, last_j = self._kernel.run(
            self._program, bits, lengths, ends, cigar, self._flags, self._tolerance, raw, m, n, geometry
        )
        return Trace(score, cigar[at:].tobytes().decode(), (first_i, last_i), (first_j, last_j))


def _program(cell: Cell) -> NDArray[np.int32]:
    """A row for each node that decides or moves. Row 0 holds the end node and the plane of new best ends."""
    nodes = [node for node in cell.nodes if not isinstance(node, Sum)]

    def row_of(node: Node) -> int:
        return row_of(node.value) if isinstance(node, Sum) else 1 + nodes.index(node)

    def row(node: Node) -> tuple[int, int, int, int]:
        if isinstance(node, Choice):
            return walk.CHOOSE, row_of(node.first), row_of(node.second), cell.choices.index(node)
        if isinstance(node, Arrival):
            carry = cell.carries[node.carry]
            down, right = carry.step
            return walk.MOVE, row_of(carry.value), 2 * down + right, down if carry.run else -1
        return walk.STOP, 0, 0, -1

    return np.array([(walk.STOP, row_of(cell.end), cell.planes - 1, 0), *map(row, nodes)], np.int32)
