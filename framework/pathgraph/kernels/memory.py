"""The memory budget, and the scratch arrays that kernels work in."""

import math
import re
import threading
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from pathgraph.errors import PathgraphError

Layout = Sequence[tuple[DTypeLike, int]]
"""The type and length of each array that a kernel needs."""

_UNITS = "BKMGT"
_CACHE_LINE = 64
_KEPT_BYTES = 32 << 20


def parse_size(size: str | int) -> int:
    """Bytes, from a number with an optional K, M, G or T (powers of 1024).

    >>> parse_size("1.5K")
    1536
    """
    match = re.fullmatch(r"([0-9]{1,18}(?:\.[0-9]+)?) *(?:([KMGT])I?)?B?", str(size).strip().upper())
    if match is None:
        raise PathgraphError(f"{size!r} is not an amount of memory", hint="write it like 256M or 4G")
    return int(float(match[1]) * 1024 ** _UNITS.index(match[2] or "B"))


def format_size(size: int) -> str:
    """A size as `parse_size` reads it, rounded up."""
    power = min((max(size, 1).bit_length() - 1) // 10, len(_UNITS) - 1)
    return f"{math.ceil(10 * size / 1024**power) / 10:g}{_UNITS[power]}"


def require_memory(needed: int, budget: int, m: int, n: int, trace: bool) -> None:
    """Refuse a pair whose tables would not fit."""
    if needed > budget:
        cause = f"aligning {m:,} with {n:,} letters needs {format_size(needed)} of tables"
        hint = "raise --memory" + (", or ask for the score alone with --score-only" if trace else "")
        raise PathgraphError(f"{cause}, and the budget is {format_size(budget)}", hint=hint)


def layout_bytes(layout: Layout) -> int:
    """The memory that a layout takes."""
    return sum(np.dtype(dtype).itemsize * count + _CACHE_LINE for dtype, count in layout)


def allocate(layout: Layout) -> tuple[NDArray[Any], ...]:
    """Uninitialised arrays, each starting on a cache line."""
    block = np.empty(layout_bytes(layout), np.uint8)
    address, at, arrays = block.ctypes.data, 0, []
    for dtype, count in layout:
        at += -(address + at) % _CACHE_LINE
        arrays.append(np.ndarray(count, dtype, block, at))
        at += arrays[-1].nbytes
    return tuple(arrays)


class Workspace(threading.local):
    """One kernel's arrays in each thread. Small ones are kept, since allocating costs more than a short pair.

    `layout(m, n)` must not shrink as m or n grows.
    """

    def __init__(self, layout: Callable[[int, int], Layout], budget: int, trace: bool) -> None:
        self._layout, self._budget, self._trace = layout, budget, trace
        self._kept: tuple[int, int, tuple[NDArray[Any], ...]] = (-1, -1, ())

    def arrays(self, m: int, n: int) -> tuple[NDArray[Any], ...]:
        """Arrays large enough for an m by n grid."""
        kept_m, kept_n, arrays = self._kept
        if m <= kept_m and n <= kept_n:
            return arrays
        for size in ((max(m, kept_m), max(n, kept_n)), (m, n)):
            if layout_bytes(layout := self._layout(*size)) <= min(_KEPT_BYTES, self._budget):
                self._kept = (*size, arrays := allocate(layout))
                return arrays
        require_memory(layout_bytes(layout), self._budget, m, n, self._trace)
        return allocate(layout)
