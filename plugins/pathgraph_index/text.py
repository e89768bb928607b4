"""Many records as one array of codes, which is what every index is built on.

A BREAK stands between records, and END after the last. Both sort before every letter and match nothing, not even
themselves. That one rule keeps every match inside its record.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pathgraph import PathgraphError, registered
from pathgraph.scheme import Alphabet
from pathgraph_seq import Record

END, BREAK, FIRST_LETTER = 0, 1, 2

Codes = NDArray[np.uint8]
Numbers = NDArray[np.signedinteger[Any]]
Rows = NDArray[np.void]
"""A structured array: `rows["start"]` is a column, and `rows.tolist()` gives tuples."""

Texts = str | bytes | Mapping[str, Any] | Iterable[Any]
"""One text, several, or several by name. Each is a string, bytes, a `Record`, or Biopython's `Seq` or `SeqRecord`."""

_MOST_LETTERS = 256 - FIRST_LETTER
_SLICE = 1 << 22  # Letters that are copied at a time.


class _CodeTable(dict[int, int]):
    """For `str.translate`: the code of each character, worked out when it is first met."""

    def __init__(self, alphabet: Alphabet, letters: str) -> None:
        self._alphabet, self._letters = alphabet, letters

    def __missing__(self, character: int) -> int:
        at = self._letters.find(self._alphabet.canonical(chr(character)))
        return self.setdefault(character, BREAK if at < 0 else FIRST_LETTER + at)


@dataclass(frozen=True, eq=False)
class Catalogue:
    """Which letter each code stands for, and where each record lies."""

    alphabet: Alphabet
    letters: str
    """Those that occur, in order. The first has the code FIRST_LETTER."""
    names: tuple[str, ...]
    offsets: Numbers
    """Where each record starts, and last the number of codes."""

    @property
    def size(self) -> int:
        """How many different codes there are."""
        return FIRST_LETTER + len(self.letters)

    @property
    def lengths(self) -> Numbers:
        return np.diff(self.offsets) - 1

    def encode(self, text: str) -> Codes:
        """The read-only codes of a query. A letter that the records lack becomes a BREAK."""
        return np.frombuffer(text.translate(self._table).encode("latin-1"), np.uint8)

    def decode(self, codes: Codes, marks: str = "$#") -> str:
        """The letters of some codes, with `marks` for END and BREAK."""
        return codes.tobytes().decode("latin-1").translate(marks + self.letters)

    def places(self, positions: Numbers) -> tuple[Numbers, Numbers]:
        """The record in which each position lies, and the position within it."""
        records = np.searchsorted(self.offsets, positions, "right") - 1
        return records, positions - self.offsets[records]

    @cached_property
    def _table(self) -> _CodeTable:
        return _CodeTable(self.alphabet, self.letters)


def join(texts: Texts, alphabet: str, *, ambiguous: bool = True) -> tuple[Catalogue, Codes]:
    """The catalogue and the read-only codes of some texts. Unless `ambiguous`, a letter such as N becomes a BREAK."""
    records, known = as_records(texts), registered("alphabets").require(alphabet)
    letters = _letters_of(records, known)
    if not (ambiguous or known.open):
        letters &= set(known.core)
    if len(letters) > _MOST_LETTERS:
        raise PathgraphError(f"the text has more than {_MOST_LETTERS} different letters, which an index cannot hold")
    offsets = np.cumsum([0, *(len(record.letters) + 1 for record in records)])
    catalogue = Catalogue(known, "".join(sorted(letters)), tuple(record.name for record in records), offsets)
    codes = np.full(offsets[-1], BREAK, np.uint8)
    for record, offset in zip(records, offsets.tolist(), strict=False):
        for at in range(0, len(record.letters), _SLICE):
            part = catalogue.encode(record.letters[at : at + _SLICE])
            codes[offset + at : offset + at + len(part)] = part
    codes[-1] = END
    codes.flags.writeable = False
    return catalogue, codes


def _letters_of(records: Sequence[Record], alphabet: Alphabet) -> set[str]:
    """Deleting the characters that are already known is many times faster than making a set of them all."""
    seen: dict[int, None] = {}
    for record in records:
        rest = record.letters
        while (rest := rest.translate(seen)) and len(seen) < 4 * _MOST_LETTERS:
            seen |= dict.fromkeys(map(ord, new := set(rest[:1024])))
            if not (alphabet.open or alphabet.covers("".join(new))):
                alphabet.encode(record.letters, f"the record {record.name!r}", record.place)
    return {alphabet.canonical(chr(character)) for character in seen}


def as_records(texts: Texts) -> list[Record]:
    """Texts that have no name are named by their number."""
    if isinstance(texts, Mapping):
        records = [Record(str(name), as_string(text)) for name, text in texts.items()]
    elif isinstance(texts, str | bytes) or hasattr(texts, "reverse_complement") or not isinstance(texts, Iterable):
        records = as_records([texts])
    else:
        records = [
            text if isinstance(text, Record) else Record(str(getattr(text, "id", number)), as_string(text))
            for number, text in enumerate(texts)
        ]
    if not records:
        raise PathgraphError("there is no text")
    return records


def as_string(text: object) -> str:
    """The letters of one text. Bytes are read as Latin-1, so each is one letter."""
    if isinstance(text, str):
        return text
    if isinstance(text, bytes | bytearray):
        return text.decode("latin-1")
    if isinstance(text, Record):
        return text.letters
    if hasattr(text, "reverse_complement"):
        return str(getattr(text, "seq", text))
    raise PathgraphError(f"{text!r:.40} is not a text", hint="give a string, bytes, a Record or a Biopython Seq")


def sorted_rows(**columns: Any) -> Rows:
    """The columns as one structured array, sorted by each in turn."""
    arrays = np.broadcast_arrays(*columns.values())
    order = np.lexsort([array for array in reversed(arrays) if array.strides != (0,)] or arrays)
    rows = np.empty(len(order), [(name, np.int64) for name in columns])
    for name, array in zip(columns, arrays, strict=True):
        rows[name] = array[order]
    return rows


def spread(lows: Numbers, highs: Numbers) -> tuple[Numbers, Numbers]:
    """Every number of some ranges, after the index of its range.

    >>> [part.tolist() for part in spread(np.array([5, 0, 2]), np.array([7, 0, 3]))]
    [[0, 0, 2], [5, 6, 2]]
    """
    sizes = highs - lows
    owners = np.repeat(np.arange(len(sizes)), sizes)
    return owners, np.arange(len(owners)) + (highs - np.cumsum(sizes))[owners]


def at_least(least: int, **values: int | None) -> None:
    """Refuse an argument that is too small."""
    for name, value in values.items():
        if value is not None and value < least:
            raise PathgraphError(f"{name.replace('_', '-')} must be at least {least}, not {value}")
