"""Reading the words, k-mers and reads that the small assembly commands take."""

import logging
import os
import re
from collections import Counter

from pathgraph import PathgraphError, Place
from pathgraph_seq import Record, SequenceFormat, stream_sequences

log = logging.getLogger(__name__)

_LOOKS_LIKE_A_PATH = re.compile(r"[/\\]|\w\.[A-Za-z]\w*$")


def is_path(source: str) -> bool:
    """Whether an argument names a file, or is meant to, in place of being the data itself."""
    return source == "-" or os.path.exists(source) or bool(_LOOKS_LIKE_A_PATH.search(source))  # noqa: PTH110


def read_words(source: str, input_format: str | None = None) -> list[Record]:
    """The records of a sequence file in upper case, or the words of any other file or of `source` itself."""
    words = _records(source, input_format, SequenceFormat("", _words, verbatim=True))
    if not any(word.letters for word in words):
        raise PathgraphError("there are no words")
    return words


def read_spectrum(source: str, input_format: str | None = None) -> Counter[str]:
    """As `read_words`, but a file may also be a table of k-mers and their counts."""
    counts: Counter[str] = Counter()
    for record in _records(source, input_format, SequenceFormat("", _counted_words, verbatim=True)):
        kmer, _, count = record.letters.partition(" ")
        if counts and len(kmer) != len(first := next(iter(counts))):
            raise PathgraphError(f"the k-mers differ in length: {first!r:.70} and {kmer!r:.70}", record.place)
        counts[kmer] += int(count or 1)
    return counts


def _records(source: str, input_format: str | None, plain: SequenceFormat) -> list[Record]:
    if not is_path(source):
        if source.isalpha() and not source.isupper():
            log.warning("there is no file %r, so it is taken as the letters", source[:40])
        return [Record(record.name, record.letters) for record in _words(source, "")]
    records = stream_sequences(source, input_format, fallback=plain)
    return [r if isinstance(r, _Word) else Record(r.name, "".join(r.letters.split()).upper(), r.place) for r in records]


class _Word(Record):
    """One of a plain list, whose case is kept."""


def _split(text: str, file: str) -> list[tuple[Place, list[str]]]:
    lines = enumerate(text.split("\n"), 1)
    split = ((n, re.findall(r'[^\s,;"]+', line)) for n, line in lines if not line.lstrip().startswith("#"))
    return [(Place(file, number), words) for number, words in split if words]


def _words(text: str, file: str) -> list[Record]:
    found = ((place, word) for place, words in _split(text, file) for word in words)
    return [_Word(f"word{number}", word, place) for number, (place, word) in enumerate(found, 1)]


def _counted_words(text: str, file: str) -> list[Record]:
    """A table has the header `kmer count`, or else on each line a word that is no number and then a number."""
    lines = _split(text, file)
    titled = next((n for n, (_, words) in enumerate(lines, 1) if [*map(str.lower, words)] == ["kmer", "count"]), 0)
    if not (titled or all(len(w) == 2 and not w[0].isdecimal() and w[1].isdecimal() for _, w in lines)):
        return _words(text, file)
    for place, words in lines[titled:]:
        if len(words) != 2 or not re.fullmatch(r"[0-9]{1,18}", words[1]):
            raise PathgraphError("this line is not a k-mer and its count", place)
    return [_Word(words[0], " ".join(words), place) for place, words in lines[titled:]]
