"""Sequences as they are given: from Python in any of several types, and to a command as a file or as letters."""

import logging
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from pathgraph import PathgraphError, is_path
from pathgraph_seq.reading import stream_sequences
from pathgraph_seq.records import Record

log = logging.getLogger(__name__)


def as_record(sequence: Any, name: str = "") -> Record:
    """A record of text, bytes (as Latin-1) or a Biopython `Seq` or `SeqRecord`. `name` is for one that has none."""
    if isinstance(sequence, Record):
        return sequence
    if isinstance(sequence, bytes | bytearray):
        return Record(name, sequence.decode("latin-1"))
    if not (isinstance(sequence, str) or hasattr(sequence, "reverse_complement")):
        hint = "give a string, bytes, a Record or a Biopython Seq"
        raise PathgraphError(f"{sequence!r:.40} is not a sequence", hint=hint)
    return Record(getattr(sequence, "id", name), str(getattr(sequence, "seq", sequence)))


def as_records(sequences: Iterable[Any] | Mapping[str, Any], unnamed: Callable[[int], str] = str) -> Iterator[Record]:
    """`as_record` for each of a list or a dict. One without a name is called after its index.

    >>> [(record.name, record.letters) for record in as_records(["AC", b"GT"])]
    [('0', 'AC'), ('1', 'GT')]
    """
    if isinstance(sequences, str | bytes | os.PathLike | Record) or hasattr(sequences, "reverse_complement"):
        hint = "put a sequence in brackets, and read a file with read_sequences"
        raise PathgraphError("one sequence or path stands where a list of sequences is expected", hint=hint)
    if isinstance(sequences, Mapping):
        return (replace(as_record(sequence), name=str(name)) for name, sequence in sequences.items())
    return (as_record(sequence, unnamed(index)) for index, sequence in enumerate(sequences))


def records_in(source: str, name: str, format: str | None = None) -> Iterator[Record]:
    """The records of the file that a `PathOrText` names, or else its own letters as one record called `name`."""
    if is_path(source):
        return stream_sequences(source, format)
    if source != source.upper():
        log.warning("there is no file %r, so the %s is those letters", source[:40], name)
    return iter([Record(name, source)])
