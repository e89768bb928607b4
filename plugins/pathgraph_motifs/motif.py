"""A motif, as counts of letters."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from pathgraph import PathgraphError
from pathgraph.model import Scores
from pathgraph_motifs.letters import alphabet_called, alphabet_for, check_strands
from pathgraph_seq import Record, as_records


@dataclass(frozen=True, eq=False)
class Motif:
    """How often each letter stands at each position of some sites.

    >>> motif = Motif.from_sites(["ACGT", "ACGA", "TCGT"])
    >>> motif.consensus, motif.score, motif.profile()[0].round(2).tolist()
    ('ACGT', 10.0, [0.67, 0.0, 0.0, 0.33])
    """

    name: str
    counts: Scores = field(repr=False)
    """A row for each position, and a column for each of `letters`."""
    alphabet: str = "dna"
    """dna, rna or protein."""
    background: Mapping[str, float] | None = field(default=None, repr=False)
    """The letter frequencies of the sequences that it came from, if they are known."""

    def __post_init__(self) -> None:
        counts = np.array(self.counts, float)
        if counts.ndim != 2 or not len(counts) or counts.shape[1] != len(self.letters):
            raise PathgraphError(f"the motif {self.name!r} needs a row of {len(self.letters)} counts for each position")
        with np.errstate(over="ignore", invalid="ignore"):
            is_sound = (counts >= 0).all(axis=1) & np.isfinite(counts.sum()) & counts.any(axis=1)
        if not is_sound.all():
            cause = f"position {is_sound.argmin() + 1} of the motif {self.name!r} needs counts of 0 or more, not all 0"
            raise PathgraphError(cause)
        counts.flags.writeable = False
        object.__setattr__(self, "counts", counts)

    @classmethod
    def from_sites(cls, sites: Sequence[str | Record], name: str = "motif", alphabet: str | None = None) -> Self:
        """Count equally long sites. An ambiguous letter is shared among those that it stands for."""
        if not (records := list(as_records(sites))):
            raise PathgraphError("a motif needs at least one site")
        known, first = alphabet_for(records, alphabet), records[0]
        meanings = np.array([[known.compatible(a, b) for b in known.core] for a in known.letters], float)
        meanings[~meanings.any(axis=1)] = 1
        meanings /= meanings.sum(axis=1, keepdims=True)
        counts = np.zeros((len(first.letters), len(known.core)))
        for site in records:
            if len(site.letters) != len(counts):
                cause = f"the site {site.name!r} has {len(site.letters)} letters, but {first.name!r} has {len(counts)}"
                raise PathgraphError(cause, site.place, "'pathgraph motif find' looks for sites in whole sequences")
            counts += meanings[known.encode(site.letters, f"the site {site.name!r}", site.place)]
        return cls(name, counts, known.name)

    @cached_property
    def letters(self) -> tuple[str, ...]:
        return alphabet_called(self.alphabet).core

    @property
    def width(self) -> int:
        return len(self.counts)

    @property
    def sites(self) -> float:
        """How many were counted: the total of the fullest position."""
        return float(self.counts.sum(axis=1).max())

    @property
    def consensus(self) -> str:
        """The commonest letter at each position. Of tied ones, the first in the alphabet."""
        return "".join(np.array(self.letters)[self.counts.argmax(axis=1)])

    @property
    def score(self) -> float:
        """How many letters of the sites agree with the consensus."""
        return float(self.counts.max(axis=1).sum())

    @property
    def information(self) -> Scores:
        """For each position, the bits by which its entropy falls short of that of equally likely letters."""
        shares = self.profile()
        terms = shares * np.log2(np.where(shares > 0, shares, 1) * len(self.letters))
        return np.asarray(terms.sum(axis=1).clip(min=0))

    def profile(self, pseudocount: float = 0) -> Scores:
        """The share of each letter at each position, with `pseudocount` added to every count."""
        check_pseudocount(pseudocount)
        counts = self.counts + pseudocount
        return np.asarray(counts / counts.sum(axis=1, keepdims=True))

    def reverse_complement(self) -> Self:
        """The motif as the other strand has it."""
        check_strands(alphabet_called(self.alphabet), both_strands=True)
        partners = dict(zip(self.letters, reversed(self.letters), strict=True))
        background = self.background and {partners[letter]: share for letter, share in self.background.items()}
        return replace(self, counts=self.counts[::-1, ::-1], background=background)


def check_pseudocount(pseudocount: float) -> None:
    """Refuse one that is negative or not finite."""
    if not 0 <= pseudocount < math.inf:
        raise PathgraphError(f"a pseudocount cannot be {pseudocount:g}")
