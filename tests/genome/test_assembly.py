"""Contigs, against a plain count of k-mers and against the genome that the reads came from."""

import os
import random
from collections import Counter
from pathlib import Path

import pytest

from pathgraph import PathgraphError
from pathgraph_genome import Assembly, Contig, assemble, simulate_reads
from pathgraph_genome.simulation import judge
from pathgraph_seq import read_sequences
from pathgraph_seq import reverse_complement as turned

GENOME = "".join(random.Random(0).choices("ACGT", k=3000))


def kmers(text, k):
    words = (text[at : at + k] for at in range(len(text) - k + 1))
    return [min(word, turned(word)) for word in words if "N" not in word]


def texts(assembly):
    return [contig.letters for contig in assembly.contigs]


def changed(text, at):
    return text[:at] + turned(text[at]) + text[at + 1 :]


@pytest.mark.parametrize("k", [2, 3, 4, 5, 6, 9, 31, 32, 33, 62, 63])
def test_uncleaned_contigs_are_the_paths_without_a_branch(k):
    rng = random.Random(k)
    for least in (1, 1, 1, 2, 2):
        blocks = ["".join(rng.choices("ACGT", k=rng.randint(1, k + 5))) for _ in range(4)]
        genome = "".join(rng.choices([*blocks, *map(turned, blocks)], k=16)) + "N" + "A" * (k + 1)
        reads = [genome, genome[: len(genome) // 2], turned(genome[len(genome) // 3 :]).lower()]
        counts = Counter(kmer for read in reads for kmer in kmers(read.upper(), k))
        solid = {kmer for kmer, count in counts.items() if count >= least}
        both = solid | set(map(turned, solid))
        assembly = assemble(reads, k, min_coverage=least, keep_tips=True, keep_bubbles=True)
        assert Counter(kmer for text in texts(assembly) for kmer in kmers(text, k)) == Counter(solid)

        def after(kmer, both=both):
            return [kmer[1:] + base for base in "ACGT" if kmer[1:] + base in both]

        for contig in assembly.contigs:
            own = kmers(contig.letters, k)
            assert contig.coverage == pytest.approx(sum(counts[kmer] for kmer in own) / len(own))
            for text in (contig.letters, turned(contig.letters)):
                assert all(len(after(text[at : at + k])) == 1 for at in range(len(own) - 1))
                if len(more := after(last := text[-k:])) == 1 and len(after(turned(more[0]))) == 1:
                    assert kmers(more[0], k)[0] in own or last == turned(last) or more[0] == turned(more[0])
        strands = {(c.name, "+"): c.letters for c in assembly.contigs}
        strands |= {(c.name, "-"): turned(c.letters) for c in assembly.contigs}
        flip = {"+": "-", "-": "+"}
        links = {link for a, x, b, y in assembly.links for link in ((a, x, b, y), (b, flip[y], a, flip[x]))}
        assert links == {(*a, *b) for a in strands for b in strands if strands[a][1 - k :] == strands[b][: k - 1]}


@pytest.mark.parametrize(("at", "option", "pieces"), [(95, "keep_tips", 3), (50, "keep_bubbles", 4)])
def test_an_error_is_a_tip_or_a_bubble(at, option, pieces):
    reads = [GENOME, turned(GENOME), GENOME, changed(GENOME[500:600], at)]
    assert texts(assemble(reads, 21, min_coverage=1)) == [min(GENOME, turned(GENOME))]
    assert len(assemble(reads, 21, min_coverage=1, **{option: True}).contigs) == pieces


def test_bubbles_may_overlap_or_differ_in_length():
    read = GENOME[500:600]
    reads = [*[GENOME] * 4, changed(read, 40), changed(read, 50), read[:45] + read[47:]]
    assert texts(assemble(reads, 21, min_coverage=1)) == [min(GENOME, turned(GENOME))]


def test_cleaning_alone_removes_the_errors():
    figures = judge(assemble(simulate_reads(GENOME, 30, error_rate=0.01), min_coverage=1), [GENOME])
    assert figures["n50"] > 2500 and figures["contigs"] < 10


def test_copies_of_a_repeat_are_not_joined_across():
    repeat = GENOME[2000:2300]
    genome = GENOME[:500] + repeat + GENOME[500:1000] + changed(repeat, 150) + GENOME[1000:1500]
    found = texts(assemble(simulate_reads(genome, 60, error_rate=0.01)))
    assert len(found) == 7 and all(text in genome or turned(text) in genome for text in found)


def test_a_circle_is_one_contig_that_leads_to_itself():
    assembly = assemble([GENOME + GENOME[:100]])
    assert [len(text) for text in texts(assembly)] == [3030]
    assert assembly.links == (("contig1", "+", "contig1", "+"),)


def test_the_cutoff_follows_the_errors_and_not_the_order_of_reads():
    reads = list(simulate_reads(GENOME, 30, error_rate=0.01))
    assert 2 < (assembly := assemble(reads)).min_coverage < 7
    assert assemble(map(turned, reversed(reads))) == assembly
    assert [assemble(simulate_reads(GENOME, coverage)).min_coverage for coverage in (1, 3, 10)] == [1, 1, 1]


def test_simulated_reads_have_their_error_rate_and_both_strands():
    reads = list(simulate_reads(GENOME, 20, 3000, 0.05))
    wrong = [[sum(map(str.__ne__, read, strand)) for strand in (GENOME, turned(GENOME))] for read in reads]
    assert sum(map(min, wrong)) / 60_000 == pytest.approx(0.05, rel=0.07)
    assert {forward < backward for forward, backward in wrong} == {True, False}


def test_the_judge_sees_a_wrong_join():
    pieces = [GENOME[:600], turned(GENOME[300:900]), GENOME[1000:1200] + GENOME[2000:2200]]
    assembly = Assembly(31, 1, tuple(Contig(str(n), text, 1) for n, text in enumerate(pieces)), ())
    assert judge(assembly, [GENOME]) == {"covered": 0.3, "wrong": 1, "n50": 600, "contigs": 3}


def test_fifty_kilobases_of_e_coli():
    path = Path(os.environ.get("BOWTIE_EXAMPLES", "/usr/share/doc/bowtie/examples"), "genomes/NC_008253.fna.gz")
    if not path.exists():
        pytest.skip("install Debian's bowtie-examples")
    genome = read_sequences(path)[0].letters[:50_000]
    figures = judge(assemble(simulate_reads(genome, 30, 100, 0.01)), [genome])
    assert figures["covered"] > 0.99 and figures["wrong"] == 0 and figures["n50"] > 5000


def test_the_table_keeps_to_its_budget():
    with pytest.raises(PathgraphError, match="--memory"):
        assemble([GENOME], memory="64K")
