"""Levels, chains and extinctions, against enumeration."""

import pickle
import random
from collections import Counter

import networkx as nx
import pytest

from pathgraph import PathgraphError
from pathgraph_foodweb import (
    FoodWeb,
    common_enemy_graph,
    competition_graph,
    count_chains,
    dominators,
    longest_chains,
    secondary_extinctions,
    summarise,
    trophic_levels,
    unfolding,
)


def random_web(seed):
    """With cycles, cannibals, and at times species that nothing basal feeds."""
    rng, names = random.Random(seed), "abcdefgh"
    links = [(a, b, rng.randint(1, 9)) for a in names for b in names[1:] if rng.random() < (0.35 if a < b else 0.17)]
    return FoodWeb.from_links([("a", "b", 2), *links], names)


def paths_from(web, start):
    waiting = [(start,)]
    while waiting:
        path = waiting.pop()
        longer = [(*path, b) for a, b in web.links if a == path[-1] and b not in path]
        yield path, not longer
        waiting += longer


@pytest.mark.parametrize("seed", range(40))
def test_levels_and_chains_are_those_of_all_paths(seed):
    web = random_web(seed)
    paths = [path for name in web.species for path, _ in paths_from(web, name)]
    chains = [path for name in web.basal for path, is_whole in paths_from(web, name) if is_whole]
    assert count_chains(web).lengths == Counter(len(chain) - 1 for chain in chains)
    listed = list(longest_chains(web))
    assert sorted(listed) == sorted(chains) and listed == sorted(listed, key=len, reverse=True)
    levels = trophic_levels(web)
    for name, level in levels.items():
        fed = [len(path) for path in paths if path[-1] == name and path[0] in web.basal + web.isolated]
        assert (level.shortest, level.longest) == (min(fed, default=None), max(fed, default=None))
        below = {path[0]: len(path) - 1 for path in sorted(paths, key=len) if path[-1] == name}
        assert level.exact and level.status == sum(below.values())
        diet = [
            (levels[a].prey_averaged, flow) for (a, b), flow in web.links.items() if b == name and levels[a].shortest
        ]
        if fed and level.shortest > 1:
            assert level.prey_averaged == pytest.approx(1 + sum(x * f for x, f in diet) / sum(f for _, f in diet))
        else:
            assert level.prey_averaged == (1 if fed else None)


def test_prey_averaged_levels_agree_with_networkx():
    graph = nx.gnp_random_graph(40, 0.15, seed=1, directed=True)
    graph.add_edges_from((-1, node, {"weight": 0.5 + node}) for node in range(0, 40, 3))
    found = trophic_levels(FoodWeb.from_networkx(nx.subgraph_view(graph, filter_edge=lambda a, b: a < b)))
    expected = nx.trophic_levels(nx.subgraph_view(graph, filter_edge=lambda a, b: a < b))
    assert {int(name): level.prey_averaged for name, level in found.items()} == pytest.approx(expected)


def test_a_tangle_gives_labelled_lower_bounds(monkeypatch):
    exact = [(trophic_levels(web), count_chains(web)) for web in map(random_web, range(20))]
    monkeypatch.setattr(unfolding, "MOST_STEPS", 100)
    lowered = 0
    for seed, (levels, chains) in enumerate(exact):
        found = count_chains(web := random_web(seed))
        assert found == chains if found.exact else found.count <= chains.count and found.mean_length is None
        for name, level in trophic_levels(web).items():
            assert level == levels[name] or not level.exact
            assert level.status <= levels[name].status
            assert level.shortest is None or level.shortest <= level.longest <= levels[name].longest
            lowered += level != levels[name]
    assert lowered > 10


def test_chains_are_counted_without_listing_them():
    web = FoodWeb.from_links((f"{i}{a}", f"{i + 1}{b}") for i in range(200) for a in "xy" for b in "xy")
    assert count_chains(web).lengths == {200: 2**201}


@pytest.mark.parametrize("seed", range(15))
def test_a_species_takes_with_it_those_that_it_dominates(seed):
    web = random_web(seed)
    paths, nearest = [path for name in web.basal for path, _ in paths_from(web, name)], dominators(web)

    def above(name):
        return [] if nearest.get(name) is None else [nearest[name], *above(nearest[name])]

    for gone in [*web.species, "bc", "ad"]:
        starved = {path[-1] for path in paths} - {path[-1] for path in paths if not set(gone) & set(path)} - set(gone)
        assert set(secondary_extinctions(web, list(gone))) == starved
        assert len(gone) > 1 or starved == {name for name in web.species if gone in above(name)}


@pytest.mark.parametrize("seed", range(5))
def test_projections_agree_with_networkx(seed):
    web = random_web(seed)
    both = nx.Graph((("prey", a), ("predator", b)) for a, b in web.links)
    for side, found in (("predator", competition_graph(web)), ("prey", common_enemy_graph(web))):
        expected = nx.bipartite.weighted_projected_graph(both, [node for node in both if node[0] == side])
        assert set(found) == {name for _, name in expected}
        assert {frozenset(edge): weight for *edge, weight in found.edges(data="weight")} == {
            frozenset((a[1], b[1])): weight for a, b, weight in expected.edges(data="weight")
        }


def test_webs_at_the_edge():
    with pytest.raises(PathgraphError, match=r"no basal species.*a -> b -> a"):
        trophic_levels(FoodWeb.from_links(["ab", "ba", "bc"]))
    with pytest.raises(PathgraphError, match="the flow from 'a' to 'b' is -1"):
        FoodWeb.from_links([("a", "b", -1)])
    alone = FoodWeb.from_links(["aa"])
    assert trophic_levels(alone)["a"].prey_averaged == 1 and summarise(alone).chains == 0
    assert pickle.loads(pickle.dumps(alone)) == alone
