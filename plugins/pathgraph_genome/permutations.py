"""Breakpoints, strips and the greedy sorts, on permutations of 1 to n. Unsigned ones hold no negative number."""

from collections.abc import Iterator
from itertools import pairwise

Permutation = list[int]
Span = tuple[int, int]
"""The positions that a reversal turns round, or that a strip covers: from 0 and half-open."""


def reverse(order: Permutation, span: Span, signed: bool) -> Permutation:
    start, end = span
    return [*order[:start], *(-gene if signed else gene for gene in reversed(order[start:end])), *order[end:]]


def framed(order: Permutation) -> Permutation:
    return [0, *order, len(order) + 1]


def breaks(order: Permutation, signed: bool) -> list[int]:
    """Each p such that the genes before and at position p are not neighbours in the target. 0 and n + 1 frame them."""
    return [at for at, (a, b) in enumerate(pairwise(framed(order))) if not _adjacent(a, b, signed)]


def prefix_sort(order: Permutation, signed: bool) -> Iterator[Span]:
    """Bring 1, 2, 3 and so on into place, and turn each that then has the wrong sign."""
    for start in range(len(order)):
        while order[start] != start + 1:
            yield (span := (start, 1 + next(at for at in range(start, len(order)) if abs(order[at]) == start + 1)))
            order = reverse(order, span, signed)


def breakpoint_sort(order: Permutation, signed: bool) -> Iterator[Span]:
    """Remove the most breakpoints at each step. Where none can go, turn a strip round, after which one can."""
    while cuts := breaks(order, signed):
        gains = dict(joining_reversals(order, signed))
        yield (span := max(gains, key=gains.__getitem__, default=(cuts[0], cuts[1])))
        order = reverse(order, span, signed)


def joining_reversals(order: Permutation, signed: bool) -> Iterator[tuple[Span, int]]:
    """Each reversal between two breakpoints that removes one or both, and how many it removes. O(n)."""
    genes, cuts, flip = framed(order), set(breaks(order, signed)), -1 if signed else 1
    places = sorted(range(len(genes)), key=lambda at: abs(genes[at]))
    for i, j in map(sorted, pairwise(places)):
        for start, end in ((i, j), (i - 1, j - 1)):
            if start in cuts and end in cuts:
                left, right = (genes[start], flip * genes[end]), (flip * genes[start + 1], genes[end + 1])
                if gain := _adjacent(*left, signed) + _adjacent(*right, signed):
                    yield (start, end), gain


def _adjacent(a: int, b: int, signed: bool) -> bool:
    return b - a == 1 or (not signed and a - b == 1)
