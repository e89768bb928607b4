"""Listing, counting and drawing structures from filled tables, by deciding what the first base of a span does."""

import random
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from pathgraph import progress
from pathgraph_rna.recurrence import Spans
from pathgraph_rna.rules import Floats
from pathgraph_rna.structure import Pair, Structure

Span = tuple[int, int, bool]
"""A start, a length, and whether the bases on both sides of it are a pair on which another would stack."""

_TOLERANCE = 1e-9


def optima(spans: Spans) -> Iterator[Structure]:
    """Every best structure. A base rather stays unpaired, and otherwise takes its farthest partner first."""
    # What is left to do and the pairs so far are linked lists, which the branches share.
    branches: list[tuple[Any, Any]] = [(((0, spans.longest, False), None), None)]
    while branches:
        pending, pairs = branches.pop()
        while pending and not pending[0][1]:
            pending = pending[1]
        if pending is None:
            yield Structure(spans.longest, _unlinked(pairs))
            continue
        span, later = pending
        for taken in reversed(_best_choices(spans, span)):
            inside, after = _parts(spans, span, taken)
            branches.append(((inside, (after, later)), ((span[0], span[0] + taken - 1), pairs) if taken > 1 else pairs))


def count_optima(spans: Spans) -> int:
    """Only the spans that some best structure is made of are visited."""
    counts: dict[Span, int] = {}
    stack: list[tuple[Span, list[tuple[Span, Span]] | None]] = [(root := (0, spans.longest, False), None)]
    with progress("counting") as advance:
        while stack:
            span, ways = stack.pop()
            if ways is not None:
                counts[span] = sum(counts[inside] * counts[after] for inside, after in ways)
                advance(1)
            elif span[1] < 2:
                counts[span] = 1
            elif span not in counts:
                stack.append((span, ways := [_parts(spans, span, taken) for taken in _best_choices(spans, span)]))
                stack += [(part, None) for way in ways for part in way if part not in counts]
    return counts[root]


def samples(spans: Spans, seed: int) -> Iterator[Structure]:
    """Independent structures without end. The tables must hold the logarithms of sums."""

    @lru_cache(1 << 12)
    def running_sums(span: Span) -> Floats:
        values = _choices(spans, span)
        return np.cumsum(np.exp(values - values.max()))

    draw = random.Random(seed).random
    while True:
        pending, pairs = [(0, spans.longest, False)], []
        while pending:
            if (span := pending.pop())[1] > 1:
                sums = running_sums(span)
                taken = 1 + int(sums.searchsorted((1 - draw()) * sums[-1]))
                pairs += [(span[0], span[0] + taken - 1)] * (taken > 1)
                pending += _parts(spans, span, taken)
        yield Structure(spans.longest, pairs)


def _choices(spans: Spans, span: Span) -> Floats:
    """At [k], the value of the span if its first base pairs with the k-th after it, or for k = 0 with none."""
    start, length, enclosed = span
    # What follows each choice lies on an antidiagonal of the table.
    rests = spans.whole.ravel()[(start + 1) * (spans.longest + 1) + length - 1 :: spans.longest][:length]
    values: Floats = spans.closed[start, 1 : length + 1] + rests
    values[0] = rests[0]
    if enclosed and length > 1:
        values[-1] += spans.pairing.stacking
    return values


def _best_choices(spans: Spans, span: Span) -> list[int]:
    """How many bases the first part of a best structure can take."""
    values = _choices(spans, span)
    top = float(values.max())
    best = [k + 1 for k in (values >= top - min(_TOLERANCE * max(abs(top), 1), 0.5)).nonzero()[0].tolist()]
    return [1, *best[:0:-1]] if best[0] == 1 else best[::-1]


def _parts(spans: Spans, span: Span, taken: int) -> tuple[Span, Span]:
    """What is inside and after the first `taken` bases."""
    start, length, _ = span
    return (start + 1, max(taken - 2, 0), spans.pairing.stacking != 0), (start + taken, length - taken, False)


def _unlinked(pairs: Any) -> Iterator[Pair]:
    while pairs:
        pair, pairs = pairs
        yield pair
