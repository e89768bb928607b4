"""Cutting all queries against all targets into jobs that suit both the solvers and the threads."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, product

import numpy as np

from pathgraph.kernels.plans import Plan, Plans
from pathgraph.kernels.threads import in_order, thread_count
from pathgraph.model import Codes, Scores, Trace

_JOBS_PER_THREAD = 4
_QUERIES_PER_JOB = 64
_TARGETS_PER_JOB = 4096
_WIDEST_GROUP = 64


@dataclass(frozen=True)
class Batch:
    """Queries and targets, at least one of each, in the alphabet of `plans`."""

    plans: Plans
    queries: Sequence[Codes]
    targets: Sequence[Codes]

    def scores(self, threads: int) -> Scores:
        """The matrix of scores. A job takes targets of like length, which fill SIMD lanes well."""
        threads = self._threads(threads, trace=False)
        longest_first = np.argsort([-len(target) for target in self.targets], kind="stable").tolist()
        columns = self._chunks(longest_first, threads)
        size = min(_QUERIES_PER_JOB, len(self.queries) * len(columns) // self._jobs(threads) or 1)
        rows = [list(range(len(self.queries))[at : at + size]) for at in range(0, len(self.queries), size)]
        found = np.empty((len(self.queries), len(self.targets)))
        for _ in in_order((partial(self._score, found, r, c) for c, r in product(columns, rows)), threads):
            pass
        return found

    def traces(self, threads: int) -> Iterator[Trace | None]:
        """The path of each pair, row by row."""
        threads = self._threads(threads, trace=True)
        columns = self._chunks(list(range(len(self.targets))), threads)
        jobs = (partial(self._trace, query, chunk) for query, chunk in product(self.queries, columns))
        return chain.from_iterable(in_order(jobs, threads))

    def _threads(self, threads: int, trace: bool) -> int:
        m, n = max(map(len, self.queries)), max(map(len, self.targets))
        return self.plans.threads_within_memory(m, n, trace, thread_count(threads))

    @staticmethod
    def _jobs(threads: int) -> int:
        return 1 if threads == 1 else _JOBS_PER_THREAD * threads

    def _chunks(self, columns: list[int], threads: int) -> list[list[int]]:
        """Cut the targets finely enough that few queries still keep every thread busy."""
        size = min(_TARGETS_PER_JOB, -(-len(columns) * len(self.queries) // self._jobs(threads)))
        size += -size % _WIDEST_GROUP if size > _WIDEST_GROUP else 0
        return [columns[at : at + size] for at in range(0, len(columns), size)]

    def _by_plan(self, m: int, columns: list[int]) -> dict[Plan, list[int]]:
        shares: dict[Plan, list[int]] = {}
        for column in columns:
            shares.setdefault(self.plans[max(m, len(self.targets[column]))], []).append(column)
        return shares

    def _score(self, found: Scores, rows: list[int], columns: list[int]) -> None:
        lengths = {len(self.queries[row]) for row in rows} | {len(self.targets[column]) for column in columns}
        plans = {self.plans[length] for length in lengths}
        if len(plans) == 1:
            blocks = [(plans.pop(), rows, columns)]
        else:
            blocks = [
                (p, [row], c)
                for row in rows
                for p, c in self._by_plan(len(self.queries[row]), columns).items()
            ]
        for plan, own_rows, own_columns in blocks:
            queries, targets = [self.queries[row] for row in own_rows], [self.targets[c] for c in own_columns]
            found[np.ix_(own_rows, own_columns)] = plan.scores(plan.solver.scores(queries, targets))

    def _trace(self, query: Codes, columns: list[int]) -> list[Trace | None]:
        found: dict[int, Trace | None] = {}
        for plan, own in self._by_plan(len(query), columns).items():
            traces = plan.solver.traces(query, [self.targets[column] for column in own])
            found.update(zip(own, map(plan.trace, traces), strict=True))
        return [found[column] for column in columns]
