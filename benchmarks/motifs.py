"""Scanning a genome with a weight matrix."""

from collections.abc import Iterator

import numpy as np
from Bio.motifs.matrix import PositionSpecificScoringMatrix

from inputs import data, genome_file
from pathgraph_motifs import WeightMatrix, read_motifs
from pathgraph_seq import read_sequences
from timing import Result, against


def scan() -> Iterator[Result]:
    """The CRP motif on both strands of E. coli. The peer's compiled scorer gets our weights and threshold."""
    genome, motif = read_sequences(genome_file())[0].letters, read_motifs(data("motifs/minimal_test.meme"))[0]
    matrix = WeightMatrix(motif, both_strands=True)
    forward = PositionSpecificScoringMatrix("ACGT", dict(zip("ACGT", matrix.weights.T.tolist(), strict=True)))
    least = min(hit.score for hit in matrix.scan(genome)) - 0.005

    def ours() -> list[int]:
        return [hit.start for hit in WeightMatrix(motif, both_strands=True).scan(genome)]

    def theirs() -> list[int]:
        strands = forward, forward.reverse_complement()
        return sorted(at for each in strands for at in np.flatnonzero(each.calculate(genome) >= least).tolist())

    yield against("Motif scan of a genome", ours, {"Biopython": theirs}, 5, rounds=2)


BENCHMARKS = (scan,)
