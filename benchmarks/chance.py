"""How well E-values predict the hits in shuffled real sequences."""

import random
from collections.abc import Iterator

import numpy as np

from inputs import genome_file, proteins
from pathgraph.scheme import Scheme
from pathgraph_align import Aligner
from pathgraph_seq import read_sequences
from pathgraph_stats import composition_factors, score_statistics


def calibration() -> Iterator[str]:
    """Hits per query at E <= 1. The scalar kernel of logarithmic gaps gets fewer and shorter sequences."""
    rng, database, genome = random.Random(0), proteins("DB"), read_sequences(genome_file())[0].letters
    short = [protein for protein in database if len(protein) <= 400]
    pieces = [genome[at : at + 10_000] for at in range(0, 1_000_000, 10_000)]
    cases = [
        ("blosum62", Scheme.load("blosum62"), rng.sample(database, 100), database),
        ("ungapped", Scheme.load("blosum62").ungapped(), rng.sample(database, 100), rng.sample(database, 2000)),
        ("logarithmic", Scheme.load("logarithmic"), rng.sample(short, 60), rng.sample(short, 400)),
        ("dna", Scheme.load("dna"), [genome[at : at + 300] for at in range(0, 60_000, 300)], pieces),
    ]
    for name, scheme, queries, targets in cases:
        queries, targets = (["".join(rng.sample(s, len(s))) for s in side] for side in (queries, targets))
        scores, statistics = Aligner(scheme, "local").scores(queries, targets), score_statistics(scheme)
        lengths, size = np.array(list(map(len, queries))), (sum(map(len, targets)), len(targets))
        rows, columns = np.nonzero(statistics.evalue(scores, lengths[:, None], *size) <= 1)
        factors = composition_factors(scheme, statistics, [queries[at] for at in rows], [targets[at] for at in columns])
        hits = (statistics.evalue(scores[rows, columns] * factors, lengths[rows], *size) <= 1).sum() / len(queries)
        figures = f"{hits:8.2f} per query  0.5 to 2 {'met ' if 0.5 <= hits <= 2 else 'MISS'}"
        yield f"{'Hits with E <= 1, ' + name:36}{figures}  {len(rows) / len(queries):.2f} without composition factors"


BENCHMARKS = (calibration,)
