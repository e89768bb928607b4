import json
import shutil
import subprocess
from pathlib import Path

import pytest
from Bio import SearchIO
from Bio.Align import substitution_matrices
from Bio.Data.CodonTable import unambiguous_dna_by_id
from Bio.Seq import Seq

from pathgraph_search import searcher
from pathgraph_seq import Record, reverse_complement
from pathgraph_stats import Statistics

PROTEIN, DNA = (
    "MKWVTFISLLFLFSSAYSRGVFRRDAHKSEVAHRFKDLGEENFKALVLIAFAQYLQQCPF",
    "GATTACAGGCTTAACCGTATGCATGCCGTAAGCTTAGGCAT",
)
NEEDS_BLAST = pytest.mark.skipif(not shutil.which("blastn"), reason="install Debian's ncbi-blast+")


def rows(cli, *arguments):
    return [json.loads(line) for line in cli("search", *arguments, "--format", "jsonl").out.splitlines()]


def coding(make, protein, code=1):
    table = unambiguous_dna_by_id[code].forward_table
    return "".join(make.choice([codon for codon in table if table[codon] == letter]) for letter in protein)


def in_frame(make, gene, frame):
    """A record that has the gene in this frame, between stops."""
    letters = make.dna(26 + abs(frame)) + "TAA" + gene + "TAA" + make.dna(40)
    return letters if frame > 0 else reverse_complement(letters)


def test_fields(cli):
    [row] = rows(cli, PROTEIN[10:40], PROTEIN, "--evalue", 0.01)
    assert row.pop("evalue") < 1e-12 and 55 < row.pop("bits") < 70
    assert row.pop("score") == sum(substitution_matrices.load("BLOSUM62")[c, c] for c in PROTEIN[10:40])
    assert row == {
        "query": "query",
        "target": "target",
        "query_start": 0,
        "query_end": 30,
        "target_start": 10,
        "target_end": 40,
        "cigar": "30M",
        "query_row": PROTEIN[10:40],
        "target_row": PROTEIN[10:40],
    }


def test_a_query_without_a_hit_is_an_ordinary_result(cli):
    arguments = "search", PROTEIN, "PPPPPPPP", "--evalue", 0.001
    assert cli(*arguments).out.count("\n") == 1 and cli(*arguments, "--format", "table").out == "no hits\n"
    assert cli(*arguments, "--fast", "--format", "blast6").out == ""
    assert rows(cli, "N" * 30, DNA, "--fast") == rows(cli, "A", DNA, "--fast") == []


def test_fast_results_say_so(cli):
    done = cli("search", PROTEIN, PROTEIN, "--fast", "--format", "jsonl")
    assert json.loads(done.out.splitlines()[0])["heuristic"] is True and "heuristic" in done.err


@pytest.mark.parametrize("fast", [[], ["--fast"]])
@pytest.mark.parametrize("frame", [1, 2, 3, -1, -2, -3])
@pytest.mark.parametrize("translate", ["query", "database", "both"])
def test_translated_hits_are_in_nucleotide_coordinates(cli, make, translate, frame, fast):
    sides = {"query": PROTEIN, "target": PROTEIN}
    frames = {"query": {"query": frame}, "database": {"target": frame}, "both": {"query": 2, "target": frame}}[
        translate
    ]
    sides |= {side: in_frame(make, coding(make, PROTEIN, 2), own) for side, own in frames.items()}
    row = rows(cli, *sides.values(), "--translate", translate, "--genetic-code", 2, *fast)[0]
    for side, own in frames.items():
        stretch = Seq(sides[side][row[f"{side}_start"] : row[f"{side}_end"]])
        assert row[f"{side}_frame"] == own and PROTEIN in row[f"{side}_row"]
        assert (stretch if own > 0 else stretch.reverse_complement()).translate(2) == row[f"{side}_row"].replace(
            "-", ""
        )
    assert row["strand"] == "-+"[frame > 0]


