"""Guide trees from a matrix of distances, by UPGMA or neighbour joining."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Tree:
    """A binary tree. Nodes 0 to n - 1 are its leaves, node n + k is made by join k, and the last node is the root."""

    joins: tuple[tuple[int, int], ...]
    lengths: tuple[float, ...]
    """Of the branch above each node."""

    @property
    def size(self) -> int:
        """The number of leaves."""
        return len(self.joins) + 1

    def leaves(self, node: int) -> list[int]:
        """Those under a node, from left to right."""
        found, waiting = [], [node]
        while waiting:
            if (node := waiting.pop()) < self.size:
                found.append(node)
            else:
                waiting += reversed(self.joins[node - self.size])
        return found

    def weights(self) -> Floats:
        """Each leaf's share of the tree, if a branch is divided equally among the leaves under it.

        >>> Tree(((0, 1), (3, 2)), (1, 1, 3, 1, 0)).weights().tolist()
        [0.25, 0.25, 0.5]
        """
        counts, shares = [1] * self.size, [0.0] * len(self.lengths)
        for a, b in self.joins:
            counts.append(counts[a] + counts[b])
        for parent, children in reversed(list(enumerate(self.joins, self.size))):
            for child in children:
                shares[child] = shares[parent] + self.lengths[child] / counts[child]
        leaves = np.array(shares[: self.size])
        return leaves / leaves.sum() if leaves.any() else np.full(self.size, 1 / self.size)


def upgma(distances: Floats) -> Tree:
    """Join the two groups of least mean distance, again and again. O(n^2).

    SciPy's `linkage` does the same, but importing it takes as long as aligning a hundred proteins.

    >>> upgma(np.array([[0.0, 6, 2], [6, 0, 6], [2, 6, 0]]))
    Tree(joins=((0, 2), (3, 1)), lengths=(1.0, 3.0, 1.0, 2.0, 0.0))
    """
    n, table = len(distances), np.array(distances, np.float64)
    np.fill_diagonal(table, np.inf)
    nodes, sizes, heights, lengths = list(range(n)), [1] * n, [0.0] * n, [0.0] * (2 * n - 1)
    joins, chain = list[tuple[int, int]](), [0]  # Each group of the chain is the nearest to the one before.
    while len(joins) < n - 1:
        row = table[chain[-1]]
        if len(chain) == 1 or row.min() < row[chain[-2]]:
            chain.append(int(row.argmin()))
            continue
        (a, b), chain = sorted(chain[-2:]), chain[:-2] or [0]
        heights.append(max(float(table[a, b]) / 2, heights[nodes[a]], heights[nodes[b]]))
        joins.append((nodes[a], nodes[b]))
        for child in joins[-1]:
            lengths[child] = heights[-1] - heights[child]
        mean = (sizes[a] * table[a] + sizes[b] * table[b]) / (sizes[a] + sizes[b])
        table[a] = table[:, a] = np.maximum(mean, table[[a, b]].min(axis=0))  # Rounding must not bring a group nearer.
        table[:, b], nodes[a], sizes[a] = np.inf, len(heights) - 1, sizes[a] + sizes[b]
    return Tree(tuple(joins), tuple(lengths))


def neighbour_joining(distances: Floats) -> Tree:
    """The tree of Saitou and Nei, rooted halfway along its longest path. Negative lengths become 0. O(n^3).

    >>> neighbour_joining(np.array([[0.0, 3, 8], [3, 0, 9], [8, 9, 0]]))
    Tree(joins=((0, 1), (2, 3)), lengths=(1.0, 2.0, 4.5, 2.5, 0.0))
    """
    import pathgraph_trees as trees

    if len(distances) < 3:
        return upgma(distances)
    names = list(map(str, range(len(distances))))
    joins, lengths = trees.root_at_midpoint(trees.neighbour_joining(trees.Distances(distances, names))).joins(names)
    return Tree(tuple((a, b) for a, b in joins), tuple(max(length, 0.0) for length in lengths))
