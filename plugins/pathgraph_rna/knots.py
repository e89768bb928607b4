"""The best structure with a few pseudoknots: the same recurrence, under a semiring that counts them.

A pseudoknot is two crossing helices, `(((..[[..)))..]]`, each of two or more pairs without a bulge. Its three loops
fold like any other span.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from operator import itemgetter
from typing import Any

import numpy as np

from pathgraph import PathgraphError, progress
from pathgraph.dag import Semiring
from pathgraph_rna.knot_loops import best_knots
from pathgraph_rna.recurrence import Pairing, Spans
from pathgraph_rna.structure import Pair, Structure

MOST_BASES, MOST_KNOTS, MOST_HELICES = 200, 4, 30_000

_HEURISTIC = "leave out --pseudoknots: nested folding is the heuristic for any length"

Value = tuple[tuple[float, Any], ...]
"""For each number of knots, the best score and its pairs: a list, or a tuple of such things."""

_NONE = (-math.inf, ())


def fold_with_knots(pairing: Pairing, most: int) -> Structure:
    """Of the best structures, one with the fewest knots. O(n^3 + h^2) time for h helices, at a fixed `most`."""
    n = len(pairing.classes)
    if n > MOST_BASES or most > MOST_KNOTS:
        cause = f"exact folding takes at most {MOST_KNOTS} pseudoknots and {MOST_BASES} bases, not {most:,} and {n:,}"
        raise PathgraphError(cause, hint=_HEURISTIC)
    ring, scores = _semiring(most), pairing.weights[np.ix_(pairing.classes, pairing.classes)]
    weights = np.empty((n, n), object)
    for (i, j), score in np.ndenumerate(scores):
        weights[i, j] = ((float(score), [(i, j)]), *ring.zero[1:]) if score > -math.inf else ring.zero
    lifted = replace(
        pairing, classes=pairing.places, weights=weights, stacking=ring.lift(pairing.stacking), unpaired=ring.one
    )
    found = np.array(list(islice(_helices(scores.tolist(), pairing), MOST_HELICES + 1))).reshape(-1, 4)
    if len(found) > MOST_HELICES:
        cause = f"this sequence can form over {MOST_HELICES:,} helices, too many to try as pseudoknots"
        raise PathgraphError(cause, hint=_HEURISTIC)
    helices, helix_scores = found[:, :3].astype(np.int64), found[:, 3].copy()
    starts, spans = helices[:, 0].searchsorted(np.arange(n + 1)), Spans(lifted, n, ring)
    whole = np.full((n + 1, n + 1, most + 1), -math.inf)
    whole[:, 0, 0] = 0
    with progress("folding", n**3 / 3) as advance:
        for i in reversed(range(n)):
            best, choices = np.full((n + 1, most + 1), -math.inf), np.zeros((n + 1, most + 1, 4), np.int64)
            best_knots(helices, helix_scores, starts, i, whole, best, choices)
            for length, row in enumerate(best.tolist()):
                spans.knots[length] = tuple(
                    (score, _knot(spans, helices, knots, choices[length, knots])) if score > -math.inf else _NONE
                    for knots, score in enumerate(row)
                )
            spans.fill_rows(i, i + 1)
            whole[i] = [[score for score, _ in value] for value in spans.whole[i]]
            advance((n - i) ** 2)
    return Structure(n, _flattened(max(spans.whole[0, n], key=itemgetter(0))[1]))


def _semiring(most: int) -> Semiring[Value]:
    def plus(a: Value, b: Value) -> Value:
        return tuple([y if y[0] > x[0] else x for x, y in zip(a, b, strict=True)])

    def times(a: Value, b: Value) -> Value:
        product: list[tuple[float, Any]] = [_NONE] * (most + 1)
        for knots, (score, pairs) in enumerate(a):
            for total, (other, more) in enumerate(b[: most + 1 - knots] if score > -math.inf else (), knots):
                if score + other > product[total][0]:
                    product[total] = score + other, (pairs, more)
        return tuple(product)

    def lift(score: float) -> Value:
        return (score, ()), *[_NONE] * most

    return Semiring(lift(-math.inf), lift(0), plus, times, lift)


def _helices(scores: list[list[float]], pairing: Pairing) -> Iterator[tuple[int, int, int, float]]:
    """The start, end, number of pairs and score of each, by start."""
    for start in range(len(scores)):
        for last in range(start + 1, len(scores)):
            i, j, score = start, last, -pairing.stacking
            while j - i > pairing.min_loop and (score := score + pairing.stacking + scores[i][j]) > -math.inf:
                if i > start:
                    yield start, last + 1, i - start + 1, score
                i, j = i + 1, j - 1


def _knot(spans: Spans, helices: Any, knots: int, choice: Any) -> tuple[Any, ...]:
    """The pairs of what `best_knots` chose."""
    both, (x, y) = helices[choice[:2]].tolist(), choice[2:].tolist()
    (a, a_end, a_size), (b, b_end, b_size) = both
    loops = (a + a_size, b, x), (b + b_size, a_end - a_size, y), (a_end, b_end - b_size, knots - 1 - x - y)
    pairs = [(start + k, end - 1 - k) for start, end, size in both for k in range(size)]
    return pairs, *(spans.whole[start, end - start][within][1] for start, end, within in loops)


def _flattened(tree: Any) -> Iterator[Pair]:
    stack = [tree]
    while stack:
        if isinstance(part := stack.pop(), list):
            yield from part
        else:
            stack += part
