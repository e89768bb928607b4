"""Building a keyword tree and its Aho-Corasick automaton."""

import numpy as np
from numpy.typing import NDArray

from pathgraph import compiled

Numbers = NDArray[np.int32]


@compiled
def grow(
    codes: Numbers, bounds: NDArray[np.intp], longest_first: NDArray[np.intp], table: Numbers, failures: Numbers,
    tips: Numbers, counts: Numbers,
) -> int:  # fmt: skip
    """Fill the last four arrays, which start as zeros, and return the number of nodes.

    The tree grows a level at a time. So the rows that a failure link leads to are complete when they are needed, and
    the shallow nodes, where a scan spends its time, lie together. `tips` gets each word's node, and `counts` the
    number of words that end at each node or at one of its suffixes.
    """
    first, size, depth, growing = 0, 1, 0, len(tips)
    while first < size:
        while growing and bounds[longest_first[growing - 1] + 1] - bounds[longest_first[growing - 1]] == depth:
            growing -= 1
            counts[tips[longest_first[growing]]] += 1
        last = size
        for word in longest_first[:growing]:
            node, code = tips[word], codes[bounds[word] + depth]
            if table[node, code] == 0:
                failures[size] = table[failures[node], code] if node else 0
                table[node, code] = size
                size += 1
            tips[word] = table[node, code]
        for inner in range(max(first, 1), last):
            counts[inner] += counts[failures[inner]]
            for letter in range(table.shape[1]):
                table[inner, letter] = table[inner, letter] or table[failures[inner], letter]
        first, depth = last, depth + 1
    return size


@compiled
def list_outputs(failures: Numbers, tips: Numbers, by_tip: NDArray[np.intp], bounds: Numbers, outputs: Numbers) -> None:
    """Give each node the words that end there, and then the outputs of its failure link."""
    listed = 0
    for node in range(1, len(failures)):
        at = bounds[node]
        while listed < len(tips) and tips[by_tip[listed]] == node:
            outputs[at] = by_tip[listed]
            at, listed = at + 1, listed + 1
        for inherited in range(bounds[node + 1] - at):
            outputs[at + inherited] = outputs[bounds[failures[node]] + inherited]
