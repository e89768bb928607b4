"""Dynamic programming over a graph in topological order."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from pathgraph.dag.graph import Dag
from pathgraph.dag.semirings import BEST, Semiring, Value, beats
from pathgraph.errors import PathgraphError
from pathgraph.registry import registered


@dataclass(frozen=True)
class Path:
    """A walk through a `Dag`: its weight, its nodes, and the indices of its edges."""

    weight: float
    nodes: tuple[Hashable, ...]
    edges: tuple[int, ...]


def total(graph: Dag, source: Hashable, sink: Hashable, semiring: Semiring[Any] | str) -> Any:
    """Combine all paths from `source` to `sink` under a semiring, given as itself or by name.

    O(V + E) operations, O(V) memory.

    >>> total(Dag.from_edges([(0, 1, 2), (1, 2, 2), (0, 2, 3)]), 0, 2, "count")
    2
    """
    chosen = registered("semirings").require(semiring) if isinstance(semiring, str) else semiring
    return _forward(graph, source, sink, chosen)[sink]


def longest_path(graph: Dag, source: Hashable, sink: Hashable) -> Path | None:
    """Return the heaviest path from `source` to `sink`, or None when there is none.

    Walking back from the sink, a tie goes to the edge that was listed first. O(V + E) time, O(V) memory.

    >>> longest_path(Dag.from_edges([(0, 1, 2), (1, 2, 2), (0, 2, 3)]), 0, 2).nodes
    (0, 1, 2)
    """
    best = _forward(graph, source, sink, BEST)
    if best[sink] == BEST.zero:
        return None
    nodes, edges = [sink], []
    while (node := nodes[-1]) != source:
        for index in graph.incoming[node]:
            tail, _, weight = graph.edges[index]
            if not beats(best[node], best[tail] + weight):
                nodes.append(tail)
                edges.append(index)
                break
    return Path(best[sink], tuple(reversed(nodes)), tuple(reversed(edges)))


def _forward(graph: Dag, source: Hashable, sink: Hashable, semiring: Semiring[Value]) -> dict[Hashable, Value]:
    for node in (source, sink):
        if node not in graph.incoming:
            raise PathgraphError(f"the graph has no node {node!r}")
    values: dict[Hashable, Value] = {}
    for node, entering in graph.incoming.items():
        value = semiring.one if node == source else semiring.zero
        for index in entering:
            tail, _, weight = graph.edges[index]
            value = semiring.plus(value, semiring.times(values[tail], semiring.lift(weight)))
        values[node] = value
    return values
