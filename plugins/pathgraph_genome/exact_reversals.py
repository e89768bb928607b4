"""The fewest reversals, by the theory of Hannenhalli and Pevzner.

The n + 1 gaps between the genes of a signed permutation fall into cycles, and cycles that interleave form components.
A component is oriented if some reversal splits one of its cycles. The distance is n + 1 - cycles + hurdles + fortress,
where the hurdles are the unoriented components that separate no two others.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import chain, groupby, pairwise, product

from pathgraph import PathgraphError, progress
from pathgraph_genome.permutations import Permutation, Span, breaks, framed, joining_reversals, reverse

MOST_FREE_SIGNS = 16


def signed_distance(order: Permutation) -> int:
    """O(n)."""
    cycles, oriented = _cycles(order)
    hurdles, is_fortress = _hurdles(cycles, oriented)
    return len(cycles) - len(oriented) + len(hurdles) + is_fortress


def signed_sort(order: Permutation) -> Iterator[Span]:
    """A shortest series. Each step tries, in O(n) time each, the kinds of reversal among which one is known to be safe.

    The first nearly always is, so the whole takes about O(n^2) time.
    """
    with progress("sorting", distance := signed_distance(order)) as advance:
        for left in reversed(range(distance)):
            candidates = chain((span for span, _ in joining_reversals(order, signed=True)), _hurdle_reversals(order))
            span = next(each for each in candidates if signed_distance(reverse(order, each, signed=True)) == left)
            order = reverse(order, span, signed=True)
            advance(1)
            yield span


def best_signs(order: Permutation) -> Permutation:
    """The signs under which an unsigned permutation is nearest to sorted. Its distance is then the unsigned one.

    A strip of three or more genes may take the sign of its direction, and one of two needs the same sign on both. So
    only the s shorter strips are tried both ways, in O(2^s s) time.
    """
    genes, cuts = framed(order), [0, *(at + 1 for at in breaks(order, signed=False)), len(order) + 2]
    strips = [genes[start:end] for start, end in pairwise(cuts)]
    free = [n for n, strip in enumerate(strips) if len(strip) < 3 and not {*strip} <= {0, genes[-1]}]
    if len(free) > MOST_FREE_SIGNS:
        cause = f"exact unsigned sorting takes at most {MOST_FREE_SIGNS} strips of one or two genes, not {len(free):,}"
        raise PathgraphError(cause, hint="use the heuristic --method breakpoint, or give the genes' signs")
    directions = [1 if strip[0] <= strip[-1] else -1 for strip in strips]
    choices = [(sign, -sign) if n in free else (sign,) for n, sign in enumerate(directions)]
    # The middle of a long strip changes no distance, so it is left out of the search.
    ranks = {gene: rank for rank, gene in enumerate(sorted({*chain(*(s[:2] for s in strips)), genes[-1]}))}
    short = [[ranks[gene] for gene in strip if gene in ranks] for strip in strips]
    best, least, bound = tuple(directions), len(genes), len(strips) // 2
    for chosen in product(*choices):
        if (distance := signed_distance(_signed(short, chosen))) < least:
            best, least = chosen, distance
        if least == bound:  # A reversal removes two breakpoints at most.
            break
    return _signed(strips, best)


def _signed(strips: list[list[int]], signs: tuple[int, ...]) -> Permutation:
    return [sign * gene for strip, sign in zip(strips, signs, strict=True) for gene in strip][1:-1]


def _cycles(order: Permutation) -> tuple[list[int], list[bool]]:
    """The cycle of each gap, and whether each cycle is oriented: whether it crosses gaps in both directions.

    Gene g has the ends 2g - 1 and 2g. Gap p lies between the ends at 2p and 2p + 1. The target joins e to e ^ 1.
    """
    ends = [0]
    for gene in order:
        ends += (2 * gene - 1, 2 * gene) if gene > 0 else (-2 * gene, -2 * gene - 1)
    ends.append(len(ends))
    places = [0] * len(ends)
    for at, end in enumerate(ends):
        places[end] = at
    cycles, oriented = [-1] * (len(order) + 1), list[bool]()
    for gap in range(len(cycles)):
        if cycles[gap] < 0:
            at, backwards = 2 * gap, 0
            while cycles[at >> 1] < 0:
                cycles[at >> 1], backwards = len(oriented), backwards | at & 1
                at = places[ends[at ^ 1] ^ 1]
            oriented.append(bool(backwards))
    return cycles, oriented


def _hurdles(cycles: list[int], oriented: list[bool]) -> tuple[list[list[int]], bool]:
    """The gaps of each hurdle, and whether they form a fortress: an odd number, each of which protects another."""
    components = _unoriented_components(cycles, oriented)
    owners: list[int | None] = [None] * len(cycles)
    for number, gaps in enumerate(components):
        for gap in gaps:
            owners[gap] = number
    circle = [owner for owner, _ in groupby(owner for owner in owners if owner is not None)]
    if len(circle) > 1 and circle[0] == circle[-1]:
        circle.pop()
    stretches = Counter(circle)
    hurdles = [at for at, owner in enumerate(circle) if stretches[owner] == 1]
    sides = ((circle[at - 1], circle[(at + 1) % len(circle)]) for at in hurdles)
    is_fortress = len(hurdles) % 2 == 1 and all(left == right and stretches[left] == 2 for left, right in sides)
    return [components[circle[at]] for at in hurdles], is_fortress


def _unoriented_components(cycles: list[int], oriented: list[bool]) -> list[list[int]]:
    """The gaps of each. On a stack of open components, a cycle that comes again joins all that opened since it did."""
    last = {cycle: gap for gap, cycle in enumerate(cycles)}
    first: dict[int, int] = {}
    stack: list[tuple[int, int, int, bool]] = []  # First gap, last gap, start in `waiting`, and whether oriented.
    waiting, found = list[int](), []
    for gap, cycle in enumerate(cycles):
        start, end, base, is_oriented = gap, last[cycle], len(waiting), oriented[cycle]
        waiting.append(gap)
        while start > first.setdefault(cycle, gap):
            start, other_end, base, other_is_oriented = stack.pop()
            end, is_oriented = max(end, other_end), is_oriented or other_is_oriented
        if end > gap:
            stack.append((start, end, base, is_oriented))
            continue
        if start < gap and not is_oriented:
            found.append(waiting[base:])
        del waiting[base:]
    return found


def _hurdle_reversals(order: Permutation) -> Iterator[Span]:
    """Those that merge two hurdles, the farthest apart first, and then those that cut one."""
    cycles, oriented = _cycles(order)
    hurdles, _ = _hurdles(cycles, oriented)
    for apart in range(len(hurdles) // 2, 0, -1):
        for one, other in zip(hurdles, hurdles[apart:] + hurdles[:apart], strict=True):
            yield min(one[0], other[0]), max(one[0], other[0])
    for first, *others in hurdles:
        yield first, next(gap for gap in others if cycles[gap] == cycles[first])
