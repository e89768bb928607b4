"""The solver for runs of any cost: it fits a candidate list to each, and drives the `columns` schedule."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pathgraph.jit import Kernel
from pathgraph.kernels.cell import build_cell
from pathgraph.kernels.columns import columns_source
from pathgraph.kernels.lanes import FLOAT64, Packed
from pathgraph.kernels.memory import Layout, Workspace, layout_bytes
from pathgraph.kernels.shapes import CANDIDATE, candidate_list
from pathgraph.kernels.solver import Problem, Solver
from pathgraph.kernels.threads import WORK_PER_CALL, checkpoint
from pathgraph.kernels.traceback import Tracer, cigar_bytes
from pathgraph.model import Codes, Move, Scores, Trace
from pathgraph.model.record import DELETION, INSERTION, PAIR

_FIRST_DEPTH = 8


@dataclass(frozen=True)
class _Run:
    """One direction's run: the function of `candidates` that fits it, and its scores by length."""

    shape: str
    scores: Scores

    @classmethod
    def of(cls, move: Move) -> "_Run":
        assert move.run is not None
        scores = move.run + (move.constant or 0)
        shape = candidate_list(-scores)
        return cls(shape, scores[: np.flatnonzero(np.isfinite(scores))[-1] + 1] if shape == "arbitrary" else scores)

    def depth(self, length: int, candidates: int) -> int:
        return length if self.shape == "arbitrary" else candidates

    @property
    def dtype(self) -> np.dtype[Any]:
        return FLOAT64.dtype if self.shape == "arbitrary" else CANDIDATE


