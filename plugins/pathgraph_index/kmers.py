"""The inverted index of words, contiguous or spaced."""

from collections.abc import Iterator

import numpy as np

from pathgraph import PathgraphError
from pathgraph_index.results import at_least, spread
from pathgraph_index.text import Numbers, Texts, as_string, join
from pathgraph_index.words import WordTable

_LONGEST_SHAPE = 256
_WORDS_AT_A_TIME = 1 << 14


class KmerIndex:
    """Where each word of some texts stands.

    `shape` is the length of a word, or a spaced seed such as `"11011"`, in which only the letters under a 1 count.
    Words with an ambiguous letter are left out, and so are those that occur more than `max_count` times.
    O(n log n) time. It keeps 4 bytes for each letter and about 15 for each different word.

    >>> index = KmerIndex(["ACGTACCT", "GGACAT"], "1101", alphabet="dna")
    >>> index.locate("ACNT")
    [(0, 0), (0, 4), (1, 2)]
    >>> [column.tolist() for column in index.matches("TTGGTC")]
    [[2], [1], [0]]
    """

    def __init__(self, texts: Texts, shape: int | str, alphabet: str = "text", *, max_count: int | None = None) -> None:
        at_least(1, max_count=max_count)
        self.shape = _checked(shape)
        self._catalogue, codes = join(texts, alphabet, ambiguous=False)
        self.names, self._table = self._catalogue.names, WordTable(self._catalogue, codes, self.shape, max_count)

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
        """Each word that `query` shares with the texts, in order: its start in the query, and its record and start.

        O(query + matches) time.
        """
        starts, rows = spread(*self._table.ranges(self._catalogue.encode(as_string(query))))
        return starts, *self._catalogue.places(self._table.positions[rows])

    def words(self) -> Iterator[tuple[str, int]]:
        """Each word in order, with a dot under each 0 of the shape, and how often it occurs."""
        table, span = self._table, len(self.shape)
        for first in range(0, len(table.words), _WORDS_AT_A_TIME):
            letters = self._catalogue.decode(table.codes(table.words[first : first + _WORDS_AT_A_TIME]), "..")
            counts = np.diff(table.offsets[first : first + _WORDS_AT_A_TIME + 1]).tolist()
            yield from ((letters[n * span : (n + 1) * span], count) for n, count in enumerate(counts))


def _checked(shape: int | str) -> str:
    if not isinstance(shape, str):
        at_least(1, k=shape)
        shape = "1" * min(shape, _LONGEST_SHAPE + 1)
    if len(shape) > _LONGEST_SHAPE:
        raise PathgraphError(f"a word can span at most {_LONGEST_SHAPE} letters")
    if set(shape) - {"0", "1"} or not shape.startswith("1") or not shape.endswith("1"):
        raise PathgraphError(f"{shape!r} is not a shape", hint="write it in 1s and 0s, with a 1 at each end: 11011")
    return shape
