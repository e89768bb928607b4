"""The one recurrence of folding, under any semiring, and the tables that it fills."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from pathgraph import progress
from pathgraph.dag import Semiring
from pathgraph.kernels import kernel_under
from pathgraph_rna.rules import Numbers

_COMPILED_STEPS, _PLAIN_STEPS = 1 << 27, 1 << 19  # Between returns to the progress bar.


@dataclass(frozen=True, eq=False)
class Pairing:
    """What the recurrence is given, in the values of its semiring."""

    classes: Numbers
    """For each position, its row and column in `weights`."""
    places: Numbers
    """For each position, where it stands in the molecule."""
    weights: NDArray[Any]
    min_loop: int
    stacking: Any
    unpaired: Any


def fold_spans(
    ring: Semiring[Any], given: tuple[Any, ...], whole: Any, closed: Any, loose: Any, knots: Any, first: int, last: int
) -> None:
    """Fill the rows from `last` - 1 down to `first`. [i, n] stands for the n bases from i.

    `whole` holds all structures of a span, `closed` those whose two ends pair, and `loose` the others, for the latest
    row only. `knots` are further parts that can start a span of this row. Each structure has one derivation:

        closed = ( loose ) | ( closed ) with stacking
        loose  = nothing | . whole | closed whole, where whole is not empty | knot whole
        whole  = loose | closed

    The innermost loop runs along two rows, so it compiles to vector instructions.
    """
    classes, places, weights, min_loop, stacking, unpaired = given
    for i in range(last - 1, first - 1, -1):
        longest = min(len(loose) - 1, len(classes) - i)
        for n in range(2, longest + 1):
            weight = weights[classes[i], classes[i + n - 1]]
            if weight != ring.zero and abs(places[i + n - 1] - places[i]) > min_loop:
                closed[i, n] = ring.times(weight, ring.plus(loose[n - 2], ring.times(stacking, closed[i + 1, n - 2])))
        for n in range(1, longest + 1):
            loose[n] = ring.plus(ring.times(unpaired, whole[i + 1, n - 1]), knots[n])
        for n in range(2, longest):
            part = ring.plus(closed[i, n], knots[n])
            if part != ring.zero:
                rest, into = whole[i + n, 1:], loose[n + 1 :]
                for more in range(longest - n):
                    into[more] = ring.plus(into[more], ring.times(part, rest[more]))
        for n in range(1, longest + 1):
            whole[i, n] = ring.plus(loose[n], closed[i, n])


class Spans:
    """The tables of `fold_spans`, for spans of up to `longest` bases. They hold floats if a kernel is named."""

    def __init__(self, pairing: Pairing, longest: int, ring: Semiring[Any], kernel: str | None = None) -> None:
        self.pairing, self.longest, rows = pairing, longest, len(pairing.classes) + 1
        shapes = (rows, longest + 1), (rows, longest + 1), longest + 1, longest + 1
        tables = [np.empty(shape, np.float64 if kernel else object) for shape in shapes]
        for table in tables:
            table.fill(ring.zero)
        self.whole, self.closed, self._loose, self.knots = tables
        self.whole[:, 0].fill(ring.one)
        self._loose[0] = ring.one
        self._run: Callable[..., None] = kernel_under(kernel, fold_spans).run if kernel else partial(fold_spans, ring)
        self._rows_per_call = 1 + (_COMPILED_STEPS if kernel == "best" else _PLAIN_STEPS) // (longest + 1) ** 2

    def fill_rows(self, first: int, last: int) -> None:
        p = self.pairing
        given = p.classes, p.places, p.weights, p.min_loop, p.stacking, p.unpaired
        self._run(given, self.whole, self.closed, self._loose, self.knots, first, last)

    def filled(self) -> Self:
        """O(n^3) operations."""
        work = np.minimum(np.arange(len(self.pairing.classes), 0, -1), self.longest) ** 2.0
        with progress("folding", work.sum()) as advance:
            for last in range(len(work), 0, -self._rows_per_call):
                self.fill_rows(first := max(0, last - self._rows_per_call), last)
                advance(work[first:last].sum())
        return self
