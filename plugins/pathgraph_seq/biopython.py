"""The formats that Biopython reads for us."""

import io
import logging
import re
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import IO, Any

from pathgraph import PathgraphError, Place
from pathgraph_seq.records import Record, SequenceFormat

log = logging.getLogger(__name__)


def other_formats() -> dict[str, bool]:
    """The name of each format of Bio.SeqIO, and whether it is an alignment."""
    from Bio import AlignIO, SeqIO

    return dict.fromkeys(SeqIO._FormatToIterator, False) | dict.fromkeys(AlignIO._FormatToIterator, True)


def read_file(path: Path, name: str) -> list[Record]:
    """Let Biopython open the file, as it must for binary formats."""
    return list(_records(path, name, str(path)))


class _Text(io.StringIO):
    """Some of Biopython's parsers would wait for ever for a line after the last."""

    _patience = 1000

    def readline(self, size: int = -1, /) -> str:  # type: ignore[override]
        if not (line := super().readline(size)):
            self._patience -= 1
            if not self._patience:
                raise ValueError("the file ends too soon")
        return line


def _read(names: tuple[str, ...], text: str, file: str) -> list[Record]:
    """Read `text` as the first of several dialects that fits. If none does, report the first one's error."""
    errors = []
    for name in names:
        try:
            return list(_records(_Text(text.lstrip("\n")), name, file))
        except PathgraphError as error:
            errors.append(error)
    raise errors[0]


def _records(source: IO[str] | Path, name: str, file: str) -> Iterator[Record]:
    from Bio import SeqIO

    records: list[Any] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            records.extend(SeqIO.parse(source, name))
        except Exception as error:  # Its parsers fail with many types, assertions among them.
            reason = " ".join(str(error).split()) or "its lines are not laid out as the format requires"
            raise PathgraphError(f"cannot read record {len(records) + 1} as {name}: {reason}", Place(file)) from error
    for message in dict.fromkeys(" ".join(str(warning.message).split()) for warning in caught):
        log.warning("%s: %s", file, message)
    for record in records:
        if not record.seq.defined:
            raise PathgraphError(f"the record {record.id!r} describes a sequence but has no letters", Place(file))
        yield Record(record.id, str(record.seq), Place(file))


def _read_msf(text: str, file: str) -> list[Record]:
    """Some programs put a wrong length in the header. Each row's own length is still checked."""
    longest = max(map(int, re.findall(r"Name: .* Len: +(\d{1,9})", text)), default=0)
    if (stated := re.search(r"MSF: +(\d{1,9})", text)) and int(stated[1]) < longest:
        log.warning("%s: the header says %s columns, but the rows have %d", file, stated[1], longest)
        text = f"{text[: stated.start(1)]}{longest}{text[stated.end(1) :]}"
    return _read(("msf",), text, file)


def _read_phylip(text: str, file: str) -> list[Record]:
    """Biopython never returns from a header that counts no sequences."""
    if empty := re.search(r"(?m)^[^\S\n]*(?:-\d+|\+?0+)[^\S\n]+[-+]?\d+[^\S\n]*$", text):
        raise PathgraphError("this header announces no sequences", Place(file, text.count("\n", 0, empty.start()) + 1))
    return _read(("phylip", "phylip-sequential", "phylip-relaxed"), text, file)


def _format(opening: str, *names: str, aligned: bool = False) -> SequenceFormat:
    return SequenceFormat(opening, partial(_read, names), aligned)


_UNIPROT = r"\S+ +(?:Reviewed|Unreviewed|STANDARD|PRELIMINARY);.* AA\."

GENBANK = _format(r"LOCUS |.*Genetic Sequence Data Bank", "genbank")
SWISS = _format(rf"ID   {_UNIPROT}", "swiss")
EMBL = _format(rf"ID   (?!{_UNIPROT})", "embl")
PIR = _format(r">(?:P1|F1|D[1LC]|R[LC]|N[13]|XX);", "pir")
CLUSTAL = _format(r"CLUSTAL|MUSCLE|PROBCONS|MSAPROBS|Kalign", "clustal", aligned=True)
STOCKHOLM = _format(r"# ?STOCKHOLM", "stockholm", aligned=True)
PHYLIP = SequenceFormat(r"\d+[ \t]+\d+[ \t]*\n", _read_phylip, aligned=True)
MSF = SequenceFormat(r"!![AN]A_MULTIPLE_ALIGNMENT|PileUp|.* MSF: ", _read_msf, aligned=True)
NEXUS = _format(r"(?i:#NEXUS)", "nexus", aligned=True)
