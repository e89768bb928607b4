"""How well the E-values of search predict its hits in shuffled databases."""

import random
from collections.abc import Iterator

from inputs import genome_file, proteins
from pathgraph_search import Searcher
from pathgraph_seq import read_sequences


def calibration() -> Iterator[str]:
    """Real queries, none of which had a part in choosing the composition factors. Slow cases get fewer."""
    rng, database, genome = random.Random(0), proteins("DB"), read_sequences(genome_file())[0].letters
    known = set(database)
    queries = [query for query in proteins("QUERY")[150:] if query not in known]
    pieces = [genome[at : at + 10_000] for at in range(0, 1_000_000, 10_000)]
    shuffled, bases = (["".join(rng.sample(s, len(s))) for s in side] for side in (database, pieces))
    for title, searcher, own, targets in (
        ("blosum62", Searcher(scheme="blosum62", evalue=1), queries, shuffled),
        ("not adjusted", Searcher(scheme="blosum62", evalue=1, adjust_composition=False), queries, shuffled),
        ("logarithmic", Searcher(scheme="logarithmic", evalue=1), queries[::5], shuffled),
        ("dna", Searcher(scheme="dna", evalue=1), [genome[at : at + 300] for at in range(0, 4_000_000, 20_000)], bases),
    ):
        evalues = [hit.evalue for hit in searcher.search(own, targets)]
        each, strong = len(evalues) / len(own), sum(evalue <= 0.01 for evalue in evalues) / len(own)
        verdict = f"0.5 to 2 {'met ' if 0.5 <= each <= 2 else 'MISS'}" if searcher.adjust_composition else " " * 13
        figures = f"{each:8.2f} per query  {verdict}  {strong:.3f} with E <= 0.01; {len(own)} queries"
        yield f"{'Hits with E <= 1, ' + title:36}{figures}"


BENCHMARKS = (calibration,)
