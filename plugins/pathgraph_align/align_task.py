"""The task `align`."""

import math
from collections.abc import Iterable

from pathgraph_align.alignment import Alignment
from pathgraph_align.pairs import Paths, Scoring, Sources, Work
from pathgraph_align.report import SCORE_COLUMNS, Alignments, alignment_row


def align(
    sources: Sources,
    scoring: Scoring,
    paths: Paths,
    *,
    score_only: bool = False,
    solver: str | None = None,
    threads: int = 1,
) -> Alignments:
    """Align every query with every target.

    Without --scheme, the letters decide between the schemes dna and blosum62.

    Example: pathgraph align HEAGAWGHEE PAWHEAE --scheme blosum62 --mode local

    Args:
        score_only: Skip the traceback, which is faster and needs less memory.
        solver: Use this solver in place of the planner's choice, such as band-doubling.
    """
    work = Work(sources, scoring, paths, solver)
    letters = [record.letters for record in work.queries], [record.letters for record in work.targets]
    has_tracks = bool(work.scheme.tracks)  # Then each pair has an aligner of its own.
    if score_only:
        scores: Iterable[float | None] = (aligner.score(q.letters, t.letters) for q, t, aligner in work)
        if not has_tracks:
            scores = map(_plain, work.aligner.scores(*letters, threads, paired=work.paired).flat)
        rows = (
            dict(zip(SCORE_COLUMNS, (q.name, t.name, s), strict=True))
            for (q, t), s in zip(work.pairs(), scores, strict=True)
        )
        return Alignments.of(work, rows, SCORE_COLUMNS)
    found: Iterable[Alignment | None] = (aligner.align(q.letters, t.letters) for q, t, aligner in work)
    if not has_tracks:
        found = work.aligner.alignments(*letters, threads, paired=work.paired)
    return Alignments.of(work, (alignment_row(*pair, each) for pair, each in zip(work.pairs(), found, strict=True)))


def _plain(score: float) -> float | None:
    return None if math.isnan(score) else int(score) if score.is_integer() and abs(score) < 2**53 else float(score)
