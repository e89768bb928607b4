"""Lane types, and when a result computed in a narrow one is exact.

Integer sums stop at the type's *floor*, and a weight below the floor is raised to it.

In local mode the floor stands for 0, which is just the restart of a local path. A result is then
exact unless it reached the top of the range, or is so large that a raised weight left something of it.

In other modes the floor stands for minus infinity. A value that has touched it can climb again, but
by no more than the *gain*: the most that all the letter pairs of a path can add. So a result above
floor + gain never touched the floor, and is exact.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pathgraph.dag.semirings import TOLERANCE
from pathgraph.kernels.cell import Cell, Weights
from pathgraph.kernels.emit import FLOATS, INTEGERS, Arithmetic, snippet
from pathgraph.model import Mode, Scores

BLOCK_BYTES = 16
LOOKUP_ENTRIES = 32
LIMB_BITS = 62  # Of each word of a large count, which leaves room for the sum of two and a carry.


class InstructionSet(NamedTuple):
    name: str
    vector_bytes: int
    has_lookup: bool


@cache
def instruction_set() -> InstructionSet:
    """What Numba compiles for. Its `NUMBA_CPU_NAME` and `NUMBA_CPU_FEATURES` can narrow that."""
    from numba import config
    from numba.core.codegen import get_host_cpu_features

    features = (get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES).split(",")
    if "+avx512vbmi" in features:
        return InstructionSet("AVX-512", 64, True)
    return InstructionSet("AVX2", 32, True) if "+avx2" in features else InstructionSet("portable", 16, False)


@dataclass(frozen=True, eq=False)
class Lane:
    """A type for the lanes of a vector."""

    dtype: np.dtype[Any]
    floor: float
    top: float

    @property
    def count(self) -> int:
        """Lanes per vector: at least 8, so that their decisions fill a byte."""
        return max(8, instruction_set().vector_bytes // self.dtype.itemsize)

    @property
    def block(self) -> int:
        """How many rows one `gather` yields."""
        return BLOCK_BYTES // self.dtype.itemsize

    @property
    def arithmetic(self) -> Arithmetic:
        return FLOATS if self is FLOAT64 else INTEGERS

    def zero(self, cell: Cell) -> float:
        """What stands for the score 0."""
        return self.floor if cell.kind == "local" and self is not FLOAT64 else 0

    def constants(self, cell: Cell) -> list[str]:
        """The lines with which a kernel turns its scalars into vectors."""
        return snippet(
            """
            like = load(rows, 0, LANES)
            floor, zero = splat(like, FLOOR), splat(like, ZERO)
            $costs
            """,
            costs=[f"cost{index} = splat(like, costs[{index}])" for index in range(cell.costs)],
        )

    def header(self, cell: Cell) -> list[str]:
        """The imports and constants of a kernel's module."""
        return snippet(
            """
            from math import inf

            from pathgraph.kernels.simd import (
                add, gather, largest, last, load, lookup, lower, mark, maximum, shift, splat, store,
            )

            LANES = $count  # of $dtype
            FLOOR, ZERO = $floor, $zero
            """,
            count=self.count,
            dtype=self.dtype.name,
            floor=self.floor,
            zero=self.floor if cell.kind == "grid" else self.zero(cell),  # The weights of a grid say where paths start.
        )


INT8 = Lane(np.dtype(np.int8), -(2**7), 2**7 - 1)
INT16 = Lane(np.dtype(np.int16), -(2**15), 2**15 - 1)
INT32 = Lane(np.dtype(np.int32), -(2**30), 2**30 - 1)  # No CPU saturates these, so two floors must add safely.
FLOAT64 = Lane(np.dtype(np.float64), -math.inf, math.inf)


class TooNarrowError(Exception):
    """A result needs wider lanes."""


class Packed:
    """A cell's weights in one lane type. Index 0 is for the null letter, and the others move up by one.

    Row `letter * tables + t` of `pairs` is from table t.
    """

    def __init__(
        self, cell: Cell, weights: Weights, lane: Lane, mode: Mode, whole: bool, labels: Sequence[str] = ()
    ) -> None:
        self.cell, self.lane, self.mode, self.labels = cell, lane, mode, labels
        self.tolerance, self.tables = 0.0 if whole else TOLERANCE, max(1, len(weights.tables))
        count, height, width = weights.tables.shape
        pairs = np.zeros((height + 1, self.tables, width + 1))
        pairs[1:, :count, 1:] = weights.tables.swapaxes(0, 1)
        null = -math.inf if cell.kind == "grid" else 0
        rows, columns = (np.hstack([np.full((len(part), 1), null), part]) for part in (weights.rows, weights.columns))
        parts = pairs.reshape(-1, width + 1), rows, columns, weights.costs
        self.pairs, self.rows, self.columns, self.costs = map(self._narrow, parts)
        self.zero = lane.zero(cell)
        self.side = float(self.zero if mode.local or mode.query_start else lane.floor)
        """The diagonal carry into the first column."""
        self.top = float(self.zero if mode.local or mode.target_start else lane.floor)
        """The diagonal carry into the first row. The corner always gets `zero`."""
        self._holds_rewards = all(part.max(initial=0) <= lane.top for part in parts)
        raised = any(part.min(initial=0) < lane.floor for part in parts)
        self._local_limit = -lane.floor if raised else lane.top - lane.floor
        worst = (len(part) * float(part[np.isfinite(part)].min(initial=0)) for part in vars(weights).values())
        self._worst_step = -sum(worst)

    def tied(self, score: float) -> float:
        """The least value in a lane that ties with `score`."""
        return float(score - self.tolerance * abs(score) + self.zero)

    def _narrow(self, scores: Scores) -> NDArray[Any]:
        return np.clip(scores, self.lane.floor, self.lane.top).astype(self.lane.dtype)

    def can_look_up(self, *tables: NDArray[Any]) -> bool:
        """Whether this CPU has `lookup`, and these scores are the signed bytes that it needs."""
        as_bytes = (np.clip(np.rint(table), INT8.floor, INT8.top) == table for table in tables)
        return instruction_set().has_lookup and all(same.all() for same in as_bytes)

    def is_worth_trying(self, gain: float) -> bool:
        """Whether `settle` can vouch for a result when a path gains at most this."""
        saturates_at_top = self.mode.local and self.lane is not INT32
        return self.lane is FLOAT64 or (self._holds_rewards and (saturates_at_top or gain <= self.lane.top))

    def settle(self, raw: float, gain: float, steps: int) -> float:
        """The score that a kernel's result stands for, or NaN when it needs wider lanes.

        `steps` bounds the length of a path. If even so many worst moves stay above floor + gain, a
        result below that means that there is no path.
        """
        if self.lane is FLOAT64:
            return raw
        if self.mode.local:
            return raw - self.zero if raw - self.zero < self._local_limit else math.nan
        doubtful = self.lane.floor + gain
        if raw > doubtful:
            return raw
        return -math.inf if -steps * self._worst_step > doubtful else math.nan

    def settle_all(self, raw: NDArray[Any], gain: float, steps: int) -> Scores:
        """`settle` for an array. Exact results form one range, so its two extremes often decide for all."""
        scores = raw.astype(np.float64)
        if all(math.isfinite(self.settle(extreme, gain, steps)) for extreme in (scores.min(), scores.max())):
            return scores - self.zero
        values, inverse = np.unique(scores, return_inverse=True)
        return np.array([self.settle(value, gain, steps) for value in values.tolist()])[inverse]
