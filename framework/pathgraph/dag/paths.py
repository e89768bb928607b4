"""Dynamic programming over a graph in topological order."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pathgraph.dag import walks
from pathgraph.dag.graph import Dag
from pathgraph.dag.semirings import BEST, LOG_SUM, TOLERANCE, Semiring, beats
from pathgraph.errors import PathgraphError
from pathgraph.registry import registered


@dataclass(frozen=True)
class Path:
    """A walk through a `Dag`: its weight, its nodes, and the indices of its edges."""

    weight: float
    nodes: tuple[Hashable, ...]
    edges: tuple[int, ...]


def total(graph: Dag, source: Hashable = None, sink: Hashable = None, semiring: Semiring[Any] | str = "count") -> Any:
    """Combine all paths from `source` to `sink` under a semiring, given as itself or by name.

    The built-in ones are `count`, `best`, `optima` (the best weight, and how many paths have it) and `log-sum`.
    O(V + E) operations.

    >>> total(Dag.from_edges([(0, 1, 2), (1, 2, 2), (0, 2, 3)]), 0, 2, "count")
    2
    """
    ring: Semiring[Any] = registered("semirings").require(semiring) if isinstance(semiring, str) else semiring
    sources, sinks = graph.ends(source, sink)
    if ring in (BEST, LOG_SUM):
        values = (graph.log_sums(sources) if ring is LOG_SUM else graph.best_from(sources)[0]).tolist()
    else:
        values = [ring.zero] * len(graph.nodes)
        for node in sources.tolist():
            values[node] = ring.one
        tails, heads, weights = graph.tails.tolist(), graph.heads.tolist(), graph.weights.tolist()
        for edge in graph.edges_in_order:
            values[heads[edge]] = ring.plus(
                values[heads[edge]], ring.times(values[tails[edge]], ring.lift(weights[edge]))
            )
    return reduce(ring.plus, (values[node] for node in sinks.tolist()), ring.zero)


def longest_path(graph: Dag, source: Hashable = None, sink: Hashable = None) -> Path | None:
    """Return the heaviest path from `source` to `sink`, or None when there is none.

    Walking back from the sink, a tie goes to the edge that was listed first. O(V + E) time and memory.

    >>> longest_path(Dag.from_edges([(0, 1, 2), (1, 2, 2), (0, 2, 3)]), 0, 2).nodes
    (0, 1, 2)
    """
    return _Valued(graph, source, sink, shortest=False).best()


def shortest_path(graph: Dag, source: Hashable = None, sink: Hashable = None) -> Path | None:
    """As `longest_path`, for the lightest. Weights may be negative."""
    return _Valued(graph, source, sink, shortest=True).best()


def ranked_paths(graph: Dag, source: Hashable = None, sink: Hashable = None, shortest: bool = False) -> Iterator[Path]:
    """Every path, lazily, from the heaviest down or from the lightest up. The first k of L edges take O(E + kL log k).

    >>> [path.weight for path in ranked_paths(Dag.from_edges([(0, 1, 2), (1, 2, 2), (0, 2, 3)]))]
    [4.0, 3.0]
    """
    lattice = _Valued(graph, source, sink, shortest)
    return (lattice.path(ways[-1].tail, [way.tag for way in ways[1:-1]]) for ways in walks.ranked_paths(lattice))


def marginals(
    graph: Dag, source: Hashable = None, sink: Hashable = None, temperature: float = 1
) -> NDArray[np.float64]:
    """For each edge, the chance that a path uses it, if a path's chance goes by exp(weight / temperature). O(V + E)."""
    check_temperature(temperature)
    (sources, sinks), weights = graph.ends(source, sink), graph.weights / temperature
    before, after = graph.log_sums(sources, temperature), graph.log_sums(sinks, temperature, backwards=True)
    if (whole := np.logaddexp.reduce(before[sinks])) == -math.inf:
        raise PathgraphError("no path leads from the source to the sink")
    return np.asarray(np.exp(before[graph.tails] + weights + after[graph.heads] - whole))


def check_temperature(temperature: float) -> None:
    if not 1e-100 <= temperature < math.inf:  # Dividing by less could overflow.
        raise PathgraphError(f"the temperature must be above 0 (1e-100 or more) and finite, not {temperature}")


class _Valued:
    """A graph with the best weight into each node. As a `Lattice`, its nodes are numbers, between two of its own."""

    source, sink = "source", "sink"

    def __init__(self, graph: Dag, source: Hashable, sink: Hashable, shortest: bool) -> None:
        self._graph, (sources, self._sinks) = graph, graph.ends(source, sink)
        self._sign, self._sources = -1 if shortest else 1, set(sources.tolist())
        self._values, self._chosen = graph.best_from(sources, self._sign)

    def best(self) -> Path | None:
        totals = self._values[self._sinks]
        if (top := totals.max(initial=-math.inf)) == -math.inf:
            return None
        close = self._sinks[totals >= top - TOLERANCE * abs(top)].tolist()
        last = node = next(sink for sink in close if not beats(top, self._values[sink]))
        edges = []
        while node not in self._sources:
            edges.append(self._chosen.item(node))
            node = self._graph.tails.item(edges[-1])
        return self.path(last, edges[::-1])

    def path(self, last: int, edges: list[int]) -> Path:
        nodes = (self._graph.nodes[number] for number in (*self._graph.tails[edges].tolist(), last))
        return Path(math.fsum(self._graph.weights[edges].tolist()), tuple(nodes), tuple(edges))

    @cached_property
    def _entering(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        edges = np.argsort(self._graph.heads, kind="stable")
        return edges, np.searchsorted(self._graph.heads[edges], np.arange(len(self._values) + 1))

    def ways_into(self, node: Any) -> list[walks.Way]:
        if node in self._sources:
            return [walks.Way(self.source, 0.0, 0.0, None)]
        if node == self.sink:
            ways: Iterator[walks.Way] = (
                walks.Way(last, self._values.item(last), 0.0, None) for last in self._sinks.tolist()
            )
        else:
            edges, starts = self._entering
            ways = map(self._way, edges[starts[node] : starts[node + 1]].tolist())
        return [way for way in ways if math.isfinite(way.through)]

    def _way(self, edge: int) -> walks.Way:
        tail, weight = self._graph.tails.item(edge), self._sign * self._graph.weights.item(edge)
        return walks.Way(tail, self._values.item(tail) + weight, weight, edge)
