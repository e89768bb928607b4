"""The corrupted-cliques problem, solved exactly."""

import numpy as np

from pathgraph import PathgraphError
from pathgraph_cluster.clique_loops import divide
from pathgraph_cluster.clustering import Clustering, Labels
from pathgraph_cluster.graphs import Joined, ThresholdGraph, priced

MOST_NODES = 18


def corrupted_cliques(graph: ThresholdGraph) -> Clustering:
    """The cliques that the fewest additions and removals of edges leave. That number is the cost.

    No best clique spans two connected parts. One of m nodes takes O(3^m) time, so unless it is a clique already it
    may have 18.

    >>> corrupted_cliques(ThresholdGraph.from_edges(["ab", "bc", "ca", "cd"])).clusters
    [['a', 'b', 'c'], ['d']]
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    count, parts = connected_components(csr_array(graph.joined), directed=False)
    labels = np.empty(len(parts), np.intp)
    for part in range(count):
        nodes = np.flatnonzero(parts == part)
        joined = graph.joined[np.ix_(nodes, nodes)]
        if joined.sum() == len(nodes) * (len(nodes) - 1):
            labels[nodes] = nodes[0]
        elif len(nodes) <= MOST_NODES:
            labels[nodes] = nodes[_solved(joined)]
        else:
            cause = (
                f"{graph.names[nodes[0]]!r} is in a connected part of {len(nodes):,} nodes; the limit is {MOST_NODES}"
            )
            raise PathgraphError(cause, hint="lower the threshold, or use CAST or PCC, whose edits are an upper bound")
    return priced(graph, labels)


def _solved(joined: Joined) -> Labels:
    """For each node, one member of its clique. A clique saves the removal of its edges, and costs its other pairs."""
    sets, savings = np.arange(1 << len(joined)), np.zeros(1 << len(joined), np.int16)
    for node, neighbours in enumerate(joined @ (1 << np.arange(len(joined)))):
        lower = sets[: 1 << node]
        savings[1 << node : 2 << node] = (
            savings[lower] + 2 * np.bitwise_count(lower & neighbours) - np.bitwise_count(lower)
        )
    divide(savings, np.zeros_like(savings), chosen := np.zeros_like(sets))
    labels, left = np.empty(len(joined), np.intp), len(sets) - 1
    while left:
        members = np.flatnonzero(chosen[left] >> np.arange(len(joined)) & 1)
        labels[members], left = members[0], left ^ int(chosen[left])
    return labels
