"""Laying a `Trellis` out in lanes, and sweeping it block by block."""

import math
from collections.abc import Iterator
from graphlib import TopologicalSorter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pathgraph.errors import PathgraphError
from pathgraph.kernels.sweeps import BEST, SUM, Spelling
from pathgraph.kernels.threads import WORK_PER_CALL, checkpoint
from pathgraph.kernels.trellis_source import LANES, trellis_kernel
from pathgraph.model import Codes, Scores

Spans = NDArray[np.intp]

_VALUES_PER_BLOCK = 1 << 16  # So that a block's tables stay in the cache.
_CHOICES_KEPT = 1 << 26
_NO_CHOICES = np.empty((0, 0), np.uint16)
_FAINTEST_VALUE, _WIDEST_WEIGHT = 1e-100, math.log(1e40)  # Two values and two weights multiply without underflow.


class TooFaintError(Exception):
    """Plain floats may have lost a path."""


def checked_codes(codes: Codes, letters: int) -> Codes:
    """`codes` in the one form that kernels are compiled for, and within a table of so many `letters`."""
    if codes.ndim != 1 or codes.dtype.kind != "u" or codes.max(initial=0) >= letters:
        raise PathgraphError(f"codes must be unsigned numbers below {letters}")
    view = np.ascontiguousarray(codes, np.uint32).view()
    view.flags.writeable = False
    return view


def checked_spans(spans: Spans, length: int) -> Spans:
    """Rows of a start and an end, within a sequence of that `length`."""
    spans = np.array(spans, np.intp, order="C").reshape(-1, 2)
    if not ((spans[:, 0] >= 0) & (spans[:, 0] <= spans[:, 1]) & (spans[:, 1] <= length)).all():
        raise PathgraphError("a span lies outside the sequence")
    return spans


def lifted(ring: Spelling, logs: Scores) -> Scores:
    """Weights as the kernels of a semiring take them."""
    return np.exp(logs) if ring is SUM else logs


