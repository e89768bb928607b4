"""Scores by position, against every alignment."""

import math
from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest

from pathgraph import PathgraphError
from pathgraph.questions import Gaps, Positional


def every_alignment(m, n):
    if not m and not n:
        yield ""
    for kind, down, right in (("M", 1, 1), ("I", 1, 0), ("D", 0, 1)):
        if m >= down and n >= right:
            yield from (columns + kind for columns in every_alignment(m - down, n - right))


def gap_scores(gaps, at, length, other, other_length):
    """The score of one gap under each of its kinds."""
    if other in (0, other_length):
        return [(gaps.trailing if other else gaps.leading)[length - 1]]
    if gaps.runs is not None:
        return [gaps.runs[at, length - 1]]
    return gaps.first[:, at] + gaps.further[:, at + 1 : at + length].sum(axis=1) + gaps.between[:, other - 1]


def walk(problem, columns, combine):
    (m, n), i, j, total, pairs = problem.pairs.shape, 0, 0, 0.0, np.zeros(problem.pairs.shape)
    for kind, run in groupby(columns):
        k = len(list(run))
        if kind == "M":
            pairs[range(i, i + k), range(j, j + k)] = 1
        elif kind == "I":
            total += combine(gap_scores(problem.insertions, i, k, j, n))
        else:
            total += combine(gap_scores(problem.deletions, j, k, i, m))
        i, j = i + k * (kind != "D"), j + k * (kind != "I")
    assert (i, j) == (m, n)
    return total + (pairs * problem.pairs).sum(), pairs


def random_problem(random, runs):
    def gaps(m, n):
        found = Gaps(*(-random.random(shape) for shape in ((1, m), (1, m), (1, n - 1), m, m)))
        return replace(found, runs=-random.random((m, m))) if runs else found

    m, n = random.integers(1, 5, 2)
    return Positional(random.normal(random.choice([-3, 0]), 2, (m, n)), gaps(m, n), gaps(n, m))


@pytest.mark.parametrize("runs", [False, True])
def test_best_columns_and_posteriors(runs):
    random = np.random.default_rng(1)
    for _ in range(60):
        problem = random_problem(random, runs)
        walks = [walk(problem, columns, max) for columns in every_alignment(*problem.pairs.shape)]
        score, columns = problem.best_columns()
        assert score == pytest.approx(max(total for total, _ in walks)) == walk(problem, columns, max)[0]
        weights = np.exp([total for total, _ in walks])
        assert problem.posteriors() == pytest.approx(np.average([pairs for _, pairs in walks], 0, weights))


def test_sums_beyond_the_range_of_floats_are_scaled():
    pairs = np.where(np.eye(200), 30.0, -30)
    assert Positional(pairs, Gaps.free(200, 200), Gaps.free(200, 200)).posteriors() == pytest.approx(np.eye(200))


def test_best_prefixes_of_free_gaps():
    problem = Positional(np.array([[1.0, 5, 0], [0, 0, 2]]), Gaps.free(2, 3), Gaps.free(3, 2))
    assert problem.best_prefixes()[:, :3].tolist() == [[0, 0, 0], [0, 1, 5], [0, 1, 5]]
    assert math.isclose(problem.best_prefixes()[2, 3], 7)


def test_a_table_beyond_the_budget_is_refused():
    with pytest.raises(PathgraphError, match="raise --memory"):
        Positional(np.zeros((99, 99)), Gaps.free(99, 99), Gaps.free(99, 99), memory=100_000).best_columns()
