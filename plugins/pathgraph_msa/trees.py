"""Rooted trees from a matrix of distances, by UPGMA or neighbour joining. This needs nothing else of the package."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pathgraph import compiled

Floats = NDArray[np.float64]
Edges = dict[int, dict[int, float]]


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
    if (n := len(distances)) == 1:
        return Tree((), (0.0,))
    table, nodes = np.array(distances, np.float64, order="C"), list(range(n))
    totals, edges = table.sum(axis=1), {node: dict[int, float]() for node in range(2 * n - 2)}
    for parent, count in enumerate(range(n, 2, -1), n):  # The `count` nodes that are left fill the table's corner.
        b, a = _closest_neighbours(table, totals / (count - 2), count)
        live, apart, last = table[:count, :count], table[a, b], count - 1
        to_a = min(max(apart / 2 + (totals[a] - totals[b]) / (2 * count - 4), 0), max(apart, 0))
        _link(edges, parent, nodes[a], to_a)
        _link(edges, parent, nodes[b], apart - to_a)
        joined = (live[a] + live[b] - apart) / 2
        totals[:count] += joined - live[a] - live[b]
        live[a], live[:, a], totals[a], nodes[a] = joined, joined, joined.sum(), parent
        live[b] = live[last]
        live[:, b], totals[b], nodes[b] = live[:, last], totals[last], nodes[last]
    _link(edges, nodes[0], nodes[1], table[0, 1])
    return _rooted(edges, _midpoint(edges, n), n)


@compiled
def _closest_neighbours(table: Floats, means: Floats, count: int) -> tuple[int, int]:
    least, found = np.inf, (1, 0)
    for row in range(1, count):
        bound = least + means[row]
        for column in range(row):
            if table[row, column] - means[column] < bound:
                bound = table[row, column] - means[column]
                least, found = bound - means[row], (row, column)
    return found


def _link(edges: Edges, a: int, b: int, length: float) -> None:
    edges[a][b] = edges[b][a] = max(float(length), 0.0)


def _walk(edges: Edges, start: int) -> dict[int, tuple[int, float]]:
    """Each node's parent and depth as seen from `start`, parents first."""
    seen, waiting = {start: (start, 0.0)}, [start]
    for node in waiting:
        for other in edges[node].keys() - {seen[node][0]}:
            seen[other] = node, seen[node][1] + edges[node][other]
            waiting.append(other)
    return seen


def _midpoint(edges: Edges, leaves: int) -> int:
    """Put a new node halfway along the longest path between leaves, and return it."""
    seen = _walk(edges, 0)
    seen = _walk(edges, one_end := max(range(leaves), key=lambda leaf: seen[leaf][1]))
    node = max((leaf for leaf in range(leaves) if leaf != one_end), key=lambda leaf: seen[leaf][1])
    half, root = seen[node][1] / 2, len(edges)
    while seen[parent := seen[node][0]][1] > half:
        node = parent
    del edges[node][parent], edges[parent][node]
    edges[root] = {}
    _link(edges, root, node, seen[node][1] - half)
    _link(edges, root, parent, half - seen[parent][1])
    return root


def _rooted(edges: Edges, root: int, leaves: int) -> Tree:
    seen = _walk(edges, root)
    inner = [node for node in reversed(seen) if node >= leaves]
    numbers = {node: number for number, node in enumerate([*range(leaves), *inner])}
    children = (sorted(numbers[child] for child in edges[node] if child != seen[node][0]) for node in inner)
    return Tree(tuple((a, b) for a, b in children), tuple(edges[node].get(seen[node][0], 0.0) for node in numbers))
