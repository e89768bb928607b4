"""Unit edit distance and longest common subsequence, at 64 cells per word and 16 words per vector.

Neighbouring cells differ by at most 1, so a column is a few bit vectors, and one addition carries a whole
column's dependencies: Myers (1999) for the distance, and Crochemore and others (2001) for the subsequence. As in
`stripes`, word k runs k columns behind word 0. Each band of rows is computed only within Ukkonen's diagonals for
a guess at the distance. The result is never too low, and is exact once it does not exceed the guess.
"""

from collections.abc import Hashable, Sequence
from functools import cache

import numpy as np

from pathgraph.jit import Kernel
from pathgraph.kernels.emit import fill, snippet
from pathgraph.kernels.shapes import gap_shape
from pathgraph.kernels.simd_solver import SimdSolver
from pathgraph.kernels.solver import Problem
from pathgraph.kernels.threads import WORK_PER_CALL, checkpoint
from pathgraph.model import Codes, Mode, Scores

WORDS = 16
_ROWS = 64 * WORDS
_SHORTEST = 1000  # Below this the set-up costs more than the SIMD solver's whole run.

_KERNEL = '''
"""$title in bands of WORDS words, skewed by one column per word."""

from pathgraph.kernels.simd import last, load, shift, splat

WORDS = $words


def kernel(query_planes, target_planes, edge, lowest, highest, corner, first, stop):
    """`edge[j]` is the step from column j - 1 to j under the last band: 1 up, 2 down. Return the next corner."""
    planes, n = len(query_planes), len(edge) - 2 * WORDS
    like = load(query_planes, 0, WORDS)
    for band in range(first, stop):
        top = band * 64 * WORDS
        low, high = max(1, top + 1 + lowest), min(n, top + 64 * WORDS + highest)
        rising = splat(like, -1)
        falling = live = across = splat(like, 0)
        for j in range(low, high + WORDS):
            equal = live = shift(live, -1)  # A word that has not started sees no match, and so stands still.
            for plane in range(planes):
                query = load(query_planes, (plane * query_planes.shape[1] + band * WORDS), WORDS)
                equal = equal & (query ^ load(target_planes, plane * target_planes.shape[1] + n + WORDS - j, WORDS))
            $step
            if j - WORDS + 1 >= low:
                edge[j - WORDS + 1] = last(across)$to_edge
        corner += 64 * WORDS
        for j in range(low, n + 1 if band == query_planes.shape[1] // WORDS - 1 else top + 64 * WORDS + 1 + lowest):
            corner += (edge[j] & 1) - (edge[j] >> 1)
    return corner
'''

_DISTANCE = """
across = shift(across, edge[j])
up, down = across & 1, across >> 1
vertical, equal = equal | falling, equal | down
horizontal = (((equal & rising) + rising) ^ rising) | equal
gains, losses = falling | (horizontal | rising) ^ -1, rising & horizontal
across = gains >> 63 | (losses >> 63) << 1
gains, losses = gains << 1 | up, losses << 1 | down
rising, falling = losses | (vertical | gains) ^ -1, gains & vertical
"""

# The indel distance falls along a row just where the subsequence grows, which is the carry of this addition.
_SUBSEQUENCE = """
matched = rising & equal
total = rising + matched + shift(across, edge[j] >> 1)
across = (matched | rising & (total ^ -1)) >> 63
rising = total | rising ^ matched
"""


@cache
def _kernel(replaces: bool) -> Kernel:
    title, step, to_edge = ("Edit distance", _DISTANCE, "") if replaces else ("Indel distance", _SUBSEQUENCE, " + 1")
    return Kernel(
        f"bit-parallel {title.lower()}", fill(_KERNEL, title=title, words=WORDS, step=snippet(step), to_edge=to_edge)
    )


def linear_gaps(problem: Problem) -> list[float] | None:
    """The cost per letter of each side's gap, if the problem is global, with letter pairs and two linear gaps."""
    gaps = problem.model.moves[1:]
    if problem.mode != Mode() or len(gaps) != 2 or gaps[0].step == gaps[1].step or SimdSolver.refusal(problem):
        return None
    states = {move.into for move in problem.model.moves}
    shapes = [gap_shape(-gap.run) for gap in gaps if gap.run is not None and {gap.into, *gap.sources} == states]
    costs = [shape.pieces[0].first for shape in shapes if shape.kind == "linear" and shape.pieces]
    return costs if len(costs) == 2 else None


