"""FASTA and FASTQ."""

from collections.abc import Iterator

from pathgraph import PathgraphError, Place
from pathgraph_seq.records import Record, SequenceFormat

_COMMENTS = ("#", ";", "!")


def _name(header: str, place: Place) -> str:
    """The first word after the marker, or for a bare marker a name from its line."""
    words = header[1:].split(maxsplit=1)
    return words[0] if words else f"line{place.line}"


def _read_fasta(text: str, file: str) -> Iterator[Record]:
    header, place, parts = None, Place(file), list[str]()
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.startswith(">"):
            if header is not None:
                yield Record(_name(header, place), "".join(parts), place)
            header, place, parts = line, Place(file, number), []
        elif line and not line.startswith(_COMMENTS):
            if header is None:
                hint = "add a line '>name'"
                raise PathgraphError("letters stand before the first header", Place(file, number), hint)
            parts.append(line)
    if header is not None:
        yield Record(_name(header, place), "".join(parts), place)


def _read_fastq(text: str, file: str) -> Iterator[Record]:
    """Letters and qualities may be wrapped. A quality line can start with `@`, so its length ends a record."""
    lines = enumerate(map(str.strip, text.split("\n")), 1)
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


FASTA = SequenceFormat(r"(?!# ?STOCKHOLM|#NEXUS)(?:[#;!].*\n\s*)*+>(?!(?:P1|F1|D[1LC]|R[LC]|N[13]|XX);)", _read_fasta)
FASTQ = SequenceFormat(r"@", _read_fastq)
