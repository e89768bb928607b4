"""How well all alignments together agree with some given letter pairs, and how a scheme's params change that.

An alignment's *agreement* is exp(-cost) for each given pair that it misses. With a high cost, the mean agreement is the
chance that all the pairs are held. It is the total weight on a grid that rewards the given pairs, over the plain total.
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
from pathgraph.kernels.grid import Grid, Weight
from pathgraph.kernels.memory import require_memory
from pathgraph.kernels.table import keep_within
from pathgraph.model import Scores
from pathgraph.model.record import UNREAD
from pathgraph.questions.ensemble import _runs_stay_affine, _usages
from pathgraph.questions.pair import LetterLists, Pair
from pathgraph.questions.sums import Summing
from pathgraph.scheme import Matrix
from pathgraph.scheme.derivatives import Usage

_COPIES = 4  # Of the tables by position: their scores, those as weights, their uses, and the classes.

Example = tuple[Pair, NDArray[np.intp], float]
"""Two sequences, their given letter pairs as rows of two positions, and how much they count."""


@dataclass(frozen=True)
class Likelihood:
    """Of some examples. The derivatives are those of the weighted sum of the finite `log_agreements`."""

    log_agreements: list[float]
    """The logarithm of each mean agreement, or minus infinity where there is no alignment."""
    by_param: dict[str, Scores]
    by_log_temperature: float


def likelihood(examples: Iterable[Example], temperature: float, cost: float) -> Likelihood:
    """O(mn) memory, and the time of two `gradient`s of each pair."""
    check_temperature(temperature)
    by_letters: defaultdict[LetterLists, list[tuple[int, Example]]] = defaultdict(list)
    for number, example in enumerate(examples):
        by_letters[example[0].letters].append((number, example))
    means, by_param, by_log_temperature = dict[int, float](), dict[str, Scores](), 0.0
    for letters, group in by_letters.items():
        longest = max((pair for _, (pair, _, _) in group), key=lambda pair: max(pair.size))
        scheme, tally = longest.asker.scheme, _Tally(max(map(len, letters)))
        is_affine = not scheme.has_runs or _runs_stay_affine(longest)
        for number, (pair, given, weight) in group:
            logs = pair.grid("exact" if is_affine else "runs").map(lambda part: part / temperature)
            means[number], excess = _contrast(pair, logs, given, cost)
            if excess is not None:
                tally.add(logs, excess.map(partial(np.multiply, weight / temperature)))
                for uses, scores in zip(excess.parts, logs.parts, strict=True):
                    by_log_temperature -= weight * float(uses[uses != 0] @ scores[uses != 0])
        for name, slope in scheme.gradient(tally.usages(), letters).items():
            by_param[name] = by_param.get(name, 0) + np.array(slope.values if isinstance(slope, Matrix) else slope)
    return Likelihood([means[number] for number in sorted(means)], by_param, by_log_temperature)


def _contrast(pair: Pair, logs: Grid, given: NDArray[np.intp], cost: float) -> tuple[float, Grid | None]:
    """The log mean agreement, and how much more often each weight is used when agreement adds to a path's weight."""
    (m, n), (tables, height, width) = pair.size, logs.tables.shape
    if not len(given) or given.min() < 0 or (given.max(axis=0) >= (m, n)).any():
        raise PathgraphError("the given letter pairs must lie within the sequences")
    spare = _COPIES * 8 * (tables + 1) * (m + 1) * (n + 1)
    require_memory(spare, pair.memory, m, n, trace=False)

    def sums(grid: Grid, guess: float) -> tuple[float, Grid]:
        keep, empty = keep_within(grid, pair.window, pair.memory - spare), 0 if pair.allows_empty else -math.inf
        summing = Summing(grid, pair.window, pair.memory, keep, "usage", empty)
        found = summing.plainly(0 if grid.runs else guess / m) or summing.as_logarithms()
        assert found.through is not None
        return found.log_total, found.through.usage.map(found.chances) if found.log_total > -math.inf else grid

    rows, columns = logs.row_classes.astype(np.intp), logs.column_classes.astype(np.intp)
    scores = logs.tables[:, rows[given[:, 0] + 1], columns[given[:, 1] + 1]].max(axis=0, initial=-math.inf)
    plain, expected = sums(logs, max(0, scores[np.isfinite(scores)].sum()))
    if plain == -math.inf:
        return plain, None
    rewarded, uses = sums(_rewarding(logs, given, cost), plain + cost * len(given))
    classes = (rows[:, None] * width + columns).ravel()
    folded = [np.bincount(classes, table.ravel(), height * width) for table in uses.tables[:tables]]
    excess = replace(uses, tables=np.reshape(folded, logs.tables.shape))
    for part, usual in zip(excess.parts, expected.parts, strict=True):
        with np.errstate(invalid="ignore"):  # Absurd params overflow, and a fit steps back from their NaN.
            part -= usual
    return rewarded - plain - cost * len(given), excess


def _rewarding(logs: Grid, given: NDArray[np.intp], reward: float) -> Grid:
    """With each position as a class of its own, and `reward` for each given pair in the table of each move."""
    (m, n), arcs = logs.size, []
    tables = list(logs.tables.take(logs.row_classes, axis=1).take(logs.column_classes, axis=2))
    for arc in logs.wiring.arcs:
        slot = next((weight.slot for weight in arc.weights if weight.kind == "table"), len(tables))
        if min(arc.step) and slot == len(tables):
            tables.append(np.zeros((m + 1, n + 1)))
            arc = replace(arc, weights=(*arc.weights, Weight("table", slot)))
        for offset in range(min(arc.step)):
            arrivals = given + arc.step - offset
            tables[slot][*arrivals[(arrivals <= (m, n)).all(axis=1)].T] += reward
        arcs.append(arc)
    rows, columns = np.arange(m + 1, dtype=np.uint32), np.arange(n + 1, dtype=np.uint32)
    wiring, stacked = replace(logs.wiring, arcs=tuple(arcs)), np.reshape(tables, (-1, m + 1, n + 1))
    return replace(logs, wiring=wiring, row_classes=rows, column_classes=columns, tables=stacked)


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
            total = self._tables.setdefault(key, np.zeros(size))
            total += np.bincount(entries.ravel(), usage.counts.ravel(), size)

    def usages(self) -> Iterator[Usage]:
        yield from self._others
        for (move, letters), counts in self._tables.items():
            shape = (self._letters,) * letters
            yield Usage(move, counts.reshape(shape), np.indices(shape, sparse=True), UNREAD, UNREAD)