def unit_costs(problem: Problem) -> tuple[bool, float, float] | None:
    """If the best score is `per_letter * (m + n) - unit * distance`: whether edits may replace, and those two."""
    costs = linear_gaps(problem) if problem.whole else None
    if costs is None or costs[0] != costs[1] or any(gap.letters is not None for gap in problem.model.moves[1:]):
        return None
    pairs = problem.model.moves[0].letters
    assert pairs is not None
    same = np.equal(*np.indices(pairs.shape))
    matches, mismatches = np.unique(pairs[same]), pairs[~same]
    if len(matches) > 1:
        return None
    unit = matches[0] / 2 + costs[0]
    replaces = bool((mismatches == matches[0] - unit).all())
    return (
        (replaces, matches[0] / 2, unit)
        if unit > 0 and (replaces or mismatches.max() <= matches[0] - 2 * unit)
        else None
    )


class BitParallel(SimdSolver):
    """For the scores of long pairs. Short pairs and tracebacks are left to the SIMD kernels."""

    rank = 50

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        costs = unit_costs(problem)
        assert costs is not None
        self._replaces, self._per_letter, self._unit = costs

    @classmethod
    def refusal(cls, problem: Problem) -> str | None:
        return None if unit_costs(problem) else "it is not a global unit edit distance or longest common subsequence"

    @property
    def method(self) -> str:
        return f"{_ROWS} cells per step for the score of a long pair at distance d, O(nd); otherwise {super().method}"

    @property
    def identity(self) -> Hashable:
        return "bits", super().identity

    def score(self, query: Codes, target: Codes) -> float:
        if min(len(query), len(target)) < _SHORTEST:
            return super().score(query, target)
        return float(self._per_letter * (len(query) + len(target)) - self._unit * self._distance(query, target))

    def _scan_scores(self, queries: Sequence[Codes], targets: Sequence[Codes]) -> Scores:
        found = np.full((len(queries), len(targets)), np.nan)
        rows, columns = ([at for at, codes in enumerate(side) if len(codes) < _SHORTEST] for side in (queries, targets))
        for some_rows, some_columns in (
            (rows, range(len(targets))),
            (sorted({*range(len(queries))} - {*rows}), columns),
        ):
            if some_rows and some_columns:
                scores = super()._scan_scores([queries[r] for r in some_rows], [targets[c] for c in some_columns])
                found[np.ix_(some_rows, some_columns)] = scores
        return found

    def _distance(self, query: Codes, target: Codes) -> int:
        """Both sequences get the same padding at their end, which changes no distance and fills the last band."""
        padding = -len(query) % _ROWS
        m, n = len(query) + padding, len(target) + padding
        present = np.bincount(np.concatenate([query, target])) > 0
        codes = (present.cumsum() - 1).clip(0).astype(query.dtype)
        planes = np.arange(max(1, int(codes[-1]).bit_length()), dtype=query.dtype)[:, None]
        rows = np.pad(codes.take(query), (0, padding)) >> planes & 1
        query_planes = np.packbits(rows, axis=1, bitorder="little").view(np.int64)
        target_planes = np.zeros((len(planes), n + 2 * WORDS), np.int64)  # All ones where the bit is 0.
        target_planes[:, WORDS : WORDS + n] = np.pad(codes.take(target), (0, padding))[::-1] >> planes & 1
        target_planes -= 1
        guess, bands = abs(n - m) + _ROWS, m // _ROWS
        while True:
            spare, edge, found = (guess - abs(n - m)) // 2, np.ones(n + 2 * WORDS, np.int8), 0
            diagonals, together = (min(0, n - m) - spare, max(0, n - m) + spare), WORK_PER_CALL // (4 * guess) + 1
            for first in range(0, bands, together):
                checkpoint()
                span = first, min(first + together, bands)
                found = _kernel(self._replaces).run(query_planes, target_planes, edge, *diagonals, found, *span)
            if found <= guess:
                return found
            guess = min(found, 8 * guess)
