"""Interval graphs, boxicity and the competition number, against their definitions."""

import random
from functools import cache
from itertools import combinations, permutations

import networkx as nx
import pytest

from pathgraph_foodweb import Bounds, boxes, boxicity, competition, competition_number, interval_test

ATLAS = nx.graph_atlas_g()


def pairs(edges):
    return frozenset(map(frozenset, edges))


def check_proof(graph):
    found = interval_test(graph)
    if found:
        spans = found.intervals
        met = [(a, b) for a, b in combinations(graph, 2) if spans[a][0] < spans[b][1] and spans[b][0] < spans[a][1]]
        assert pairs(met) == pairs(graph.edges) and all(start < end for start, end in spans.values())
    elif found.cycle:
        assert len(found.cycle) >= 4
        assert pairs(graph.subgraph(found.cycle).edges) == pairs(nx.cycle_graph(found.cycle).edges)
    else:
        for a, b, c in permutations(found.asteroidal_triple):
            assert nx.has_path(graph.subgraph(set(graph) - {c, *graph[c]}), a, b)
    return bool(found)


def test_every_graph_of_up_to_seven_vertices_gets_a_proof():
    counts = [sum(check_proof(graph) for graph in ATLAS if len(graph) == size) for size in range(1, 8)]
    assert counts == [1, 2, 4, 10, 27, 92, 369]  # The interval graphs of each size, OEIS A005975.


def test_larger_interval_graphs_are_recognised():
    rng = random.Random(1)
    for _ in range(20):
        graph = nx.interval_graph([(start := rng.random(), start + rng.random() ** 3 / 2) for _ in range(40)])
        assert check_proof(graph)
        graph.remove_edges_from(rng.sample(list(graph.edges), 2))
        check_proof(graph)


def boxicity_by_enumeration(graph):
    missing = pairs(nx.non_edges(graph))
    subsets = (frozenset(kept) for size in range(len(missing) + 1) for kept in combinations(missing, size))
    wider = ((kept, nx.Graph([*graph.edges, *map(tuple, missing - kept)])) for kept in subsets)
    separable = [kept for kept, other in wider if interval_test(other)]
    covered, count = {frozenset()}, 0
    while missing not in covered:
        covered, count = {done | kept for done in covered for kept in separable}, count + 1
    return count


def test_boxicity_against_all_interval_supergraphs(monkeypatch):
    graphs = [graph for graph in ATLAS if len(graph) <= 5 or (len(graph) == 6 and len(graph.edges) >= 9)]
    expected = [Bounds(count := boxicity_by_enumeration(graph), count) for graph in graphs]
    assert list(map(boxicity, graphs)) == expected
    monkeypatch.setattr(boxes, "_greedy_cover", lambda *_: 9)  # The exact search must do it alone.
    monkeypatch.setattr(boxes, "_clashing_pairs", lambda *_: 0)
    assert list(map(boxicity, graphs)) == expected


@pytest.mark.parametrize(
    ("graph", "expected"),
    [
        (nx.complete_multipartite_graph(2, 2, 2, 2, 2), 5),
        (nx.complete_multipartite_graph(5, 4, 3, 1), 3),
        (nx.cycle_graph(30), 2),
        (nx.petersen_graph(), 3),
        (nx.complement(nx.path_graph(10)), 3),
        (nx.complement(nx.cycle_graph(10)), 4),
    ],
)
def test_known_boxicities(graph, expected):
    assert boxicity(graph) == Bounds(expected, expected)


def competition_number_by_enumeration(graph):
    """Give each species, from the top down, any clique of those above it. Extra species take any cliques."""
    cliques = [(set(clique), pairs(combinations(clique, 2))) for clique in nx.enumerate_all_cliques(graph)]

    @cache
    def extras(placed, left):
        if not left:
            return 0
        if len(placed) == len(graph):
            return 1 + min(extras(placed, left - edges) for _, edges in cliques if next(iter(left)) in edges)
        rests = {left, *(left - edges for members, edges in cliques if members <= placed)}
        return min(extras(placed | {name}, rest) for name in set(graph) - placed for rest in rests)

    return extras(frozenset(), pairs(graph.edges))


def test_competition_numbers_against_all_webs(monkeypatch):
    graphs = [graph for graph in ATLAS if len(graph) <= 5] + ATLAS[100:209:6]
    expected = [Bounds(count := competition_number_by_enumeration(graph), count) for graph in graphs]
    assert list(map(competition_number, graphs)) == expected
    monkeypatch.setattr(competition, "_greedy", lambda _: 9)
    monkeypatch.setattr(competition, "_lower_bound", lambda _: 0)
    assert list(map(competition_number, graphs)) == expected


@pytest.mark.parametrize("graph", [nx.petersen_graph(), nx.grid_2d_graph(7, 8), nx.complete_bipartite_graph(5, 6)])
def test_roberts_formula_for_graphs_without_triangles(graph):
    assert competition_number(graph) == Bounds(count := len(graph.edges) - len(graph) + 2, count)


def test_bounds_hold_the_exact_numbers(monkeypatch):
    graphs = [nx.gnp_random_graph(8, 0.55, seed=seed) for seed in range(25)]
    exact = [(boxicity(graph), competition_number(graph)) for graph in graphs]
    monkeypatch.setattr(boxes, "EXACT_UP_TO", 0)
    monkeypatch.setattr(competition, "_SEARCHED_UP_TO", 0)
    for graph, numbers in zip(graphs, exact):
        for number, bounds in zip(numbers, (boxicity(graph), competition_number(graph))):
            assert number.exact and bounds.low <= number.low <= bounds.high
