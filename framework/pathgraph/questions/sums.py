"""The sum over all paths of a grid whose weights are logarithms.

Sums are first tried in plain floats, with each row scaled down by the best score's share of it. A term that
underflows there is less than 1e-308 times the largest forward value, backward value and weight. So when that product
is negligible beside the total, the result stands; otherwise the sums are redone as logarithms, which cannot fail.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from pathgraph.kernels.backward import Wanted
from pathgraph.kernels.grid import Grid
from pathgraph.kernels.sweeps import LOG_SUM, SUM
from pathgraph.kernels.table import Keep, Table, Through, Window
from pathgraph.model import Scores

_SAFE_RANGE = 640  # Of the 708 that floats have below 1, as a natural logarithm; the rest is for digits and cells.


@dataclass(frozen=True)
class Sums:
    logs: Grid
    table: Table
    through: Through | None
    slope: float
    log_total: float

    def chances(self, values: Scores) -> Scores:
        """Turn values of `through` into shares of the total, in place."""
        if self.table.ring is SUM:
            return np.multiply(values, math.exp(self.slope * self.logs.size[0] - self.log_total), out=values)
        return np.exp(np.subtract(values, self.log_total, out=values), out=values)


@dataclass(frozen=True)
class Summing:
    """A grid, and what is wanted of its sums."""

    logs: Grid
    window: Window
    memory: int
    keep: Keep
    wanted: Wanted
    empty: float = -math.inf
    """The logarithm of the empty alignment's weight, if the grid has no path for it."""

    @property
    def spare(self) -> int:
        return 8 * math.prod(self.logs.size) * (self.wanted == "pairs")

    def as_logarithms(self) -> Sums:
        table = Table(self.logs, LOG_SUM, self.window, self.memory, self.keep, spare=self.spare)
        through = None if self.wanted == "total" else table.backward(self.wanted)
        return Sums(self.logs, table, through, 0, float(np.logaddexp(table.total, self.empty)))

    def plainly(self, slope: float) -> Sums | None:
        """With each row down scaled by exp(-slope). None if floats lack the range."""
        logs, wiring, m = self.logs, self.logs.wiring, self.logs.size[0]
        if any(logs.values(weight).max() > 0 for arc in wiring.runs for weight in arc.weights):
            return None
        rows = logs.rows.copy()
        for terms, skipped in ((wiring.start_terms, np.arange(m + 1)), (wiring.end_terms, np.arange(m, -1, -1))):
            for row, _ in terms:
                rows[row.slot] -= slope * skipped
        largest = max(-slope * wiring.reach[0], *(part.max(initial=0) for part in (rows, *logs.parts)))
        if max(2 * largest, abs(slope) * max(1, wiring.reach[0])) > _SAFE_RANGE:
            return None
        plain = replace(logs, rows=rows).map(np.exp)
        table = Table(plain, SUM, self.window, self.memory, self.keep, spare=self.spare, tilt=math.exp(-slope))
        if not (math.isfinite(table.peak) and 0 < (total := table.total) < math.inf):
            return None
        through = table.backward(self.wanted)
        peaks = math.log(max(table.peak, 1)) + math.log(max(through.peak, 1))
        if not peaks + 2 * largest - math.log(total) < _SAFE_RANGE:
            return None
        return Sums(logs, table, through, slope, float(np.logaddexp(math.log(total) + slope * m, self.empty)))
