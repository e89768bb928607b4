"""The compiled loop of `exact`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pathgraph import compiled

Indices = NDArray[np.intp]
Floats = NDArray[np.float64]


@compiled
def relax(
    lattice: tuple[Indices, Indices, Indices, Indices],
    automaton: tuple[Indices, Indices, Indices],
    scores: tuple[Indices, Indices, Floats, Floats, float, bool],
    values: Floats,
    before: NDArray[np.int16],
    moves: NDArray[np.uint8],
    first: int,
    last: int,
) -> None:
    """Hand the values of the nodes from `first` to `last` on along every move, and record the best way into each.

    A move adds its offset to a node's key. Keys rise, so each move finds its next node with a cursor that only rises.
    """
    nodes, keys, offsets, cursors = lattice
    following, gapped, states = automaton
    for node in range(first, last):
        for move in range(len(offsets) - 1, 0, -1):
            key, to = keys[node] + offsets[move], cursors[move]
            while to < len(keys) - 1 and keys[to] < key:
                to += 1
            cursors[move] = to
            if keys[to] != key:
                continue
            score, charged = _column(nodes[node], move, scores)
            for state in range(len(states)):
                value = values[node, state] + score
                if value > -np.inf:
                    opened, after = gapped[move] & charged & ~states[state], following[state, move]
                    while opened:
                        value, opened = value - scores[4], opened & (opened - 1)
                    if value > values[to, after]:
                        values[to, after], before[to, after], moves[to, after] = value, state, move


def _column(node: Indices, move: int, scores: Any) -> tuple[float, int]:
    """The score of a column without its openings, and the set of gaps that are not free there."""
    codes, starts, pairs, opposite_null, _, free_ends = scores
    score, charged, count = 0.0, 0, len(node)
    for q in range(count):
        is_free = free_ends and (node[q] == 0 or starts[q] + node[q] == starts[q + 1])
        for p in range(count):
            if move >> p & 1:
                letter = codes[starts[p] + node[p]]
                if move >> q & 1:
                    score += pairs[letter, codes[starts[q] + node[q]]] if p < q else 0
                elif not is_free:
                    score, charged = score - opposite_null[letter], charged | 1 << (q * count + p)
    return score, charged
