import math

import pytest

from oracles import seeded
from pathgraph import PathgraphError
from pathgraph.dag import Dag, Semiring, longest_path, total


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
