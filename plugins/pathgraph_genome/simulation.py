"""Simulated reads, and judging contigs against the genome that they came from."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from pathgraph import PathgraphError
from pathgraph_genome.assembler import Assembly
from pathgraph_seq import reverse_complement

_LETTERS_AT_A_TIME = 1 << 20
_BASES = np.frombuffer(b"ACGT", np.uint8)


def simulate_reads(
    genome: str, coverage: float = 30, read_length: int = 100, error_rate: float = 0, seed: int = 0
) -> Iterator[str]:
    """Reads from anywhere on either strand of a linear genome. An error changes a base into another. O(n).

    >>> len(list(simulate_reads("ACGTTGCAAGGC", coverage=2, read_length=4)))
    6
    """
    if not 0 < read_length <= len(genome):
        raise PathgraphError(f"cannot take reads of {read_length:,} letters from a sequence of {len(genome):,}")
    if not (0 <= coverage <= 1e6 and 0 <= error_rate <= 1 and seed >= 0):
        raise PathgraphError("the coverage must be 0 to 1,000,000, the error rate 0 to 1, and the seed 0 or more")
    return _reads(
        genome.upper().replace("U", "T"), round(coverage * len(genome) / read_length), read_length, error_rate, seed
    )


def _reads(genome: str, count: int, length: int, error_rate: float, seed: int) -> Iterator[str]:
    rng, batch = np.random.default_rng(seed), math.ceil(_LETTERS_AT_A_TIME / length)
    strands = np.frombuffer((genome + reverse_complement(genome)).encode("ascii", "replace"), np.uint8).reshape(2, -1)
    windows = np.lib.stride_tricks.sliding_window_view(strands, length, axis=1)
    for done in range(0, count, batch):
        size = min(batch, count - done)
        letters = windows[rng.integers(2, size=size), rng.integers(windows.shape[1], size=size)].ravel()
        wrong = rng.choice(len(letters), rng.binomial(len(letters), error_rate), replace=False)
        letters[wrong] = _BASES[(_BASES.searchsorted(letters[wrong]) + rng.integers(1, 4, len(wrong))) % 4]
        text = letters.tobytes().decode()
        yield from (text[at : at + length] for at in range(0, len(text), length))


def random_genome(length: int, seed: int) -> str:
    return _BASES[np.random.default_rng([seed, 1]).integers(4, size=length)].tobytes().decode()


def judge(assembly: Assembly, genome: Sequence[str]) -> dict[str, float]:
    """The share of the records of `genome` that exact copies of contigs cover, and how many contigs have no copy."""
    text, k = "N".join(genome).upper().replace("U", "T"), assembly.k
    by_start = defaultdict(list)
    for contig in assembly.contigs:
        for strand in (contig.letters, reverse_complement(contig.letters)):
            by_start[strand[:k]].append((contig.name, strand))
    covered, placed = np.zeros(len(text), bool), set()
    for at in range(len(text)):
        for name, strand in by_start.get(text[at : at + k], ()):
            if text.startswith(strand, at):
                covered[at : at + len(strand)] = True
                placed.add(name)
    share, count = int(covered.sum()) / sum(map(len, genome)), len(assembly.contigs)
    return {"covered": share, "wrong": count - len(placed), "n50": assembly.n50, "contigs": count}
