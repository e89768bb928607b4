"""The commands, as a user gives them."""

import json
import random
from pathlib import Path

import pytest

from pathgraph_seq import read_sequences, reverse_complement
from pathgraph_trees import parse_tree, robinson_foulds

GENOME = "".join(random.Random(0).choices("ACGT", k=1500))


def rows(cli, *arguments):
    return [json.loads(line) for line in cli(*arguments, "--format", "jsonl").out.splitlines()]


def test_from_a_genome_to_reads_to_contigs(cli):
    Path("genome.fa").write_text(f">g\n{GENOME}\n")
    cli("assembly", "simulate", "genome.fa", "--output", "reads.fa")
    assert "--min-coverage" in cli("assemble", "reads.fa", "--k", 25, "--output", "contigs.fa").err
    (contig,) = read_sequences("contigs.fa")
    assert len(contig.letters) > 1400 and contig.letters in GENOME + "N" + reverse_complement(GENOME)
    (row,) = rows(cli, "assembly", "accuracy", "genome.fa", "--k", 25)
    assert (row["covered"], row["wrong"], row["n50"]) == (len(contig.letters) / 1500, 0, len(contig.letters))


def test_gfa_links_overlap_as_they_say(cli):
    Path("reads.fa").write_text(f">a\n{GENOME[:300] + GENOME[100:200] + GENOME[300:500]}\n")
    lines = [line.split("\t") for line in cli("assemble", "reads.fa", "--format", "gfa").out.splitlines()]
    strands = {(line[1], "+"): line[2] for line in lines if line[0] == "S"}
    strands |= {(name, "-"): reverse_complement(letters) for (name, _), letters in strands.items()}
    links = [line[1:] for line in lines if line[0] == "L"]
    assert lines[0] == ["H", "VN:Z:1.0"] and len(strands) == 8 and len(links) == 4
    assert all(cigar == "30M" and strands[a, x][-30:] == strands[b, y][:30] for a, x, b, y, cigar in links)


def test_gfa_takes_the_first_read_as_the_reference(cli):
    reads = f"{GENOME[:100]},{GENOME[50:70] + GENOME[71:150]}"
    link = cli("assembly", "overlaps", reads, "--scheme", "dna", "--format", "gfa").out.splitlines()[-1]
    assert link.startswith("L\tword1\t+\tword2\t+\t") and "M1D" in link


@pytest.mark.parametrize("format", ["tsv", "table"])
@pytest.mark.parametrize("text", ["TATGCTAT", "0010111", "to_be_or_not"])
def test_a_written_spectrum_is_read_back(cli, text, format):
    cli("assembly", "spectrum", text, "--k", 3, "--format", format, "--output", "kmers.txt")
    (row,) = rows(cli, "assembly", "reconstruct", "kmers.txt")
    assert row["unique"] and row["sequence"] == text


@pytest.mark.parametrize(
    "text",
    [
        "TAT ATG TGC\nGCT,CTA,TAT",
        "TAT 2\nATG 1\nTGC 1\nGCT 1\nCTA 1\n",
        "Count;K-mer\n2,0;TAT\n1;ATG\n1;TGC\n1;GCT\n1;CTA\n0;GGG",
    ],
)
def test_spectra_as_people_save_them(cli, text):
    Path("kmers.txt").write_text(text)
    assert rows(cli, "assembly", "reconstruct", "kmers.txt")[0]["sequence"] == "TATGCTAT"


def test_words_stay_text_in_dot(cli):
    Path("in.fa").write_text('>x\nA"&\n')
    assert '"A\\"" -> "\\"&amp;"' in cli("assembly", "graph", "in.fa", "--format", "dot").out


