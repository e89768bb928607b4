"""The theory of Karlin and Altschul (1990), for local alignments without gaps."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from pathgraph import PathgraphError
from pathgraph.model import Scores
from pathgraph_stats.lattice import lattice
from pathgraph_stats.statistics import Span, Statistics

_NEGLIGIBLE = 80  # Nats. A pair that scores less than minus this is as good as forbidden.
_FINEST = 5e-4  # Nats. Scores on no lattice are rounded to this one to find K.
_MOST_POINTS = 1 << 21


@dataclass(frozen=True, eq=False)
class Walk:
    """The running score along a diagonal of two random sequences: each step and its chance."""

    steps: Scores
    chances: Scores

    @classmethod
    def of(cls, scores: Scores, query: Scores, target: Scores) -> Self:
        """From a table of pair scores, and the chances of its rows and its columns."""
        chances = np.outer(query, target)
        return cls(scores[chances > 0], chances[chances > 0])

    @property
    def expected_score(self) -> float:
        return float(self.chances @ self.steps)

    @property
    def refusal(self) -> str | None:
        """Why there is no lambda, if there is none."""
        if self.steps.max() <= 0:
            return "no pair of letters scores above 0, so every local alignment is empty"
        if self.expected_score >= -1e-9 * self.steps.max():
            mean = round(self.expected_score, 9) + 0.0
            return f"it is in the linear regime, since a random pair of letters scores {mean:.3g} on average"
        return None

    def lambda_(self) -> float:
        """The root above 0 of E[exp(lambda step)] = 1. That mean is convex, so Newton's method falls straight to it."""
        if reason := self.refusal:
            raise PathgraphError(f"there is no lambda: {reason}")
        steps, chances = self.steps[self.steps > -np.inf], self.chances[self.steps > -np.inf]
        root = float((-np.log(chances[steps > 0]) / steps[steps > 0]).min())
        while True:
            tilted = chances * np.exp(root * steps)
            lower = root - float((tilted.sum() - 1) / (tilted @ steps))
            if not 0 < lower < root:
                return root
            root = lower

    def entropy(self) -> float:
        """The information in each pair of a chance alignment, in nats."""
        steps, tilted = self._aligned(lambda_ := self.lambda_())
        return lambda_ * float(tilted @ steps)

    def statistics(self) -> Statistics:
        """Lambda, K and the span of an alignment."""
        steps, tilted = self._aligned(lambda_ := self.lambda_())
        gain = float(tilted @ steps)
        typical = 15 / lambda_  # A span's spread is taken at the score that three million cells give by chance.
        span = Span(1 / gain, 0.0, math.sqrt(typical * float(tilted @ (steps - gain) ** 2) / gain**3))
        return Statistics(lambda_, _k(lambda_ * steps, tilted, lambda_ * gain), span, span)

    def _aligned(self, lambda_: float) -> tuple[Scores, Scores]:
        """The steps within chance alignments, and how often each occurs there."""
        kept = lambda_ * self.steps > -_NEGLIGIBLE
        return self.steps[kept], self.chances[kept] * np.exp(lambda_ * self.steps[kept])


def _k(nats: Scores, tilted: Scores, entropy: float) -> float:
    """K = d exp(-2 sigma) / (H (1 - exp(-d))) for steps in nats on a lattice of width d.

    Sigma is the sum over k of E[min(1, exp(S_k))] / k, where S_k is the sum of k steps. With each chance weighted by
    exp(step / 2), the k-th term is a k-fold convolution, and the whole series is -log(1 - x) of one Fourier transform.
    """
    width = max(lattice(nats) or _FINEST, 4 * _NEGLIGIBLE / _MOST_POINTS)
    size = 1 << math.ceil(math.log2(4 * _NEGLIGIBLE / width))
    points = np.round(nats / width).astype(int)
    weights = np.bincount(points % size, tilted * np.exp(-nats / 2), size)
    series = np.fft.irfft(-np.log1p(-np.fft.rfft(weights)), size)
    sigma = float(series @ np.exp(-np.abs(np.fft.fftfreq(size, 1 / size)) * width / 2))
    return width * math.exp(-2 * sigma) / (entropy * -math.expm1(-width))