class RunSolver(Solver):
    """Generated scalar kernels, for concave, convex and arbitrary gap costs."""

    rank = 200

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        runs = {move.step: move for move in problem.model.moves[1:]}
        bare = (replace(move, letters=None, constant=None) for move in runs.values())
        cell, weights = build_cell(replace(problem.model, moves=(problem.model.moves[0], *bare)), problem.mode)
        spaces = (runs[step].letters for step in (INSERTION, DELETION))
        rows, columns = (
            np.zeros((1, size)) if s is None else s[None]
            for s, size in zip(spaces, weights.tables.shape[1:], strict=True)
        )
        weights = replace(weights, rows=rows, columns=columns)
        self._packed = Packed(cell, weights, FLOAT64, problem.mode, problem.whole)
        if problem.mode.local:  # A null letter must not pass for the pair that a rewarded gap needs before it.
            self._packed.pairs[0] = self._packed.pairs[:, 0] = -math.inf
        self._spaces = any(move.letters is not None for move in runs.values())
        self._down, self._right = _Run.of(runs[INSERTION]), _Run.of(runs[DELETION])
        self._depth = _FIRST_DEPTH
        self._tracer = Tracer(self._packed)
        self._kernels: dict[bool, Kernel] = {}
        self._workspaces: dict[tuple[bool, int], Workspace] = {}

    @classmethod
    def refusal(cls, problem: Problem) -> str | None:
        model, mode = problem.model, problem.mode
        steps = [(move.step, move.run is not None) for move in model.moves]
        if steps[:1] != [(PAIR, False)] or sorted(steps[1:]) != [(DELETION, True), (INSERTION, True)]:
            return "the model must have one letter pair, and then one run on each side"
        pair, states = model.moves[0], {move.into for move in model.moves}
        if pair.letters is None or 1 in pair.letters.shape or any(m.formula or m.label for m in model.moves):
            return "the pair must read both letters, and no move may read a position or have a label"
        if mode.local:
            begins = [move for move in model.moves if set(move.sources) & set(model.start)]
            fits = begins == [pair] and states.isdisjoint(model.start) and model.end == (pair.into,)
        else:
            fits = model.start == (pair.into,) and set(model.end) == set(pair.sources)
        is_plain = len(states) == 3 and all(states & set(move.sources) for move in model.moves)
        return None if fits and is_plain else "paths must start and end as those of the short form do"

    @property
    def method(self) -> str:
        ways = {"concave": "a stack of candidates", "convex": "a queue of candidates", "arbitrary": "every length"}
        down, right = ways[self._down.shape], ways[self._right.shape]
        how = f"{down} for each gap" if down == right else f"{down} for insertions, {right} for deletions"
        return f"{how}; {'O(mn(m + n))' if self._is_cubic else 'O(mn log(m + n))'}"

    def table_bytes(self, m: int, n: int, trace: bool) -> int:
        return layout_bytes(self._layout(trace, _FIRST_DEPTH, m, n))

    def source(self, trace: bool) -> str:
        return self._kernel(trace).source

    def score(self, query: Codes, target: Codes) -> float:
        return self._fill(query, target, trace=False)[0]

    def trace(self, query: Codes, target: Codes) -> Trace | None:
        m, n = len(query), len(target)
        score, (*_, ends, bits, lengths, cigar) = self._fill(query, target, trace=True)
        return self._tracer.trace(score, m, n, (1, 1, m + 1, n + 1, 8, 0, 0, 0, m), bits, ends, cigar, lengths)

    @property
    def _is_cubic(self) -> bool:
        return "arbitrary" in (self._down.shape, self._right.shape)

    def _kernel(self, trace: bool) -> Kernel:
        if trace not in self._kernels:
            cell = self._packed.cell
            runs = {INSERTION: self._down, DELETION: self._right}
            shapes = {index: runs[carry.step].shape for index, carry in enumerate(cell.carries) if carry.run}
            title = f"{' and '.join(sorted(set(shapes.values())))} gaps{' with traceback' * trace}"
            self._kernels[trace] = Kernel(title, columns_source(cell, shapes, self._spaces, trace))
        return self._kernels[trace]

    def _fill(self, query: Codes, target: Codes, trace: bool) -> tuple[float, tuple[NDArray[Any], ...]]:
        """Lists are nearly always short, so they start small, and the pair runs again when one overflows."""
        m, n, packed, mode, kernel = len(query), len(target), self._packed, self.mode, self._kernel(trace)
        free = mode.query_start, mode.query_end, mode.target_start, mode.target_end
        tables = packed.pairs, packed.rows[0], packed.columns[0], self._down.scores, self._right.scores
        weights = *tables, free, packed.side, packed.top, packed.tolerance
        together = WORK_PER_CALL // ((m + 1) * (16 + self._is_cubic * (m + n) // 16)) + 1
        fits = self._depth == _FIRST_DEPTH or layout_bytes(self._layout(trace, self._depth, m, n)) <= self.memory
        depth = self._depth if fits else _FIRST_DEPTH
        while True:
            if (trace, depth) not in self._workspaces:
                self._workspaces[trace, depth] = Workspace(partial(self._layout, trace, depth), self.memory, trace)
            arrays = self._workspaces[trace, depth].arrays(m, n)
            depths, score = (self._down.depth(m, 1 << m.bit_length()), self._right.depth(n, depth)), 0.0
            for first in range(0, n + 1, together):
                checkpoint()
                last = min(first + together, n + 1)
                if math.isnan(score := kernel.run(query, target, *weights, *arrays[:-1], *depths, score, first, last)):
                    break
            else:
                return score, arrays
            del arrays
            self._depth = depth = 4 * depth

    def _layout(self, trace: bool, depth: int, m: int, n: int) -> Layout:
        """The kernel's arrays from `rows` to `lengths`, then room for the CIGAR."""
        cells = (m + 1) * (n + 1) * trace
        return (
            (np.float64, 2 * m + 3),
            (self._down.dtype, 2 * m + 1),
            (self._right.dtype, (m + 1) * self._right.depth(n, depth)),
            (np.int32, 2 * m + 4),
            (np.float64, m + n + 2),
            (np.uint8, cells),
            (np.int32, 2 * cells),
            (np.uint8, cigar_bytes(m, n) * trace),
        )