def test_searchio_reads_blast6(cli, make):
    query = make.dna(200)
    target = make.dna(50) + reverse_complement(query[:100] + "CC" + query[100:150] + "N" + query[151:]) + make.dna(30)
    [row] = rows(cli, query, target, "--evalue", 1e-9)
    cli("search", query, target, "--evalue", 1e-9, "--format", "blast6", "--output", "hits.tsv")
    [[[hsp]]] = SearchIO.parse("hits.tsv", "blast-tab")
    assert (hsp.query_range, hsp.hit_range, hsp.hit_strand) == ((0, 200), (50, 252), -1)
    assert (row["target_start"], row["target_end"], row["strand"]) == (50, 252, "-")
    assert (hsp.aln_span, hsp.mismatch_num, hsp.gapopen_num, hsp.ident_pct) == (202, 1, 1, round(199 / 2.02, 3))
    assert (hsp.evalue, hsp.bitscore) == (pytest.approx(row["evalue"], rel=0.01, abs=0), round(row["bits"], 1))


@NEEDS_BLAST
@pytest.mark.parametrize(
    ("program", "translate"), [("blastn", "none"), ("blastp", "none"), ("blastx", "query"), ("tblastn", "database")]
)
def test_the_first_ten_columns_equal_blasts(cli, make, program, translate):
    relative = PROTEIN[:20] + "W" + PROTEIN[21:30] + "PP" + PROTEIN[30:]
    gene, copy = (coding(make, protein) for protein in (PROTEIN, relative))
    query, target = {
        "blastn": (gene, in_frame(make, gene[:90] + "NNN" + gene[90:], -1)),
        "blastp": (PROTEIN, "GG" + relative),
        "blastx": (in_frame(make, gene, -2), relative),
        "tblastn": (PROTEIN, in_frame(make, copy, -3)),
    }[program]
    files = make.save("q.fa", [Record("q", query)]), make.save("t.fa", [Record("t", target)])
    options = ["-task", "blastn"] if program == "blastn" else ["-comp_based_stats", "0", "-seg", "no"]
    theirs = subprocess.check_output(
        [program, "-query", "q.fa", "-subject", "t.fa", "-outfmt", "6", *options], text=True
    )
    ours = cli("search", *files, "--translate", translate, "--format", "blast6").out
    assert ours.split("\t")[:10] == theirs.split("\t")[:10]


def test_pairwise_counts_bases_backwards(cli, make):
    protein = PROTEIN + PROTEIN[::-1][:10]
    target = reverse_complement(coding(make, protein))
    lines = cli("search", protein, target, "--translate", "database", "--format", "pairwise").out.splitlines()
    assert [lines[at].split()[1::2] for at in (2, 4, 6, 8)] == [["1", "60"], ["210", "31"], ["61", "70"], ["30", "1"]]


def test_masking_drops_hits_of_low_complexity_only(cli, make):
    query = make.protein(60) + "QQQQPQQQQQPQQQQQQQQQ" + make.protein(60)
    database = make.save("db.fa", [Record("own", query), Record("repeat", make.protein(20) + "Q" * 40)])
    options = "--evalue", 1e-4, "--no-adjust-composition"
    plain, masked = (rows(cli, query, database, *options, *mask) for mask in ([], ["--mask"]))
    assert {row["target"] for row in plain} == {"own", "repeat"} and [row["target"] for row in masked] == ["own"]
    assert "qqqqpqqqqq" in masked[0]["query_row"] and masked[0]["query_row"].upper() == query


def test_a_masked_stretch_does_not_match_unknown_bases(cli, make):
    assert rows(cli, make.dna(40) + "CA" * 40, "CA" * 50 + "N" * 90 + make.dna(300), "--mask", "--evalue", 1e-3) == []


