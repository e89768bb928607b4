"""The inverted index of words, contiguous or spaced."""

from collections.abc import Iterator

import numpy as np

from pathgraph import PathgraphError
from pathgraph_index import kmer_loops as loops
from pathgraph_index.text import FIRST_LETTER, Codes, Numbers, Texts, as_string, at_least, join, spread

_WORD_BITS = 62
_LONGEST_SHAPE = 256
_POSITIONS_PER_CALL = 1 << 22


class KmerIndex:
    """Where each word of some texts stands.

    `shape` is the length of a word, or a spaced seed such as `"11011"`, in which only the letters under a 1 count.
    Words with an ambiguous letter are left out, and so are those that occur more than `max_count` times.
    O(n log n) time. It keeps 5 bytes for each letter and about 14 for each different word.

    >>> index = KmerIndex(["ACGTACCT", "GGACAT"], "1101", alphabet="dna")
    >>> index.locate("ACNT")
    [(0, 0), (0, 4), (1, 2)]
    >>> [column.tolist() for column in index.matches("TTGGTC")]
    [[2], [1], [0]]
    """

    def __init__(self, texts: Texts, shape: int | str, alphabet: str = "text", *, max_count: int | None = None) -> None:
        at_least(1, max_count=max_count)
        self.shape = _checked(shape)
        self._picks = np.flatnonzero([mark == "1" for mark in self.shape])
        self._catalogue, self._codes = join(texts, alphabet, ambiguous=False)
        self.names, self._base = self._catalogue.names, max(2, len(self._catalogue.letters))
        if len(self._picks) > longest_word(self._base):
            cause = f"a word over {self._base} letters can have at most {longest_word(self._base)} that count"
            raise PathgraphError(f"{cause}, not {len(self._picks)}")
        bits = (self._base ** len(self._picks) - 1).bit_length()
        words, positions = self._sorted_words(bits)
        firsts = np.flatnonzero(np.concatenate([words[:1] >= 0, words[1:] != words[:-1]]))
        words, counts = words[firsts], np.diff(firsts, append=len(words))
        if max_count is not None:
            rare = counts <= max_count
            words, positions, counts = words[rare], positions[np.repeat(rare, counts)], counts[rare]
        self._words, self._positions, self._offsets = words, positions, _running_totals(counts, positions)
        self._shift = max(0, bits - len(words).bit_length() + 1)
        buckets = np.bincount(words >> self._shift, minlength=1 << (bits - self._shift))
        self._directory = _running_totals(buckets, positions)

    def __len__(self) -> int:
        """The number of different words."""
        return len(self._words)

    def count(self, word: str) -> int:
        """How often a word occurs. It has the length of the shape, with any letter under a 0."""
        return len(self.locate(word))

    def locate(self, word: str) -> list[tuple[int, int]]:
        """The record and start of each occurrence of a word, in order."""
        if len(word) != len(self.shape):
            raise PathgraphError(f"the word {word!r:.40} has {len(word)} letters, and the shape has {len(self.shape)}")
        _, records, starts = self.matches(word)
        return list(zip(records.tolist(), starts.tolist(), strict=True))

    def matches(self, query: str) -> tuple[Numbers, Numbers, Numbers]:
        """Each word that `query` shares with the texts, in order: its start in the query, its record and its start there.

        O(query + matches) time.
        """
        starts, rows = spread(*self._ranges(self._catalogue.encode(as_string(query))))
        return starts, *self._catalogue.places(self._positions[rows])

    def words(self) -> Iterator[tuple[str, int]]:
        """Each word in order, with a dot under each 0 of the shape, and how often it occurs."""
        span, powers = len(self.shape), self._base ** np.arange(len(self._picks))[::-1]
        for first in range(0, len(self), 1 << 14):
            words = self._words[first : first + (1 << 14)]
            codes = np.zeros((len(words), span), np.uint8)
            codes[:, self._picks] = words[:, None] // powers % self._base + FIRST_LETTER
            letters, counts = self._catalogue.decode(codes, ".."), np.diff(self._offsets[first:][: len(words) + 1])
            yield from ((letters[n * span : (n + 1) * span], count) for n, count in enumerate(counts.tolist()))

    def _ranges(self, codes: Codes) -> tuple[Numbers, Numbers]:
        """The rows of `_positions` for the word at each position of some codes."""
        wanted = self._spell(codes)
        lows, highs = np.empty_like(wanted), np.empty_like(wanted)
        loops.look_up(self._words, self._offsets, self._directory, self._shift, wanted, lows, highs)
        return lows, highs

    def _spell(self, codes: Codes) -> Numbers:
        words = np.empty(max(0, len(codes) - len(self.shape) + 1), np.int64)
        for first in range(0, len(words), _POSITIONS_PER_CALL):
            loops.spell(codes[first:], self._picks, self._base, words[first : first + _POSITIONS_PER_CALL])
        return words

    def _sorted_words(self, bits: int) -> tuple[Numbers, Numbers]:
        """Every word of the texts and its position, sorted by both."""
        words, ends = self._spell(self._codes), self._catalogue.offsets[1:] - 1
        for back in range(len(self.shape)):  # A 0 of the shape must not step over the end of a record.
            words[ends[(ends >= back) & (ends - back < len(words))] - back] = -1
        position_bits, first = len(self._codes).bit_length(), np.count_nonzero(words < 0)
        kind = np.int32 if position_bits < 32 else np.int64
        if bits + position_bits > 63:
            positions = np.argsort(words, kind="stable")[first:]
            return words[positions], positions.astype(kind)
        words <<= position_bits  # Sorting plain numbers is ten times as fast as finding their order.
        words |= np.arange(len(words), dtype=kind)
        words.sort()
        return words[first:] >> position_bits, (words[first:] & ((1 << position_bits) - 1)).astype(kind)


def longest_word(letters: int) -> int:
    """How many letters fit into one number, if there are so many different ones."""
    return max(length for length in range(_WORD_BITS + 1) if max(2, letters) ** length <= 1 << _WORD_BITS)


def _running_totals(counts: Numbers, like: Numbers) -> Numbers:
    return np.cumsum(np.concatenate([[0], counts]), dtype=like.dtype)


def _checked(shape: int | str) -> str:
    if not isinstance(shape, str):
        at_least(1, k=shape)
        shape = "1" * min(shape, _LONGEST_SHAPE + 1)
    if len(shape) > _LONGEST_SHAPE:
        raise PathgraphError(f"a word can span at most {_LONGEST_SHAPE} letters")
    if set(shape) - {"0", "1"} or not shape.startswith("1") or not shape.endswith("1"):
        raise PathgraphError(f"{shape!r} is not a shape", hint="write it in 1s and 0s, with a 1 at each end: 11011")
    return shape
