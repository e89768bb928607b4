"""Statistics without gaps, and the arithmetic of E-values."""

import math
import pickle

import numpy as np
import pytest
from scipy.stats import poisson

from pathgraph import PathgraphError
from pathgraph.scheme import Scheme
from pathgraph_stats import Statistics, composition_factors, score_statistics
from pathgraph_stats.statistics import Span


def dna(match, mismatch):
    return Scheme.load("dna").with_params({"match": match, "mismatch": mismatch}).ungapped()


@pytest.mark.parametrize(("scores", "lambda_"), [((1, -1), 1.098612), ((5, -4), 0.191529), ((1, -3), 1.374063)])
def test_lambda_of_dna(scores, lambda_):
    assert score_statistics(dna(*scores)).lambda_ == pytest.approx(lambda_, abs=1e-6)


def test_lambda_and_k_are_those_that_blast_prints():
    found = score_statistics(Scheme.load("blosum62").ungapped())
    assert found.lambda_ == pytest.approx(0.317606, abs=1e-6) and round(found.k, 3) == 0.134
    assert [round(score_statistics(dna(*scores)).k, 3) for scores in ((1, -3), (2, -3))] == [0.711, 0.408]


def test_k_has_a_closed_form_for_runs_of_matches_and_for_a_simple_walk():
    assert score_statistics(dna(1, "-inf")).k == pytest.approx(0.75)
    assert score_statistics(dna(1, -1e9)).k == pytest.approx(0.75)
    assert score_statistics(dna(1, -1)).k == pytest.approx((0.75 - 0.25) ** 2 / 0.75)


@pytest.mark.parametrize("factor", [7, 0.1, math.pi, 1e-6])
def test_scaling_scores_changes_only_lambda(factor):
    plain, scaled = score_statistics(dna(2, -3)), score_statistics(dna(2 * factor, -3 * factor))
    assert (scaled.lambda_ * factor, scaled.k) == pytest.approx((plain.lambda_, plain.k))


def test_scores_off_any_lattice_have_nearly_the_k_of_a_fine_one():
    assert score_statistics(dna(1, -math.sqrt(2))).k == pytest.approx(score_statistics(dna(70, -99)).k, rel=0.02)


def test_a_composition_is_given_as_counts_in_any_case():
    found = score_statistics(dna(1, -1), composition={"a": 4, "U": 4, "C": 1, "G": 1})
    assert found.lambda_ == pytest.approx(math.log(0.66 / 0.34))


@pytest.mark.parametrize(
    ("scheme", "options", "cause"),
    [
        (dna(3, -1), {}, "linear regime, since a random pair of letters scores 0 on average"),
        (dna(-1, -2), {}, "no pair of letters scores above 0"),
        (dna(1, -1), {"composition": {"E": 1}}, "'E', which is not in the alphabet dna"),
        (dna(1, -1), {"composition": {"A": -1}}, "cannot be -1"),
        (dna(1, -1), {"effort": 0}, "effort"),
        (Scheme.load("edit"), {}, "cannot be local"),
        (Scheme.load("lcs"), {}, "no usual letter frequencies"),
        (Scheme.load("secondary-structure"), {}, "has tracks"),
    ],
)
def test_refusals(scheme, options, cause):
    with pytest.raises(PathgraphError, match=cause):
        score_statistics(scheme, **options)


def test_evalue_known_answer():
    statistics = Statistics(0.3, 0.1)
    evalue = statistics.evalue(30, 100, 1000)
    figures = evalue, statistics.pvalue(30, 100, 1000), poisson.pmf(2, evalue)
    assert figures == pytest.approx((1.234098, 0.708903, 0.22167), abs=1e-6)
    assert 100 * 1000 * 2 ** -statistics.bits(30) == pytest.approx(evalue)


def test_evalues_fall_with_the_score_and_least_score_inverts_them():
    statistics = Statistics(0.27, 0.04, *[Span(1.6, -20, 17)] * 2)
    scores, lengths = np.arange(1.0, 400), np.array([[1], [12], [300], [30_000]])
    evalues = statistics.evalue(scores, lengths, 5e6, 20_000)
    assert (np.diff(evalues) < 0).all() and (np.diff(evalues, axis=0) >= 0).all()
    assert (evalues < Statistics(0.27, 0.04).evalue(scores, lengths, 5e6))[:, 20:].all()
    assert np.allclose(statistics.least_score(evalues, lengths, 5e6, 20_000), scores)
    assert statistics.evalue(5, 0, 100) == statistics.evalue(1e9, 10, 100) == statistics.least_score(1e9, 10, 10) == 0
    assert pickle.loads(pickle.dumps(statistics)) == statistics


def test_a_composition_factor_is_a_ratio_of_lambdas():
    biased, scheme = "A" * 30 + "t" * 30 + "CG" * 10 + "NN", dna(1, -2)  # The background adds 5 of each base.
    own = score_statistics(scheme, composition={"A": 35, "T": 35, "C": 15, "G": 15}).lambda_
    pairs, usual = (
        ([biased, biased, "A" * 99, "", "ACGT"], [biased, "GC" * 9, "A" * 99, "A", "TGCA"]),
        score_statistics(scheme),
    )
    factors = composition_factors(scheme, usual, *pairs)
    assert factors.tolist() == pytest.approx([own / usual.lambda_, 1, 0.5, 1, 1], abs=2e-4)
    assert 0.5 < composition_factors(scheme, Statistics(0.8 * usual.lambda_, usual.k), *pairs)[0] < factors[0]


def test_a_query_counts_as_its_most_biased_window():
    scheme, biased, even = dna(1, -2), "AATTATCG" * 32, "ACGT" * 64
    queries = [biased, even + biased + even, even * 2 + biased, even * 3]
    alone, inside, last, without = composition_factors(scheme, score_statistics(scheme), queries, [biased] * 4)
    assert alone == inside == last < 0.9 and without == 1
