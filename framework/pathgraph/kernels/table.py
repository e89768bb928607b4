"""The dynamic-programming table of a grid: filling it, and sweeping back over it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pathgraph.jit import Kernel
from pathgraph.kernels.backward import Wanted, backward_source
from pathgraph.kernels.counting import counting_source
from pathgraph.kernels.forward import Extras, forward_source
from pathgraph.kernels.grid import Arc, Grid, Wiring
from pathgraph.kernels.lanes import LIMB_BITS
from pathgraph.kernels.memory import require_memory
from pathgraph.kernels.shapes import CANDIDATE, candidate_list
from pathgraph.kernels.sweeps import BEST, LOG_SUM, SUM, Spelling
from pathgraph.kernels.threads import WORK_PER_CALL, checkpoint
from pathgraph.model import Scores

Keep = Literal["all", "blocks", "nothing"]
"""What a table keeps: every row, enough to recompute any block of rows, or only the rows that the next one reads."""

_NO_BANS = np.zeros((0, 0), np.bool_)
_SMALL_TABLE = 64 << 20  # Beyond this, paging a table in takes about as long as computing it again.


class Window(NamedTuple):
    """The first and last column of each row."""

    lows: NDArray[np.intp]
    highs: NDArray[np.intp]

    @classmethod
    def of(cls, m: int, n: int, lowest: float = -math.inf, highest: float = math.inf) -> "Window":
        """The nodes whose diagonal j - i lies between two bounds."""
        if (lowest, highest) == (-math.inf, math.inf):
            return cls(np.zeros(m + 1, np.intp), np.full(m + 1, n))
        rows = np.arange(m + 1)
        return cls((rows + lowest).clip(0, n + 1).astype(np.intp), (rows + highest).clip(-1, n).astype(np.intp))

    @classmethod
    def band(cls, m: int, n: int, width: int | None) -> "Window":
        """The diagonals from corner to corner, and `width` more on either side."""
        if width is None or width > m + n:
            return cls.of(m, n)
        return cls.of(m, n, min(0, n - m) - width, max(0, n - m) + width)

    def is_whole(self, n: int) -> bool:
        return bool(self.lows.max() == 0 and self.highs.min() == n)

    @property
    def width(self) -> int:
        return max(1, int((self.highs - self.lows).max()) + 1)


@dataclass(frozen=True)
class Through:
    """What a backward sweep found, in the table's semiring. See `backward_source`."""

    peak: float
    starts: Scores
    paired: Scores
    unpaired: Scores
    usage: Grid


@lru_cache(maxsize=256)
def _kernel(title: str, source: Callable[..., str], *arguments: Any) -> Kernel:
    return Kernel(title, source(*arguments))


