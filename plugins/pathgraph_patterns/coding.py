"""From characters to letter codes. Those that no pattern tells apart share a code, which keeps tables narrow."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from functools import cache, cached_property
from string import ascii_lowercase
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pathgraph import PathgraphError, suggest
from pathgraph_patterns.coding_loops import look_up
from pathgraph_patterns.syntax import PAST_UNICODE, Letters, Ranges

Codes = NDArray[np.unsignedinteger[Any]]

BREAK = 0
"""The code of a line break, which also stands between records. No set holds it."""

_PAST_CASED_LETTERS = 0x20000
_PIECE = 1 << 16  # Copies of so few letters stay in the cache, and need no fresh pages.
_ALPHABETS = ("dna", "protein", "text")


def check_alphabet(name: str) -> str:
    """`name`, where `rna` is the same as `dna`."""
    if name not in (*_ALPHABETS, "rna"):
        raise PathgraphError(f"unknown alphabet {name!r}", hint=suggest(name, _ALPHABETS))
    return "dna" if name == "rna" else name


@cache
def folding(alphabet: str, ignore_case: bool = False) -> dict[int, int]:
    """The code points that are read as others. Only `text` can tell cases apart, and `dna` reads U as T."""
    if alphabet == "text":
        points = range(_PAST_CASED_LETTERS if ignore_case else 0)
        return {point: ord(upper) for point in points if len(upper := chr(point).upper()) == 1 and ord(upper) != point}
    upper_case = str.maketrans(ascii_lowercase, ascii_lowercase.upper())
    return upper_case | str.maketrans("Uu", "TT") if alphabet == "dna" else upper_case


def code_points(text: str) -> NDArray[np.uint32]:
    return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), "<u4")


class Coding:
    """A code for each class of characters that all of `sets` treat alike, after the characters are folded."""

    def __init__(self, sets: Iterable[Letters], folded: Mapping[int, int]) -> None:
        self._folded, self._sorted_folded = folded, sorted(folded)
        ranges = {letters: self._with_folded(letters.ranges) for letters in dict.fromkeys(sets)}
        points = {point for pairs in ranges.values() for pair in pairs for point in pair}
        self._cuts = sorted({0, ord("\n"), ord("\n") + 1, PAST_UNICODE, *points})
        covered = {letters: self._stretches(pairs) for letters, pairs in ranges.items()}
        holders: list[list[int]] = [[] for _ in self._cuts[1:]]
        for number, stretches in enumerate(covered.values()):
            for stretch in stretches:
                holders[stretch].append(number)
        holders[self._cuts.index(ord("\n"))] = [-1]
        codes: dict[tuple[int, ...], int] = {(-1,): BREAK}
        self._classes = [codes.setdefault(tuple(numbers), len(codes)) for numbers in holders]
        self.alphabet = tuple(range(len(codes)))
        self.letters = frozenset(self.alphabet) - {BREAK}
        self._type: Any = np.uint8 if len(codes) <= 256 else np.uint32
        self._codes = {}
        for letters, stretches in covered.items():
            inside = self.letters.intersection(self._classes[stretch] for stretch in stretches)
            self._codes[letters] = self.letters - inside if letters.negated else inside

    def codes_of(self, letters: Letters) -> frozenset[int]:
        """The codes that one of the sets matches."""
        return self._codes[letters]

    def encode(self, text: str) -> Codes:
        """The read-only codes of a text, with a break before and after them."""
        codes: Codes = np.empty(len(text) + 2, self._type)
        codes[0] = codes[-1] = BREAK
        for at in range(0, len(text), _PIECE):
            piece = text[at : at + _PIECE]
            place = codes[1 + at : 1 + at + len(piece)]
            if piece.isascii() and self._type is np.uint8:
                look_up(self._byte_table, np.frombuffer(piece.encode(), np.uint8), place)
            else:
                place[:] = self._whole_table[code_points(piece)]
        codes.flags.writeable = False
        return codes

    def _with_folded(self, ranges: Ranges) -> Ranges:
        points = self._sorted_folded
        inside = (p for low, high in set(ranges) for p in points[bisect_left(points, low) : bisect_left(points, high)])
        return (*ranges, *((point, point + 1) for point in {self._folded[p] for p in inside}))

    def _stretches(self, ranges: Ranges) -> set[int]:
        """The numbers of the stretches between cuts that `ranges` cover."""
        return {at for pair in ranges for at in range(*(bisect_left(self._cuts, point) for point in pair))}

    @cached_property
    def _byte_table(self) -> NDArray[np.uint8]:
        points = [self._folded.get(point, point) for point in range(256)]
        return np.array([self._classes[bisect_left(self._cuts, point + 1) - 1] for point in points], np.uint8)

    @cached_property
    def _whole_table(self) -> Codes:
        table: Codes = np.array(self._classes, self._type).repeat(np.diff(self._cuts))
        table[list(self._folded)] = table[list(self._folded.values())]
        return table
