"""The solver for models with a few states: it picks a schedule, and widens lanes until a result is exact."""

import math
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import TypeVar

import numpy as np

from pathgraph.kernels.cell import build_cell, cell_refusal
from pathgraph.kernels.lanes import FLOAT64, INT8, INT16, INT32, Lane, Packed, instruction_set
from pathgraph.kernels.scan import Groups, Scan
from pathgraph.kernels.solver import Problem, Solver
from pathgraph.kernels.states import runs_as_states
from pathgraph.kernels.stripes import Stripes
from pathgraph.kernels.threads import WORK_PER_CALL, checkpoint
from pathgraph.model import Codes, Scores, Trace

Schedule = TypeVar("Schedule", Scan, Stripes)

_FEWEST_FOR_SCAN = 8
_SCAN_TABLE_BYTES = 16 << 20  # Beyond the cache, a group's traceback is slower than its pairs' one by one.
_CALL_IN_CELLS = 2000  # The time of one call from Python, in vector cells.


class SimdSolver(Solver):
    """Generated SIMD kernels, for gap costs that are the least of a few affine costs."""

    rank = 100

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        model = runs_as_states(problem.model)
        assert not isinstance(model, str)
        self._cell, self._weights = build_cell(model, problem.mode)
        self._whole, self._tolerance = problem.whole, problem.tolerance
        self._lanes = (INT16, INT32, FLOAT64) if problem.whole else (FLOAT64,)
        self._letter_gains = self._weights.pairs.max(axis=1, initial=0).clip(max=2**31)  # Beyond any integer lane.
        self._pair_gain = float(self._letter_gains.max(initial=0))
        self._packs: dict[Lane, Packed] = {}
        self._schedules: dict[tuple[type, Lane, bool], Scan | Stripes] = {}

    @classmethod
    def refusal(cls, problem: Problem) -> str | None:
        model = runs_as_states(problem.model)
        return model if isinstance(model, str) else cell_refusal(model, problem.mode)

    @property
    def method(self) -> str:
        lanes = " then ".join(f"{lane.count} x {lane.dtype}" for lane in self._lanes)
        states = len(self._cell.states)
        return f"{states} state{'s' * (states > 1)} in {instruction_set().name} lanes ({lanes}); O(mn)"

    @property
    def identity(self) -> Hashable:
        tables = self._weights.pairs, self._weights.query_spaces, self._weights.target_spaces
        return (self._cell, self._weights.costs, self._whole, *(t if t is None else t.tobytes() for t in tables))

    def table_bytes(self, m: int, n: int, trace: bool) -> int:
        return self._schedule(Stripes, self._lanes[0], trace).table_bytes(m, n)

    def source(self, trace: bool) -> str:
        return self._schedule(Stripes, self._lanes[0], trace).kernel(lookup=False).source

    def score(self, query: Codes, target: Codes) -> float:
        gain = self._gain(query, len(target))
        for packed, stripes, _ in self._ladder:
            if packed.is_worth_trying(gain) and not math.isnan(score := stripes.fill(query, target, gain)[0]):
                break
        return score

    def trace(self, query: Codes, target: Codes) -> Trace | None:
        gain = self._gain(query, len(target))
        for packed, _, stripes in self._ladder:
            if packed.is_worth_trying(gain):
                score, height, arrays = stripes.fill(query, target, gain)
                if not math.isnan(score):
                    break
                del arrays
        return stripes.walk(score, len(query), len(target), height, arrays)

    def scores(self, queries: Sequence[Codes], targets: Sequence[Codes]) -> Scores:
        found = np.full((len(queries), len(targets)), math.nan)
        lengths = np.array([len(target) for target in targets], np.intp)
        longest_first = np.argsort(-lengths, kind="stable")
        lanes = (INT8, *self._lanes) if self._whole and self.mode.local else self._lanes
        laid_out: dict[Lane, tuple[np.ndarray, Groups]] = {}  # Most queries scan the same targets.
        for query, row in zip(queries, found, strict=True):
            gain = self._gain(query, int(lengths.max(initial=0)))
            for lane in lanes:
                pending = longest_first[np.isnan(row[longest_first])]
                if len(chosen := pending[self._worth_scanning(len(query), lengths[pending], lane, gain, False)]):
                    scan = self._schedule(Scan, lane, False)
                    if lane not in laid_out or not np.array_equal(laid_out[lane][0], chosen):
                        laid_out[lane] = chosen, scan.group([targets[index] for index in chosen.tolist()])
                    row[chosen] = scan.scores(query, laid_out[lane][1], gain)
            for index in np.flatnonzero(np.isnan(row)).tolist():
                checkpoint()
                row[index] = self.score(query, targets[index])
        return found

    def traces(self, query: Codes, targets: Sequence[Codes]) -> list[Trace | None]:
        found = dict(self._scanned_traces(query, targets)) if len(targets) >= _FEWEST_FOR_SCAN else {}
        rest = iter(super().traces(query, [target for index, target in enumerate(targets) if index not in found]))
        return [found[index] if index in found else next(rest) for index in range(len(targets))]

    def _scanned_traces(self, query: Codes, targets: Sequence[Codes]) -> Iterator[tuple[int, Trace | None]]:
        lengths = np.array([len(target) for target in targets])
        order, gain = np.argsort(-lengths, kind="stable"), self._gain(query, int(lengths.max()))
        lane = next(lane for lane in self._lanes if self._packed(lane).is_worth_trying(gain))
        if chosen := order[self._worth_scanning(len(query), lengths[order], lane, gain, True)].tolist():
            scan = self._schedule(Scan, lane, True)
            for at, trace in scan.traces(query, scan.group([targets[index] for index in chosen]), gain):
                yield chosen[at], trace

    def _worth_scanning(self, m: int, lengths: np.ndarray, lane: Lane, gain: float, trace: bool) -> slice:
        """Of targets in falling order of length, those that are faster side by side than one by one.

        A group takes as long as its longest target, so outliers at the head are left to the stripes, and
        so is a last group that would be nearly empty.
        """
        packed = self._packed(lane)
        if len(lengths) < _FEWEST_FOR_SCAN or len(packed.pairs) > 255 or not packed.is_worth_trying(gain):
            return slice(0)
        scan, stripes = self._schedule(Scan, lane, trace), min(lane.count, self._lanes[0].count)
        budget = min(self.memory, _SCAN_TABLE_BYTES) if trace else self.memory

        def pays(first: int) -> bool:
            group = lengths[first : first + lane.count].tolist()
            apart = (2 * (m // stripes) + 12) * (sum(group) + stripes * len(group)) + _CALL_IN_CELLS * len(group)
            together = (m + 2 * len(packed.pairs)) * (group[0] + 1)
            return together < min(apart, 4 * WORK_PER_CALL) and scan.table_bytes(m, group[0]) <= budget

        first = next((at for at in range(len(lengths)) if pays(at)), len(lengths))
        last_group = len(lengths) - 1 - (len(lengths) - 1 - first) % lane.count
        return slice(first, None if first == len(lengths) or pays(last_group) else last_group)

    def _gain(self, query: Codes, n: int) -> float:
        """The most that the letter pairs of any path can add. A rough bound does while it is small."""
        rough = self._pair_gain * min(len(query), n)
        is_enough = rough < (INT32.top if self.mode.local else 8192)
        return rough if is_enough else min(rough, float(self._letter_gains[query].sum()))

    @cached_property
    def _ladder(self) -> list[tuple[Packed, Stripes, Stripes]]:
        """For each lane type, narrowest first: its weights, and the stripes without and with traceback."""
        return [
            (self._packed(lane), self._schedule(Stripes, lane, False), self._schedule(Stripes, lane, True))
            for lane in self._lanes
        ]

    def _packed(self, lane: Lane) -> Packed:
        if lane not in self._packs:
            self._packs[lane] = Packed(self._cell, self._weights, lane, self.mode, self._tolerance)
        return self._packs[lane]

    def _schedule(self, kind: type[Schedule], lane: Lane, trace: bool) -> Schedule:
        schedule = self._schedules.get((kind, lane, trace))
        if not isinstance(schedule, kind):
            schedule = self._schedules[kind, lane, trace] = kind(self._packed(lane), trace, self.memory)
        return schedule
