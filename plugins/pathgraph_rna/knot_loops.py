"""The search for the best pseudoknots that start at one base."""

from typing import Any

from pathgraph import compiled


@compiled
def best_knots(helices: Any, scores: Any, starts: Any, i: int, whole: Any, best: Any, choices: Any) -> None:
    """For each length and number of knots in all, find the best pair of crossing helices of which the first opens at i.

    A helix is its start, its end and its number of pairs, and those that open at p are `starts[p]:starts[p + 1]`.
    `whole[start, length, knots]` scores a loop. A choice is the two helices, and the knots in the first two loops.
    """
    for a in range(starts[i], starts[i + 1]):
        a_end, a_size = helices[a, 1], helices[a, 2]
        for b in range(starts[i + a_size], starts[a_end - a_size]):
            b_start, b_end, b_size = helices[b, 0], helices[b, 1], helices[b, 2]
            if b_start + b_size > a_end - a_size or a_end > b_end - b_size:
                continue
            left = whole[i + a_size, b_start - i - a_size]
            middle = whole[b_start + b_size, a_end - a_size - b_start - b_size]
            right = whole[a_end, b_end - b_size - a_end]
            for knots in range(1, best.shape[1]):
                for x in range(knots):
                    for y in range(knots - x):
                        score = scores[a] + scores[b] + left[x] + middle[y] + right[knots - 1 - x - y]
                        if score > best[b_end - i, knots]:
                            best[b_end - i, knots], choice = score, choices[b_end - i, knots]
                            choice[0], choice[1], choice[2], choice[3] = a, b, x, y
