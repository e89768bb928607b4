"""What the Python API accepts as a sequence or a scheme."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from pathgraph import PathgraphError
from pathgraph.scheme import Letters, Scheme

SequenceLike = str | bytes | Iterable[Any]
"""Text, bytes, a Biopython `Seq` or `SeqRecord`, or tokens."""

SchemeLike = Scheme | str | os.PathLike[str]


def as_sequence(sequence: SequenceLike) -> str | tuple[Any, ...]:
    """A string, or else a tuple of the tokens as they were given."""
    if isinstance(sequence, str):
        return sequence
    if isinstance(sequence, bytes | bytearray):
        return sequence.decode("latin-1")
    if hasattr(sequence, "reverse_complement"):
        return str(getattr(sequence, "seq", sequence))
    if not isinstance(sequence, Iterable):
        hint = "give a string, bytes, a Biopython Seq or a list of tokens"
        raise PathgraphError(f"a {type(sequence).__name__} is not a sequence", hint=hint)
    return tuple(sequence)


def as_letters(sequence: str | tuple[Any, ...]) -> Letters:
    """What a scheme sees: each token as text."""
    return sequence if isinstance(sequence, str) else tuple(map(str, sequence))


def as_scheme(scheme: SchemeLike, params: Mapping[str, object] | None = None) -> Scheme:
    """A scheme from itself, its name or its path, with `params` set."""
    loaded = scheme if isinstance(scheme, Scheme) else Scheme.load(scheme)
    return loaded.with_params(params) if params else loaded
