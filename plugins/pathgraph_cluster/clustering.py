"""A division of named things into clusters."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pathgraph import PathgraphError
from pathgraph_cluster.expression import Floats
from pathgraph_cluster.metric import Data, Metric, square

Labels = NDArray[np.intp]


@dataclass(frozen=True)
class Clustering:
    """Clusters are numbered from 0, in the order of their first members."""

    names: tuple[str, ...]
    labels: tuple[int, ...]
    cost: float
    """What the method tried to make small."""
    centres: tuple[str, ...] = ()
    """The member at the centre of each cluster, if the method picks one."""

    @classmethod
    def of(cls, names: Sequence[str], labels: ArrayLike, cost: float, centres: Sequence[int] = ()) -> Self:
        """From labels in any order, and the positions of the centres."""
        given: list[int] = np.asarray(labels).tolist()
        numbers = {label: number for number, label in enumerate(dict.fromkeys(given))}
        ordered = sorted(centres, key=lambda at: numbers[given[at]])
        return cls(tuple(names), tuple(map(numbers.__getitem__, given)), cost, tuple(names[at] for at in ordered))

    @property
    def clusters(self) -> list[list[str]]:
        """The names in each."""
        found: list[list[str]] = [[] for _ in range(max(self.labels) + 1)]
        for name, label in zip(self.names, self.labels, strict=True):
            found[label].append(name)
        return found


def silhouettes(data: Data, clustering: Clustering, distance: Metric = "euclidean") -> Floats:
    """How much nearer each row is to its own cluster than to the next, from -1 to 1. It is 0 for a row alone. O(n^2).

    >>> silhouettes([0, 1, 5], Clustering(("0", "1", "2"), (0, 0, 1), 0)).tolist()
    [0.8, 0.75, 0.0]
    """
    from scipy.sparse import csr_array

    names, values = square(data, distance)
    if names != clustering.names:
        raise PathgraphError("the clustering is not one of these rows")
    labels, rows = np.array(clustering.labels), np.arange(len(names))
    if len(sizes := np.bincount(labels)) == 1:
        return np.zeros(len(names))
    means = csr_array((1 / sizes[labels], (labels, rows))) @ values
    own = means[labels, rows] * sizes[labels] / np.maximum(sizes[labels] - 1, 1)
    means[labels, rows] = np.inf
    larger = np.maximum(own, nearest := means.min(axis=0))
    np.divide(nearest - own, larger, out=(found := np.zeros(len(names))), where=(sizes[labels] > 1) & (larger > 0))
    return found


def check_k(k: int, size: int) -> None:
    """Refuse a number of clusters that `size` rows cannot make."""
    if not 1 <= k <= size:
        raise PathgraphError(f"k must be from 1 to {size:,}, the number of rows, not {k}")


def starts(restarts: int, seed: int) -> list[np.random.Generator]:
    """A generator for each restart, so that more restarts only add to those of fewer."""
    if not 1 <= restarts <= 100_000 or seed < 0:
        raise PathgraphError("restarts must be from 1 to 100,000, and the seed must not be below 0")
    return np.random.default_rng(seed).spawn(restarts)
