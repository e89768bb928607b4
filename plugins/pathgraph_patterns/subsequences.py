"""Patterns whose letters need not stand together in the text."""

from bisect import bisect_left
from collections import defaultdict
from functools import cache

import numpy as np

from pathgraph import PathgraphError
from pathgraph_patterns.coding import code_points

_WINDOW = 1 << 16  # Starts that `interweavings` follows at once.


class Subsequences:
    """A text, ready for any number of patterns. The places of a letter are listed, in O(n), when it is first needed.

    >>> text = Subsequences("abracadabra")
    >>> text.places("bad"), text.places("dd"), text.stutter("a"), text.stutter("ra")
    ([1, 3, 6], None, 5, 1)
    """

    def __init__(self, text: str) -> None:
        points = code_points(text)
        self._length, self._places = len(text), cache(lambda letter: np.flatnonzero(points == ord(letter)).data)

    def places(self, pattern: str) -> list[int] | None:
        """The leftmost place of each letter of `pattern`, or None if it is no subsequence. O(m log n)."""
        return self._places_of_every(pattern, 1)

    def stutter(self, pattern: str) -> int:
        """The most times that each letter of `pattern` can be repeated, with it still a subsequence. O(m log^2 n)."""
        if not pattern:
            raise PathgraphError("a pattern cannot be empty")
        tried = range(1, self._length // len(pattern) + 1)
        return bisect_left(tried, True, key=lambda times: self._places_of_every(pattern, times) is None)

    def _places_of_every(self, pattern: str, times: int) -> list[int] | None:
        """Where each letter is seen for the last of `times` times, taking always the first that comes."""
        found, free = [], 0
        for letter in pattern:
            places = self._places(letter)
            if (index := bisect_left(places, free) + times - 1) >= len(places):
                return None
            found.append(places[index])
            free = places[index] + 1
        return found


def interweavings(first: str, second: str, text: str) -> list[tuple[int, int]]:
    """The windows of `text` that consist of just `first` and `second`, each in order, shuffled together.

    A node (i, j) of the grid of their prefixes holds one bit for each place in the text at which those prefixes can
    end. So all windows take O(len(first) * len(second) * n / 30), and nodes that no window reaches cost nothing.

    >>> interweavings("abac", "bbc", "cabbabccdw")
    [(1, 8)]
    """
    if not (size := len(first) + len(second)):
        raise PathgraphError("both words are empty")
    ends: list[int] = []
    for offset in range(0, len(text) - size + 1, _WINDOW):
        points = code_points(text[offset : offset + _WINDOW + size - 1])
        bits = {x: np.packbits(points == ord(x), bitorder="little").tobytes() for x in {*first, *second}}
        reached = _weave(first, second, {letter: int.from_bytes(row, "little") for letter, row in bits.items()})
        row = np.frombuffer(reached.to_bytes(len(points) // 8 + 1, "little"), np.uint8)
        ends += (np.flatnonzero(np.unpackbits(row, bitorder="little")) + offset).tolist()
    return [(end - size, end) for end in ends]


def _weave(first: str, second: str, places: dict[str, int]) -> int:
    """The bits of the grid's last node. Each step takes one anti-diagonal, whose nodes are known by their i."""
    diagonal = {0: -1}
    for read in range(len(first) + len(second)):
        following: dict[int, int] = defaultdict(int)
        for i, reached in diagonal.items():
            for node, letter in ((i + 1, first[i : i + 1]), (i, second[read - i : read - i + 1])):
                if letter and (bits := reached & places[letter]):
                    following[node] |= bits << 1
        if not (diagonal := following):
            return 0
    return diagonal[len(first)]
