"""The Python API for gene orders.

An order is a `GeneOrder`, its text, or its genes as numbers or names. The `target` defaults to the genes in order.
Unless `signed`, signs are ignored. A `circular` order is sorted once it reads as the target from any gene, either way.
"""

from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import TYPE_CHECKING

from pathgraph import PathgraphError, progress, suggest
from pathgraph_genome.exact_reversals import best_signs, signed_distance, signed_sort
from pathgraph_genome.orders import OrderLike, as_order
from pathgraph_genome.permutations import Permutation, Span, breakpoint_sort, breaks, prefix_sort

if TYPE_CHECKING:
    from pathgraph_trees import Distances

_GREEDY = {"prefix": prefix_sort, "breakpoint": breakpoint_sort}


def breakpoints(order: OrderLike, target: OrderLike | None = None, *, signed: bool = True) -> list[int]:
    """Each position whose gene does not follow the one before it as in the target. Both ends count. O(n).

    >>> breakpoints([1, 2, 3, 6, 5, 4], signed=False)
    [3, 6]
    """
    return breaks(_permutation(order, target, signed), signed)


def strips(order: OrderLike, target: OrderLike | None = None, *, signed: bool = True) -> list[Span]:
    """The start and end of each run of genes between breakpoints. O(n).

    >>> strips([1, 2, 3, 6, 5, 4], signed=False)
    [(0, 3), (3, 6)]
    """
    permutation = _permutation(order, target, signed)
    return list(pairwise(sorted({0, *breaks(permutation, signed), len(permutation)})))


def sort_by_reversals(
    order: OrderLike,
    target: OrderLike | None = None,
    *,
    signed: bool = True,
    circular: bool = False,
    method: str = "exact",
) -> list[Span]:
    """The start and end of each reversal of a series that turns `order` into `target`. About O(n^2).

    `exact` gives a shortest series; without signs it is for up to 16 strips of one or two genes. The heuristic `prefix`
    brings each gene into place in turn, and `breakpoint` removes as many breakpoints as it can at each step.

    >>> sort_by_reversals([6, 1, 2, 3, 4, 5], signed=False)
    [(1, 6), (0, 6)]
    """
    readings = _readings(_permutation(order, target, signed), signed, circular)
    if method in _GREEDY:
        return min((list(_GREEDY[method](each, signed)) for each in readings), key=len)
    if method != "exact":
        raise PathgraphError(f"unknown method {method!r}", hint=suggest(method, ["exact", *_GREEDY]))
    return list(signed_sort(readings[0] if signed else min(map(best_signs, readings), key=signed_distance)))


def reversal_distance(
    order: OrderLike,
    target: OrderLike | None = None,
    *,
    signed: bool = True,
    circular: bool = False,
    method: str = "exact",
) -> int:
    """The number of steps of `sort_by_reversals`. The exact signed distance takes O(n) time.

    >>> reversal_distance("1 -7 6 -10 9 -8 2 -11 -3 5 4")
    7
    """
    if method != "exact":
        return len(sort_by_reversals(order, target, signed=signed, circular=circular, method=method))
    readings = _readings(_permutation(order, target, signed), signed, circular)
    return min(signed_distance(each if signed else best_signs(each)) for each in readings)


def reversal_distances(
    orders: Sequence[OrderLike], *, signed: bool = True, circular: bool = False, method: str = "exact"
) -> "Distances":
    """The matrix of `reversal_distance`, from which `pathgraph_trees` builds a tree. A heuristic is run both ways."""
    from pathgraph_trees import Distances

    named = [as_order(order, str(number)) for number, order in enumerate(orders)]
    values = [[0] * len(named) for _ in named]
    with progress("comparing orders", len(named) * (len(named) - 1) / 2) as advance:
        for (i, a), (j, b) in combinations(enumerate(named), 2):
            ways = [(b, a)] if method == "exact" else [(b, a), (a, b)]
            found = (reversal_distance(*way, signed=signed, circular=circular, method=method) for way in ways)
            values[i][j] = values[j][i] = min(found)
            advance(1)
    return Distances(values, [order.name for order in named])


def _permutation(order: OrderLike, target: OrderLike | None, signed: bool) -> Permutation:
    numbers = as_order(order).relative_to(None if target is None else as_order(target, "target"))
    return numbers if signed else list(map(abs, numbers))


def _readings(order: Permutation, signed: bool, circular: bool) -> list[Permutation]:
    """On a circle the first gene can stay, and the target be read from it: along its strand, or else each way."""
    if not circular:
        return [order]

    def read(way: int) -> Permutation:
        numbers = (way * (abs(gene) - abs(order[0])) % len(order) + 1 for gene in order)
        return [-n if signed and way * gene < 0 else n for n, gene in zip(numbers, order, strict=True)]

    return [read(1 if order[0] > 0 else -1)] if signed else [read(1), read(-1)]
