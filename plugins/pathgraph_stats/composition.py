"""How often each letter occurs in unrelated sequences."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from pathgraph import PathgraphError, Place
from pathgraph.model import Scores
from pathgraph.scheme import Alphabet
from pathgraph_seq import stream_sequences

# Robinson and Robinson (1991), in parts per 100,000. BLAST's tables of lambda and K rest on these.
_AMINO_ACIDS = {
    "A": 7805,
    "C": 1925,
    "D": 5364,
    "E": 6295,
    "F": 3856,
    "G": 7377,
    "H": 2199,
    "I": 5142,
    "K": 5744,
    "L": 9019,
    "M": 2243,
    "N": 4487,
    "P": 5203,
    "Q": 4264,
    "R": 5129,
    "S": 7120,
    "T": 5841,
    "V": 6441,
    "W": 1330,
    "Y": 3216,
}


@dataclass(frozen=True, eq=False)
class Composition:
    """Letters, each with a chance above 0.

    >>> Composition.of(Alphabet("coin", ("H", "T")), {"h": 3, "t": 1}).frequencies
    {'H': 0.75, 'T': 0.25}
    """

    letters: tuple[str, ...]
    chances: Scores

    @classmethod
    def of(cls, alphabet: Alphabet, weights: Mapping[str, float] | None = None) -> Self:
        """From counts or frequencies. Without any: the usual ones for proteins, and else equal ones."""
        if not weights and alphabet.open:
            cause = f"the alphabet {alphabet.name} has no usual letter frequencies"
            raise PathgraphError(cause, hint="give them with --background FILE, or with composition= from Python")
        weights = weights or (_AMINO_ACIDS if alphabet.name == "protein" else dict.fromkeys(alphabet.core, 1))
        totals: dict[str, float] = {}
        for letter, weight in weights.items():
            if len(letter) != 1 or not (alphabet.open or alphabet.covers(letter)):
                raise PathgraphError(f"the composition has {letter!r}, which is not in the alphabet {alphabet.name}")
            if not 0 <= weight < math.inf:
                raise PathgraphError(f"the frequency of {letter!r} cannot be {weight}")
            totals[alphabet.canonical(letter)] = totals.get(alphabet.canonical(letter), 0) + weight
        letters = tuple(sorted(letter for letter, total in totals.items() if total))
        if not letters:
            raise PathgraphError("every frequency of the composition is 0")
        counts = np.array([totals[letter] for letter in letters], float)
        return cls(letters, counts / counts.sum())

    @classmethod
    def read(cls, path: Path, alphabet: Alphabet) -> Self:
        """That of a sequence file. Ambiguous letters are left out."""
        counts: Counter[str] = Counter()
        for record in stream_sequences(path):
            known = alphabet.covering(record.letters)
            codes = known.encode(record.letters, f"the record {record.name!r}", record.place or Place(str(path)))
            counts.update(dict(zip(known.core, np.bincount(codes).tolist(), strict=False)))
        if not counts.total():
            raise PathgraphError("this holds no unambiguous letters", Place(str(path)))
        if alphabet.name == "protein" and sum(counts[base] for base in "ACGTN") == counts.total():
            raise PathgraphError("this looks like DNA, but the scores are for proteins", Place(str(path)))
        return cls.of(alphabet, counts)

    @property
    def frequencies(self) -> dict[str, float]:
        """The chance of each letter."""
        return dict(zip(self.letters, self.chances.tolist(), strict=True))

    def draw(self, random: np.random.Generator, count: int, length: int) -> list[str]:
        """`count` sequences of independent letters."""
        points = np.array([ord(letter) for letter in self.letters], "<u4")
        return [row.tobytes().decode("utf-32-le") for row in random.choice(points, (count, length), p=self.chances)]
