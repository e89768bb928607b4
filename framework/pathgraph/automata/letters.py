"""Alphabets of any hashable letters, and the codes that stand for them."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pathgraph.errors import PathgraphError

Alphabet = tuple[Hashable, ...]
"""Distinct letters. A letter's code is its index."""

Codes = NDArray[np.unsignedinteger[Any]]


def check_alphabet(alphabet: Alphabet) -> None:
    if len(set(alphabet)) < len(alphabet):
        raise PathgraphError("an automaton's alphabet may hold each letter only once")


def encode(word: Iterable[Hashable], alphabet: Alphabet) -> list[int]:
    """The code of each letter. One that is not in the alphabet is an error."""
    known, codes = {letter: code for code, letter in enumerate(alphabet)}, []
    for position, letter in enumerate(word, 1):
        if letter not in known:
            hint = f"its letters: {' '.join(map(str, alphabet[:100]))}"
            raise PathgraphError(f"{letter!r} at position {position} is not in the automaton's alphabet", hint=hint)
        codes.append(known[letter])
    return codes


def checked_codes(codes: ArrayLike | bytes, alphabet: Alphabet) -> Codes:
    """`codes` as the loops take them: in range, contiguous, read-only, and of the alphabet's one type."""
    given = np.frombuffer(codes, np.uint8) if isinstance(codes, bytes) else np.asarray(codes)
    if given.ndim != 1 or (given.size and given.dtype.kind not in "iu"):
        raise PathgraphError("a text must be a flat array of letter codes", hint="a letter's code is its index")
    if given.size and (given.max() >= len(alphabet) or (given.dtype.kind == "i" and given.min() < 0)):
        raise PathgraphError(f"the letter codes of this automaton run from 0 to {len(alphabet) - 1}")
    kind: Any = np.uint8 if len(alphabet) <= 256 else np.uint32
    view: Codes = np.ascontiguousarray(given, kind).view()
    view.flags.writeable = False
    return view
