"""The meaning of a model: its graph over two sequences, written out edge by edge.

This is slow and plain on purpose. Every kernel is tested against it.
"""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import groupby, product
from typing import NamedTuple

from pathgraph.dag import Dag, longest_path
from pathgraph.dag.graph import Edge
from pathgraph.model.mode import Mode
from pathgraph.model.record import EMPTY, Codes, Model, Move, Trace


class Node(NamedTuple):
    """A state, after `i` query letters and `j` target letters."""

    i: int
    j: int
    state: str
    fresh: bool = False
    """Whether no move has been made yet. A fresh node cannot end, so the empty alignment counts once."""


@dataclass(frozen=True)
class PathGraph:
    """A graph whose paths from `source` to `sink` are a model's alignments of two sequences."""

    dag: Dag
    source: Hashable = "source"
    sink: Hashable = "sink"


def path_graph(model: Model, mode: Mode, query: Codes, target: Codes) -> PathGraph:
    """Unroll a model over two sequences: O(mn) edges, or O(mn(m + n)) with runs."""
    m, n = len(query), len(target)
    source, sink = PathGraph.source, PathGraph.sink
    edges: list[Edge] = [(source, sink, 0.0)] if mode.allows_empty(m, n) else []
    for j, i in product(range(n + 1), range(m + 1)):
        if mode.starts_at(i, j):
            edges += [(source, Node(i, j, state, fresh=True), 0.0) for state in model.start]
        for move in model.moves:
            for before_i, before_j, score in _ways_into(move, i, j, query, target):
                if score == -math.inf or mode.bars(move.step, before_i, before_j, m, n):
                    continue
                for state in move.sources:
                    if state in model.start and mode.starts_at(before_i, before_j):
                        edges.append((Node(before_i, before_j, state, True), Node(i, j, move.into), score))
                    edges.append((Node(before_i, before_j, state), Node(i, j, move.into), score))
        if mode.ends_at(i, j, m, n):
            edges += [(Node(i, j, state), sink, 0.0) for state in model.end]
    return PathGraph(Dag.from_edges(edges, nodes=(source, sink)))


def _ways_into(move: Move, i: int, j: int, query: Codes, target: Codes) -> Iterator[tuple[int, int, float]]:
    """Each node from which `move` reaches (i, j), nearest first, and its score from there."""
    down, right = move.step
    score = move.constant or 0.0
    for k in (1,) if move.run is None else range(1, (i if down else j) + 1):
        i, j = i - down, j - right
        if i < 0 or j < 0:
            return
        if move.letters is not None:
            score += float(move.letters[(*query[i : i + down], *target[j : j + right])])
        yield i, j, score if move.run is None else score + float(move.run[k])


def best_trace(model: Model, mode: Mode, query: Codes, target: Codes) -> Trace | None:
    """The best alignment, or None when infinite penalties leave none."""
    graph = path_graph(model, mode, query, target)
    path = longest_path(graph.dag, graph.source, graph.sink)
    if path is None:
        return None
    nodes = [node for node in path.nodes if isinstance(node, Node)]
    if not nodes:
        return EMPTY
    columns = "".join(map(_columns, nodes, nodes[1:]))
    cigar = "".join(f"{len(list(run))}{kind}" for kind, run in groupby(columns))
    return Trace(path.weight, cigar, (nodes[0].i, nodes[-1].i), (nodes[0].j, nodes[-1].j))


def _columns(before: Node, after: Node) -> str:
    down, right = after.i - before.i, after.j - before.j
    pairs = min(down, right)
    return "M" * pairs + "I" * (down - pairs) + "D" * (right - pairs)
