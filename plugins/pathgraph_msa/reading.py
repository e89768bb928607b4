"""What is accepted as sequences to align, and as an alignment."""

import logging
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pathgraph import PathgraphError
from pathgraph_msa.a2m import is_a2m_without_dots, with_dots
from pathgraph_msa.alignment import MultipleAlignment
from pathgraph_seq import Record, read_sequences

log = logging.getLogger(__name__)

_WITHOUT_GAPS = str.maketrans("", "", "-.~")
_AS_DASHES = str.maketrans(".~", "--")


def read_alignment(path: str | os.PathLike[str], format: str | None = None) -> MultipleAlignment:
    """The rows of aligned FASTA, Clustal, Stockholm, PHYLIP, A2M or any other registered format, in their own case.

    The format is known from the content, unless `format` names it. `.` and `~` are read as `-`.
    """
    records = [_without_blanks(record) for record in read_sequences(Path(path), format, keep_gaps=True)]
    if format is None and is_a2m_without_dots(records):
        log.warning("%s: the rows agree only in their upper-case letters and dashes, so they are read as A2M", path)
        records = with_dots(records)
    rows = tuple(record.letters.translate(_AS_DASHES) for record in records)
    return MultipleAlignment(tuple(record.name for record in records), rows, tuple(record.place for record in records))


def as_records(sequences: Iterable[Any] | Mapping[str, Any]) -> list[Record]:
    """Named sequences without gaps or blanks. One that has no name is called after its number, from 1."""
    if isinstance(sequences, str | bytes | os.PathLike) or hasattr(sequences, "reverse_complement"):
        hint = "give a list; pathgraph_seq.read_sequences reads one from a file"
        raise PathgraphError("one sequence or path stands where several sequences are expected", hint=hint)
    if isinstance(sequences, Mapping):
        records = [replace(_record(each, name), name=str(name)) for name, each in sequences.items()]
    else:
        records = [_record(each, f"sequence{number}") for number, each in enumerate(sequences, 1)]
    if not records:
        raise PathgraphError("there are no sequences to align")
    return [replace(r, letters=r.letters.translate(_WITHOUT_GAPS)) for r in map(_without_blanks, records)]


def _record(sequence: Any, name: str) -> Record:
    if isinstance(sequence, Record):
        return sequence
    if isinstance(sequence, bytes | bytearray):
        return Record(name, sequence.decode("latin-1"))
    if isinstance(sequence, str) or hasattr(sequence, "reverse_complement"):
        return Record(getattr(sequence, "id", name), str(getattr(sequence, "seq", sequence)))
    hint = "give a string, bytes, a Biopython Seq or a record"
    raise PathgraphError(f"{name} is a {type(sequence).__name__}, which is not a sequence of letters", hint=hint)


def _without_blanks(record: Record) -> Record:
    return replace(record, letters="".join(record.letters.split()))
