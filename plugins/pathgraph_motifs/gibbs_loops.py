"""One sweep of the Gibbs sampler."""

from typing import Any

from pathgraph import compiled


@compiled
def sweep(text: Any, pairs: Any, firsts: Any, sizes: Any, sites: Any, draws: Any, model: Any, scratch: Any) -> None:
    """Take each record's site out of the counts, and draw it anew given all the others. A site of -1 is none.

    `pairs[i]` codes letters i and i + 1 together, which halves the lookups. `draws` has a number below 1 for each
    record, or a negative one to take the likeliest site. `absence[n]` is the prior odds that a record has no site when
    n others have one.
    """
    counts, prior, background, absence = model
    odds, weights = scratch
    width, size = counts.shape
    present, mass = 0, 0.0
    for site in sites:
        present += site >= 0
    for share in prior:
        mass += share
    for record in range(len(sites)):
        if sizes[record] == 0:
            continue
        present -= _count(counts, text, sites[record], -1)
        first = firsts[record]
        own = weights[: firsts[record + 1] - first - width]
        own[:] = 1
        for k in range(0, width, 2):
            for a in range(size):
                left = (counts[k, a] + prior[a]) / ((present + mass) * background[a])
                for b in range(size + 1):  # The last code is an ambiguous letter, which no window holds.
                    right = 1.0 if k + 1 == width else 0.0
                    if k + 1 < width and b < size:
                        right = (counts[k + 1, b] + prior[b]) / ((present + mass) * background[b])
                    odds[a * (size + 1) + b] = left * right
            codes = pairs[first + k :]
            for i in range(len(own)):
                own[i] *= odds[codes[i]]
        choice = _choose(own, absence[present] * sizes[record], draws[record])
        sites[record] = first + choice if choice >= 0 else -1
        present += _count(counts, text, sites[record], 1)


def _count(counts: Any, text: Any, site: int, change: int) -> int:
    if site < 0:
        return 0
    for k in range(len(counts)):
        counts[k, text[site + k]] += change
    return 1


def _choose(weights: Any, none: float, draw: float) -> int:
    """An index in proportion to its weight, or -1 in proportion to `none`. One of weight 0 is never chosen."""
    chosen, total = -1, none
    if draw < 0:
        for i in range(len(weights)):
            if weights[i] > total:
                chosen, total = i, weights[i]
        return chosen
    for i in range(len(weights)):
        total += weights[i]
    left = draw * total - none
    for i in range(len(weights)):
        if left < 0:
            break
        if weights[i] > 0:
            chosen, left = i, left - weights[i]
    return chosen
