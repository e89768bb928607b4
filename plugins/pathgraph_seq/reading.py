"""Reading a sequence file of any known format."""

import re
from dataclasses import replace
from pathlib import Path

from pathgraph import PathgraphError, Place, read_text, registered, suggest
from pathgraph_seq.records import Record, SequenceFormat

_WITHOUT_GAPS = str.maketrans("", "", "-.~")


def read_sequences(path: str | Path, format: str | None = None, *, keep_gaps: bool = False) -> list[Record]:
    """The records of a file, or of standard input for `-`. It may be gzipped.

    The format is known from the content, or `format` names a registered one or any of Bio.SeqIO.
    The rows of an alignment format lose their gaps, unless `keep_gaps`. No records is an error.
    """
    known = {name: f for name, f in registered("formats").working().items() if isinstance(f, SequenceFormat)}
    if format is None or format in known:
        text = read_text(path)
        chosen = known[format] if format else _detect(text, known, Place(str(path)))
        records, aligned = list(chosen.read(text, str(path))), chosen.aligned
    else:
        from pathgraph_seq.biopython import other_formats, read_file

        if format not in (others := other_formats()):
            raise PathgraphError(f"unknown input format {format!r}", hint=suggest(format, [*known, *others]))
        records, aligned = read_file(Path(path), format), others[format]
    if not records:
        raise PathgraphError("this holds no sequences", Place(str(path)))
    if aligned and not keep_gaps:
        return [replace(record, letters=record.letters.translate(_WITHOUT_GAPS)) for record in records]
    return records


def _detect(text: str, known: dict[str, SequenceFormat], place: Place) -> SequenceFormat:
    opening = text[: 1 << 16].lstrip()
    if not opening:
        raise PathgraphError("the file is empty", place)
    for candidate in known.values():
        if re.match(candidate.opening, opening):
            return candidate
    hint = "FASTA starts with a line '>name'; name any other format of Biopython with --input-format"
    raise PathgraphError(f"this is not a known sequence format: it starts with {opening[:30]!r}", place, hint)