def test_named_genes_are_sorted_into_the_target(cli):
    Path("orders.txt").write_text("# mitochondria\n>fly one\ncox1 nad2\n-atp6 cob $\n>bee\n-cob, +cox1, atp6, -nad2\n")
    steps = rows(cli, "reversals", "sort", "orders.txt")
    assert (steps[0]["genes"], steps[-1]["genes"]) == ("(-cob cox1 atp6 -nad2)", "(cox1 nad2 -atp6 cob)")
    (row,) = rows(cli, "reversals", "distance", "orders.txt", "--target", "bee")
    assert row == {"order": "fly one", "target": "bee", "distance": len(steps) - 1}


def test_signs_count_only_if_there_are_some(cli):
    assert "--signed" in cli("reversals", "distance", "3 2 1").err
    given = (["3 2 1"], ["3 2 1", "--signed"], ["+3 2 1"], ["3 -2 1", "--unsigned"])
    assert [rows(cli, "reversals", "distance", *each)[0]["distance"] for each in given] == [1, 3, 3, 1]


def test_the_matrix_gives_the_tree(cli):
    orders = {"a": "-1 2 3 4 -6 -5 7 8", "b c": "1 2 -3 4 -6 -5 7 8", "d": "1 2 3 4 5 6 7 -8", "e": "1 -2 3 4 5 6 7 8"}
    Path("orders.txt").write_text("".join(f">{name}\n{genes}\n" for name, genes in orders.items()))
    cli("reversals", "matrix", "orders.txt", "--output", "orders.dist")
    tree = parse_tree(cli("tree", "build", "orders.dist", "--format", "newick").out)
    assert robinson_foulds(tree, parse_tree("((a,b_c),(d,e));")) == 0


@pytest.mark.parametrize(
    ("command", "text", "message"),
    [
        (
            "reversals distance",
            ">a\n1 2 3\n>b\n1 2\n -2\n",
            "in.txt:5:2: the order 'b' has the gene 2 at position 2 and",
        ),
        ("reversals sort", ">a\n1 2 3\n>b\n1 3\n", "in.txt:3: the order 'b' lacks the gene 2 of 'a'"),
        ("reversals sort", "1 2 4\n", "in.txt:1:5: the order 'line1' lacks the gene 3 and has 4"),
        ("reversals matrix", ">a\n1 $ 2 $\n", "in.txt:2:3: the order 'a' has several chromosomes"),
        ("reversals matrix", ">a\n1 2\n>a\n2 1\n", "in.txt:3: two orders are called 'a'"),
        ("reversals breakpoints", "1 - 2\n", "in.txt:1:3: the order 'line1' has '-', which is no gene"),
        ("reversals sort --method quick", "1 2\n", "unknown method 'quick'"),
        ("assembly reconstruct", "ATG\nATC\n", "in.txt: there is no Eulerian path: 'AT' has 0 edges in and 2 out"),
        ("assembly reconstruct", "ATG\nCCC\n", "'CC' cannot be reached from 'AT'"),
        ("assembly reconstruct", "ATG\nTG\n", "in.txt:2: the k-mers differ in length"),
        ("assembly reconstruct", "kmer\tcount\nATG\tx\n", "in.txt:2: a count must be a number"),
        ("assembly reconstruct", "AAA 99999999999\n", "1 to 10,000,000 k-mers"),
        ("assembly overlaps --scheme edit", "ACGT\nCGTA\n", "gives distances"),
        ("assembly overlaps --format gfa", ">a\nACGT\n>a\nCGTA\n", "in.txt:3: 'a' cannot name a segment"),
        ("assemble", ">a\nACGT\n>b\nACXT\n", "in.txt:3: the read 'b' has 'X' at position 3"),
        ("assemble", ">a\nACGT\n", "lower --k"),
        ("assemble --k 64", ">a\nACGT\n", "between 2 and 63"),
        ("assemble --k 3 --min-coverage 9", ">a\nACGT\n", "no k-mer occurs 9 times"),
    ],
)
def test_bad_input(cli, command, text, message):
    Path("in.txt").write_text(text)
    assert message in cli(*command.split(), "in.txt", fails=True).err
