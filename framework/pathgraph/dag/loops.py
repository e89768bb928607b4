"""The loops over a graph's edges. `jit` compiles this file's text; a small graph runs it as it is."""

from math import exp, inf, log1p
from typing import Any


def sort(tails: Any, heads: Any, starts: Any, leaving: Any, onward: Any, waiting: Any, order: Any) -> int:
    """List each node's edges in `leaving` and their heads in `onward`, from `starts[node]`; then order the nodes (Kahn).

    Return how many were ordered. The others lie on or behind a cycle, and still have edges `waiting`.
    """
    for edge in range(len(tails)):
        starts[tails[edge] + 2] += 1
        waiting[heads[edge]] += 1
    for node in range(len(order)):
        starts[node + 2] += starts[node + 1]
    for edge in range(len(tails)):
        at = starts[tails[edge] + 1]
        leaving[at], onward[at], starts[tails[edge] + 1] = edge, heads[edge], at + 1
    done = ready = 0
    for node in range(len(order)):
        if waiting[node] == 0:
            order[ready], ready = node, ready + 1
    while done < ready:
        for at in range(starts[order[done]], starts[order[done] + 1]):
            waiting[onward[at]] -= 1
            if waiting[onward[at]] == 0:
                order[ready], ready = onward[at], ready + 1
        done += 1
    return done


def sweep(order: Any, starts: Any, onward: Any, weights: Any, values: Any, sums: bool, backwards: bool) -> None:
    """Spread `values` along the edges, or against them, keeping the largest or the logarithm of the sum."""
    for step in range(len(order)):
        node = order[len(order) - 1 - step if backwards else step]
        for at in range(starts[node], starts[node + 1]):
            giver, taker = (onward[at], node) if backwards else (node, onward[at])
            offer, held = values[giver] + weights[at], values[taker]
            high, low = max(offer, held), min(offer, held)
            values[taker] = high + log1p(exp(low - high)) if sums and low > -inf else high
