import math

import networkx as nx
import numpy as np
import pytest

from oracles import seeded
from pathgraph import PathgraphError
from pathgraph.dag import Dag, Semiring, longest_path, marginals, ranked_paths, shortest_path, total


def path_weights(edges, node, sink):
    if node == sink:
        return [0]
    return [w + rest for tail, head, w in edges if tail == node for rest in path_weights(edges, head, sink)]


@pytest.mark.parametrize("seed", range(20))
def test_every_semiring_agrees_with_enumeration(seed):
    rng = seeded(seed)
    edges = [(*sorted(rng.sample(range(7), 2)), rng.randint(-3, 3)) for _ in range(rng.randint(4, 22))]
    graph, weights = Dag.from_edges(edges, nodes=range(7)), path_weights(edges, 1, 6)
    best = max(weights, default=-math.inf)
    assert total(graph, 1, 6, "best") == best
    assert total(graph, 1, 6, "count") == len(weights)
    assert total(graph, 1, 6, "optima") == (best, weights.count(best))
    assert math.exp(total(graph, 1, 6, "log-sum")) == pytest.approx(sum(map(math.exp, weights)))
    shortest = Semiring(math.inf, 0, min, lambda a, b: a + b, float)
    assert total(graph, 1, 6, shortest) == min(weights, default=math.inf)
    path = longest_path(graph, 1, 6)
    if weights:
        assert sum(edges[index][2] for index in path.edges) == path.weight == best
        assert [edges[index][:2] for index in path.edges] == list(zip(path.nodes, path.nodes[1:]))
    else:
        assert path is None


def test_a_second_source_does_not_count():
    edges = [("s", "a", 3), ("s", "b", 5), ("a", "b", 4), ("a", "c", -1), ("b", "c", -2), ("b", "t", 1)]
    path = longest_path(Dag.from_edges([*edges, ("c", "t", 4), ("u", "t", 20)]), "s", "t")
    assert (path.weight, path.nodes) == (9, tuple("sabct"))


def test_a_cycle_is_named():
    with pytest.raises(PathgraphError, match=r"cycle: (a -> b -> a|b -> a -> b)$"):
        Dag.from_edges([("s", "a", 1), ("a", "b", 1), ("b", "a", 1)])


def test_an_unknown_node_is_named():
    with pytest.raises(PathgraphError, match="no node 'z'"):
        longest_path(Dag.from_edges([("a", "b", 1)]), "a", "z")


def test_a_known_grid():
    path = longest_path(Dag.from_grid(down=[[1, 0, 2], [4, 6, 5]], right=[[3, 2], [3, 2], [0, 7]]))
    assert (path.weight, path.nodes) == (17, ((0, 0), (1, 0), (1, 1), (2, 1), (2, 2)))


@pytest.mark.parametrize("seed", range(8))
def test_ranked_paths_and_marginals_agree_with_networkx(seed):
    rng, peer = seeded("networkx", seed), nx.MultiDiGraph()
    peer.add_weighted_edges_from((*sorted(rng.sample("abcdefg", 2)), rng.uniform(-2, 2)) for _ in range(14))
    graph, edges = Dag.from_networkx(peer), list(peer.edges(keys=True))
    roots, leaves = ([node for node, degree in degrees if not degree] for degrees in (peer.in_degree, peer.out_degree))
    paths = [tuple(map(edges.index, path)) for root in roots for path in nx.all_simple_edge_paths(peer, root, leaves)]
    paths.sort(key=lambda path: -graph.weights[list(path)].sum())
    assert [path.edges for path in ranked_paths(graph)] == paths
    assert [path.edges for path in ranked_paths(graph, shortest=True)] == paths[::-1]
    assert (longest_path(graph).edges, shortest_path(graph).edges, total(graph)) == (paths[0], paths[-1], len(paths))
    weights = {path: math.exp(graph.weights[list(path)].sum() / 2) for path in paths}
    expected = [sum(w for path, w in weights.items() if edge in path) / sum(weights.values()) for edge in range(14)]
    assert marginals(graph, temperature=2) == pytest.approx(expected)
    assert all(graph.order.index(tail) < graph.order.index(head) for tail, head, _ in edges)


def test_a_graph_large_enough_to_be_compiled_agrees_with_networkx():
    random = np.random.default_rng(1)
    ends = np.unique(np.sort(random.integers(4000, size=(30_000, 2))), axis=0)
    tails, heads = random.permutation(4000)[ends[ends[:, 0] < ends[:, 1]]].T
    graph, peer = Dag.from_arrays(tails, heads, random.integers(1, 100, len(tails))), nx.DiGraph()
    peer.add_weighted_edges_from(graph.edges)
    assert longest_path(graph).weight == nx.dag_longest_path_length(peer)
    assert marginals(graph, temperature=50)[~np.isin(tails, heads)].sum() == pytest.approx(1)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Dag.from_arrays([0], [-1]), "whole numbers from 0"),
        (lambda: Dag.from_arrays([0.5], [1]), "whole numbers from 0"),
        (lambda: Dag.from_arrays([0, 1], [1]), "of one length"),
        (lambda: Dag.from_edges([("a", "b", math.nan)]), "a -> b has the weight nan"),
        (lambda: Dag.from_edges([("a", "a", 1)]), "cycle: a -> a$"),
        (lambda: Dag.from_networkx(nx.path_graph(2)), "not directed"),
        (lambda: Dag.from_grid([[1, 2]], [[1, 2], [3, 4]]), "'right' must be 2 by 1"),
        (lambda: Dag(["a"], np.array([0]), np.array([7]), np.array([1.0])), "whole numbers from 0"),
    ],
)
def test_bad_graphs_are_explained(make, message):
    with pytest.raises(PathgraphError, match=message):
        make()
