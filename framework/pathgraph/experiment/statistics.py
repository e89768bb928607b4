"""Comparing settings: means over items, with bootstrap intervals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import numpy as np

from pathgraph.experiment.outcome import Item, Outcome
from pathgraph.experiment.spec import Spec

_RESAMPLES = 10_000
_DRAWS_AT_MOST = 10**8  # Very many items get fewer resamples, but at least 200.
_DRAWS_AT_ONCE = 10**6


class Estimate(NamedTuple):
    """A mean and its 95% interval, which a single item does not have."""

    value: float
    low: float | None
    high: float | None


@dataclass(frozen=True)
class Standing:
    """One setting's estimates by metric. A metric is absent if no item has it."""

    outcome: Outcome
    is_baseline: bool
    means: dict[str, Estimate]
    differences: dict[str, Estimate]
    """From the baseline, item by item, over the items that both have. The baseline has none."""


def bootstrap(values: Sequence[float], seed: int = 0, weights: Sequence[float] | None = None) -> Estimate:
    """The mean, between the 2.5th and 97.5th percentiles of the means of seeded resamples. Weights are positive.

    >>> bootstrap([0, 1], weights=[1, 3])
    Estimate(value=0.75, low=0.0, high=1.0)
    """
    if len(values) == 1:
        return Estimate(values[0], None, None)
    data, shares, random, means = np.array(values, float), np.array(weights or []), np.random.default_rng(seed), []
    resamples, at_once = max(200, min(_RESAMPLES, _DRAWS_AT_MOST // len(data))), _DRAWS_AT_ONCE // len(data) + 1
    for done in range(0, resamples, at_once):
        drawn = random.integers(len(data), size=(min(at_once, resamples - done), len(data)))
        means.append((data * shares)[drawn].sum(1) / shares[drawn].sum(1) if weights else data[drawn].mean(1))
    low, high = np.percentile(np.concatenate(means), [2.5, 97.5]).tolist()
    return Estimate(fmean(values, weights), low, high)


def standings(spec: Spec, outcomes: Sequence[Outcome]) -> list[Standing]:
    """A standing for each outcome, in their order."""
    found = []
    for index, outcome in enumerate(outcomes):
        baseline, column = outcomes[spec.baseline_of(index)], outcome.table.weighted_by
        found.append(standing := Standing(outcome, outcome is baseline, {}, {}))
        weights = outcome.values(column) if column else None
        for metric in outcome.table.metrics:
            values, others = outcome.values(metric), {} if outcome is baseline else baseline.values(metric)
            differences = {item: value - others[item] for item, value in values.items() if item in others}
            for estimates, numbers in ((standing.means, values), (standing.differences, differences)):
                if estimate := _estimate(numbers, weights, spec.seed):
                    estimates[metric] = estimate
    return found


def _estimate(values: Mapping[Item, float], weights: Mapping[Item, float] | None, seed: int) -> Estimate | None:
    items = [item for item in values if weights is None or weights.get(item, 0) > 0]
    shares = None if weights is None else [weights[item] for item in items]
    return bootstrap([values[item] for item in items], seed, shares) if items else None


def metrics_of(found: Sequence[Standing]) -> dict[str, bool]:
    """The metrics that any setting has, each with whether higher is better."""
    return {metric: standing.outcome.table.metrics[metric] for standing in found for metric in standing.means}


def ranked(found: Sequence[Standing], metrics: Mapping[str, bool]) -> list[Standing]:
    """Best first by the first of `metrics`. Ties keep their order."""
    for metric, higher_is_better in metrics.items():
        scored = [standing for standing in found if metric in standing.means]
        scored.sort(key=lambda standing: standing.means[metric].value, reverse=higher_is_better)
        return scored + [standing for standing in found if metric not in standing.means]
    return list(found)


def describe(estimate: Estimate | None, sign: str = "") -> str:
    """An estimate for reading: `0.517 [0.492, 0.541]`. With `sign="+"`, gains show theirs."""
    if estimate is None:
        return ""
    numbers = [number for number in estimate if number is not None]
    form = ".3f" if (size := max(map(abs, numbers))) == 0 or 1e-3 <= size < 1e9 else ".2e"
    value, *interval = (format(number, sign + form) for number in numbers)
    return f"{value} [{', '.join(interval)}]" if interval else value