class Sweep:
    """A machine laid out for one semiring. `order` gives the state in each slot of a row, and `slots` the reverse."""

    def __init__(self, moves: Scores, emissions: Scores, ring: Spelling, backwards: bool) -> None:
        weights = np.concatenate([moves.ravel(), emissions.ravel()])
        if ring is SUM and np.abs(weights[weights > -math.inf]).max(initial=0) > _WIDEST_WEIGHT:
            raise TooFaintError
        self._ring, self._backwards = ring, backwards
        self._emitting = emitting = len(emissions)
        layers = [list(range(1, emitting + 1)), *_silent_layers(moves, emitting)]
        self.order = np.array([0, *(state for layer in layers for state in layer)], np.int32)
        self.slots, self._longest_step = np.argsort(self.order).astype(np.uint32), len(layers)
        self.moves = moves[np.ix_(self.order, self.order)]
        self.undone = lifted(ring, np.where(emissions > -math.inf, -emissions, -math.inf).T.copy())
        self._graph = self._in_blocks([len(layer) for layer in layers], emissions)
        self._arcs = len(self._graph[1])
        opening, combine = np.full(len(moves), -math.inf), np.max if ring is BEST else np.logaddexp.reduce
        opening[0] = 0
        for slot in range(emitting + 1, len(moves)):
            opening[slot] = combine(opening + self.moves[:, slot])
        if ring is SUM and opening[opening > -math.inf].min() < math.log(_FAINTEST_VALUE):
            raise TooFaintError
        self.opening = lifted(ring, opening)

    def _in_blocks(self, sizes: list[int], emissions: Scores) -> tuple[NDArray[Any], ...]:
        """The kernel's arguments from `blocks` to `emissions`."""
        blocks, sources, weights, scores, slot = [], list[int](), [np.full((0, LANES), -math.inf)], [], 1
        for depth, size in enumerate(sizes):
            for first in range(slot, slot + size, LANES):
                last = min(first + LANES, slot + size)
                entering = np.full((len(self.moves), LANES), -math.inf)
                entering[:, : last - first] = self.moves[:, first:last]
                tails = self.slots[(entering[self.slots] > -math.inf).any(axis=1)]
                blocks.append((first, len(sources), len(sources) + len(tails), depth == 0))
                sources += tails.tolist()
                weights.append(entering[tails])
                scores.append(np.zeros((emissions.shape[1], LANES)))
                if depth == 0:
                    scores[-1][:, : last - first] = emissions[first - 1 : last - 1].T
            slot += size
        tables = np.concatenate([*weights, np.zeros((1, LANES))]), np.stack(scores, axis=1)
        arcs = np.array(blocks, np.intp), np.array(sources + [0] * LANES, np.uint16)
        return *arcs, *(lifted(self._ring, part) for part in tables)

    def best_path(self, codes: Codes) -> tuple[float, NDArray[np.int32]] | None:
        """The choices of the first blocks are kept as far as memory allows, and the later ones are made again."""
        row, saved, spans = self.opening, [], self._spans(len(codes))
        table = self._table(int(np.diff(spans).max()))
        for span in spans:
            choices = np.empty(table.shape, np.uint16)
            saved.append((span[None], row, choices if span[1] * len(row) <= _CHOICES_KEPT else None))
            (row,), _ = self._run(codes, span[None], row, table, choices)
        if (score := float((row + self.moves[:, 0]).max())) == -math.inf:
            return None
        slot, parts, walk = self._best_before(0, row), [], trellis_kernel(BEST, "walk")
        for span, row, kept in reversed(saved):
            if kept is None:
                self._run(codes, span, row, table, kept := np.empty(table.shape, np.uint16))
            rows = int(span[0, 1] - span[0, 0])
            path = np.empty(rows * self._longest_step, np.int32)
            start, slot = walk.run(kept, rows, slot, self._emitting, self.order, path)
            parts.append(path[start:].copy() if start else path)
        while slot:  # The silent states before the first letter.
            parts.append(self.order[slot : slot + 1])
            slot = self._best_before(slot, self.opening)
        return score, np.concatenate(parts[::-1])

    def _best_before(self, slot: int, row: Scores) -> int:
        """A tie goes to the lower state."""
        return int(self.slots[(row + self.moves[:, slot])[self.slots].argmax()])

    def closed(self, rows: Scores) -> Any:
        """The logarithm of the sum over the paths that end after a row, or after each of several."""
        with np.errstate(divide="ignore"):
            return np.logaddexp.reduce((np.log(rows) if self._ring is SUM else rows) + self.moves[:, 0], axis=-1)

    def dead_end(self, codes: Codes) -> int:
        row, table = self.opening, self._table(min(self._block(len(codes)), len(codes)))
        for first, last in self._spans(len(codes)).tolist():
            (row,), _ = self._run(
                codes, np.array([[first, last]], np.intp), row, table, np.empty(table.shape, np.uint16)
            )
            if (dead := np.isneginf(table[1 : last - first + 1]).all(axis=1)).any():
                return int(first + dead.argmax())
        return len(codes)

    def totals(self, codes: Codes, spans: Spans) -> Scores:
        found, lengths = np.empty(len(spans)), spans[:, 1] - spans[:, 0]
        for index in np.flatnonzero(lengths > self._block(0)).tolist():
            offset = 0.0
            for _, _, table, shift in self.blocks(codes[slice(*spans[index])]):
                row, offset = table[-1], offset + shift
            found[index] = self.closed(row) + offset
        short = np.flatnonzero(lengths <= self._block(0))
        longest = int(lengths[short].max(initial=0))
        together, table = WORK_PER_CALL // ((longest + LANES) * (self._arcs + 1)) + 1, self._table(longest)
        for first in range(0, len(short), together):
            chosen = short[first : first + together]
            lasts, offsets = self._run(codes, spans[chosen], self.opening, table)
            found[chosen] = self.closed(lasts) + offsets
        return found

    def blocks(self, codes: Codes) -> Iterator[tuple[int, int, Scores, float]]:
        """Each block's span, its table, and the logarithm by which it was rescaled. The table is soon overwritten."""
        spans, row = self._spans(len(codes)), self.opening
        table = self._table(int(np.diff(spans).max()))
        for span in spans:
            (row,), (offset,) = self._run(codes, span[None], row, table)
            first, last = span.tolist()
            yield first, last, table[: last - first + 1], offset

    def blocks_backwards(self, codes: Codes) -> Iterator[Scores]:
        """The tables of `blocks`, from the last to the first."""
        saved = []
        for first, last, table, _ in self.blocks(codes):
            saved.append((first, last, table[0].copy()))
        yield table
        table = self._table(self._block(len(codes)) if len(saved) > 1 else 0)
        for first, last, row in reversed(saved[:-1]):
            self._run(codes, np.array([[first, last]], np.intp), row, table)
            yield table[: last - first + 1]

    def _block(self, length: int) -> int:
        return max(_VALUES_PER_BLOCK // len(self.moves), math.isqrt(length), 1)

    def _spans(self, length: int) -> Spans:
        """At least one. Those of the reversed machine mirror the others."""
        cuts = np.array([*range(0, max(length, 1), self._block(length)), length], np.intp)
        cuts = length - cuts[::-1] if self._backwards else cuts
        return np.column_stack([cuts[:-1], cuts[1:]])

    def _table(self, letters: int) -> Scores:
        """With spare rows, which the last block of states spills into."""
        return np.empty((letters + 1 + LANES, len(self.moves)))

    def _run(
        self, codes: Codes, spans: Spans, row: Scores, table: Scores, choices: NDArray[np.uint16] = _NO_CHOICES
    ) -> tuple[Scores, Scores]:
        checkpoint()
        table[0], lasts, offsets = row, np.empty((len(spans), len(row))), np.empty(len(spans))
        kernel = trellis_kernel(self._ring, "sweep")
        if kernel.run(codes, spans, *self._graph, table, choices, lasts, offsets) < _FAINTEST_VALUE:
            raise TooFaintError
        return lasts, offsets


def _silent_layers(moves: Scores, emitting: int) -> Iterator[list[int]]:
    """The silent states, in groups that are entered only from earlier groups."""
    silent = np.arange(emitting + 1, len(moves))
    sorter = TopologicalSorter({state: silent[moves[silent, state] > -math.inf].tolist() for state in silent.tolist()})
    try:
        sorter.prepare()
    except ValueError as error:
        raise PathgraphError(f"silent states form a cycle: {' -> '.join(map(str, error.args[1]))}") from None
    while layer := sorted(sorter.get_ready()):
        yield layer
        sorter.done(*layer)
