"""Local alignments of random sequences."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from pathgraph import PathgraphError
from pathgraph.kernels import Planner, in_order, thread_count
from pathgraph.model import Model, Scores
from pathgraph.scheme import Scheme
from pathgraph_stats.composition import Composition
from pathgraph_stats.karlin import Walk

LOCAL_COVERAGE = 0.25
"""Chance alignments that cover at most this share of their sequences show the logarithmic regime."""

_LANES = 32  # Pairs share a query in blocks of this many, so that they share SIMD lanes.


@dataclass(frozen=True, eq=False)
class Sample:
    """The best local alignments of random pairs of these `lengths`."""

    lengths: tuple[int, int]
    scores: Scores
    spans: Scores
    """A row for each pair, with the letters covered in the query and in the target."""

    @property
    def coverage(self) -> float:
        """The mean share of a sequence that is aligned, on the side where it is larger."""
        return float((self.spans.mean(axis=0) / self.lengths).max())


class Chance:
    """A scheme in local mode, and the random sequences to try it on."""

    def __init__(self, scheme: Scheme, composition: Mapping[str, float] | None = None, threads: int = 1) -> None:
        if scheme.tracks:
            cause = f"the scheme {scheme.name} has tracks, and random sequences have no numbers for them"
            raise PathgraphError(cause, hint="'pathgraph stats shuffle' tests one pair and keeps its tracks")
        self.scheme, self.mode, self.threads = scheme, scheme.mode("local"), thread_count(threads)
        query, target = scheme.alphabets
        if composition and query is not target:
            raise PathgraphError(f"the scheme {scheme.name} has two alphabets, so one composition cannot serve it")
        self.sides = Composition.of(query, composition), Composition.of(target, composition)
        self._planner = Planner(scheme, self.mode)

    def model(self, longest: int) -> Model:
        """The states and moves, for just the letters that occur."""
        return self.scheme.lower(self.mode, longest, (self.sides[0].letters, self.sides[1].letters))

    def walk(self) -> Walk:
        """A diagonal without gaps. This needs the short form."""
        query, target = self.sides
        return Walk.of(self.scheme.pair_scores(query.letters, target.letters), query.chances, target.chances)

    def lengths(self, length: int) -> tuple[int, int]:
        """Those of a pair with room for `length` steps along the first move that reads both sides, such as a codon."""
        down, right = next((move.step for move in self.model(1).moves if all(move.step)), (1, 1))
        return length * down // min(down, right), length * right // min(down, right)

    def solver(self, length: int) -> str:
        """The name of the solver that such pairs get."""
        return self._planner.plan(max(self.lengths(length))).name

    def sample(self, random: np.random.Generator, length: int, pairs: int, *, shared: int = 1) -> Sample:
        """Align `pairs` pairs, rounded up so that each query has `shared` targets."""
        lengths, count = self.lengths(length), -(-pairs // shared)
        queries = [query for query in self.sides[0].draw(random, count, lengths[0]) for _ in range(shared)]
        targets = self.sides[1].draw(random, len(queries), lengths[1])
        traces = [trace for trace in self._planner.traces(queries, targets, True, self.threads) if trace]
        spans = np.diff([(trace.query_span, trace.target_span) for trace in traces])[..., 0]
        return Sample(lengths, np.array([trace.score for trace in traces], float), spans.astype(float))

    def score_blocks(self, random: np.random.Generator, length: int, blocks: int) -> Iterator[Scores]:
        """For each block, the scores of a few queries against a vector's worth of targets."""
        m, n = self.lengths(length)
        drawn = ((self.sides[0].draw(random, 8, m), self.sides[1].draw(random, 2 * _LANES, n)) for _ in range(blocks))
        yield from in_order((partial(self._planner.scores, *block) for block in drawn), self.threads)
