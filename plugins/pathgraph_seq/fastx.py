"""FASTA and FASTQ."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain

from pathgraph import PathgraphError, Place
from pathgraph_seq.records import Record, SequenceFormat

_COMMENTS = ("#", ";", "!")


def _name(header: str, place: Place) -> str:
    """The first word after the marker, or for a bare marker a name from its line."""
    words = header[1:].split(maxsplit=1)
    return words[0] if words else f"line{place.line}"


def _fasta_lines(pieces: Iterable[str]) -> Iterator[tuple[int, str]]:
    """The lines that count, with their numbers. Lines of nothing but letters come joined, which is much faster."""
    number = 1
    for piece in pieces:
        for index, entry in enumerate(piece.removesuffix("\n").split("\n>")):
            first, newline, rest = entry.partition("\n")
            lines, letters = [">" + first if index else first], rest.replace("\n", "")
            lines += [letters] if rest[:1] != "\n" and letters.encode().isalpha() else rest.split("\n")
            for at, line in enumerate(map(str.strip, lines), number):
                if line and not line.startswith(_COMMENTS):
                    yield at, line
            number += 1 + len(newline) + len(rest) - len(letters)


def _stream_fasta(pieces: Iterable[str], file: str) -> Iterator[Record]:
    header, place, parts = None, Place(file), list[str]()
    for number, line in _fasta_lines(pieces):
        if line.startswith(">"):
            if header is not None:
                yield Record(_name(header, place), "".join(parts), place)
            header, place, parts = line, Place(file, number), []
        elif header is None:
            raise PathgraphError("letters stand before the first header", Place(file, number), "add a line '>name'")
        else:
            parts.append(line)
    if header is not None:
        yield Record(_name(header, place), "".join(parts), place)


def _stream_fastq(pieces: Iterable[str], file: str) -> Iterator[Record]:
    """Letters and qualities may be wrapped. A quality line can start with `@`, so its length ends a record."""
    lines = enumerate(map(str.strip, chain.from_iterable(p.removesuffix("\n").split("\n") for p in pieces)), 1)
    for number, header in lines:
        if not header:
            continue
        place = Place(file, number)
        if not header.startswith("@"):
            raise PathgraphError("a FASTQ record must start with '@'", place, "is the record before it too long?")
        name, parts = _name(header, place), []
        for _, line in lines:
            if line.startswith("+"):
                break
            parts.append(line)
        else:
            raise PathgraphError(f"the record {name!r} has no '+' line", place, "is the file cut short?")
        letters, quality = "".join(parts), ""
        while len(quality) < len(letters) and (following := next(lines, None)):
            quality += following[1]
        if len(quality) != len(letters):
            raise PathgraphError(f"the record {name!r} has {len(letters)} letters and {len(quality)} qualities", place)
        yield Record(name, letters, place, quality)


def _format(opening: str, stream: Callable[[Iterable[str], str], Iterator[Record]]) -> SequenceFormat:
    return SequenceFormat(opening, lambda text, file: stream([text], file), stream=stream)


FASTA = _format(r"(?!# ?STOCKHOLM|#NEXUS)(?:[#;!].*\n\s*)*+>(?!(?:P1|F1|D[1LC]|R[LC]|N[13]|XX);)", _stream_fasta)
FASTQ = _format(r"@", _stream_fastq)