def test_a_machine_is_searched_too(cli, make, monkeypatch):
    monkeypatch.setattr(searcher, "score_statistics", lambda *_, **__: Statistics(0.6, 0.3))  # A fit takes seconds.
    gene = make.dna(30) + DNA[:20] + "GT" + make.dna(40) + "AG" + DNA[20:]
    row = rows(cli, DNA, reverse_complement(gene), "--scheme", "intron")[0]
    assert (row["cigar"], row["strand"], row["segments"]) == ("20M44D21M", "-", [["intron", 20, 20, 21, 65]])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([DNA, PROTEIN], "the query looks like DNA, where protein is expected\n  use --translate query"),
        ([PROTEIN, DNA], "the database looks like DNA, where protein is expected\n  use --translate database"),
        ([DNA, DNA, "--scheme", "blosum62"], "the query looks like DNA, where protein is expected\n  use --scheme dna"),
        ([DNA, PROTEIN, "--scheme", "dna"], "the database looks like protein, where DNA is expected"),
        ([PROTEIN, PROTEIN, "--translate", "query"], "looks like protein, where DNA is expected\n  leave out"),
        (["GTGYCAGCMGCCGCGGTAA", PROTEIN], "the query looks like DNA"),
        ([DNA, "mixed.fa"], "mixed.fa:3: the record 'late' has 'F' at position 6"),
        ([DNA, DNA, "--translate", "both", "--scheme", "dna"], "--translate gives proteins"),
        ([DNA, DNA, "--translate", "qeury"], "did you mean 'query'?"),
        ([DNA, DNA, "--translate", "both", "--genetic-code", 8], "no genetic code 8"),
        ([DNA, DNA, "--genetic-code", 11], "nothing is translated"),
        ([DNA, "absent.fa"], "absent.fa: no such file"),
        (["-", "-"], "cannot both"),
        ([DNA, DNA, "--evalue", "nan"], "'evalue' must be a number, not nan"),
        ([DNA, DNA, "--evalue", 0], "--evalue must be above 0"),
        ([DNA, DNA, "--max-hits", 0], "--max-hits must be above 0"),
        ([DNA, DNA, "--scheme", "edit"], "local"),
        ([DNA, DNA, "--scheme", "dna", "--set", "mismatch=0"], "no E-values"),
        ([DNA, DNA, "--word-size", 7], "add --fast"),
        ([DNA, DNA, "--fast", "--shape", "0110"], "not a shape"),
        ([DNA, DNA, "--fast", "--word-size", 99], "at most 40"),
        ([DNA, DNA, "--fast", "--threshold", 9], "has no threshold"),
        ([DNA, DNA, "--fast", "--scheme", "intron"], "--fast needs a scheme in the short form"),
        ([DNA, DNA, "--mask", "--scheme", "intron"], "--mask needs a scheme in the short form"),
        ([PROTEIN, PROTEIN, "--fast", "--word-size", 5], "at most 4"),
        ([PROTEIN, PROTEIN, "--fast", "--method", "blast"], "unknown method"),
    ],
)
def test_bad_input(cli, make, arguments, message):
    make.save("mixed.fa", [Record("first", make.dna(10_000)), Record("late", PROTEIN)])
    assert message in cli("search", *arguments, fails=True).err


def test_a_spec_compares_exact_and_fast(cli, make):
    queries, database = make.families(2, 3, 5)
    make.save("q.fa", queries), make.save("db.fa", database)
    Path("spec.yaml").write_text(
        "task: search\nwith: {query: q.fa, database: db.fa, evalue: 1.0e-9}\n"
        "variants: {exact: {}, fast: {fast: true}, seeds: {fast: true, shape: ['1101']}}\n"
    )
    cli("run", "spec.yaml", "--out", "out")
    variants = [line.split("\t")[0] for line in Path("out/results.tsv").read_text().splitlines()[1:]]
    assert variants == ["exact"] * 6 + ["fast"] * 6 + ["seeds"] * 6
