"""Which species cannot do without which."""

from collections.abc import Iterable

import networkx as nx

from pathgraph_foodweb.web import SUN, FoodWeb, check_species, sunlit


def dominators(web: FoodWeb) -> dict[str, str | None]:
    """For each species that a basal one feeds, the nearest other that all its chains pass through, if there is one.

    >>> dominators(FoodWeb.from_links([("grass", "hare"), ("hare", "fox"), ("grass", "fox")]))
    {'grass': None, 'hare': 'grass', 'fox': 'grass'}
    """
    nearest = nx.immediate_dominators(sunlit(web), SUN)
    return {name: None if nearest[name] == SUN else nearest[name] for name in web.species if name in nearest}


def secondary_extinctions(web: FoodWeb, removed: str | Iterable[str]) -> tuple[str, ...]:
    """The species that lose their last chain from a basal one when `removed` are gone. O(V + E).

    >>> secondary_extinctions(FoodWeb.from_links([("grass", "hare"), ("hare", "fox")]), "hare")
    ('fox',)
    """
    check_species(web, gone := [removed] if isinstance(removed, str) else list(removed))
    fed = nx.descendants(graph := sunlit(web), SUN)
    graph.remove_nodes_from(gone)
    starved = fed - nx.descendants(graph, SUN) - set(gone)
    return tuple(name for name in web.species if name in starved)
