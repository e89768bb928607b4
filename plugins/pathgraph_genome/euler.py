"""Walks that use every edge of a directed graph once."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import TypeVar

from pathgraph import PathgraphError

Node = TypeVar("Node", bound=Hashable)


def eulerian_path(edges: Iterable[tuple[Node, Node]], cycle: bool = False) -> list[Node]:
    """The nodes of a walk that uses each edge once, and with `cycle` ends where it starts. O(E).

    If there is none, the error names a node that is to blame. A closed walk starts with the first edge.

    >>> eulerian_path([("b", "c"), ("a", "b"), ("c", "b")])
    ['a', 'b', 'c', 'b']
    """
    edges, refusal = list(edges), f"there is no Eulerian {'cycle' if cycle else 'path'}"
    if not edges:
        return []
    leaving, entering = Counter(tail for tail, _ in edges), Counter(head for _, head in edges)
    starts = leaving - entering
    if starts.total() > (not cycle):
        odd = [*starts][:2] if cycle or len(starts) > 1 else [*starts]
        degrees = " and ".join(f"{node!r} has {entering[node]} edges in and {leaving[node]} out" for node in odd)
        raise PathgraphError(f"{refusal}: {degrees.replace(' 1 edges', ' 1 edge')}")
    unused: dict[Node, list[Node]] = defaultdict(list)
    for tail, head in reversed(edges):
        unused[tail].append(head)
    stack, walk = [next(iter(starts), edges[0][0])], []
    while stack:
        if heads := unused[stack[-1]]:
            stack.append(heads.pop())
        else:
            walk.append(stack.pop())
    if len(walk) <= len(edges):
        stranded = next(node for node, heads in unused.items() if heads)
        raise PathgraphError(f"{refusal}: {stranded!r} cannot be reached from {walk[-1]!r}")
    return walk[::-1]


def another_walk(walk: Sequence[Node]) -> list[Node] | None:
    """A different sequence of nodes with the same edges, or None if there is none. O(E).

    A closed walk can start elsewhere. Otherwise there must be a node that is left in two ways, at i and j, such that
    the loop from i to j touches the rest of the walk. That loop can then be put off until the place where they touch.
    """
    if walk and walk[0] == walk[-1] and (turned := [*walk[1:], *walk[1:2]]) != [*walk] and len(walk) > 1:
        return turned
    last = {node: at for at, node in enumerate(walk)}
    first: dict[Node, int] = {}
    recurring: list[int] = []  # Its top is the latest position whose node comes again after j.
    for j, node in enumerate(walk[:-1]):
        i = first.setdefault(node, j)
        recurring.append(j)
        while recurring and last[walk[recurring[-1]]] <= j:
            recurring.pop()
        if walk[i + 1] != walk[j + 1] and recurring and (touch := recurring[-1]) >= i:
            again = last[walk[touch]]
            return [*walk[:i], *walk[j:again], *walk[touch:j], *walk[i:touch], *walk[again:]]
    return None
