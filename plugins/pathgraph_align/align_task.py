"""The task `align`."""

import math

from pathgraph_align.pairs import Pairs, Paths, Scoring, Sources
from pathgraph_align.report import SCORE_COLUMNS, Alignments, alignment_row


def align(
    sources: Sources, scoring: Scoring, paths: Paths, *, score_only: bool = False, solver: str | None = None
) -> Alignments:
    """Align every query with every target.

    Without --scheme, the letters decide between the schemes dna and blosum62.

    Example: pathgraph align HEAGAWGHEE PAWHEAE --scheme blosum62 --mode local

    Args:
        score_only: Skip the traceback, which is faster and needs less memory.
        solver: Use this solver in place of the planner's choice, such as band-doubling.
    """
    work = Pairs(sources, scoring, paths, solver)
    letters = [record.letters for record in work.queries], [record.letters for record in work.targets]
    # With tracks, each pair has an aligner of its own, so pairs cannot share SIMD lanes.
    if not score_only:
        if work.scheme.tracks:
            return Alignments.each(work, lambda aligner, query, target: [aligner.align(query, target)])
        found = work.aligner.alignments(*letters, work.threads, paired=work.paired)
        return Alignments.of(work, (alignment_row(*pair, each) for pair, each in zip(work.pairs(), found, strict=True)))
    if work.scheme.tracks:
        scored = work.each(lambda aligner, query, target: [aligner.score(query, target)])
    else:
        scores = work.aligner.scores(*letters, work.threads, paired=work.paired).flat
        scored = ((*pair, _plain(score)) for pair, score in zip(work.pairs(), scores, strict=True))
    return Alignments.of(work, ({"query": q.name, "target": t.name, "score": s} for q, t, s in scored), SCORE_COLUMNS)


def _plain(score: float) -> float | None:
    return None if math.isnan(score) else int(score) if score.is_integer() and abs(score) < 2**53 else float(score)
