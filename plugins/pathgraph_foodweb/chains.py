"""Food chains: paths from a basal species that meet no species twice and cannot go on."""

import operator
from collections.abc import Iterator
from dataclasses import dataclass
from typing import cast

from pathgraph.dag import Semiring, ranked_paths, total
from pathgraph_foodweb.unfolding import State, unfold
from pathgraph_foodweb.web import SUN, FoodWeb


@dataclass(frozen=True)
class Chains:
    """How many chains have each length, in links. Unless `exact`, only some of the chains are counted."""

    lengths: dict[int, int]
    exact: bool

    @property
    def count(self) -> int:
        """The number of chains."""
        return sum(self.lengths.values())

    @property
    def mean_length(self) -> float | None:
        """None unless there are chains, and all are counted."""
        links = sum(length * count for length, count in self.lengths.items())
        return links / self.count if self.exact and self.lengths else None


def count_chains(web: FoodWeb) -> Chains:
    """Count the chains of each length without listing them: O(V + E) sums of long integers, in a web without cycles.

    >>> count_chains(FoodWeb.from_links([("grass", "hare"), ("hare", "fox"), ("grass", "fox")]))
    Chains(lengths={1: 1, 2: 1}, exact=True)
    """
    unfolded = unfold(web)
    # The counts are the coefficients of a polynomial, and so the digits of its value at a large enough power of 2.
    width = total(unfolded.dag, SUN).bit_length()
    value = total(unfolded.dag, SUN, semiring=Semiring[int](0, 1, operator.add, operator.mul, lambda _: 1 << width))
    digits = (value >> shift & (1 << width) - 1 for shift in range(width, value.bit_length(), width))
    return Chains({length: count for length, count in enumerate(digits) if count}, not unfolded.inexact)


def longest_chains(web: FoodWeb) -> Iterator[tuple[str, ...]]:
    """The chains that `count_chains` counts, lazily, from the longest down.

    >>> next(longest_chains(FoodWeb.from_links([("grass", "hare"), ("hare", "fox"), ("grass", "fox")])))
    ('grass', 'hare', 'fox')
    """
    paths = ranked_paths(unfold(web).dag, SUN) if web.basal else ()
    return (tuple(cast(State, node)[0] for node in path.nodes[1:]) for path in paths)
