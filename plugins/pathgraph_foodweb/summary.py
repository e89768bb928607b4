"""The figures that describe a whole web."""

import math
from dataclasses import dataclass

import networkx as nx

from pathgraph_foodweb.chains import count_chains
from pathgraph_foodweb.levels import prey_averaged
from pathgraph_foodweb.web import FoodWeb, diets


@dataclass(frozen=True)
class Summary:
    """Counts of species, unless said otherwise. Links include those of cannibals. Flows are ignored."""

    species: int
    links: int
    link_density: float
    """Links per species."""
    connectance: float
    """Links over the square of the number of species."""
    basal: int
    intermediate: int
    top: int
    isolated: int
    cannibals: int
    in_cycles: int
    """Those on a cycle with another species."""
    omnivory: float
    """The share of species whose resources are not all on one prey-averaged level."""
    chains: int
    mean_chain: float | None
    """In links."""
    longest_chain: int
    exact: bool
    """If not, `chains` and `longest_chain` are lower bounds."""


def summarise(web: FoodWeb) -> Summary:
    """Describe a web.

    >>> found = summarise(FoodWeb.from_links([("grass", "hare"), ("hare", "fox"), ("grass", "fox")]))
    >>> found.link_density, found.chains, found.mean_chain
    (1.0, 2, 1.5)
    """
    size, chains, levels = len(web.species), count_chains(web), prey_averaged(web.unweighted())
    menus = ([levels[food] for food in foods if food in levels] for foods in diets(web).values())
    groups = nx.strongly_connected_components(web.to_networkx())
    return Summary(
        species=size,
        links=len(web.links),
        link_density=len(web.links) / size,
        connectance=len(web.links) / size**2,
        basal=len(web.basal),
        intermediate=len(web.intermediate),
        top=len(web.top),
        isolated=len(web.isolated),
        cannibals=len(web.cannibals),
        in_cycles=sum(len(group) for group in groups if len(group) > 1),
        omnivory=sum(not math.isclose(min(menu), max(menu)) for menu in menus if menu) / size,
        chains=chains.count,
        mean_chain=chains.mean_length,
        longest_chain=max(chains.lengths, default=0),
        exact=chains.exact,
    )
