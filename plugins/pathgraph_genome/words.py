"""Reading the words, k-mers and reads that the small assembly commands take."""

import logging
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

from pathgraph import PathgraphError, Place, Sheet, is_path
from pathgraph_seq import Record, SequenceFormat, stream_sequences

log = logging.getLogger(__name__)

_KMER, _COUNT = ("kmer", "k-mer", "word"), ("count",)


@dataclass(frozen=True)
class _Word(Record):
    """One of a plain list or a table, whose case is kept."""

    count: int = 1


def read_words(source: str, input_format: str | None = None) -> list[Record]:
    """The records of a sequence file in upper case, or the words of any other file or of `source` itself."""
    words = _records(source, input_format, _listed)
    if not any(word.letters for word in words):
        raise PathgraphError("there are no words")
    return words


def read_spectrum(source: str, input_format: str | None = None) -> Counter[str]:
    """As `read_words`, but a file may also be a table of k-mers and their counts."""
    counts: Counter[str] = Counter()
    for word in _records(source, input_format, _counted):
        if counts and len(word.letters) != len(first := next(iter(counts))):
            raise PathgraphError(f"the k-mers differ in length: {first!r:.70} and {word.letters!r:.70}", word.place)
        counts[word.letters] += word.count if isinstance(word, _Word) else 1
    return counts


def _records(source: str, input_format: str | None, plain: Callable[[str, str], list[Record]]) -> list[Record]:
    if not is_path(source):
        if source.isalpha() and not source.isupper():
            log.warning("there is no file %r, so it is taken as the letters", source[:40])
        return [replace(word, place=None) for word in _listed(source, "")]
    records = stream_sequences(source, input_format, fallback=SequenceFormat("", plain, verbatim=True))
    return [r if isinstance(r, _Word) else replace(r, letters="".join(r.letters.split()).upper()) for r in records]


def _listed(text: str, file: str) -> list[Record]:
    lines = ((number, line) for number, line in enumerate(text.split("\n"), 1) if not line.lstrip().startswith("#"))
    found = ((Place(file, number), word) for number, line in lines for word in re.findall(r'[^\s,;"]+', line))
    return [_Word(f"word{number}", word, place) for number, (place, word) in enumerate(found, 1)]


def _counted(text: str, file: str) -> list[Record]:
    """A table has the columns `kmer` and `count`, or else on each line a word that is no number and then a number."""
    sheet = Sheet.parse(text, file)
    if table := sheet.headed(_KMER, _COUNT):
        rows, kmers, counts = table.rows[1:], table.column(_KMER) or 0, table.column(_COUNT) or 0
    elif all([*map(sheet.is_number, row.cells)] == [False, True] for row in sheet.rows):
        rows, kmers, counts = sheet.rows, 0, 1
    else:
        return _listed(text, file)
    words: list[Record] = []
    for row in rows:
        if not ((count := sheet.number(row, counts, "a count")).is_integer() and count >= 0):
            raise PathgraphError(f"a k-mer cannot occur {count:g} times", sheet.place(row))
        words.append(_Word(row.cell(kmers), row.cell(kmers), sheet.place(row), count=int(count)))
    return words
