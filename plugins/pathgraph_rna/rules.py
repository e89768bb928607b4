"""Which bases may pair, and what a structure scores."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from pathgraph import PathgraphError, registered
from pathgraph.scheme import Alphabet
from pathgraph_rna.structure import Structure
from pathgraph_seq import as_record

Floats = NDArray[np.float64]
Numbers = NDArray[np.int64]

_LARGEST = 1e9


def alphabet() -> Alphabet:
    rna: Alphabet = registered("alphabets").require("rna")
    return rna


def encode(sequence: object) -> Numbers:
    """The codes of a str, bytes or Biopython Seq."""
    return alphabet().encode(as_record(sequence).letters).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Rules:
    """A structure scores the weight of each pair, and `stacking` for each pair that lies directly inside another."""

    weights: Floats
    """By the codes of two bases; minus infinity where they cannot pair."""
    min_loop: int
    stacking: float

    @classmethod
    def checked(cls, weights: Mapping[str, Any], wobble: bool, stacking: float, min_loop: int) -> Self:
        if min_loop < 0:
            raise PathgraphError(f"a pair cannot enclose {min_loop} bases", hint="give a --min-loop of 0 or more")
        rna = alphabet()
        table = np.full((len(rna.letters),) * 2, -math.inf)
        for name, weight in ({"AU": 1, "CG": 1} | ({"GU": 1} if wobble else {}) | dict(weights)).items():
            bases = rna.canonical(name.replace("-", ""))
            if len(bases) != 2 or not set(bases) <= set(rna.core):
                raise PathgraphError(f"{name!r} is not a pair of bases", hint="write it like this: --weights CG=3")
            a, b = map(rna.letters.index, bases)
            table[a, b] = table[b, a] = _number(weight, f"the weight of {name}", forbids=True)
        return cls(table, min(min_loop, 1 << 40), _number(stacking, "the bonus for stacking"))

    def score(self, codes: Numbers, structure: Structure) -> float:
        """By the definition, with no table."""
        if structure.length != len(codes):
            raise PathgraphError(f"the structure has {structure.length:,} positions, and the sequence {len(codes):,}")
        pairs = set(structure.pairs)
        weights = (self.weights.item(codes[i], codes[j]) if j - i > self.min_loop else -math.inf for i, j in pairs)
        return math.fsum([*weights, self.stacking * sum((i + 1, j - 1) in pairs for i, j in pairs)])


def _number(value: Any, what: str, forbids: bool = False) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not (abs(number) <= _LARGEST or (forbids and number == -math.inf)):
        raise PathgraphError(f"{what} must be a number between -1e9 and 1e9, not {value!r}")
    return number
