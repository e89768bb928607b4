"""The graph record."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Self

from pathgraph.errors import PathgraphError

Edge = tuple[Hashable, Hashable, float]
"""Tail, head and weight."""


@dataclass(frozen=True)
class Dag:
    """A weighted graph without cycles. Edges may be parallel, and are known by their index."""

    edges: tuple[Edge, ...]
    incoming: Mapping[Hashable, list[int]]
    """Every node, in topological order, with the edges that enter it."""

    @classmethod
    def from_edges(cls, edges: Iterable[Edge], nodes: Iterable[Hashable] = ()) -> Self:
        """Sort the edges' nodes, and any further `nodes`. A cycle is an error that names it.

        O(V + E) time and memory.

        >>> list(Dag.from_edges([("b", "c", 1), ("a", "b", 2)]).incoming)
        ['a', 'b', 'c']
        """
        edges = tuple(edges)
        entering: dict[Hashable, list[int]] = {node: [] for node in nodes}
        for index, (_, head, _) in enumerate(edges):
            entering.setdefault(head, []).append(index)
        sorter = TopologicalSorter({node: [edges[e][0] for e in into] for node, into in entering.items()})
        try:
            return cls(edges, {node: entering.get(node, []) for node in sorter.static_order()})
        except CycleError as error:
            raise PathgraphError(f"the graph has a cycle: {' -> '.join(map(str, error.args[1]))}") from None
