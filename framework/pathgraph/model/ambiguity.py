"""Searching a model for one alignment that has two paths.

Two copies of the model read the same columns, with the same labels, until their paths have differed and
both can end. The search takes each letter of a move on its own, and ignores positions and lengths of runs,
so it may propose too much: a proposal is reported only once the interpreter has counted its paths.
"""

from collections import deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import islice, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pathgraph.dag import total
from pathgraph.dag.semirings import COUNT
from pathgraph.errors import PathgraphError
from pathgraph.model.interpreter import along_columns
from pathgraph.model.record import Model, Move, trace_columns

_MOST_PROPOSALS = 20
_ONE_SIDED = -1


class _Link(NamedTuple):
    """One column of one move, or a silent step if it has no `kind`."""

    head: Hashable
    kind: str = ""
    label: str = ""
    allowed: NDArray[np.bool_] = np.ones((1, 1), bool)
    """By query letter and target letter."""


_Column = tuple[str, str, int, int]
"""Kind, label, query letter and target letter."""


def two_paths(lowered: Callable[[int], Model], letters: tuple[Sequence[str], Sequence[str]]) -> str | None:
    """The rows of a short alignment with several paths, if one is found. `lowered` gives the model for a length."""
    for columns in islice(
        _proposals(lowered(1).with_fresh_starts(), (len(letters[0]), len(letters[1]))), _MOST_PROPOSALS
    ):
        kinds, labels, *sides = zip(*columns, strict=True)
        query, target = (np.array([code for code in side if code != _ONE_SIDED], np.uint32) for side in sides)
        try:
            graph = along_columns(lowered(len(columns)), query, target, (0, 0), "".join(kinds), labels)
        except PathgraphError:  # The scheme fails on this example, which is not ours to report.
            continue
        if total(graph.dag, graph.source, graph.sink, COUNT) > 1:
            rows = ("".join([*names, "-"][code] for code in side) for names, side in zip(letters, sides, strict=True))
            return " over ".join(rows)
    return None


def _proposals(model: Model, sizes: tuple[int, int]) -> Iterator[list[_Column]]:
    links: dict[Hashable, list[_Link]] = {"start": [_Link(("state", state)) for state in model.start]}
    for state in model.end:
        links.setdefault(("state", state), []).append(_Link("end", "end"))
    for number, move in enumerate(model.moves):
        for tail, link in _links(number, move, sizes):
            links.setdefault(tail, []).append(link)

    def onward(node: Hashable) -> list[_Link]:
        """The next column of each path from a node, once for each way of getting there silently."""
        found = (onward(link.head) if not link.kind else [link] for link in links.get(node, ()))
        return list(islice((link for group in found for link in group), 256))

    queue: deque[tuple[Hashable, Hashable, bool, list[_Column]]] = deque([("start", "start", False, [])])
    seen = set()
    while queue:
        first, second, parted, columns = queue.popleft()
        for (index, a), (other, b) in product(enumerate(onward(first)), enumerate(onward(second))):
            differ = parted or index != other
            if (a.kind, a.label) != (b.kind, b.label) or not (both := a.allowed & b.allowed).any():
                continue
            if a.kind == "end":
                yield from [columns] * differ
            elif (a.head, b.head, differ) not in seen:
                seen.add((a.head, b.head, differ))
                query, target = np.argwhere(both)[0].tolist()
                column = (
                    a.kind,
                    a.label,
                    _ONE_SIDED if a.kind == "D" else query,
                    _ONE_SIDED if a.kind == "I" else target,
                )
                queue.append((a.head, b.head, differ, [*columns, column]))


def _links(number: int, move: Move, sizes: tuple[int, int]) -> Iterator[tuple[Hashable, _Link]]:
    if move.constant == -np.inf:
        return
    kinds = trace_columns(*move.step)
    nodes = [(number, at) for at in range(len(kinds) + 1)]
    yield from ((("state", source), _Link(nodes[0])) for source in move.sources)
    yield nodes[-1], _Link(("state", move.into))
    for at, kind in enumerate(kinds):
        axes = [at if kind != "D" else None, move.step[0] + at if kind != "I" else None]
        allowed = np.ones(sizes, bool)
        if move.letters is not None:
            finite = np.isfinite(move.letters)
            shape = [1 if axis is None else finite.shape[axis] for axis in axes]
            allowed &= finite.any(axis=tuple(set(range(finite.ndim)) - set(axes))).reshape(shape)
        for side, axis in enumerate(axes):
            if (code := dict(move.literal).get(-1 if axis is None else axis)) is not None:
                allowed &= np.indices(sizes)[side] == code
        link = _Link(nodes[at + 1], kind, move.label, allowed)
        yield from ((tail, link) for tail in (nodes if move.run is not None else [nodes[at]]))
