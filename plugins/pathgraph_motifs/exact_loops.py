"""Two branch-and-bound searches. Each keeps its whole state in arrays, so that it can stop and go on.

A search is at the node `path[: depth + 1]`, and a last entry of -1 stands before the first child. Each returns its
depth: -1 when it is done, and `len(path)` at a leaf whose cost, the last of `costs`, is below `bound`.
"""

from typing import Any

from pathgraph import compiled
from pathgraph.kernels.simd import add, largest, load, maximum, store

LANES = 32


@compiled
def search_words(
    path: Any, depth: int, steps: int, bound: int, rest: Any, costs: Any, matches: Any, ends: Any, sums: Any
) -> int:
    """Choose a word letter by letter. Its cost so far is the sum of each sequence's fewest mismatches.

    `matches[k, a]` marks the windows with the letter a at k, and `sums[d]` counts each window's matches with the first
    d letters. A sequence's windows stop at its entry of `ends`, a multiple of `LANES`. The letters from d on cost at
    least `rest[d]`.
    """
    for _ in range(steps):
        path[depth] += 1
        if path[depth] == matches.shape[1]:
            depth -= 1
            if depth < 0:
                break
            continue
        row, before, after = matches[depth, path[depth]], sums[depth], sums[depth + 1]
        total, start = rest[depth + 1], 0
        for end in ends:
            best = load(before, start, LANES)
            for at in range(start, end, LANES):
                now = add(load(before, at, LANES), load(row, at, LANES))
                store(after, at, now)
                best = maximum(best, now)
            total, start = total + depth + 1 - largest(best), end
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
