"""The few places worth a traceback, and the alignments in them."""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from pathgraph import PathgraphError
from pathgraph.kernels import Planner
from pathgraph.model import Trace
from pathgraph_search.frames import Frame, Span


class Candidate(NamedTuple):
    """A stretch of a query and one of a target. Candidates sort with the best first, and then as the files do."""

    score: float
    """The best local score of the two."""
    target: Frame
    query: Frame
    factor: float = 1.0
    """The discount for the composition of the two whole frames, which is at most 1."""

    @property
    def merit(self) -> float:
        """The score from which its E-value comes."""
        return self.score * self.factor

    @property
    def rank(self) -> tuple[float, ...]:
        target, query = self.target, self.query
        where = target.number, -target.frame, -query.frame, target.offset, len(target.letters), query.offset
        return -self.merit, *where


class Shortlist:
    """The best candidates of one query.

    A hit can spoil two candidates where they overlap, so it keeps two for each hit that is wanted.
    """

    def __init__(self, most_hits: int) -> None:
        self._most_hits, self._kept = most_hits, list[Candidate]()
        self.floor = 0.0
        """A candidate of less merit would not be kept."""

    def add(self, candidate: Candidate) -> None:
        self._kept.append(candidate)
        if len(self._kept) > 3 * self._most_hits:
            self._trim()
            self.floor = self._kept[-1].merit

    def alignments(self, planner: Planner, least: float) -> Iterator[tuple[Candidate, Trace]]:
        """The best alignment, and again the best that shares no target letter with one before it in the same frames."""
        self._trim()
        heap = [(candidate.rank, candidate) for candidate in self._kept if candidate.merit >= least]
        taken: dict[tuple[int, int, int], list[Span]] = defaultdict(list)
        count = 0
        while heap and count < self._most_hits:
            _, target, query, factor = candidate = heapq.heappop(heap)[1]
            spans = taken[target.number, target.frame, query.frame]
            if (free := _free(target, spans)) == [(0, len(target.letters))]:
                trace = _trace(planner, candidate)
                yield candidate, trace
                spans.append((target.offset + trace.target_span[0], target.offset + trace.target_span[1]))
                count, free = count + 1, _free(target, spans[-1:])
            for part in (target.cut(*span) for span in free if count < self._most_hits):
                if score := planner.score_reaching(query.letters, part.letters, least / factor):
                    rest = Candidate(score, part, query, factor)
                    heapq.heappush(heap, (rest.rank, rest))

    def _trim(self) -> None:
        self._kept = sorted(self._kept, key=lambda candidate: candidate.rank)[: 2 * self._most_hits]


def _free(target: Frame, taken: list[Span]) -> list[Span]:
    """The spans of a stretch that lie outside those `taken` of its whole frame."""
    edges = [0, *(at - target.offset for span in sorted(taken) for at in span), len(target.letters)]
    spans = ((max(start, 0), min(end, edges[-1])) for start, end in zip(edges[::2], edges[1::2], strict=True))
    return [(start, end) for start, end in spans if start < end]


def _trace(planner: Planner, candidate: Candidate) -> Trace:
    try:
        trace = planner.trace(candidate.query.letters, candidate.target.letters)
    except PathgraphError as error:
        cause = f"{candidate.query.name} against {candidate.target.name}: {error.cause}"
        raise PathgraphError(cause, error.place, "raise --memory, or add --fast") from error
    assert trace is not None
    return trace
