"""The chance that an alignment holds some given letter pairs, and how a scheme's params change it.

That chance is the weight of the paths through those pairs, over the weight of all paths. The former are summed on
the same grid as the latter, in a window that narrows to each given pair.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from pathgraph.dag.paths import check_temperature
from pathgraph.errors import PathgraphError
from pathgraph.kernels.grid import Grid
from pathgraph.kernels.table import Window, keep_within
from pathgraph.model import Scores
from pathgraph.model.record import UNREAD
from pathgraph.questions.ensemble import _runs_stay_affine, _usages
from pathgraph.questions.pair import LetterLists, Pair
from pathgraph.questions.sums import Summing, Sums
from pathgraph.scheme import Matrix
from pathgraph.scheme.derivatives import Usage

Example = tuple[Pair, NDArray[np.intp], float]
"""Two sequences, their given letter pairs as rows of two rising positions, and how much they count."""


@dataclass(frozen=True)
class Likelihood:
    """Of some examples. The derivatives are those of the weighted sum of the finite `log_chances`."""

    log_chances: list[float]
    """Minus infinity where the scheme forbids the given pairs."""
    by_param: dict[str, Scores]
    by_log_temperature: float


def likelihood(examples: Iterable[Example], temperature: float) -> Likelihood:
    """It takes about as long as one `gradient` of each pair."""
    check_temperature(temperature)
    by_letters: defaultdict[LetterLists, list[tuple[int, Example]]] = defaultdict(list)
    for number, example in enumerate(examples):
        by_letters[example[0].letters].append((number, example))
    chances, by_param, by_log_temperature = dict[int, float](), dict[str, Scores](), 0.0
    for letters, group in by_letters.items():
        longest = max((pair for _, (pair, _, _) in group), key=lambda pair: max(pair.size))
        scheme, tally = longest.asker.scheme, _Tally(max(map(len, letters)))
        is_affine = not scheme.has_runs or _runs_stay_affine(longest)
        for number, (pair, given, weight) in group:
            logs = pair.grid("exact" if is_affine else "runs").map(lambda part: part / temperature)
            chances[number], excess = _contrast(pair, logs, given)
            if excess is not None:
                tally.add(logs, excess.map(partial(np.multiply, weight / temperature)))
                for uses, scores in zip(excess.parts, logs.parts, strict=True):
                    by_log_temperature -= weight * float(uses[uses != 0] @ scores[uses != 0])
        for name, slope in scheme.gradient(tally.usages(), letters).items():
            by_param[name] = by_param.get(name, 0) + np.array(slope.values if isinstance(slope, Matrix) else slope)
    return Likelihood([chances[number] for number in sorted(chances)], by_param, by_log_temperature)


def _contrast(pair: Pair, logs: Grid, given: NDArray[np.intp]) -> tuple[float, Grid | None]:
    """The log chance, and how much more often each weight is used on paths through `given` than on all paths."""

    def sums(grid: Grid, window: Window, empty: bool, slope: float) -> Sums:
        keep = keep_within(grid, window, pair.memory)
        summing = Summing(grid, window, pair.memory, keep, "usage", 0 if empty else -math.inf)
        return summing.plainly(0 if grid.runs else slope) or summing.as_logarithms()

    def uses(found: Sums) -> Grid:
        assert found.through is not None
        return found.through.usage.map(found.chances)

    window = _window_through(given, pair.window, pair.size[1])
    through = sums(_spanning(logs, given), window, False, 0)
    if through.log_total == -math.inf:
        return -math.inf, None
    every = sums(logs, pair.window, pair.allows_empty, through.log_total / pair.size[0])
    excess = uses(through)
    for part, expected in zip(excess.parts, uses(every).parts, strict=True):
        part -= expected
    return through.log_total - every.log_total, excess


def _window_through(given: NDArray[np.intp], whole: Window, n: int) -> Window:
    """The nodes that lie before or after each pair in both sequences, so that a path can only cross by that pair."""
    lows, highs, (i, j) = whole.lows.copy(), whole.highs.copy(), given.T
    if not len(given) or given.min() < 0 or i[-1] + 1 >= len(lows) or j[-1] >= n or (np.diff(given, axis=0) < 1).any():
        raise PathgraphError("the given letter pairs must lie within the sequences, and rise in both")
    lows[i + 1], highs[i] = np.maximum(lows[i + 1], j + 1), np.minimum(highs[i], j)
    return Window(np.maximum.accumulate(lows), np.minimum.accumulate(highs[::-1])[::-1].copy())


def _spanning(logs: Grid, given: NDArray[np.intp]) -> Grid:
    """No path starts after the first pair, or ends before the last."""
    rows = logs.rows.copy()
    for row, _ in logs.wiring.start_terms:
        rows[row.slot, given[0, 0] + 1 :] = -math.inf
    for row, _ in logs.wiring.end_terms:
        rows[row.slot, : given[-1, 0] + 1] = -math.inf
    return replace(logs, rows=rows)


class _Tally:
    """Usages of many pairs. Those that depend on a letter or two alone are added up, to be differentiated once."""

    def __init__(self, letters: int) -> None:
        self._letters, self._tables, self._others = letters, dict[tuple[int, int], Scores](), list[Usage]()

    def add(self, logs: Grid, counts: Grid) -> None:
        placed = {case.move.origin[0] for case in logs.cases if case.move.formula}
        for usage in _usages(logs, counts):
            if usage.move in placed or usage.lengths is not None or len(usage.letters) > 2:
                self._others.append(usage)
                continue
            size, entries = self._letters ** len(usage.letters), np.zeros(usage.counts.shape, np.intp)
            for codes in usage.letters:
                entries = entries * self._letters + codes
            key = usage.move, len(usage.letters)
            self._tables[key] = self._tables.get(key, 0) + np.bincount(entries.ravel(), usage.counts.ravel(), size)

    def usages(self) -> Iterator[Usage]:
        yield from self._others
        for (move, letters), counts in self._tables.items():
            shape = (self._letters,) * letters
            yield Usage(move, counts.reshape(shape), np.indices(shape, sparse=True), UNREAD, UNREAD)
