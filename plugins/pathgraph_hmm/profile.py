"""The record of a profile HMM."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pathgraph import PathgraphError, suggest
from pathgraph.model import Scores
from pathgraph_hmm.symbols import alphabet_of

MOVES = (("M", "M"), ("M", "I"), ("M", "D"), ("I", "M"), ("I", "I"), ("D", "M"), ("D", "D"))
"""The transitions out of a node, between its match, insert and delete states."""
MM, MI, MD, IM, II, DM, DD = range(len(MOVES))
FROM_STATE = {"match": slice(MM, IM), "insert": slice(IM, DM), "delete": slice(DM, None)}
MOST_NODES = 100_000

# The composition of Swiss-Prot 50.8. The scores in HMMER's files are against it, though they do not say so.
_AMINO_ACIDS = (
    *(0.0787945, 0.0151600, 0.0535222, 0.0668298, 0.0397062, 0.0695071, 0.0229198, 0.0590092, 0.0594422, 0.0963728),
    *(0.0237718, 0.0414386, 0.0482904, 0.0395639, 0.0540978, 0.0683364, 0.0540687, 0.0673417, 0.0114135, 0.0304133),
)
_BACKGROUNDS = {"protein": _AMINO_ACIDS, "dna": (0.25,) * 4, "rna": (0.25,) * 4}


def background(alphabet: str) -> Scores:
    """The chance of each letter in an unrelated sequence."""
    if alphabet not in _BACKGROUNDS:
        raise PathgraphError(f"a profile cannot have the alphabet {alphabet!r}", hint=suggest(alphabet, _BACKGROUNDS))
    return np.array([share / math.fsum(_BACKGROUNDS[alphabet]) for share in _BACKGROUNDS[alphabet]])


class Calibration(NamedTuple):
    """How unrelated sequences score, in bits. Each chance falls by exp(-slope) for each further bit."""

    diagonal: float
    """The location of the Gumbel law of the best ungapped match."""
    viterbi: float
    """Likewise for the best path."""
    forward: float
    """Where the exponential tail of the sum over all paths would reach a chance of 1."""
    slope: float

    def chance(self, bits: float) -> float:
        """That of a forward score as high."""
        return math.exp(min(0.0, -self.slope * (bits - self.forward)))


@dataclass(frozen=True, eq=False)
class Profile:
    """A chain of K nodes, each with a match, an insert and a delete state. The arrays hold probabilities."""

    name: str
    alphabet: str
    """`protein`, `dna` or `rna`."""
    matches: Scores = field(repr=False)
    """By node and letter."""
    inserts: Scores = field(repr=False)
    """By letter, after each of 0 to K nodes. They are kept for files: an inserted letter always scores 0."""
    transitions: Scores = field(repr=False)
    """After each of 0 to K nodes, in HMMER's order: MM, MI, MD, IM, II, DM and DD."""
    calibration: Calibration | None = None
    header: Sequence[tuple[str, str]] = ()
    """The other lines of a HMMER file, such as `("ACC", "PF00069.17")`."""
    notes: Mapping[str, Sequence[str]] = field(default_factory=dict, repr=False)
    """A word for each node, under any of HMMER's `MAP`, `CONS`, `RF`, `MM` and `CS`."""

    def __post_init__(self) -> None:
        nodes, letters = len(self.matches), len(background(self.alphabet))
        if not 0 < nodes <= MOST_NODES:
            raise PathgraphError(f"a profile needs from 1 to {MOST_NODES:,} nodes, not {nodes:,}")
        if self.name.split() != [self.name] or not self.name.isprintable():
            raise PathgraphError(f"a profile's name must be one word, not {self.name!r}")
        shapes = {"matches": (nodes, letters), "inserts": (nodes + 1, letters), "transitions": (nodes + 1, len(MOVES))}
        for name, shape in shapes.items():
            vars(self)[name] = array = np.array(vars(self)[name], np.float64)
            if array.shape != shape or not ((array >= 0) & (array <= 1)).all():
                raise PathgraphError(f"{name!r} must be probabilities in the shape {shape}")
            array.flags.writeable = False

    def __len__(self) -> int:
        return len(self.matches)

    @cached_property
    def consensus(self) -> str:
        """Each node's likeliest letter: in upper case from a chance of 0.5, or 0.9 for a nucleotide."""
        letters, sure = alphabet_of(self.alphabet).core, 0.5 if self.alphabet == "protein" else 0.9
        best = zip(self.matches.argmax(axis=1), self.matches.max(axis=1), strict=True)
        return "".join(letters[code] if chance >= sure else letters[code].lower() for code, chance in best)

    @cached_property
    def information(self) -> float:
        """The mean relative entropy of a match state to the background, in bits."""
        return mean_information(self.matches, self.alphabet)

    @cached_property
    def occupancy(self) -> Scores:
        """For each node, the chance that a path through the whole chain uses its match state."""
        rows = self.transitions[:-1].tolist()
        found = [rows[0][MM] + rows[0][MI]]
        for row in rows[1:]:
            found.append(found[-1] * (row[MM] + row[MI]) + (1 - found[-1]) * row[DM])
        return np.array(found).clip(0, 1)

    @cached_property
    def composition(self) -> Scores:
        """The share of each letter in what such a path emits."""
        inserted = np.append(1, self.occupancy) * self.transitions[:, MI] / np.maximum(self.transitions[:, IM], 1e-9)
        counts = (self.occupancy[:, None] * self.matches).sum(axis=0) + (inserted[:, None] * self.inserts).sum(axis=0)
        return np.asarray(counts / counts.sum()) if counts.any() else background(self.alphabet)


def mean_information(matches: Scores, alphabet: str) -> float:
    return float((matches * np.log2(np.maximum(matches, 1e-300) / background(alphabet))).sum(axis=1).mean())
