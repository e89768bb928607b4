"""Two classic ways to go by blocks. Neither beats the SIMD kernels, so only a user selects them."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pathgraph.jit import Kernel
from pathgraph.kernels.bit_solver import linear_gaps, unit_costs
from pathgraph.kernels.memory import require_memory
from pathgraph.kernels.simd_solver import SimdSolver
from pathgraph.kernels.solver import Problem, Solver
from pathgraph.kernels.threads import WORK_PER_CALL, checkpoint
from pathgraph.model import Codes, Model, Move, Scores, Trace, cigar_columns
from pathgraph.model.record import DELETION, INSERTION, PAIR, trace_of


@cache
def _block_table() -> NDArray[np.int8]:
    """From a 3 by 3 block's matches and the steps along its left and top, to those along its right and bottom."""
    key = np.arange(1 << 15)
    lengths = np.zeros((4, 4, len(key)), int)
    for at in range(3):
        lengths[0, at + 1] = lengths[0, at] + (key >> at & 1)
        lengths[at + 1, 0] = lengths[at, 0] + (key >> (3 + at) & 1)
    for i, j in np.ndindex(3, 3):
        matched = lengths[i, j] + (key >> (6 + 3 * j + i) & 1)
        lengths[i + 1, j + 1] = np.max([matched, lengths[i, j + 1], lengths[i + 1, j]], axis=0)
    steps = np.concatenate([np.diff(lengths[3], axis=0), np.diff(lengths[:, 3], axis=0)])
    return np.asarray(np.sum(steps << np.arange(6)[:, None], axis=0), np.int8)


@cache
def _russians() -> Kernel:
    return Kernel.from_file("Four Russians", Path(__file__).with_name("russians.py"))


class FourRussians(SimdSolver):
    """The length of the longest common subsequence, by looking up each 3 by 3 block. Tracebacks are inherited."""

    automatic = False

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        costs = unit_costs(problem)
        assert costs is not None
        _, self._per_letter, self._unit = costs

    @classmethod
    def refusal(cls, problem: Problem) -> str | None:
        costs = unit_costs(problem)
        return None if costs and not costs[0] else "it is not a global longest common subsequence"

    @property
    def method(self) -> str:
        return "one look-up for each 3 by 3 block; O(mn)"

    @property
    def identity(self) -> Hashable:
        return "russians", super().identity

    def score(self, query: Codes, target: Codes) -> float:
        m, n, nothing = len(query), len(target), int(target.max(initial=0)) + 1
        require_memory((m // 3 + 1) * (nothing + 1), self.memory, m, n, trace=False)
        masks, rows = np.zeros((-(-m // 3), nothing + 1), np.int8), np.flatnonzero(query < nothing)
        np.add.at(masks, (rows // 3, query[rows]), (1 << rows % 3).astype(np.int8))
        columns = np.concatenate([target, np.full(-n % 3, nothing)]).astype(np.uint32)
        across, together = np.zeros(len(columns) // 3, np.int8), WORK_PER_CALL // (n + 1) + 1
        for first in range(0, len(masks), together):
            checkpoint()
            _russians().run(masks, columns, _block_table(), across, first, min(first + together, len(masks)))
        common = int(np.bitwise_count(across).sum())
        return self._per_letter * (m + n) - self._unit * (m + n - 2 * common)

    def scores(self, queries: Sequence[Codes], targets: Sequence[Codes]) -> Scores:
        return Solver.scores(self, queries, targets)


class BlockAlignment(Solver):
    """The best path through the corners of blocks of log2(n) / 4 letters: a block is aligned or left out whole.

    Each distinct pair of blocks is aligned once, and then the blocks are the letters of a smaller problem.
    """

    automatic = exact = False

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._problem, self._inner = problem, SimdSolver(problem)

    @classmethod
    def refusal(cls, problem: Problem) -> str | None:
        return None if linear_gaps(problem) else "it needs global mode and linear gaps"

    @property
    def method(self) -> str:
        return "a heuristic that keeps to the corners of blocks of t = log2(n) / 4 letters; O(mn / t^2)"

    def table_bytes(self, m: int, n: int, trace: bool) -> int:
        return self._inner.table_bytes(m // _block_size(m, n), n // _block_size(m, n), trace=True)

    def trace(self, query: Codes, target: Codes) -> Trace | None:
        size, inner, none = _block_size(len(query), len(target)), self._inner, query[:0]
        if size == 1 or min(len(query), len(target)) <= size:
            return inner.trace(query, target)
        blocks, (query_blocks, target_blocks) = _distinct_blocks(query, target, size)
        require_memory(96 * len(blocks) ** 2, self.memory, len(query), len(target), trace=False)
        states = ("M", "D", "I")
        moves = (
            Move(states, "M", PAIR, letters=inner.scores(blocks, blocks)),
            Move(states, "D", DELETION, 0.0, inner.scores([none], blocks)[0]),
            Move(states, "I", INSERTION, 0.0, inner.scores(blocks, [none])[:, 0]),
        )
        outer = SimdSolver(replace(self._problem, model=Model(moves, ("M",), states))).trace(
            query_blocks, target_blocks
        )
        if outer is None:
            return None
        steps, sides = [], (iter(query_blocks.tolist()), iter(target_blocks.tolist()))
        for kind in cigar_columns(outer.cigar):
            a, b = (none if kind == null else blocks[next(side)] for side, null in zip(sides, "DI", strict=True))
            found = inner.trace(a, b)
            steps += [(column != "D", column != "I", "") for column in cigar_columns(found.cigar if found else "")]
        return trace_of(outer.score, 0, 0, steps)


def _block_size(m: int, n: int) -> int:
    return max(1, (max(m, n).bit_length() - 1) // 4)


def _distinct_blocks(query: Codes, target: Codes, size: int) -> tuple[list[Codes], list[Codes]]:
    """The blocks that occur, and the two sequences as indices into them."""
    numbers: dict[bytes, int] = {}
    cut = ([codes[at : at + size].tobytes() for at in range(0, len(codes), size)] for codes in (query, target))
    coded = [[numbers.setdefault(block, len(numbers)) for block in side] for side in cut]
    kind = np.dtype(np.uint8 if len(numbers) < 255 else np.uint32)
    return [np.frombuffer(b, query.dtype) for b in numbers], [
        np.frombuffer(np.array(c, kind).tobytes(), kind) for c in coded
    ]
