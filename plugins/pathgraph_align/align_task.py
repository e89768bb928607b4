"""The task `align`."""

import logging
import math
import os
import re
from dataclasses import replace
from itertools import product

from pathgraph import PathgraphError, PathOrText
from pathgraph.scheme import Scheme
from pathgraph_align.aligner import Aligner
from pathgraph_align.report import COLUMNS, SCORE_COLUMNS, Alignments, alignment_row
from pathgraph_seq import Record, guess_alphabet, read_sequences

log = logging.getLogger(__name__)

_DEFAULT_SCHEMES = {"dna": "dna", "protein": "blosum62"}
_LOOKS_LIKE_A_PATH = re.compile(r"[/\\]|\w\.\w+$")


def align(
    query: PathOrText,
    target: PathOrText,
    *,
    scheme: Scheme | None = None,
    mode: str | None = None,
    free_ends: str = "",
    paired: bool = False,
    score_only: bool = False,
    literal: bool = False,
    input_format: str | None = None,
    memory: str = "1G",
    solver: str | None = None,
    threads: int = 1,
) -> Alignments:
    """Align every query with every target.

    Without --scheme, the letters decide between the schemes dna and blosum62.

    Example: pathgraph align HEAGAWGHEE PAWHEAE --scheme blosum62 --mode local

    Args:
        query: A sequence file, - for standard input, or the letters themselves.
        target: Likewise.
        mode: global, local, fit (the whole query, anywhere in the target) or overlap. Default: the scheme's.
        free_ends: Any of query-start, query-end, target-start and target-end, between commas.
        paired: Align only the n-th query with the n-th target.
        score_only: Skip the traceback, which is faster and needs far less memory.
        literal: Take QUERY and TARGET as letters, even if they look like paths.
        input_format: The format of both files, if their content does not tell: any that Biopython reads.
        memory: The budget for tables, such as 256M.
        solver: Use this solver in place of the planner's choice.
    """
    queries = _records(query, "query", literal, input_format)
    targets = queries if query == target == "-" else _records(target, "target", literal, input_format)
    if scheme is None:
        kind = guess_alphabet(record.letters for record in (*queries, *targets))
        scheme = Scheme.load(_DEFAULT_SCHEMES[kind])
        log.warning("the letters look like %s, so the scheme is %s; --scheme picks another", kind, scheme.name)
    queries, targets = _checked(queries, scheme), _checked(targets, scheme)
    aligner = Aligner(scheme, mode, free_ends=free_ends, memory=memory, solver=solver)
    letters = [record.letters for record in queries], [record.letters for record in targets]
    pairs = zip(queries, targets, strict=True) if paired else product(queries, targets)
    if score_only:
        scores = aligner.scores(*letters, threads, paired=paired).flat
        rows = (
            {"query": q.name, "target": t.name, "score": _plain(s)} for (q, t), s in zip(pairs, scores, strict=True)
        )
    else:
        found = aligner.alignments(*letters, threads, paired=paired)
        rows = (alignment_row(q, t, alignment) for (q, t), alignment in zip(pairs, found, strict=True))
    columns, metrics = SCORE_COLUMNS if score_only else COLUMNS, {"score": not scheme.is_distance}
    return Alignments(columns, rows, ("query", "target"), metrics, queries, targets, scheme.is_distance)


def _records(source: str, role: str, literal: bool, input_format: str | None) -> list[Record]:
    if not literal:
        if source == "-" or os.path.exists(source) or _LOOKS_LIKE_A_PATH.search(source):  # noqa: PTH110
            return read_sequences(source, input_format)
        if source != source.upper():
            log.warning("there is no file %r, so the %s is those letters", source[:40], role)
    return [Record(role, source)]


def _checked(records: list[Record], scheme: Scheme) -> list[Record]:
    """The records without blanks, unless those are letters. A wrong letter is reported with its record."""
    alphabet = scheme.alphabet
    if alphabet.open:
        return records
    if " " not in alphabet.letters:
        records = [replace(record, letters="".join(record.letters.split())) for record in records]
    for record in records:
        name = f"the record {record.name!r}" if record.place else f"the {record.name}"
        try:
            alphabet.encode(record.letters, name, record.place)
        except PathgraphError as error:
            if (
                alphabet.name in ("dna", "rna")
                and record.letters.isalpha()
                and guess_alphabet([record.letters]) != "dna"
            ):
                raise PathgraphError(
                    error.cause, error.place, "it looks like a protein: try --scheme blosum62"
                ) from None
            raise
    return records


def _plain(score: float) -> float | None:
    return None if math.isnan(score) else int(score) if score.is_integer() and abs(score) < 2**53 else float(score)
