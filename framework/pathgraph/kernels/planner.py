"""Answering best-path questions about sequences, a pair or a batch at a time."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, product
from typing import TypeVar

import numpy as np

from pathgraph.errors import PathgraphError
from pathgraph.kernels.batches import Batch
from pathgraph.kernels.memory import parse_size, require_memory
from pathgraph.kernels.plans import Plan, Plans
from pathgraph.kernels.threads import checkpoint, in_order, thread_count
from pathgraph.model import Codes, Mode, Scores, Trace
from pathgraph.scheme import Letters, Scheme

Result = TypeVar("Result")

_BYTES_PER_LETTER_PAIR = 96  # While a table of pair scores is evaluated and packed.
_PAIRS_PER_JOB = 64


class Planner:
    """Runs one scheme in one mode, with the best solver for each pair unless `solver` names one."""

    def __init__(
        self, scheme: Scheme, mode: Mode, memory: str | int = "1G", solver: str | None = None
    ) -> None:
        self._alphabet, self._memory = scheme.alphabet, parse_size(memory)
        self._new_plans = partial(Plans, scheme, mode=mode, memory=self._memory, solver=solver)
        self._plans = self._new_plans(self._alphabet)

    def plan(self, longest: int) -> Plan:
        """The plan that follows from the costs of gaps up to `longest`."""
        return self._plans.exactly(longest)

    def score(self, query: Letters, target: Letters) -> float | None:
        """The best score, or None when there is no path."""
        plan, coded_query, coded_target = self._prepare(query, target)
        return plan.score(plan.solver.score(coded_query, coded_target))

    def trace(self, query: Letters, target: Letters) -> Trace | None:
        """A best path, or None when there is none."""
        plan, coded_query, coded_target = self._prepare(query, target)
        return plan.trace(plan.solver.trace(coded_query, coded_target))

    def scores(
        self, queries: Sequence[Letters], targets: Sequence[Letters], paired: bool = False, threads: int = 1
    ) -> Scores:
        """A matrix of each query against each target, or a vector if `paired`. NaN stands for no path."""
        if batch := self._batch(queries, targets, paired):
            return batch.scores(threads)
        found = np.array(list(self._one_by_one(self.score, queries, targets, paired, threads)), np.float64)
        return found if paired else found.reshape(len(queries), len(targets))

    def traces(
        self, queries: Sequence[Letters], targets: Sequence[Letters], paired: bool = False, threads: int = 1
    ) -> Iterator[Trace | None]:
        """The paths of `scores`, row by row. Bad letters and oversize pairs are refused before the first."""
        if batch := self._batch(queries, targets, paired):
            return batch.traces(threads)
        return self._one_by_one(self.trace, queries, targets, paired, threads)

    def _prepare(self, query: Letters, target: Letters) -> tuple[Plan, Codes, Codes]:
        alphabet, plans = self._alphabet, self._plans
        if alphabet.open and (alphabet := alphabet.covering(query, target)) is not self._alphabet:
            needed = len(alphabet.letters) ** 2 * _BYTES_PER_LETTER_PAIR
            require_memory(needed, self._memory, len(query), len(target), trace=False)
            plans = self._new_plans(alphabet)
        coded = alphabet.encode(query, "the query"), alphabet.encode(target, "the target")
        return plans[max(len(query), len(target))], coded[0], coded[1]

    def _batch(self, queries: Sequence[Letters], targets: Sequence[Letters], paired: bool) -> Batch | None:
        """All against all in one alphabet, or None where pairs must go one by one."""
        if paired and len(queries) != len(targets):
            cause = f"cannot pair {len(queries):,} queries with {len(targets):,} targets"
            raise PathgraphError(cause, hint="give as many of each, or align all against all")
        if (
            paired
            or not queries
            or not targets
            or self._alphabet.covering(*queries, *targets) is not self._alphabet
        ):
            return None
        return Batch(self._plans, self._encode(queries, "query"), self._encode(targets, "target"))

    def _encode(self, sequences: Sequence[Letters], role: str) -> list[Codes]:
        return [
            self._alphabet.encode(letters, f"{role} {number}") for number, letters in enumerate(sequences, 1)
        ]

    def _one_by_one(
        self,
        solve: Callable[[Letters, Letters], Result],
        queries: Sequence[Letters],
        targets: Sequence[Letters],
        paired: bool,
        threads: int,
    ) -> Iterator[Result]:
        pairs = list(zip(queries, targets, strict=True) if paired else product(queries, targets))
        if not self._alphabet.open:
            self._encode(queries, "query")
            self._encode(targets, "target")
        threads, trace = thread_count(threads), solve == self.trace
        for m, n in _largest({(len(query), len(target)) for query, target in pairs}):
            threads = self._plans.threads_within_memory(m, n, trace, threads)

        def job(chunk: list[tuple[Letters, Letters]]) -> list[Result]:
            found = []
            for query, target in chunk:
                checkpoint()
                found.append(solve(query, target))
            return found

        size = min(_PAIRS_PER_JOB, len(pairs) // (4 * threads) + 1)
        jobs = (partial(job, pairs[at : at + size]) for at in range(0, len(pairs), size))
        return chain.from_iterable(in_order(jobs, threads))


def _largest(sizes: set[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    """The sizes that no other exceeds in both lengths."""
    widest = -1
    for m, n in sorted(sizes, reverse=True):
        if n > widest:
            widest = n
            yield m, n
