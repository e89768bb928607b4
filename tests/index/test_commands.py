"""The commands under `index`, and their agreement with `find`."""

import json
import random
from pathlib import Path

import pytest


def rows(cli, *arguments):
    return [tuple(json.loads(line).values()) for line in cli("index", *arguments, "--format", "jsonl").out.splitlines()]


@pytest.fixture
def genome(cli):
    rng = random.Random(0)
    one, two = ("".join(rng.choices("ACGT", k=length)) for length in (900, 300))
    Path("g.fa").write_text(f">one x\n{one[:400]}\nNNNNNNRX{one[400:].lower()}GAAT\n>none\n>two\nTC{two}GAAUUC\n")
    Path("p.fa").write_text(f">EcoRI\nGAATTC\n>twin\ngaattc\n>long\n{one[100:130]}\n>ambiguous\nNNNRA\n>short\nACGT\n")
    assert rows(cli, "build", "g.fa", "--output", "g.pgx")[0][:4] == ("g.pgx", "dna", 3, 1220)


@pytest.mark.parametrize(
    "options",
    [
        "--patterns p.fa",
        "--patterns p.fa --pattern TTT --both-strands --format bed",
        "--patterns p.fa --mismatches 2 --both-strands --format jsonl",
        "--patterns p.fa --syntax iupac --mismatches 1 --both-strands",
        "--pattern GA[AT]N(2)C --syntax iupac --both-strands",
        "--pattern GAATTCA --edits 1",
    ],
)
def test_index_find_agrees_with_find(cli, genome, options):
    found = cli("index", "find", "g.pgx", *options.split()).out
    assert found == cli("find", "g.fa", *options.split()).out and found.count("\n") > 2
    options = options.partition(" --format")[0].split()
    counted = map(json.loads, cli("find", "g.fa", *options, "--count-only", "--format", "jsonl").out.splitlines())
    assert rows(cli, "count", "g.pgx", *options) == [(row["pattern"], row["matches"]) for row in counted]


@pytest.mark.parametrize(
    ("text", "pattern", "matches"),
    [("Größe: to be,\n\nor not To be\n", "to be", 1), (">p\nMKUWLEEF*\n>q\nmkuwp\n", "Kuw", 2)],
    ids=["text", "protein"],
)
def test_other_alphabets(cli, text, pattern, matches):
    Path("in").write_text(text, encoding="utf-8")
    cli("index", "build", "in", "--output", "in.pgx")
    found = cli("index", "find", "in.pgx", "--pattern", pattern).out
    assert found == cli("find", "in", "--pattern", pattern).out and found.count("\n") == 1 + matches
    assert "--alphabet dna" in cli("index", "find", "in.pgx", "--pattern", "A", "--both-strands", fails=True).err


def test_extract(cli, genome):
    assert rows(cli, "extract", "g.pgx", "--record", "one", "--start", 405, "--end", 408) == [("one", "NRX")]
    Path("again.fa").write_text(cli("index", "extract", "g.pgx", "--format", "fasta").out)
    cli("index", "build", "again.fa", "--output", "again.pgx")
    assert Path("again.pgx").read_bytes() == Path("g.pgx").read_bytes()


def test_structures(cli):
    assert [row[2:] for row in rows(cli, "suffixes", "aba")] == [
        (3, 0, "a", "$"),
        (2, 0, "b", "a$"),
        (0, 1, "$", "aba$"),
        (1, 0, "a", "ba$"),
    ]
    assert [row[2] for row in rows(cli, "tree", "aba")] == ["", "$", "a", "$", "ba$", "ba$"]
    drawing = cli("index", "tree", 'a"\\a', "--literal", "--format", "dot").out
    assert r'label="\"\\a$"' in drawing and drawing.count("dashed") == 1
    assert rows(cli, "bwt", "banana") == [("text", "annb$aa")]
    assert rows(cli, "bwt", "annb#aa", "--inverse", "--sentinel", "#") == [("text", "banana")]
    assert rows(cli, "kmers", "AAACAT", "--shape", "101", "--max-count", 1) == [("A.C", 1), ("C.T", 1)]
    assert rows(cli, "kmers", "AAACAT", "--k", 3, "--query", "TCAT") == [("query", 1, "text", 3)]


def test_comparisons(cli):
    found = rows(cli, "repeats", "AACCGAAACGGTT", "--min-length", 5, "--both-strands", "--plot", "r.svg")
    assert found == [("text", "text", 0, 5, 8, 13, "-", 5)] and "opposite strands" in Path("r.svg").read_text()
    found = rows(cli, "mums", "GATTACACC", "TTTACAGAT", "--min-length", 4)
    assert found == [("query", "target", 2, 7, 1, 6, "+", 5)]
    found = rows(cli, "windows", "ACGT", "TTACCT", "--window", 4, "--mismatches", 1)
    assert found == [("query", "target", 0, 4, 2, 6, "+", 1)]
    assert rows(cli, "common", "xabcy", "abcd") == [("text", 1, 4, 3, "abc"), ("other", 0, 3, 3, "abc")]
    assert rows(cli, "matching-statistics", "xb", "ab") == [("query", 0, 0, None, None), ("query", 1, 1, "target", 1)]


def test_a_spec_builds_and_searches(cli, genome):
    Path("build.yaml").write_text("task: index build\nwith: {file: g.fa, output: new.pgx, position_every: 4}\n")
    cli("run", "build.yaml", "--out", "built")
    (index,) = Path("built").rglob("new.pgx")
    Path("count.yaml").write_text(
        f"task: index count\nwith: {{index: {index}, pattern: [NNNNN]}}\nsweep: {{mismatches: [0, 1]}}\n"
    )
    cli("run", "count.yaml", "--out", "counted")
    assert [line.split("\t")[-1] for line in Path("counted/results.tsv").read_text().splitlines()[1:]] == ["2", "4"]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("build g.fa --output g.fa", "replace its own input"),
        ("build g.fa --output no/g.pgx", "cannot write"),
        ("build g.fa --output g.pgx --rank-every 100", "power of two"),
        ("build gapped.fa --output g.pgx", "gapped.fa:1: the record 'a' has '-' at position 3"),
        ("find g.fa --pattern A", "g.fa: this is not a pathgraph index"),
        ("find g.pg --pattern A", "did you mean 'g.pgx'"),
        ("find . --pattern A", "plain file"),
        ("find g.pgx", "--pattern P"),
        ("find g.pgx --pattern A.T", "'.' is not a letter of dna"),
        ("find g.pgx --pattern AT --syntax regexp", "did you mean 'regex'"),
        ("find g.pgx --patterns p.fa --mismatches 4", "p.fa:9: with 4 mismatches, the pattern 'short'"),
        ("extract g.pgx --record on", "did you mean 'one'"),
        ("extract g.pgx --start 5 --end 2", "end must be at least 5"),
        ("kmers g.fa", "either --k or --shape"),
        ("mums g.fa h.fa", "no such file"),
        ("repeats g.fa --plot r.gif", "PNG, SVG or PDF"),
        ("bwt g.fa --inverse", "g.fa:1: a transform holds"),
    ],
)
def test_bad_input_loses_nothing(cli, genome, command, message):
    Path("gapped.fa").write_text(">a\nAC-GT\n")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert message in cli("index", *command.split(), fails=True).err
    assert before == {path: path.read_bytes() for path in Path().iterdir()}
