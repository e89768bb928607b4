"""The graph that joins rows which are near each other."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from pathgraph import PathgraphError
from pathgraph_cluster.clustering import Clustering, Labels
from pathgraph_cluster.expression import Floats
from pathgraph_cluster.metric import MOST_ROWS, Data, Metric, square
from pathgraph_trees import Distances

Joined = NDArray[np.bool_]


@dataclass(frozen=True, init=False, eq=False)
class ThresholdGraph:
    """An edge joins two rows whose distance is at most the threshold.

    >>> list(ThresholdGraph([0, 1, 3, 7], 2).edges())
    [('0', '1', 1.0), ('1', '2', 2.0)]
    """

    names: tuple[str, ...]
    distances: Floats
    threshold: float
    joined: Joined
    """The adjacency matrix. Its diagonal is false."""

    def __init__(self, data: Data, threshold: float, *, distance: Metric = "euclidean") -> None:
        if not 0 <= threshold < np.inf:
            raise PathgraphError(f"the threshold must be a distance, finite and not below 0, not {threshold}")
        names, values = square(data, distance)
        np.fill_diagonal(joined := values <= threshold, False)
        vars(self).update(names=names, distances=values, threshold=threshold, joined=joined)

    @classmethod
    def from_edges(cls, edges: Iterable[tuple[object, object]], nodes: Iterable[object] = ()) -> Self:
        """Any graph. Its edges get the distance 0 and other pairs 1, so the threshold is a half."""
        numbers = {name: at for at, name in enumerate(dict.fromkeys(map(str, nodes)))}
        pairs = [[numbers.setdefault(str(end), len(numbers)) for end in edge] for edge in edges]
        if not 0 < len(numbers) <= MOST_ROWS:
            raise PathgraphError(f"a graph has 1 to {MOST_ROWS:,} nodes, not {len(numbers):,}")
        values, (first, second) = 1 - np.eye(len(numbers)), np.array(pairs, np.intp).reshape(-1, 2).T
        values[first, second] = values[second, first] = 0
        return cls(Distances(values, numbers), 0.5)

    def edges(self) -> Iterator[tuple[str, str, float]]:
        """Each once, with its distance."""
        for row, name in enumerate(self.names):
            for other in (np.flatnonzero(self.joined[row, row:]) + row).tolist():
                yield name, self.names[other], self.distances.item(row, other)


def edits(joined: Joined, labels: Labels) -> int:
    """How many edges must be added or removed to make each cluster a clique by itself."""
    same = labels[:, None] == labels
    return (int(np.count_nonzero(joined != same)) - len(labels)) // 2


def priced(graph: ThresholdGraph, labels: Labels) -> Clustering:
    """The clustering, with its edits as its cost."""
    return Clustering.of(graph.names, labels, edits(graph.joined, labels))
