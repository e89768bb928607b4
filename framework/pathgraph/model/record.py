"""The records that the language, the interpreter and the kernels share."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Codes = NDArray[np.unsignedinteger[Any]]
"""A sequence as indices into its alphabet."""

Scores = NDArray[np.float64]
"""Scores to be maximised. Minus infinity forbids."""

Step = tuple[int, int]
PAIR, INSERTION, DELETION = (1, 1), (1, 0), (0, 1)


@dataclass(frozen=True, eq=False)
class Move:
    """A way from any of `sources` to the state `into`. It scores the sum of the parts that it has."""

    sources: tuple[str, ...]
    into: str
    step: Step
    """How many query and target letters it consumes: (0, 0) is silent, and (1, 3) reads a codon."""
    constant: float | None = None
    letters: Scores | None = None
    """A table with one axis for each letter consumed, the query's first. A literal forbids all entries but one."""
    run: Scores | None = None
    """If given, the move repeats its one-letter step any k >= 1 times and scores `run[k]` once."""
    label: str = ""


@dataclass(frozen=True, eq=False)
class Model:
    """A state machine that reads two sequences. Among tied moves, sources or ends, the earlier wins."""

    moves: tuple[Move, ...]
    start: tuple[str, ...]
    end: tuple[str, ...]
    ambiguous: bool = False
    """Whether an alignment can have several paths, which would spoil counts and sums."""


class Trace(NamedTuple):
    """A best path: its score, its columns, and the half-open spans that they cover."""

    score: float
    cigar: str
    query_span: tuple[int, int]
    target_span: tuple[int, int]


EMPTY = Trace(0, "", (0, 0), (0, 0))
