"""Two branch-and-bound searches. Each keeps its whole state in arrays, so that it can stop and go on.

A search is at the node `path[: depth + 1]`, and a last entry of -1 stands before the first child. Each returns its
depth: -1 when it is done, and `len(path)` at a leaf whose cost, the last of `costs`, is below `bound`.
"""

from typing import Any

import numpy as np

from pathgraph import compiled


@compiled
def search_words(
    path: Any,
    depth: int,
    steps: int,
    bound: int,
    rest: Any,
    costs: Any,
    columns: Any,
    ends: Any,
    misses: Any,
    size: int,
) -> int:
    """Choose a word letter by letter. Its cost so far is the sum of each sequence's fewest mismatches.

    `columns[k]` has letter k of every window, and `ends` says where each sequence's windows stop. `misses[d]` has the
    mismatches of the first d letters with each window. The letters from d on cost at least `rest[d]`.
    """
    for _ in range(steps):
        path[depth] += 1
        if path[depth] == size:
            depth -= 1
            if depth < 0:
                break
            continue
        letter, total, start = np.uint8(path[depth]), rest[depth + 1], 0
        for end in ends:
            column, before, after = columns[depth, start:end], misses[depth, start:end], misses[depth + 1, start:end]
            for i in range(len(after)):
                after[i] = before[i] + np.uint8(column[i] != letter)
            total, start = total + _least(after), end
            if total >= bound:
                break
        if total < bound:
            depth += 1
            costs[depth] = total
            if depth == len(path):
                break
            path[depth] = -1
    return depth


@compiled
def search_starts(
    path: Any,
    depth: int,
    steps: int,
    bound: int,
    rest: Any,
    costs: Any,
    windows: Any,
    ends: Any,
    counts: Any,
    gains: Any,
) -> int:
    """Choose a window sequence by sequence. The cost so far is the letters that disagree with the consensus.

    `counts[d]` is the profile of the first d windows, and `gains[d]` marks its commonest letters, which the next window
    can add at no cost. The sequences from d on cost at least `rest[d]`.
    """
    width = windows.shape[1]
    for _ in range(steps):
        path[depth] += 1
        at = path[depth] + (ends[depth - 1] if depth else 0)
        if at == ends[depth]:
            depth -= 1
            if depth < 0:
                break
            continue
        total = costs[depth] + width
        for k in range(width):
            total -= gains[depth, k, windows[at, k]]
        if total + rest[depth + 1] < bound:
            depth += 1
            costs[depth] = total
            if depth == len(path):
                break
            path[depth] = -1
            for k in range(width):
                most = 0
                for letter in range(counts.shape[2]):
                    counts[depth, k, letter] = counts[depth - 1, k, letter] + (windows[at, k] == letter)
                    most = max(most, counts[depth, k, letter])
                for letter in range(counts.shape[2]):
                    gains[depth, k, letter] = counts[depth, k, letter] == most
    return depth


def _least(values: Any) -> Any:
    least = np.uint8(255)
    for i in range(len(values)):
        least = min(least, values[i])
    return least
