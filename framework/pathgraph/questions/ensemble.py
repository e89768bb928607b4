"""Questions about all alignments at once, each weighted by exp(score / temperature)."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pathgraph.dag.paths import check_temperature
from pathgraph.dag.walks import sampled_paths
from pathgraph.kernels.backward import Wanted
from pathgraph.kernels.binder import Binder
from pathgraph.kernels.grid import Grid, Weight
from pathgraph.kernels.lattice import TableLattice
from pathgraph.kernels.plans import reported
from pathgraph.kernels.sweeps import BEST
from pathgraph.kernels.table import Keep, Table, keep_within
from pathgraph.kernels.table_solvers import best_in
from pathgraph.model import Model, Move, Scores, Trace
from pathgraph.model.record import DELETION, INSERTION, PAIR, UNREAD
from pathgraph.questions.pair import Form, Pair
from pathgraph.questions.sums import Summing, Sums
from pathgraph.scheme import Matrix
from pathgraph.scheme.derivatives import Usage


def _sums(pair: Pair, temperature: float, keep: Keep, wanted: Wanted, form: Form = "exact") -> Sums:
    check_temperature(temperature)
    logs, empty = pair.grid(form).map(lambda part: part / temperature), 0 if pair.allows_empty else -math.inf
    summing, m, slope = Summing(logs, pair.window, pair.memory, keep, wanted, empty), pair.size[0], 0.0
    if keep == "blocks":
        summing = replace(summing, keep=keep_within(logs, pair.window, pair.memory - summing.spare))
    if m > 50 and not logs.runs:  # Shorter queries, and runs, do without scaling.
        # The best score costs a hundredth of the sums, so it may come before a refusal; a huge pair's may not.
        Table.require(logs, pair.window, pair.memory, summing.keep, summing.spare)
        slope = pair.sign * (pair.asker.planner.score(*pair.sequences) or 0) / temperature / m
    return summing.plainly(slope) or summing.as_logarithms()


def log_partition(pair: Pair, temperature: float) -> float | None:
    """The logarithm of the total weight, or None if there is no alignment. Without runs it takes O(m + n) memory."""
    total = _sums(pair, temperature, "nothing", "total").log_total
    return None if total == -math.inf else total


def posteriors(pair: Pair, temperature: float) -> Scores | None:
    """For each query letter and target letter, the chance that they are paired."""
    sums = _sums(pair, temperature, "blocks", "pairs")
    return sums.chances(sums.through.paired) if sums.through and sums.log_total > -math.inf else None


def expected_pairs_path(pair: Pair, chances: Scores) -> Trace:
    """The columns, in the pair's mode, whose letter pairs have the greatest sum of `chances`. That sum is its score."""
    moves = Move(("M",), "M", PAIR, letters=np.zeros((2, 2))), Move(("M",), "M", DELETION), Move(("M",), "M", INSERTION)
    (m, n), binder = pair.size, Binder(Model(moves, ("M",), ("M",)), pair.asker.mode, pair.memory)
    table = np.full((1, m + 1, n + 1), -math.inf)
    np.copyto(table[0, 1:, 1:], chances, where=chances > 0)
    rows, columns = np.arange(m + 1, dtype=np.uint32), np.arange(n + 1, dtype=np.uint32)  # Each is a class of its own.
    grid = replace(binder.bind(pair.query, [pair.target]), row_classes=rows, column_classes=columns, tables=table)
    keep = keep_within(grid, pair.window, pair.memory)
    trace = best_in(Table(grid, BEST, pair.window, pair.memory, keep), pair.allows_empty, None)
    assert trace is not None  # Wherever an alignment exists, this model has a path too.
    return trace


def sample(pair: Pair, temperature: float, seed: int) -> Iterator[Trace]:
    """Independent alignments without end, each drawn in proportion to its weight."""
    sums = _sums(pair, temperature, "all", "total")
    lattice, factor = TableLattice(sums.table, sums.logs, pair.allows_empty, sums.slope), pair.scaled("exact").factor
    for path in sampled_paths(lattice, seed):
        trace = lattice.trace(path)
        score = trace.score * temperature
        yield trace._replace(score=reported(round(score * factor) if factor else score, factor, pair.sign))


def gradient(pair: Pair, temperature: float) -> dict[str, float | Matrix] | None:
    """The derivative of `log_partition` by each param and matrix entry: that of each score, times its expected use."""
    scheme = pair.asker.scheme
    sums = _sums(pair, temperature, "blocks", "usage", "exact" if _runs_stay_affine(pair) else "runs")
    if sums.through is None or sums.log_total == -math.inf:
        return None
    return scheme.gradient(
        _usages(sums.logs, sums.through.usage.map(lambda part: sums.chances(part) / temperature)), pair.letters
    )


def _runs_stay_affine(pair: Pair) -> bool:
    """Whether counting the openings and extensions of runs is enough.

    It is if their derivatives are affine in the length too, as those of `k ^ p` at p = 1 are not. Then a random sum
    of their second differences has no gradient.
    """
    scheme, longest = pair.asker.scheme, max(pair.size)
    runs = [move for move in scheme.lower(pair.asker.mode, 1, pair.letters).moves if move.run is not None]
    if longest < 3 or not runs:
        return True
    random, lengths = np.random.default_rng(0), np.arange(1, longest + 1)
    probes = [
        Usage(move.origin[0], np.convolve(random.random(longest - 2), [1, -2, 1]), (), UNREAD, UNREAD, lengths)
        for move in runs
        if move.formula is None and move.run is not None and np.isfinite(move.run).all()
    ]
    slopes = scheme.gradient(probes, pair.letters).values()
    return all(np.abs(s.values if isinstance(s, Matrix) else s).max() < 1e-12 * longest**2 for s in slopes)


def _usages(grid: Grid, counts: Grid) -> Iterator[Usage]:
    for move, weight, letters, i, j in grid.cases:
        origin, role = move.origin
        if not isinstance(weight, Weight):
            yield Usage(origin, counts.runs[weight], (), i, j, np.arange(counts.runs[weight].shape[-1]))
        elif weight.kind == "cost" and role:  # An opening is a run of 1; an extension turns a run of 1 into one of 2.
            shares = [1, 0] if role == "open" else [-1, 1]
            yield Usage(origin, counts.values(weight) * shares, (), i, j, np.array([1, 2]))
        elif weight.kind == "cost" or move.constant is None or role:
            yield Usage(origin, counts.values(weight), letters, i, j)
