"""Finding a pattern of letters together with its structure."""

import numpy as np

from pathgraph import PathgraphError
from pathgraph_rna.rules import Numbers, Rules, alphabet, encode
from pathgraph_rna.structure import Structure


def find_structure(
    sequence: object,
    shape: Structure | str,
    letters: str | None = None,
    *,
    known: Structure | str | None = None,
    liberal: bool = False,
) -> list[int]:
    """The start of each window of `sequence` that has the pairs of `shape`, and matches any IUPAC `letters`.

    If the sequence's structure is `known`, they must be pairs of it, and a dot must be unpaired unless `liberal`.
    Otherwise their bases must be able to pair: A-U and C-G, and if `liberal` G-U too.
    O(nm) time at worst, and O(n) where windows soon fail.

    >>> find_structure("AGGAAACCAGGAAACU", "((...))"), find_structure("AGGAAACCAGGAAACU", "((...))", liberal=True)
    ([1], [1, 9])
    """
    codes, rna = encode(sequence), alphabet()
    shape = Structure.parse(shape) if isinstance(shape, str) else shape
    known = Structure.parse(known) if isinstance(known, str) else known
    wanted = rna.encode("N" * shape.length if letters is None else letters, "the pattern").tolist()
    if not shape.length:
        raise PathgraphError("the pattern is empty")
    if len(wanted) != shape.length:
        raise PathgraphError(f"the pattern has {len(wanted):,} letters, and its structure {shape.length:,} positions")
    if known is not None and known.length != len(codes):
        raise PathgraphError(f"the structure has {known.length:,} positions, and the sequence {len(codes):,}")
    bases = [set(rna.extra.get(letter, letter)) for letter in rna.letters]
    covers = np.array([[narrow <= wide for narrow in bases] for wide in bases])
    starts = np.arange(len(codes) - shape.length + 1)
    if known is None:
        can_pair = np.isfinite(Rules.checked({}, liberal, 0, 0).weights)
        for i, j in shape.pairs:
            starts = starts[can_pair[codes[starts + i], codes[starts + j]]]
    else:
        offsets = _offsets(known)
        for at, offset in enumerate(_offsets(shape).tolist()):
            if offset or not liberal:
                starts = starts[offsets[starts + at] == offset]
    for at, code in enumerate(wanted):
        if not covers[code].all():
            starts = starts[covers[code, codes[starts + at]]]
    return [int(start) for start in starts]


def _offsets(structure: Structure) -> Numbers:
    """From each position to its partner, or 0. These are the same wherever a structure stands."""
    offsets = np.zeros(structure.length, np.int64)
    for i, j in structure.pairs:
        offsets[i], offsets[j] = j - i, i - j
    return offsets
