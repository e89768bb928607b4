"""Making the `Grid` of a model, a mode and sequences."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from pathgraph.kernels.grid import Arc, Cases, Grid, Kind, Weight, Wiring
from pathgraph.kernels.memory import require_memory
from pathgraph.model import Codes, Mode, Model, Move
from pathgraph.model.record import FRESH, Indices

_BYTES_PER_CASE = 96  # While a formula is evaluated.


class _Side:
    """The positions 0 to len of one or more sequences, end to end."""

    def __init__(self, sequences: Sequence[Codes]) -> None:
        lengths = np.array([len(sequence) for sequence in sequences])
        self.length = np.repeat(lengths, lengths + 1)
        self._first = np.repeat(lengths.cumsum() - lengths, lengths + 1)
        self.position = np.concatenate([np.arange(length + 1) for length in lengths])
        self._codes = np.concatenate([*sequences, np.zeros(1, np.uint8)]).astype(np.intp)

    def before(self, count: int, chosen: Indices | slice) -> tuple[list[Indices], Indices]:
        """The `count` letters before some positions, and where they start. Too early a position borrows a later's."""
        start = np.maximum(self.position[chosen] - count, 0)
        return [self._codes.take(self._first[chosen] + start + at, mode="clip") for at in range(count)], start

    def classes(self, reach: int, by_position: bool) -> tuple[Codes, Indices]:
        """The class of each position, by the `reach` letters before it or by itself, and a member of each class."""
        key = self.position if by_position else np.minimum(self.position, reach * (reach > 1))
        for at, letters in enumerate(self.before(reach, slice(None))[0]):
            if at:
                key = np.unique(key, return_inverse=True)[1]
            key = key * (int(self._codes.max()) + 1) + letters
        _, members, classes = np.unique(key, return_index=True, return_inverse=True)
        return classes.astype(np.uint32), members


