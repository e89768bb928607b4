"""Sorting all suffixes in linear time, by induced sorting (SA-IS).

A suffix is *rising* if it sorts before the next one, and otherwise *falling*. A *valley* is a rising suffix that
follows a falling one. Once the valleys are in order, two scans induce the order of all the others. The same two scans
sort the stretches from each valley to the next, and naming each stretch by its rank gives a text of less than half
the length, whose suffix array is the order of the valleys. All the shorter texts live inside the result.
"""

from itertools import pairwise
from typing import Any

import numpy as np

from pathgraph import progress
from pathgraph_index import sorting_loops as loops
from pathgraph_index.text import Codes, Numbers

_ROWS_PER_CALL = 1 << 24


def sort_suffixes(codes: Codes, size: int, kind: Any = None) -> Numbers:
    """The start of each suffix, in sorted order, as integers of the narrowest `kind` that fits. Codes are below `size`."""
    result = np.zeros(len(codes), kind or (np.int32 if len(codes) < 2**31 else np.int64))
    levels: list[tuple[Any, Numbers, Numbers, int]] = []
    text: Any = codes
    order = result
    with progress("sorting suffixes", 3 * len(codes)) as advance:
        while True:
            bounds = np.zeros(size + 1, result.dtype)
            valleys = loops.seed(text, order, bounds, np.empty(size, result.dtype))
            levels.append((text, order, bounds, valleys))
            _induce(text, order, bounds, keep=False)
            order[: len(order) - valleys] = 0
            size = loops.rename(text, order, valleys)
            advance(len(text))
            text, order = order[len(order) - valleys :], order[:valleys]
            if size == valleys:  # No two names are alike, so first letters decide.
                order[text] = np.arange(valleys, dtype=result.dtype)
                break
            order[:] = 0
        while levels:
            text, order, bounds, valleys = levels.pop()
            loops.reseed(text, order, bounds[1:].copy(), valleys)
            _induce(text, order, bounds, keep=True)
            advance(len(text))
    return result


def _induce(text: Any, order: Numbers, bounds: Numbers, keep: bool) -> None:
    last, slots = len(text) - 1, bounds[:-1].copy()
    # The empty suffix would come first of all, and induce the last letter.
    order[slots[text[last]]] = ~last if last and text[last - 1] < text[last] else last
    slots[text[last]] += 1
    cuts, found = [*range(0, len(text), _ROWS_PER_CALL), len(text)], 0
    for start, stop in pairwise(cuts):
        loops.induce(text, order, slots, start, stop, keep, 0)
    slots[:] = bounds[1:]
    for start, stop in pairwise(reversed(cuts)):
        found = loops.induce(text, order, slots, start, stop, keep, found)
