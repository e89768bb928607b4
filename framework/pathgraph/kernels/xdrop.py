"""Many X-drop extensions in one call: a scalar schedule that visits only the cells near a good path."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pathgraph.jit import Kernel
from pathgraph.kernels.cell import Cell, Weights
from pathgraph.kernels.emit import SCALARS, Arithmetic, emit_cell, fill
from pathgraph.kernels.threads import checkpoint
from pathgraph.model import Codes

_SEEDS_PER_CALL = 2048
_LARGEST_WEIGHT = 1 << 31
_ANCHORED = Arithmetic(SCALARS.times, SCALARS.plus, SCALARS.record, restarts=True)  # So no cell starts a path.

_KERNEL = '''
"""From each seed, the best path onwards and the best path backwards. A column keeps only its live rows."""

import numpy as np

FLOOR, KEPT, RECENT = -(1 << 60), $kept, 16


def reach(query, target, i, j, step, height, width, pairs, costs, row_weights, column_weights, drop, rows):
    $costs
    best, found_row, found_column = FLOOR, 0, 0
    low = high = 0
    for column in range(width):
        letter, before = target[j + step * column], best
        scores = pairs[letter]
        $column_weights
        diagonal0, left0 = FLOOR if column else 0, FLOOR
        $open_column
        row = low
        while row < height and (row <= high or left0 >= best - drop):
            at, own = np.uintp(row * KEPT), query[np.uintp(i + step * row)]
            table0 = scores[own]
            $row_weights
            $load
            $cell
            $store
            row += 1
        high = row
        if best > before:
            found_row, found_column = low, column
            while rows[found_row * KEPT] < best:
                found_row += 1
        while low < high and rows[low * KEPT] < best - drop:
            low += 1
        while low < high and rows[(high - 1) * KEPT] < best - drop:
            high -= 1
        if low == high:
            break
    return best, found_row, found_column


def kernel(query, target, seeds, pairs, costs, row_weights, column_weights, drop, rows, found, count, first, last):
    for seed in range(first, last):
        i, j = seeds[seed, 0], seeds[seed, 1]
        is_new = True
        for at in range(max(0, count - RECENT), count):
            if found[at, 1] <= i < found[at, 2] and found[at, 3] <= j < found[at, 4]:
                is_new = False
        if is_new:
            found[count, 0] = -pairs[target[j], query[i]]
            for side in range(2):
                step = 2 * side - 1
                height = seeds[seed, 3] - i if side else i + 1 - seeds[seed, 2]
                width = seeds[seed, 5] - j if side else j + 1 - seeds[seed, 4]
                score, row, column = reach(
                    query, target, i, j, step, height, width, pairs, costs, row_weights, column_weights, drop, rows
                )
                found[count, 0] += score
                found[count, 1 + side], found[count, 3 + side] = i + step * row + side, j + step * column + side
            count += 1
    return count
'''


@lru_cache(maxsize=256)
def _kernel(cell: Cell) -> Kernel:
    places = {f"left{carry}": f"rows[at + np.uintp({slot})]" for slot, carry in enumerate(cell.kept)}
    source = fill(
        _KERNEL,
        kept=len(cell.kept),
        costs=[f"cost{index} = costs[{index}]" for index in range(cell.costs)],
        column_weights=["column0 = column_weights[0, letter]"] * cell.columns,
        row_weights=["row0 = row_weights[0, own]"] * cell.rows,
        open_column=[f"above{carry} = FLOOR" for carry in cell.falling],
        load=[f"{name} = {place} if row < high else FLOOR" for name, place in places.items()],
        cell=emit_cell(cell, _ANCHORED, trace=False),
        store=[f"{place} = {name}" for name, place in places.items()],
    )
    return Kernel("X-drop extension", source)


def extend_seeds(
    cell: Cell, weights: Weights, query: Codes, target: Codes, seeds: NDArray[np.int64], drop: float
) -> NDArray[np.int64]:
    """`Planner.extensions`, for a local cell in whole numbers."""

    def whole(part: Any) -> NDArray[np.int64]:
        return np.ascontiguousarray(np.clip(part, -_LARGEST_WEIGHT, _LARGEST_WEIGHT), np.int64)

    scores = *map(whole, (weights.tables[0].T, weights.costs, weights.rows, weights.columns)), int(whole(drop).item())
    rows = np.empty(len(query) * len(cell.kept), np.int64)
    found, count = np.empty((len(seeds), 5), np.int64), 0
    for first in range(0, len(seeds), _SEEDS_PER_CALL):
        checkpoint()
        last = min(first + _SEEDS_PER_CALL, len(seeds))
        count = _kernel(cell).run(query, target, seeds, *scores, rows, found, count, first, last)
    return found[:count]
