"""Joining the two nearest clusters, again and again."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from pathgraph import PathgraphError
from pathgraph_cluster.clustering import Clustering, check_k
from pathgraph_cluster.expression import Floats
from pathgraph_cluster.metric import Data, Metric, check_choice, condensed
from pathgraph_trees import Tree

Linkage = Literal["single", "average", "complete"]


@dataclass(frozen=True, eq=False)
class Dendrogram:
    """The joins of a hierarchical clustering, from the nearest on."""

    names: tuple[str, ...]
    joins: Floats
    """As SciPy has them: two clusters, their distance and their size. Join i makes cluster n + i."""

    @property
    def heights(self) -> list[float]:
        """The distance at each join."""
        found: list[float] = self.joins[:, 2].tolist()
        return found

    def tree(self) -> Tree:
        """The tree in which the path between two tips is as long as the distance at which they join."""
        return Tree.from_linkage(self.joins.tolist(), self.names)

    def cut(self, k: int | None = None, *, height: float | None = None) -> Clustering:
        """Exactly `k` clusters, or those that the joins up to `height` make. The cost is the last join's distance."""
        size = len(self.names)
        if k is not None and height is None:
            check_k(k, size)
        elif k is None and height is not None and height >= 0:
            k = size - int(np.searchsorted(self.joins[:, 2], height, side="right"))
        else:
            raise PathgraphError("a cut needs either --k or a --height that is not below 0")
        labels = np.arange(2 * size - k)
        for join in reversed(range(size - k)):
            labels[self.joins[join, :2].astype(int)] = labels[size + join]
        return Clustering.of(self.names, labels[:size], self.heights[size - k - 1] if k < size else 0.0)


def hierarchical(data: Data, linkage: Linkage = "average", *, distance: Metric = "euclidean") -> Dendrogram:
    """Join clusters by the least, the mean or the greatest distance between their members. O(n^2).

    >>> found = hierarchical([0, 1, 3, 7, 12], "single")
    >>> found.heights, found.cut(3).labels
    ([1.0, 2.0, 4.0, 5.0], (0, 0, 0, 1, 2))
    """
    from scipy.cluster import hierarchy

    check_choice(linkage, Linkage, "linkage")
    names, pairs = condensed(data, distance)
    return Dendrogram(names, hierarchy.linkage(pairs, linkage) if len(names) > 1 else np.empty((0, 4)))
