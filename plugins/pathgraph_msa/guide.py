"""The distances from which a guide tree is built.

They only need to rank relatives, so they come from fixed schemes of small whole numbers, which the SIMD scan runs
fastest. It also means that schemes are compared on the same tree.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from pathgraph import PathgraphError, progress
from pathgraph.model import Scores
from pathgraph.scheme import Alphabet
from pathgraph_align import Aligner

_SCHEMES = {"protein": "blosum62", "dna": "dna", "rna": "dna"}
_ROWS_AT_ONCE = 64
_BYTES_PER_PAIR = 24  # The matrix, and the copies that building a tree takes.


def distances(sequences: Sequence[str], alphabet: Alphabet, memory: int, threads: int) -> Scores:
    """Minus the logarithm of each pair's local score, over the geometric mean of their scores with themselves.

    For other letters than those of proteins and nucleic acids, it is the edit distance over the greater length.
    """
    if (count := len(sequences)) < 3:
        return 1 - np.eye(count)
    if (needed := _BYTES_PER_PAIR * count**2) > memory:
        cause = f"a guide tree for {count:,} sequences needs {-(-needed >> 20):,}M, which is over the budget"
        raise PathgraphError(cause, hint="raise --memory")
    aligner, lengths = _aligner(_SCHEMES.get(alphabet.name, "edit")), np.array([len(s) for s in sequences])
    order = np.argsort(lengths, kind="stable")
    ordered, scores = [sequences[at] for at in order], np.empty((count, count))
    if aligner.scheme.alphabet.open:  # It would tell cases and aliases apart.
        ordered = list(map(alphabet.canonical, ordered))
    with progress("distances", int(lengths.sum()) ** 2 / 2) as advance:
        for first in range(0, count, _ROWS_AT_ONCE):
            rows, columns = order[first : (last := first + _ROWS_AT_ONCE)], order[:last]
            block = aligner.scores(ordered[first:last], ordered[:last], threads)
            scores[np.ix_(rows, columns)], scores[np.ix_(columns, rows)] = block, block.T
            advance(float(lengths[rows].sum() * (lengths[columns].sum() - lengths[rows].sum() / 2)))
    if aligner.scheme.is_distance:
        return np.asarray(scores / np.maximum.outer(lengths, lengths))
    logs = np.log(scores.clip(1, out=scores), out=scores)
    return np.asarray((np.add.outer(logs.diagonal(), logs.diagonal()) / 2 - logs).clip(0))


@cache
def _aligner(scheme: str) -> Aligner:
    return Aligner(scheme, "global" if scheme == "edit" else "local")
