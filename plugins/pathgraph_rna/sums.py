"""Sums over all structures, each weighted by exp(score), and the chance of each pair."""

import math
import operator
from dataclasses import replace

import numpy as np

from pathgraph import registered
from pathgraph.dag import Semiring
from pathgraph_rna.recurrence import Pairing, Spans
from pathgraph_rna.rules import Floats

_SUM = Semiring[float](0.0, 1.0, operator.add, operator.mul, math.exp)
_ENTROPY = 0.25  # About how far the logarithm of the sum exceeds the best score, for each base.
_MILD = 20  # Scores up to this size, with sums within `_RANGE`, keep every product within floats.
_RANGE = 1e130


def log_sums(pairing: Pairing, longest: int, best_per_base: float) -> Spans:
    """The logarithm of each span's sum.

    Plain sums are many times faster than sums of logarithms. So they are tried first, with each base scaled to keep
    them near 1, and are kept if none has come near the limits of floats.
    """
    rate, scores = best_per_base + _ENTROPY, np.append(pairing.weights, pairing.stacking)
    if np.abs(scores[scores > -math.inf]).max() <= _MILD:
        weights, stacking = np.exp(pairing.weights - 2 * rate), math.exp(pairing.stacking)
        scaled = replace(pairing, weights=weights, stacking=stacking, unpaired=math.exp(-rate))
        spans = Spans(scaled, longest, _SUM, "sum").filled()
        filled = (row[: len(spans.whole) - i] for i, row in enumerate(spans.whole))
        if all(row.min() > 1 / _RANGE and row.max() < _RANGE for row in filled):
            for table in (spans.whole, spans.closed):
                with np.errstate(divide="ignore"):
                    np.log(table, out=table)
                table += rate * np.arange(longest + 1)
            spans.pairing = pairing
            return spans
        del spans, filled
    return Spans(pairing, longest, registered("semirings").require("log-sum"), "log-sum").filled()


def pair_chances(pairing: Pairing, no_pair: int, best_per_base: float) -> Floats:
    """At [i, j] and [j, i], the chance of that pair. `no_pair` is a class that pairs with none.

    This needs no second recurrence. Join the molecule's ends through one base that cannot pair: what lies outside
    (i, j) is then inside the pair that goes from j round to i. Two copies in a row hold every arc of that circle.
    """
    n, classes, places = len(pairing.classes), pairing.classes, pairing.places
    twice = replace(pairing, classes=np.r_[classes, no_pair, classes], places=np.r_[places, 0, places])
    spans, chances = log_sums(twice, n + 1, best_per_base), np.zeros((n, n))
    for i in range(n):
        j = i + np.flatnonzero(spans.closed[i, 1 : n - i + 1] > -math.inf)
        both = spans.closed[i, j - i + 1] + spans.closed[j, n + 2 + i - j] - pairing.weights[classes[i], classes[j]]
        chances[i, j] = chances[j, i] = np.minimum(np.exp(both - spans.whole[0, n]), 1)
    return chances
