"""Listing and sampling paths, by walking back from the sink once each node's value is known.

These work on any `Lattice`: a user's `Dag`, or an alignment's table, whose edges are never written out.
"""

import heapq
import math
import random
from bisect import bisect
from collections.abc import Callable, Hashable, Iterator
from functools import lru_cache
from itertools import accumulate, count
from typing import Any, NamedTuple, Protocol

_REMEMBERED_NODES = 1 << 16


class Way(NamedTuple):
    """An edge into a node."""

    tail: Any
    through: float
    """The value of the paths from the source that arrive by it: that of its tail, plus its weight."""
    weight: float
    tag: Any


class Lattice(Protocol):
    """A graph whose nodes' values are known."""

    @property
    def source(self) -> Hashable: ...

    @property
    def sink(self) -> Hashable: ...

    def ways_into(self, node: Hashable) -> list[Way]:
        """The edges that some path from the source arrives by. Of tied ones, the first is preferred."""


Filter = Callable[[Hashable, list[Way], float, float], list[Way]]
"""From a node, its tight ways, the best total and the slack of a tie, to the ways to follow."""


def best_paths(
    lattice: Lattice, tolerance: float, keep: Filter | None = None, sink: Hashable = None
) -> Iterator[list[Way]]:
    """Every path of the best weight, lazily, depth first. Values must be those of the best paths."""
    sink = lattice.sink if sink is None else sink
    best = max((way.through for way in lattice.ways_into(sink)), default=0.0)

    @lru_cache(_REMEMBERED_NODES)
    def tight(node: Hashable) -> list[Way]:
        ways = lattice.ways_into(node)
        top = max((way.through for way in ways), default=0.0)
        slack = tolerance * max(abs(top), abs(best))
        ways = [way for way in ways if way.through >= top - slack]
        return ways if keep is None else keep(node, ways, best, slack)

    path: list[Way] = []
    stack, found, dead = [(sink, iter(tight(sink)), 0)], 0, set()
    while stack:
        node, ways, found_before = stack[-1]
        if (way := next(ways, None)) is None:
            if found == found_before:  # `keep` cut it off from the source, so it is not worth a second visit.
                dead.add(node)
            stack.pop()
            del path[-1:]
        elif way.tail == lattice.source:
            found += 1
            yield [way, *reversed(path)]
        elif way.tail not in dead:
            path.append(way)
            stack.append((way.tail, iter(tight(way.tail)), found))


def ranked_paths(lattice: Lattice) -> Iterator[list[Way]]:
    """Every path, lazily, the heaviest first. Values must be those of the best paths.

    A path is the best one that ends with a given suffix. Listing it queues, for each node on it, the suffix that
    enters that node by its next best edge, so a path of L edges takes O(L log k) time.
    """

    @lru_cache(_REMEMBERED_NODES)
    def ranked(node: Hashable) -> list[Way]:
        return sorted(lattice.ways_into(node), key=lambda way: -way.through)

    ticket = count(0, -1)  # Among equals the newest goes first, which keeps neighbours together.
    queue: list[tuple[float, int, Hashable, int, float, Any]] = [(0.0, 0, lattice.sink, 0, 0.0, None)]
    while queue and ranked(lattice.sink):
        _, _, node, rank, after, suffix = heapq.heappop(queue)
        while node != lattice.source:
            ways = ranked(node)
            if rank + 1 < len(ways):
                heapq.heappush(queue, (-ways[rank + 1].through - after, next(ticket), node, rank + 1, after, suffix))
            node, after, suffix, rank = ways[rank].tail, after + ways[rank].weight, (ways[rank], suffix), 0
        path = []
        while suffix:
            way, suffix = suffix
            path.append(way)
        yield path


def sampled_paths(lattice: Lattice, seed: int) -> Iterator[list[Way]]:
    """Independent paths without end, each with a chance in proportion to exp(weight). Values must be log sums."""

    @lru_cache(_REMEMBERED_NODES)
    def choices(node: Hashable) -> tuple[list[Way], list[float]]:
        ways = lattice.ways_into(node)
        top = max((way.through for way in ways), default=0.0)
        return ways, list(accumulate(math.exp(way.through - top) for way in ways))

    draw = random.Random(seed).random
    while choices(lattice.sink)[0]:
        path, node = [], lattice.sink
        while node != lattice.source:
            ways, sums = choices(node)
            path.append(way := ways[bisect(sums, draw() * sums[-1], hi=len(ways) - 1)])
            node = way.tail
        yield path[::-1]
