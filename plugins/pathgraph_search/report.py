"""Writing hits in the formats of the field."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from pathgraph import Table
from pathgraph_search.frames import Span
from pathgraph_search.hit import Hit

_PLACES = ("query_start", "query_end", "target_start", "target_end")
_ALIGNMENT = ("cigar", "query_row", "target_row")
_COLUMNS = ("query", "target", "score", *_PLACES, *_ALIGNMENT, "evalue", "bits")
_LINE_WIDTH = 60


@dataclass(frozen=True)
class Hits(Table):
    """One row for each hit."""

    hits: Iterable[Hit] = ()
    """The same stream as `rows`, for the formats of this class."""

    @classmethod
    def of(cls, hits: Iterable[Hit], **extras: bool) -> Self:
        """`extras` says which columns follow the usual ones."""
        columns = (*_COLUMNS, *(name for name, applies in extras.items() if applies))
        return cls(columns, map(_row, hits), ("query", "target"), {"bits": True}, hits)

    def as_table(self) -> Iterator[str]:
        """A line for each hit, without its alignment."""
        rest = (name for name in self.columns if name not in (*_COLUMNS, "segments"))
        columns = ("query", "target", "evalue", "bits", "score", "identity", *_PLACES, *rest)
        rows = [_row(hit) | _rounded(hit) for hit in self.hits]
        yield from Table(columns, rows).as_table() if rows else ["no hits"]

    def as_blast6(self) -> Iterator[str]:
        """BLAST's twelve columns. Coordinates are 1-based and inclusive, and run backwards on the other strand."""
        for hit in self.hits:
            same, pairs, length = _tally(hit)
            counts = f"{100 * same / length:.3f}", length, pairs - same, len(re.findall("[ID]", hit.alignment.cigar))
            places = *_ends(hit.query_span, hit.query_frame), *_ends(hit.target_span, hit.target_frame)
            yield "\t".join(map(str, (hit.query, hit.target, *counts, *places, f"{hit.evalue:.3g}", f"{hit.bits:.1f}")))

    def as_pairwise(self) -> Iterator[str]:
        """Each alignment in blocks round a match line, with coordinates as in `as_blast6`."""
        for number, hit in enumerate(self.hits):
            rows, edits = hit.alignment.rows, hit.alignment.transcript
            title = f"{hit.query} against {hit.target}: E-value {hit.evalue:.3g}, {hit.bits:.1f} bits"
            title += f", score {hit.score:.12g}, {edits.count('M')} of {len(edits)} columns identical"
            yield "\n" * bool(number) + title + " (heuristic)" * ("heuristic" in self.columns)
            digits = len(str(max(*hit.query_span, *hit.target_span)))
            tops = _lines("query ", rows[0], hit.query_span, hit.query_frame, digits)
            bottoms = _lines("target", rows[1], hit.target_span, hit.target_frame, digits)
            marks = edits.translate(str.maketrans("MRID", "|.  "))
            for at, top, bottom in zip(range(0, len(marks), _LINE_WIDTH), tops, bottoms, strict=True):
                yield from ("", top, (" " * (8 + digits) + marks[at : at + _LINE_WIDTH]).rstrip(), bottom)


def _row(hit: Hit) -> dict[str, Any]:
    found = hit.score, *hit.query_span, *hit.target_span, hit.alignment.cigar, *hit.alignment.rows, hit.evalue, hit.bits
    extras = {"strand": hit.strand, "query_frame": hit.query_frame, "target_frame": hit.target_frame, "heuristic": True}
    segments = [[label, *query_span, *target_span] for label, query_span, target_span in hit.segments]
    return dict(zip(_COLUMNS, (hit.query, hit.target, *found), strict=True)) | extras | {"segments": segments}


def _rounded(hit: Hit) -> dict[str, float]:
    same, _, length = _tally(hit)
    return {"evalue": float(f"{hit.evalue:.2g}"), "bits": round(hit.bits, 1), "identity": round(same / length, 2)}


def _tally(hit: Hit) -> tuple[int, int, int]:
    """The columns with the same letter twice, those with two letters, and all. The transcript would be far slower."""
    alignment, same, pairs, i, j = hit.alignment, 0, 0, 0, 0
    alphabet = alignment.alphabet
    codes = [alphabet.encode(side) for side in (alignment.query, alignment.target)] if alphabet else []
    for digits, kind in re.findall(r"(\d+)(\D)", alignment.cigar):
        k = int(digits)
        if kind == "M" and codes:
            same += int(np.count_nonzero(codes[0][i : i + k] == codes[1][j : j + k]))
        pairs, i, j = pairs + k * (kind == "M"), i + k * (kind != "D"), j + k * (kind != "I")
    return same, pairs, i + j - pairs


def _ends(span: Span, frame: int) -> Span:
    return (span[0] + 1, span[1]) if frame > 0 else (span[1], span[0] + 1)


def _lines(role: str, row: str, span: Span, frame: int, digits: int) -> Iterator[str]:
    sign, at = 1 if frame > 0 else -1, _ends(span, frame)[0]
    step = (span[1] - span[0]) // max(1, len(row) - row.count("-"))
    for part in (row[first : first + _LINE_WIDTH] for first in range(0, len(row), _LINE_WIDTH)):
        following = at + sign * step * (len(part) - part.count("-"))
        yield f"{role} {at if following != at else at - sign:>{digits}} {part} {following - sign}"
        at = following
