"""Trophic levels and trophic status."""

import logging
from dataclasses import dataclass
from typing import cast

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from pathgraph import PathgraphError, progress
from pathgraph_foodweb.unfolding import State, unfold
from pathgraph_foodweb.web import SUN, FoodWeb, diets, sunlit

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Level:
    """Where a species stands. Basal species are at 1, and one that no chain from them reaches has no level."""

    shortest: int | None
    """The number of species in the shortest path to it from a basal one."""
    longest: int | None
    """Likewise in the longest path that meets no species twice."""
    prey_averaged: float | None
    """One more than the mean level of what it eats, its own kind included, weighted by flow."""
    status: int
    """The sum, over all species below it, of the links in the longest path from each."""
    exact: bool
    """If not, it lies in or above a large tangle of cycles, and `longest` and `status` are lower bounds."""


def trophic_levels(web: FoodWeb) -> dict[str, Level]:
    """The level of each species. O(VE) in a web without cycles.

    >>> trophic_levels(FoodWeb.from_links([("grass", "hare"), ("hare", "fox"), ("grass", "fox")]))["fox"]
    Level(shortest=2, longest=3, prey_averaged=2.5, status=3, exact=True)
    """
    unfolded, averaged = unfold(web), prey_averaged(web)
    shortest = nx.single_source_shortest_path_length(sunlit(web), SUN)
    numbers = {name: at for at, name in enumerate(web.species)}
    nodes = {node: at for at, node in enumerate(unfolded.dag.nodes)}
    owners = np.array([numbers[cast(State, node)[0]] for node in unfolded.dag.nodes[1:]])  # The first is the sun.

    def farthest(*sources: str) -> NDArray[np.int64]:
        """The links in the longest path to each species, or 0 if there is none."""
        values, _ = unfolded.dag.best_from(np.array([nodes[unfolded.starts[name]] for name in sources], np.intp))
        np.maximum.at(found := np.zeros(len(numbers)), owners, values[1:])
        return found.astype(np.int64)

    longest, status = farthest(*web.basal) + 1, np.zeros(len(numbers), np.int64)
    with progress("trophic status", len(eaten := web.basal + web.intermediate)) as advance:
        for name in eaten:
            status += farthest(name)
            advance(1)
    if unfed := [name for name in web.species if name not in shortest]:
        log.warning(
            "no chain from a basal species reaches %r, or %d species in all: they have no level", unfed[0], len(unfed)
        )
    return {
        name: Level(
            shortest.get(name),
            longest.item(at) if name in shortest else None,
            averaged.get(name),
            status.item(at),
            name not in unfolded.inexact,
        )
        for name, at in numbers.items()
    }


def prey_averaged(web: FoodWeb) -> dict[str, float]:
    """Solve level = 1 + diet x level, among the species that a chain from a basal one reaches."""
    from scipy.sparse import coo_array, eye_array
    from scipy.sparse.linalg import splu

    fed, lowest = nx.descendants(sunlit(web), SUN), {*web.basal, *web.isolated}
    numbers = {name: at for at, name in enumerate(sorted(fed))}
    links = [(a, b, flow) for (a, b), flow in web.links.items() if a in fed and b not in lowest]
    eaten = diets(FoodWeb.from_links(links, numbers))
    cells = [(numbers[name], numbers[food], share) for name, foods in eaten.items() for food, share in foods.items()]
    rows, columns, shares = np.array(cells).reshape(-1, 3).T
    diet = coo_array((shares, (rows.astype(int), columns.astype(int))), shape=(len(fed), len(fed)))
    try:
        levels = splu((eye_array(len(fed)) - diet).tocsc()).solve(np.ones(len(fed)))
    except RuntimeError:
        raise PathgraphError("a cycle is fed so little from outside that it has no finite level", web.place) from None
    return dict(zip(numbers, levels.round(12).tolist(), strict=True))
