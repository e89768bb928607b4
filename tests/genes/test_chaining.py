import json
import random
from itertools import combinations, pairwise
from pathlib import Path

import pytest
from Bio.Align import PairwiseAligner

from pathgraph import PathgraphError
from pathgraph_align import Aligner
from pathgraph_genes import closest_chain, heaviest_chain
from pathgraph_seq import reverse_complement

KNOWN = [(0, 5, 5), (1, 3, 3), (3, 8, 6), (5, 12, 10), (8, 10, 1), (6, 17, 12), (10, 15, 7), (12, 14, 0), (15, 18, 4)]
GENOME, EXONS = "ACGTTAGCATGGAC", [(0, 3), (2, 6), (6, 9), (7, 11), (11, 14)]
UNIT = "--set", "match=1", "--set", "mismatch=-1", "--set", "open=0", "--set", "extend=1"


def chains(spans):
    subsets = (sorted(some) for size in range(1, len(spans) + 1) for some in combinations(spans, size))
    return [some for some in subsets if all(a[1] <= b[0] for a, b in pairwise(some))]


def random_spans(rng, length):
    return [(start := rng.randrange(length), min(length, start + rng.randint(1, 9))) for _ in range(rng.randint(1, 7))]


def test_the_heaviest_chain_is_that_of_enumeration():
    rng = random.Random(0)
    for _ in range(100):
        intervals = [(*span, rng.randint(-3, 9)) for span in random_spans(rng, 20)]
        found, every = [intervals[at] for at in heaviest_chain(intervals)], [[], *chains(intervals)]
        assert found in every and all(weight > 0 for *_, weight in found)
        assert sum(i[2] for i in found) == max(sum(i[2] for i in chain) for chain in every)


@pytest.mark.parametrize("opening", [0, 5])
def test_the_closest_chain_is_that_of_enumeration_with_biopython(opening):
    rng, aligner = random.Random(opening), Aligner("dna", params={"open": opening})
    peer = PairwiseAligner(match_score=2, mismatch_score=-3, open_gap_score=-opening - 2, extend_gap_score=-2)
    for _ in range(100):
        genome, spans = "".join(rng.choices("ACGT", k=30)), random_spans(rng, 30)
        target = "".join(letter for letter in genome if rng.random() < 0.4) + "A"
        chain, alignment = closest_chain(genome, spans, target, aligner)
        assert [spans[at] for at in chain] in chains(spans)
        assert alignment.score == max(peer.score("".join(genome[a:b] for a, b in c), target) for c in chains(spans))


def test_chains_that_cannot_be_made():
    assert closest_chain("ACGT", [], "A", Aligner("dna")) is None
    assert closest_chain("ACGT", [(0, 4)], "A", Aligner("dna", params={"open": "inf"})) is None
    with pytest.raises(PathgraphError, match="outside"):
        closest_chain("ACGT", [(2, 5)], "A", Aligner("dna"))
    with pytest.raises(PathgraphError, match="row to row"):
        closest_chain("ACGT" * 20, [(0, 80)], "ACGT", Aligner("logarithmic"))


@pytest.mark.parametrize(
    "line",
    [
        "chr 1\t{0}\t{1}\tx\t{2}\t+",
        "chr%201\tme\texon\t{3}\t{1}\t{2}\t+\t.\tID=x\nchr%201\tme\tgene\t1\t18\t99\t+\t.\tID=y",
    ],
)
def test_the_known_chain_from_bed_and_gff3(cli, line):
    Path("exons").write_text("# A comment\n" + "\n".join(line.format(*each, each[0] + 1) for each in KNOWN))
    row = json.loads(cli("exons", "chain", "exons", "--format", "jsonl").out)
    assert (row["target"], row["score"]) == ("chr 1", 21)
    assert row["exons"] == [[1, 3], [3, 8], [8, 10], [10, 15], [15, 18]]


def test_each_strand_of_each_record_has_a_chain(cli):
    Path("a.bed").write_text("track name=a\na 0 5 x 1.5 +\na 0 5 y 2 -\nb 0 5 3\nc 0 5 z -1\n")
    rows = map(json.loads, cli("exons", "chain", "a.bed", "--format", "jsonl").out.splitlines())
    assert [(r["target"], r["strand"], r["score"]) for r in rows] == [("a", "+", 1.5), ("a", "-", 2), ("b", ".", 3)]


@pytest.mark.parametrize("strand", "+-")
def test_the_known_spliced_alignment(cli, strand):
    def placed(spans):
        return sorted([a, b] if strand == "+" else [14 - b, 14 - a] for a, b in spans)

    Path("t.fa").write_text(">t\nACGCTGAC\n")
    Path("g.fa").write_text(f">g\n{GENOME if strand == '+' else reverse_complement(GENOME)}\n")
    Path("e.bed").write_text("".join(f"g {a} {b} . . {strand}\n" for a, b in placed(EXONS)) + "g 4 6 decoy\n")
    row = json.loads(cli("exons", "match", "t.fa", "g.fa", "e.bed", "--scheme", "dna", *UNIT, "--format", "jsonl").out)
    assert (row["score"], row["strand"], row["exons"]) == (6, strand, placed([(0, 3), (7, 11), (11, 14)]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no intervals"),
        ("g 0 5 x 1\ng 5 2 x 1", "e.bed:2: the interval is empty"),
        ("g 0 five", "neither BED nor GFF3"),
        ("g 0 5 x", "no weight"),
        ("g 0 5 x nan", "must be a number"),
        ("g 0 5 x 1,5", "with a point"),
        ("g 0 5 x 1 up", "strand"),
        ("g me exon 0 5 1 + . .", "from 1 up"),
        ("g me exon 1 5 1 + . .\ng 0 5", "others are GFF3"),
    ],
)
def test_bad_intervals_are_explained(cli, text, message):
    Path("e.bed").write_text(text)
    assert message in cli("exons", "chain", "e.bed", fails=True).err


@pytest.mark.parametrize(("line", "message"), [("h 0 5", "no record 'h'"), ("g 0 15", "has 14 bases")])
def test_exons_must_lie_in_the_genome(cli, line, message):
    Path("g.fa").write_text(f">g\n{GENOME}\n")
    Path("e.bed").write_text(line)
    assert message in cli("exons", "match", "g.fa", "g.fa", "e.bed", fails=True).err
