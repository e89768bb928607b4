"""Comparing variants: means over items, with bootstrap intervals."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import numpy as np

from pathgraph.experiment.runner import Outcome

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
    """One variant's estimates by metric. A metric is absent if no item has it."""

    name: str
    means: dict[str, Estimate]
    differences: dict[str, Estimate]
    """From the baseline, item by item, over the items that both have. The baseline has none."""


def bootstrap(values: Sequence[float], seed: int) -> Estimate:
    """The mean, between the 2.5th and 97.5th percentiles of the means of seeded resamples."""
    if len(values) == 1:
        return Estimate(values[0], None, None)
    data, random = np.array(values), np.random.default_rng(seed)
    resamples, at_once = (max(200, min(_RESAMPLES, _DRAWS_AT_MOST // len(data))), _DRAWS_AT_ONCE // len(data) + 1)
    means = [
        data[random.integers(len(data), size=(min(at_once, resamples - done), len(data)))].mean(axis=1)
        for done in range(0, resamples, at_once)
    ]
    low, high = np.percentile(np.concatenate(means), [2.5, 97.5]).tolist()
    return Estimate(fmean(values), low, high)


def standings(outcomes: Sequence[Outcome], seed: int) -> list[Standing]:
    """A standing for each outcome, in their order. The first is the baseline."""
    found = []
    for outcome in outcomes:
        found.append(standing := Standing(outcome.name, {}, {}))
        for metric in outcome.table.metrics:
            values, baseline = outcome.values(metric), outcomes[0].values(metric)
            if values:
                standing.means[metric] = bootstrap(list(values.values()), seed)
            differences = [value - baseline[item] for item, value in values.items() if item in baseline]
            if differences and outcome is not outcomes[0]:
                standing.differences[metric] = bootstrap(differences, seed)
    return found


def ranked(found: Sequence[Standing], metrics: dict[str, bool]) -> list[Standing]:
    """Best first by the first metric, of which `metrics` says whether higher is better."""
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
    value, *interval = (format(number, f"{sign}.3f") for number in numbers)
    return f"{value} [{', '.join(interval)}]" if interval else value