def rows_kept(wiring: Wiring, m: int, keep: Keep) -> tuple[int, int]:
    """The rows in the ring, and all rows held at once."""
    grid_rows, reach = m + 1, wiring.reach[0]
    if keep == "all" or wiring.needs_all_rows:
        return grid_rows, grid_rows
    block = math.isqrt(grid_rows * reach) + 1
    return (
        (reach + 1, reach + 1) if keep == "nothing" else (block + reach, block + reach + reach * -(-grid_rows // block))
    )


def row_bytes(wiring: Wiring, window: Window) -> int:
    return 8 * window.width * wiring.states


def keep_within(grid: Grid, window: Window, memory: int) -> Keep:
    """For a table that is read once, from its end: a large one is computed twice, in blocks."""
    whole = len(window.lows) * row_bytes(grid.wiring, window)
    return "all" if whole <= min(memory // 2, _SMALL_TABLE) else "blocks"


def _list_for(grid: Grid, arc: Arc) -> str | None:
    """The candidate list that fits a run, if its score depends on its length alone."""
    scores = grid.runs[arc.run or 0]
    varies = any(weight.kind == ("row" if arc.step[0] else "column") for weight in arc.weights)
    if varies or scores.size != scores.shape[-1] or scores.size < 32:
        return None
    return name if (name := candidate_list(-scores.ravel())) != "arbitrary" else None


def _flat_runs(grid: Grid) -> tuple[Scores, NDArray[np.intp]]:
    """All runs' scores end to end, and for each run its start and its strides by row and by column."""
    index, start = np.empty((len(grid.runs), 3), np.intp), 0
    for number, run in enumerate(grid.runs):
        rows, columns, lengths = run.shape
        index[number], start = (start, columns * lengths * (rows > 1), lengths * (columns > 1)), start + run.size
    return np.concatenate([run.ravel() for run in grid.runs]) if grid.runs else np.empty(0), index


class Table:
    """The value of all paths into each node of a grid, under a semiring.

    `spare` is memory that the caller will need besides, so that a refusal states the whole size at once.
    """

    def __init__(
        self,
        grid: Grid,
        ring: Spelling,
        window: Window,
        memory: int,
        keep: Keep = "all",
        *,
        spare: int = 0,
        tilt: float = 1.0,
        banned: NDArray[np.bool_] = _NO_BANS,
        drop: float | None = None,
        period: int = 0,
    ) -> None:
        self.grid, self.ring, self.window, self.banned, self.period = grid, ring, window, banned, period
        (m, n), wiring = grid.size, grid.wiring
        self._memory, self._row_size = memory, window.width * wiring.states
        self._ring_rows, held = rows_kept(wiring, m, keep)
        is_whole = grid.runs and ring is BEST and drop is None and not period and window.is_whole(n)
        lists = tuple(_list_for(grid, arc) for arc in wiring.runs) if is_whole else ()
        depths = 1 << m.bit_length(), 1 << n.bit_length()
        stores = [
            bool(name) * (depths[0] * (n + 1) if arc.step[0] else depths[1])
            for arc, name in zip(wiring.runs, lists, strict=False)
        ]
        self._bytes = held * row_bytes(wiring, window) + CANDIDATE.itemsize * sum(stores) + banned.size + spare
        require_memory(self._bytes, memory, m, n, trace=False)
        self.values = np.empty(self._ring_rows * self._row_size)
        self.bases = self._bases(self._ring_rows)
        self.totals = np.empty(m + 1)
        scores = (
            grid.row_classes,
            grid.column_classes,
            grid.costs,
            grid.rows,
            grid.columns,
            grid.tables,
            *_flat_runs(grid),
        )
        self._common = *scores, *window, self.bases, self.values, tilt
        heads, store = np.zeros((len(stores), 2 * (n + 1)), np.int32), np.empty(sum(stores), CANDIDATE)
        listing = store, np.array([0, *accumulate(stores)]), heads, *depths
        self._own = self.totals, banned, np.zeros(1), float(drop or 0), period, *listing
        self._extras = Extras(banned is not _NO_BANS, drop is not None, period > 0, lists)
        self._forward = _kernel(f"table of {ring.name}", forward_source, wiring, ring, self._extras)
        self._block = self._ring_rows - wiring.reach[0] if keep == "blocks" and not wiring.needs_all_rows else m + 1
        self._saved: list[Scores] = []
        self.peak = 0.0
        for first in range(0, m + 1, self._block):
            self._saved.append(self._rows_before(first) if first else self.values[:0])
            self._fill(first, min(first + self._block, m + 1))
        self._loaded = m // self._block

    @staticmethod
    def require(grid: Grid, window: Window, memory: int, keep: Keep, spare: int) -> None:
        """Refuse a table that cannot fit, before any work that leads up to it."""
        (m, n), wiring = grid.size, grid.wiring
        _, held = rows_kept(wiring, m, keep)
        require_memory(held * row_bytes(wiring, window) + spare, memory, m, n, trace=False)

    @property
    def total(self) -> float:
        """The value of all paths that consume a letter."""
        return float({BEST: np.maximum, SUM: np.add, LOG_SUM: np.logaddexp}[self.ring].reduce(self.totals))

    def refill(self, first: int) -> None:
        """Fill the rows from `first` on again, after `banned` has changed."""
        self._fill(0 if any(self._extras.lists) else first, len(self.totals))

    def load(self, i: int) -> None:
        """Make sure that `values` holds row i and those that it reads."""
        if (block := i // self._block) != self._loaded:
            first, self._loaded = block * self._block, block
            if first:
                self.values.reshape(self._ring_rows, -1)[self._ring_before(first)] = self._saved[block]
            self._fill(first, min(first + self._block, len(self.totals)))

    def row(self, i: int) -> Scores:
        """A loaded row, by column from `window.lows[i]` on and by state."""
        low, high, states = self.window.lows[i], self.window.highs[i], self.grid.wiring.states
        return self.values[self.bases[i] + low * states : self.bases[i] + max(low, high + 1) * states].reshape(
            -1, states
        )

    def backward(self, wanted: Wanted) -> Through:
        """Sweep back. Anything but the `total` needs a table that keeps its rows, and `pairs` needs 8mn spare bytes."""
        (m, n), zero = self.grid.size, 0.0 if self.ring is SUM else -math.inf
        backs, size = self._back_ring(8)
        starts, unpaired = np.empty(m + 1), np.full(m, zero)
        paired = np.full((m, n) if wanted in ("pairs", "letters") else (0, 0), zero)
        # A kernel that is not after the usage never writes it, and only needs arrays of the right kinds.
        usage = self.grid.map(lambda part: np.full(part.shape, zero)) if wanted == "usage" else self.grid
        runs = np.full(sum(run.size for run in usage.runs), zero)
        own = np.full(size, zero), backs, starts, paired, unpaired, *usage.parts[:4], runs, np.empty(max(m, n) + 1)
        kernel = _kernel(f"{self.ring.name}, backwards", backward_source, self.grid.wiring, self.ring, wanted)
        peak = max(self._sweep_back(kernel, own))
        for run in usage.runs if wanted == "usage" else ():
            run[...], runs = runs[: run.size].reshape(run.shape), runs[run.size :]
        return Through(peak, starts, paired, unpaired, usage)

    def count(self, tolerance: float, trims: bool) -> int:
        """The number of best paths, exactly. It starts with 62 bits and starts again with more when they overflow."""
        kernel, limbs = _kernel("counting", counting_source, self.grid.wiring, trims), 2
        while True:
            backs, size = self._back_ring(8 * limbs)
            counts = np.zeros((size + 2) * limbs, np.int64)
            counts[:2] = 1
            if not any(self._sweep_back(kernel, (counts, backs + 2, limbs, self.total, tolerance))):
                digits = counts[limbs + 1 : limbs + 1 + counts[limbs]].tolist()
                return sum(digit << (LIMB_BITS * place) for place, digit in enumerate(digits))
            limbs *= 4

    def _bases(self, rows: int) -> NDArray[np.intp]:
        return np.arange(len(self.window.lows)) % rows * self._row_size - self.window.lows * self.grid.wiring.states

    def _back_ring(self, bytes_per_value: int) -> tuple[NDArray[np.intp], int]:
        """The bases and the size of the ring that a backward sweep hands its values along."""
        wiring, (m, n) = self.grid.wiring, self.grid.size
        rows, _ = rows_kept(wiring, m, "nothing")
        require_memory(self._bytes + rows * self._row_size * bytes_per_value, self._memory, m, n, trace=False)
        return self._bases(rows), rows * self._row_size

    def _ring_before(self, first: int) -> list[int]:
        return [row % self._ring_rows for row in range(max(0, first - self.grid.wiring.reach[0]), first)]

    def _rows_before(self, first: int) -> Scores:
        return self.values.reshape(self._ring_rows, -1)[self._ring_before(first)]

    def _calls(self, first: int, last: int) -> list[tuple[int, int]]:
        """Ranges of rows that are each done in well under a second."""
        work = self._row_size * 8 * (1 + len(self.grid.runs) * max(self.grid.size) // 4)
        together = WORK_PER_CALL // work + 1
        return [(row, min(row + together, last)) for row in range(first, last, together)]

    def _fill(self, first: int, last: int) -> None:
        for rows in self._calls(first, last):
            checkpoint()
            self.peak = max(self.peak, self._forward.run(*self._common, *self._own, *rows))

    def _sweep_back(self, kernel: Kernel, own: tuple[object, ...]) -> Iterator[float]:
        for first in reversed(range(0, len(self.totals), self._block)):
            self.load(first)
            for rows in reversed(self._calls(first, min(first + self._block, len(self.totals)))):
                checkpoint()
                yield kernel.run(*self._common, *own, *rows)
