"""Fitting the distribution of the best local score."""

import math

import numpy as np

from pathgraph import PathgraphError
from pathgraph.model import Scores
from pathgraph_stats.chance import Sample
from pathgraph_stats.lattice import lattice
from pathgraph_stats.statistics import Span, Statistics

_CENSORED = 0.1  # This share of the lowest scores is only counted, since the law holds for high ones.


def fit_spans(sample: Sample) -> tuple[Span, Span]:
    """The query's and the target's, by least squares."""
    centred, spans = sample.scores - sample.scores.mean(), []
    for lengths in sample.spans.T:
        slope = max(float(centred @ lengths / (centred @ centred)), 0.0) if centred.any() else 0.0
        residuals = lengths - slope * sample.scores
        spans.append(Span(slope, float(residuals.mean()), float(residuals.std())))
    return spans[0], spans[1]


def fit_gumbel(
    scores: Scores, lengths: tuple[int, int], spans: tuple[Span, Span] = (Span(), Span()), grain: float = 0
) -> Statistics:
    """The lambda and K of greatest likelihood, where P(best score < S) = exp(-E(S)).

    Scores are counted in bins of width `grain`, or else of their own lattice, so that their clustering biases nothing.
    """
    from scipy.optimize import minimize

    centre, spread = float(scores.mean()), float(scores.std())
    width = grain or lattice(scores) or spread / 100 or 1
    values, counts = np.unique(width * np.floor(scores / width + 1e-6), return_counts=True)
    if len(values) < 3:
        cause = f"{len(scores):,} chance scores take only the values {' and '.join(f'{x:g}' for x in values)}"
        raise PathgraphError(f"{cause}, so no distribution fits them")
    first = min(int(np.searchsorted(counts.cumsum(), _CENSORED * len(scores), "right")), len(values) - 2)
    censored, values, counts = counts[:first].sum(), values[first:], counts[first:]
    edges = np.array([values, values + width])
    log_areas = np.log(spans[0].room(edges, lengths[0]) * spans[1].room(edges, lengths[1]) / math.prod(lengths))

    def surprise(guess: Scores) -> float:
        """For ln(K m n) - lambda * centre, and ln(lambda * spread): both are near 0 at any scale of scores."""
        here, above = np.exp(guess[0] + log_areas - math.exp(guess[1]) * (edges - centre) / spread)
        return float(censored * here[0] + counts @ (above - np.log(-np.expm1(above - here)))) / len(scores)

    with np.errstate(all="ignore"):
        best = minimize(surprise, [0.0, 0.2], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-13}).x
    lambda_ = math.exp(best[1]) / spread
    log_k = min(best[0] + lambda_ * centre - math.log(math.prod(lengths)), 700)
    error = lambda_ * math.sqrt(6 / (len(scores) - censored)) / math.pi
    return Statistics(_rounded(lambda_), _rounded(math.exp(log_k)), *spans, len(scores), _rounded(error))


def _rounded(number: float) -> float:
    """Further digits are noise, and would depend on the CPU."""
    return float(f"{number:.4g}")