class Binder:
    """Makes grids of one model in one mode."""

    def __init__(self, model: Model, mode: Mode, memory: int) -> None:
        self._model = model = model.with_fresh_starts()
        self._mode, self._memory = mode, memory
        self._counts: dict[Kind, int] = {"cost": 0, "row": 0, "column": 0, "table": 0}
        self._borders: dict[Weight, Callable[[_Side], np.ndarray]] = {}
        self._varying: list[tuple[Move, Weight]] = []
        self._constant: list[tuple[Move, Weight]] = []
        self._runs = [move for move in model.moves if move.run is not None]
        self._labels = list(dict.fromkeys(["", *(move.label for move in model.moves)]))
        numbers = {state: number for number, state in enumerate(model.states)}
        rails = self._rails()
        arcs = []
        for move in model.moves:
            barred = rails.get((move.step[0] > 0, move.step[1] > 0), ())
            run = None if move.run is None else self._runs.index(move)
            sources, weights = tuple(numbers[state] for state in move.sources), (*self._weights(move), *barred)
            arcs.append(Arc(sources, numbers[move.into], move.step, weights, run, self._labels.index(move.label)))
        self.wiring = Wiring(
            len(numbers),
            tuple(arcs),
            frozenset(number for state, number in numbers.items() if state.startswith(FRESH)),
            tuple(numbers[state] for state in model.start),
            tuple(numbers[state] for state in model.end),
            self._terms(mode.local, mode.query_start, mode.target_start, lambda side: side.position == 0),
            self._terms(mode.local or mode.anchored, mode.query_end, mode.target_end, _is_last),
        )

    def _new(self, kind: Kind, allowed: Callable[[_Side], np.ndarray] | None = None) -> Weight:
        weight = Weight(kind, self._counts[kind])
        self._counts[kind] += 1
        if allowed is not None:
            self._borders[weight] = allowed
        return weight

    def _weights(self, move: Move) -> list[Weight]:
        weights = []
        if move.constant is not None and move.run is None:
            weights.append(self._new("cost"))
            self._constant.append((move, weights[-1]))
        if move.letters is not None or move.literal or (move.formula and move.run is None):
            by_row, by_column = (self._reads(move, side) for side in (0, 1))
            weights.append(self._new("table" if by_row and by_column else "column" if by_column else "row"))
            self._varying.append((move, weights[-1]))
        return weights

    @staticmethod
    def _reads_position(move: Move, side: int) -> bool:
        return move.formula is not None and move.run is None and move.formula.positions[side]

    def _reads(self, move: Move, side: int) -> bool:
        if move.run is not None:
            return move.step[side] > 0
        return self._reads_position(move, side) or any((axis >= move.step[0]) == side for axis in move.axes)

    def _rails(self) -> dict[tuple[bool, bool], tuple[Weight, ...]]:
        """The weight that keeps moves off the free borders, by whether they go down and go right."""
        mode, rails = self._mode, dict[tuple[bool, bool], tuple[Weight, ...]]()
        directions = {(move.step[0] > 0, move.step[1] > 0) for move in self._model.moves}
        for down, first, last in (
            (False, mode.target_start, mode.target_end),
            (True, mode.query_start, mode.query_end),
        ):
            if (first or last) and (down, not down) in directions:
                rails[down, not down] = (self._new("column" if down else "row", partial(_is_inside, first, last)),)
        return rails

    def _terms(
        self, anywhere: bool, any_row: bool, any_column: bool, on_border: Callable[[_Side], np.ndarray]
    ) -> tuple[tuple[Weight, Weight], ...]:
        """The border row, or just its corner; then the rest of the border column."""
        rows = _is_any if anywhere or (any_row and not any_column) else on_border
        terms = [(self._new("row", rows), self._new("column", _is_any if anywhere or any_column else on_border))]
        if any_row and any_column:
            terms.append((self._new("row", lambda side: ~on_border(side)), self._new("column", on_border)))
        return tuple(terms)

    def bind(self, query: Codes, targets: Sequence[Codes]) -> Grid:
        """O(m + n) time, unless a score reads both positions."""
        sides, counts = (_Side([query]), _Side(targets)), self._counts
        tabled = [move for move, weight in self._varying if weight.kind == "table"]
        (row_classes, some_rows), (column_classes, some_columns) = (
            side.classes(max((m.step[at] for m in tabled), default=0), any(self._reads_position(m, at) for m in tabled))
            for at, side in enumerate(sides)
        )
        self._require(counts["table"] * len(some_rows) * len(some_columns), sides)
        grid = Grid(
            self.wiring,
            row_classes,
            column_classes,
            np.array([move.constant for move, _ in self._constant], np.float64),
            np.empty((counts["row"], len(row_classes))),
            np.empty((counts["column"], len(column_classes))),
            np.empty((counts["table"], len(some_rows), len(some_columns))),
            (),
            self._labels,
            cases := [Cases(move, weight) for move, weight in self._constant],
        )
        for weight, allowed in self._borders.items():
            grid.values(weight)[:] = np.where(allowed(sides[weight.kind == "column"]), 0, -math.inf)
        whole, one = slice(None), slice(1)
        chosen = {"row": (whole, one), "column": (one, whole), "table": (some_rows[:, None], some_columns)}
        for move, weight in self._varying:
            (a, i), (b, j) = (
                side.before(*how) for side, *how in zip(sides, move.step, chosen[weight.kind], strict=True)
            )
            cases.append(Cases(move, weight, [*a, *b], i, j))
            fits = all(side.length.max() >= count for side, count in zip(sides, move.step, strict=True))
            grid.values(weight)[:] = move.step_scores([*a, *b], i, j) if fits else -math.inf
        runs = []
        for number, move in enumerate(self._runs):
            reads = move.formula.positions if move.formula else (False, False)
            i, j = (side.position if read else np.zeros(1, int) for side, read in zip(sides, reads, strict=True))
            cases.append(Cases(move, number, (), i := i[:, None, None], j := j[:, None]))
            longest = int(sides[move.step[1]].length.max())
            self._require(i.size * j.size * longest * any(reads), sides)
            runs.append(np.full((i.size, j.size, longest + 1), -math.inf))
            runs[-1][..., 1:] = move.run_scores(i, j, np.arange(1, longest + 1))
        return replace(grid, runs=tuple(runs))

    def _require(self, cases: int, sides: tuple[_Side, _Side]) -> None:
        require_memory(cases * _BYTES_PER_CASE, self._memory, int(sides[0].length[0]), int(sides[1].length[0]), False)


def _is_any(side: _Side) -> np.ndarray:
    return side.position >= 0


def _is_last(side: _Side) -> np.ndarray:
    return np.asarray(side.position == side.length)


def _is_inside(first: bool, last: bool, side: _Side) -> np.ndarray:
    return np.asarray(~((side.position == 0) & first) & ~(_is_last(side) & last))
