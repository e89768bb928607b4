"""Comparing a copy, without its introns, with the transcript or protein that found it."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pathgraph_seq import translate

_FEWEST_CODONS = 50  # A transcript without an open reading frame this long is not taken to have one.


@dataclass(frozen=True)
class Reading:
    """How a copy reads."""

    identity: float
    is_shifted: bool
    has_stop: bool

    @property
    def flags(self) -> tuple[str, ...]:
        return ("frameshift",) * self.is_shifted + ("stop",) * self.has_stop


def as_transcript(transcript: str, copy: str, pairs: NDArray[np.intp]) -> Reading:
    """`pairs` are positions in both. The frame is that of the transcript's longest open reading frame."""
    (i, j), (start, end) = pairs.T, open_reading_frame(transcript)
    same = sum(transcript[a] == copy[b] for a, b in pairs.tolist())
    columns = i[-1] - i[0] + j[-1] - j[0] + 2 - len(pairs)
    coding = (start <= i) & (i < end)
    partners = dict(pairs[coding].tolist())
    codons = [(at, at + 1, at + 2) for at in range(start, end, 3)]
    read = "".join(copy[partners[at]] for codon in codons if all(at in partners for at in codon) for at in codon)
    return Reading(float(same / columns), bool((np.diff((j - i)[coding]) % 3).any()), "*" in translate(read))


def as_protein(protein: str, copy: str, pairs: NDArray[np.intp], frames: Sequence[tuple[int, int]]) -> Reading:
    """`pairs` are an amino acid's position and one within its codon. `frames` are the copy's spans between shifts."""
    peptides, starts = [translate(copy[start:end]) for start, end in frames], [start for start, _ in frames]
    same = expected_stops = 0
    for i, j in pairs.tolist():
        frame = bisect_right(starts, j) - 1
        if peptides[frame][(j - starts[frame]) // 3 :][:1] == protein[i]:
            same, expected_stops = same + 1, expected_stops + (protein[i] in "*")
    columns = max(pairs[-1, 0] - pairs[0, 0] + 1 + sum(map(len, peptides)) + len(frames) - 1 - len(pairs), len(pairs))
    return Reading(float(same / columns), len(frames) > 1, "".join(peptides).count("*") > expected_stops)


def open_reading_frame(transcript: str) -> tuple[int, int]:
    """The longest span of codons without a stop that starts at ATG, or (0, 0) if that is short.

    >>> open_reading_frame("CC" + "ATG" * 60 + "TAACC")
    (2, 182)
    """
    spans = (
        (skip + 3 * found.start(), skip + 3 * found.end())
        for skip in range(3)
        for found in re.finditer(r"M[^*]*", translate(transcript[skip:]))
    )
    start, end = max(spans, key=lambda span: span[1] - span[0], default=(0, 0))
    return (start, end) if end - start >= 3 * _FEWEST_CODONS else (0, 0)
