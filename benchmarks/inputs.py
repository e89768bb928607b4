"""The sequences that the benchmarks align."""

import os
import random
from itertools import combinations
from pathlib import Path

from pathgraph_seq import read_sequences

AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"


class MissingDataError(Exception):
    """What to install or set so that a benchmark can run."""


def proteins(name: str) -> list[str]:
    """`DB` or `QUERY` of Debian's mmseqs2-examples. U and O become X, which is all that the peers read."""
    path = Path(os.environ.get("MMSEQS2_EXAMPLES", "/usr/share/doc/mmseqs2/example-data"), f"{name}.fasta.gz")
    if not path.exists():
        raise MissingDataError("install Debian's mmseqs2-examples, or set MMSEQS2_EXAMPLES to its example-data")
    return [record.letters.replace("U", "X").replace("O", "X") for record in read_sequences(path)]


def sabre_pairs() -> list[tuple[str, str]]:
    """Every pair of sequences within each SABRE family."""
    paths = sorted(Path(os.environ.get("PATHGRAPH_DATA", "data"), "reference-alignments/sabre").glob("*.afa"))
    if not paths:
        raise MissingDataError("set PATHGRAPH_DATA to the folder that holds reference-alignments/sabre")
    families = ([record.letters.replace(".", "").upper() for record in read_sequences(path)] for path in paths)
    return [pair for family in families for pair in combinations(family, 2)]


def related_pair(letters: str, length: int, edited: float = 0.15) -> tuple[str, str]:
    """A seeded random sequence, and a copy of the same length in which a share of the letters are `edited`."""
    rng = random.Random(length)
    query = rng.choices(letters, k=length)
    copy = (c if rng.random() > edited else "".join(rng.choices(letters, k=rng.randrange(3))) for c in query)
    return "".join(query), "".join([*copy, *rng.choices(letters, k=length)])[:length]
