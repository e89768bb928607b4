"""From local scores to bits and E-values."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pathgraph import PathgraphError

_HALVINGS = 50


@dataclass(frozen=True)
class Span:
    """How many letters of one sequence a chance alignment covers: `slope * score + intercept`, give or take."""

    slope: float = 0.0
    intercept: float = 0.0
    deviation: float = 0.0

    def room(self, score: ArrayLike, length: ArrayLike) -> Any:
        """The places at which an alignment of this score can start and still fit. It never rises with the score.

        This is the mean of max(length - span, 0) for spans with a logistic distribution, kept between 1 and `length`.
        """
        spare = length - np.maximum(np.multiply(self.slope, score) + self.intercept, 0)
        if width := self.deviation * math.sqrt(3) / math.pi:
            spare = width * np.logaddexp(0, spare / width)
        return np.minimum(np.maximum(spare, 1), length)


@dataclass(frozen=True)
class Statistics:
    """Unrelated sequences are expected to have E = K m n exp(-lambda S) local alignments that score S or more.

    Here m and n are their lengths, less the span of such an alignment. Each method takes numbers, or arrays that
    broadcast together.

    >>> statistics = Statistics(lambda_=0.3, k=0.1)
    >>> print(f"{statistics.evalue(30, 100, 1000):.3f} {statistics.least_score(1.234, 100, 1000):.1f}")
    1.234 30.0
    """

    lambda_: float
    """In nats for each unit of score."""
    k: float
    query_span: Span = Span()
    target_span: Span = Span()
    pairs: int = 0
    """The random pairs behind a fit, or 0 where the figures come from theory."""
    lambda_error: float = 0.0
    """The standard error of a fitted lambda."""

    def bits(self, score: ArrayLike) -> Any:
        """The score on a scale that all schemes share: E = m n 2^-bits."""
        return (np.multiply(self.lambda_, score) - math.log(self.k)) / math.log(2)

    def evalue(self, score: ArrayLike, query_length: ArrayLike, target_length: ArrayLike, targets: int = 1) -> Any:
        """The chance alignments expected to score this or more, in `targets` sequences of `target_length` in all."""
        with np.errstate(over="ignore"):
            return np.exp(self._log_evalue(score, query_length, target_length, targets))

    def pvalue(self, score: ArrayLike, query_length: ArrayLike, target_length: ArrayLike, targets: int = 1) -> Any:
        """The chance of at least one such alignment."""
        return -np.expm1(-self.evalue(score, query_length, target_length, targets))

    def least_score(
        self, evalue: ArrayLike, query_length: ArrayLike, target_length: ArrayLike, targets: int = 1
    ) -> Any:
        """The score, not below 0, from which the E-value is at most `evalue`. Round it up for a whole number."""
        if not np.all(np.greater(evalue, 0)):
            raise PathgraphError(f"an E-value must be above 0, not {np.min(evalue):g}")
        wanted, lengths = np.log(evalue), (query_length, target_length, targets)
        high = np.maximum(self._log_evalue(0, *lengths) - wanted, 0) / self.lambda_
        low = np.zeros_like(high)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            enough = self._log_evalue(middle, *lengths) <= wanted
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return high[()]

    def _log_evalue(self, score: ArrayLike, query_length: ArrayLike, target_length: ArrayLike, targets: int) -> Any:
        targets = max(targets, 1)
        across = targets * self.target_span.room(score, np.divide(target_length, targets))
        with np.errstate(divide="ignore"):
            return np.log(self.k * self.query_span.room(score, query_length) * across) - np.multiply(
                self.lambda_, score
            )
