"""A solver: where gaps are forbidden, a global alignment is the main diagonal or nothing."""

import numpy as np

from pathgraph.kernels import Problem, Solver
from pathgraph.model import Codes, Mode, Trace


class Diagonal(Solver):
    """Adds up one diagonal, where the planner's own solvers would fill a table."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._pair = next(move for move in problem.model.moves if move.step == (1, 1))

    @classmethod
    def refusal(cls, problem: Problem) -> str | None:
        model = problem.model
        usable = [move for move in model.moves if move.run is None or np.isfinite(move.run[1:]).any()]
        if problem.mode != Mode():
            return "it aligns globally only"
        if len(usable) != 1 or usable[0].step != (1, 1):
            return "the scheme allows gaps"
        (pair,) = usable
        if not (pair.into in pair.sources and pair.into in model.start and pair.into in model.end) or pair.label:
            return "the letter pairs are not one plain loop"
        return None

    @property
    def method(self) -> str:
        return "the main diagonal; O(n) time"

    def table_bytes(self, m: int, n: int, trace: bool) -> int:
        return 16 * m

    def trace(self, query: Codes, target: Codes) -> Trace | None:
        if (n := len(query)) != len(target):
            return None
        scores = self._pair.step_scores([query, target], np.arange(n), np.arange(n)) + (self._pair.constant or 0)
        total = float(np.broadcast_to(scores, n).sum())
        return None if total == -np.inf else Trace(total, f"{n}M" if n else "", (0, n), (0, n))
