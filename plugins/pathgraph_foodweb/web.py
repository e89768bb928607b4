"""The record of who eats whom."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import networkx as nx

from pathgraph import PathgraphError, Place, suggest

Link = tuple[str, str]

MOST_SPECIES = 20_000
SUN = ("sun",)
"""The node that feeds the basal species. No species is a tuple."""


@dataclass(frozen=True, repr=False)
class FoodWeb:
    """Species, and links that run from resource to consumer.

    >>> web = FoodWeb.from_links([("grass", "hare"), ("hare", "fox"), ("fox", "fox")], species=["moss"])
    >>> web.basal, web.top, web.isolated, web.cannibals
    (('grass',), ('fox',), ('moss',), ('fox',))
    """

    species: tuple[str, ...]
    links: Mapping[Link, float]
    """The flow along each, which is 1 where none is known."""
    place: Place | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if not 0 < len(self.species) <= MOST_SPECIES:
            raise PathgraphError(f"a web has 1 to {MOST_SPECIES:,} species, not {len(self.species):,}", self.place)
        if len(known := set(self.species)) < len(self.species):
            raise PathgraphError("two species have the same name", self.place)
        for (resource, consumer), flow in self.links.items():
            if not known >= {resource, consumer}:
                raise PathgraphError(f"the link from {resource!r} to {consumer!r} has an unknown species", self.place)
            if not 0 < flow < 1e150:
                cause = f"the flow from {resource!r} to {consumer!r} is {flow:g}"
                raise PathgraphError(cause, self.place, "a flow must be finite and above 0")

    def __repr__(self) -> str:
        return f"<FoodWeb of {len(self.species):,} species and {len(self.links):,} links>"

    @classmethod
    def from_links(
        cls, links: Iterable[Sequence[Any]], species: Iterable[str] = (), place: Place | None = None
    ) -> Self:
        """From (resource, consumer) or (resource, consumer, flow), and any further `species`.

        The flows of a repeated link add up, and a flow of 0 is no link.
        """
        names, flows = dict.fromkeys(map(str, species)), dict[Link, float]()
        for resource, consumer, *flow in links:
            names |= dict.fromkeys(link := (str(resource), str(consumer)))
            flows[link] = flows.get(link, 0) + float(flow[0]) if flow else 1.0
        return cls(tuple(names), {link: flow for link, flow in flows.items() if flow}, place)

    @classmethod
    def from_networkx(cls, graph: Any, weight: str = "weight") -> Self:
        """From a directed graph whose edges run from resource to consumer."""
        if not graph.is_directed():
            raise PathgraphError("the graph is not directed, so it does not say who eats whom")
        return cls.from_links(graph.edges(data=weight, default=1), graph.nodes)

    def to_networkx(self) -> Any:
        """A new DiGraph, with the flows as `weight`."""
        (graph := nx.DiGraph()).add_nodes_from(self.species)
        graph.add_weighted_edges_from((*link, flow) for link, flow in self.links.items())
        return graph

    def reversed(self) -> Self:
        """The web with every link turned round."""
        return type(self)(self.species, {(b, a): flow for (a, b), flow in self.links.items()}, self.place)

    def unweighted(self) -> Self:
        """The web without its flows."""
        return type(self)(self.species, dict.fromkeys(self.links, 1.0), self.place)

    @property
    def has_flows(self) -> bool:
        """Whether any link has a flow other than 1."""
        return any(flow != 1 for flow in self.links.values())

    @property
    def basal(self) -> tuple[str, ...]:
        """Those that eat no other species, and are eaten by one."""
        return self._those(eat=False, eaten=True)

    @property
    def intermediate(self) -> tuple[str, ...]:
        """Those that eat another species, and are eaten by one."""
        return self._those(eat=True, eaten=True)

    @property
    def top(self) -> tuple[str, ...]:
        """Those that eat another species, and are eaten by none."""
        return self._those(eat=True, eaten=False)

    @property
    def isolated(self) -> tuple[str, ...]:
        """Those without a link to another species."""
        return self._those(eat=False, eaten=False)

    @property
    def cannibals(self) -> tuple[str, ...]:
        """Those that eat their own kind."""
        return tuple(name for name in self.species if (name, name) in self.links)

    @cached_property
    def _graph(self) -> Any:
        """The links between different species."""
        (graph := self.to_networkx()).remove_edges_from((name, name) for name in self.cannibals)
        return graph

    def _those(self, eat: bool, eaten: bool) -> tuple[str, ...]:
        foods, enemies = self._graph.pred, self._graph.succ
        return tuple(name for name in self.species if (bool(foods[name]), bool(enemies[name])) == (eat, eaten))


def sunlit(web: FoodWeb) -> Any:
    """A new graph of the links between different species, in which `SUN` feeds all that eat nothing else."""
    if not web.basal and web._graph.edges:
        name, *others = (link[0] for link in nx.find_cycle(web._graph))
        cause = (
            f"the web has no basal species: each that is eaten eats another, as in {' -> '.join([name, *others, name])}"
        )
        raise PathgraphError(cause, web.place, "if the links run from consumer to resource, add --reverse")
    (graph := web._graph.copy()).add_node(SUN)
    graph.add_edges_from((SUN, name) for name in (*web.basal, *web.isolated))
    return graph


def diets(web: FoodWeb) -> dict[str, dict[str, float]]:
    """For each species, the share of each of its resources in what it eats."""
    eaten: dict[str, dict[str, float]] = {name: {} for name in web.species}
    for (resource, consumer), flow in web.links.items():
        eaten[consumer][resource] = flow
    totals = {name: math.fsum(foods.values()) for name, foods in eaten.items()}
    return {name: {food: flow / totals[name] for food, flow in foods.items()} for name, foods in eaten.items()}


def check_species(web: FoodWeb, names: Iterable[str]) -> None:
    """Refuse a name that the web lacks."""
    for name in names:
        if name not in web.species:
            hint = suggest(name, web.species, "'pathgraph foodweb levels' lists them")
            raise PathgraphError(f"the web has no species {name!r}", web.place, hint)
