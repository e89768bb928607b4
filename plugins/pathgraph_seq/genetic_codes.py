"""Translation under any of NCBI's genetic codes. The figures come from Biopython's tables."""

from functools import cache
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pathgraph import PathgraphError
from pathgraph_seq.alphabets import DNA, PROTEIN

_BASES = len(DNA.letters)
_PAIRS = {frozenset(PROTEIN.extra[letter]): letter for letter in "BZJ"}


def translate(letters: str, code: int = 1) -> str:
    """The amino acids of DNA or RNA under NCBI's genetic code number `code`, with `*` for a stop. O(n).

    Bases after the last whole codon are left out. An ambiguous codon gives B, Z, J or X, unless all that it
    may stand for agree. A codon that can be either a stop or an amino acid gives the amino acid.

    >>> translate("ATGGCNTGAgg"), translate("ATGGCNTGAgg", code=2)
    ('MA*', 'MAW')
    """
    return _read(DNA.encode(letters), _tables(code)[0])


def six_frames(letters: str, code: int = 1) -> dict[int, str]:
    """The translation in each frame. 1, 2 and 3 start at that base; -1, -2 and -3 likewise in the reverse complement.

    >>> six_frames("ATGGCCA")
    {1: 'MA', 2: 'WP', 3: 'G', -1: 'WP', -2: 'GH', -3: 'A'}
    """
    bases, (forward, backward) = DNA.encode(letters), _tables(code)
    strands = (1, bases, forward), (-1, bases[::-1], backward)
    return {sign * (skip + 1): _read(strand[skip:], table) for sign, strand, table in strands for skip in range(3)}


def _read(bases: NDArray[Any], table: NDArray[np.uint8]) -> str:
    first, second, third = bases[: len(bases) // 3 * 3].astype(np.uint16).reshape(-1, 3).T
    return table.take((first * _BASES + second) * _BASES + third).tobytes().decode()


def _published(code: int) -> Any:
    from Bio.Data.CodonTable import unambiguous_dna_by_id as known

    if code not in known:
        hint = f"NCBI's codes are {', '.join(map(str, sorted(known)))}; 1 is the standard and 11 the bacterial one"
        raise PathgraphError(f"there is no genetic code {code!r}", hint=hint)
    return known[code]


@cache
def _tables(code: int) -> tuple[NDArray[np.uint8], NDArray[np.uint8]]:
    """The amino acid of each three letters of `DNA`, and that of their complements."""
    meanings, forward = [DNA.extra.get(letter, letter) for letter in DNA.letters], _published(code).forward_table
    names = bytearray()
    for codon in product(meanings, repeat=3):
        found = frozenset(forward.get("".join(bases), "*") for bases in product(*codon))
        names.append(ord(min(found) if len(found) == 1 else _PAIRS.get(found, "X")))
    sets, pairing = list(map(set, meanings)), str.maketrans("ACGT", "TGCA")
    opposite = [sets.index(set(bases.translate(pairing))) for bases in meanings]
    table = np.array(names, np.uint8).reshape(_BASES, _BASES, _BASES)
    return table.ravel(), table[np.ix_(opposite, opposite, opposite)].ravel()
