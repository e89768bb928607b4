"""The other reading of a gap: a run charged its cheapest division."""

import numpy as np

from pathgraph.model import Scores


def cheapest_division(costs: Scores) -> Scores:
    """For each length k, the least total cost of gaps whose lengths add up to k. `costs[0]` is 0.

    This is the unbounded knapsack. Only a length that beats all its divisions is worth using as a
    part, and each such length takes O(L log L) time.

    >>> cheapest_division(np.array([0.0, 2, 5, 10, 7])).tolist()
    [0.0, 2.0, 4.0, 6.0, 7.0]
    """
    if np.isfinite(costs).all() and (np.diff(costs[1:] / np.arange(1, len(costs))) <= 0).all():
        return costs  # The cost per letter never rises, so no division pays.
    best = np.full(len(costs), np.inf)
    best[0] = 0
    for k, cost in enumerate(costs.tolist()):
        if k == 0 or cost == np.inf or cost >= best[k] - 1e-14 * abs(cost):
            continue
        length = k
        while length < len(costs):  # Any number of copies is a sum of 1, 2, 4... copies.
            np.minimum(best[length:], best[:-length] + cost, out=best[length:])
            length, cost = 2 * length, 2 * cost
    return best


def divided_counts(costs: Scores, counts: Scores) -> Scores:
    """From how often a run of each length occurs, how often each length occurs in their cheapest divisions."""
    best, counts = cheapest_division(costs), counts.astype(np.float64)
    for k in range(len(counts) - 1, 1, -1):
        if counts[k] and best[k] < costs[k] - 1e-12 * abs(best[k]):
            part = 1 + int((best[1:k] + best[k - 1 : 0 : -1]).argmin())
            np.add.at(counts, [part, k - part], counts[k])
            counts[k] = 0
    return counts
