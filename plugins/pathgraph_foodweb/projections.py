"""The two projections of the graph of predators and prey."""

from itertools import combinations
from typing import Any

import networkx as nx

from pathgraph import PathgraphError
from pathgraph_foodweb.web import FoodWeb, diets

_MOST_SHARINGS = 50_000_000


def competition_graph(web: FoodWeb) -> Any:
    """A NetworkX graph of the consumers, with an edge between two that share a resource.

    An edge lists those as `shared`, and their number is its `weight`. A cannibal is its own resource.

    >>> competition_graph(FoodWeb.from_links([("grass", "hare"), ("grass", "vole")])).edges["hare", "vole"]
    {'shared': ['grass'], 'weight': 1}
    """
    consumers = {consumer for _, consumer in web.links}
    (graph := nx.Graph()).add_nodes_from(name for name in web.species if name in consumers)
    rivals = diets(web.reversed())
    if (count := sum(len(names) * (len(names) - 1) // 2 for names in rivals.values())) > _MOST_SHARINGS:
        raise PathgraphError(f"pairs share a species {count:,} times, and the limit is {_MOST_SHARINGS:,}", web.place)
    shared: dict[tuple[str, str], list[str]] = {}
    for resource, names in rivals.items():
        for pair in combinations(sorted(names), 2):
            shared.setdefault(pair, []).append(resource)
    graph.add_edges_from((*pair, {"shared": names, "weight": len(names)}) for pair, names in sorted(shared.items()))
    return graph


def common_enemy_graph(web: FoodWeb) -> Any:
    """As `competition_graph`, of the resources, with an edge between two that share a consumer."""
    return competition_graph(web.reversed())
