"""The commands, and the files that they read."""

import io
import json
import sys
from pathlib import Path

import pytest

from pathgraph_rna import read_molecules

STOCKHOLM = """# STOCKHOLM 1.0
a GGA.AA
b G-ACAA
c GGACAA
#=GR c SS A.<...
#=GC SS_cons <<:___

a ACC
b ACC
c UCC
#=GR c SS >.a
#=GC SS_cons ,>>
//
"""


def rows(cli, *arguments):
    return [json.loads(line) for line in cli("rna", *arguments, "--format", "jsonl").out.splitlines()]


def test_folded_structures_are_read_back(cli):
    Path("in.fa").write_text(">one\ngggaaa\ntccc\n>knot\nGGNAANCCNUU\n>empty\n")
    folded = rows(cli, "fold", "in.fa", "--pseudoknots", 1, "--stacking", 0.5)
    expected = [("one", "(((....)))", 3), ("knot", "((.[[.)).]]", 4), ("empty", "", 0)]
    assert [(row["record"], row["structure"], row["pairs"]) for row in folded] == expected
    cli("rna", "fold", "in.fa", "--pseudoknots", 1, "--stacking", 0.5, "--format", "dbn", "--output", "out.dbn")
    assert rows(cli, "score", "out.dbn", "--stacking", 0.5) == folded
    assert rows(cli, "fold", "in.fa", "--threads", 2) == rows(cli, "fold", "in.fa")


@pytest.mark.parametrize(
    "text",
    [
        ">x\nGGGAAACCC\n(((...))) ( -1.20)\n",
        "GGGAAACCC\r\n  (((...)))",
        "# a comment\n>x y\nggg aaa\nccc\n\n(((.\n..)))\n",
        ">x\nGGG-AAACCC\n<<<....>>>\n",
    ],
)
def test_dot_bracket_as_people_save_it(folder, text):
    Path("in.dbn").write_text(text, encoding="utf-8-sig")
    assert [(rna.letters, str(rna.structure)) for rna in read_molecules("in.dbn")] == [("GGGAAACCC", "(((...)))")]


@pytest.mark.parametrize("text", [">x\nGGGAAACCC\n", "@x\nGGGAAACCC\n+\n(((...)))\n"])
def test_sequences_without_structures(cli, monkeypatch, text):
    Path("in.txt").write_text(text)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    for source in ("in.txt", "-"):
        assert [(rna.letters, rna.structure) for rna in read_molecules(source)] == [("GGGAAACCC", None)]


def test_a_consensus_is_carried_over_to_each_row(cli):
    Path("in.sto").write_text(STOCKHOLM)
    assert [str(rna.structure) for rna in read_molecules("in.sto")] == ["((....))", "(......)", "(.(...).)"]
    assert rows(cli, "accuracy", "in.sto", "--record", "a") == [
        {"records": 1, "f1": 1, "sensitivity": 1, "precision": 1}
    ]
    (row,) = rows(cli, "accuracy", "in.sto", "--record", "c")
    assert (row["f1"], row["sensitivity"], row["precision"]) == pytest.approx((0.8, 1, 2 / 3))
    assert [row["record"] for row in rows(cli, "find", "in.sto", "--structure", "(......)")] == ["b"]
    assert [row["record"] for row in rows(cli, "find", "in.sto", "--structure", "(......)", "--liberal")] == ["a", "b"]


def test_questions_agree(cli):
    rna = "GCAUGGAUCC"
    assert rows(cli, "count", rna)[0]["count"] == len(rows(cli, "optima", rna)) == 5
    drawn = {row["structure"] for row in rows(cli, "sample", rna, "--count", 500, "--temperature", 100)}
    assert len(drawn) == rows(cli, "count", rna, "--all")[0]["count"]
    assert sum(row["probability"] for row in rows(cli, "probabilities", rna, "--temperature", 0.01)) == pytest.approx(2)
    assert rows(cli, "score", "GGGAAAUCC", "--structure", "(((...)))")[0]["score"] is None


@pytest.mark.parametrize("command", ["fold", "score", "probabilities"])
def test_arc_diagrams(cli, command):
    Path("in.dbn").write_text(">$a<b>$\nGGGAAACCC\n((.....))\n")
    cli("rna", command, "in.dbn", "--plot", "arcs.svg")
    assert "$a&lt;b&gt;$" in Path("arcs.svg").read_text()


def test_trnas(cli, data):
    (row,) = rows(cli, "accuracy", data / "rna/tRNA.sto.gz")
    assert row["records"] == 967 and 0.15 < row["f1"] < 0.5


@pytest.mark.parametrize(
    ("command", "text", "message"),
    [
        ("score", ">x\nGGGAAACCC\n(((...)).\n", "in.txt:3:1: the '(' at position 1 is never closed"),
        ("score", ">x\nGGGAAACCC\n((...\n .)))\n", "in.txt:4:5: the ')' at position 9 closes nothing"),
        ("score", ">x\nGGGAAACCC\n((.?...))\n", "in.txt:3:4: the '?' at position 4 is neither"),
        ("score", ">x\nGGGAAACCC\n((...))\n", "in.txt:1: the record 'x' has 9 letters, and its structure 7"),
        ("score", STOCKHOLM.replace(",>>", ">>>"), "in.txt:12:16: the '>' at position 9 closes nothing"),
        ("accuracy", ">x\nGGGAAACCC\n", "in.txt:1: the record 'x' has no structure"),
        ("fold", ">x\nGGGEAACCC\n", "in.txt:1: the record 'x' has 'E' at position 4"),
        ("fold", "", "in.txt: the file is empty"),
        ("fold --plot a.png", ">x\nGG\n>y\nCC\n", "--record x"),
        ("fold --weights GX=1", ">x\nGG\n", "'GX' is not a pair of bases"),
        ("fold --weights GC=nan", ">x\nGG\n", "the weight of GC must be a number"),
        ("fold --min-loop -1", ">x\nGG\n", "--min-loop"),
        ("sample --temperature 0", ">x\nGG\n", "the temperature must be"),
        ("find --structure (.) --pattern AA", ">x\nGG\n", "the pattern has 2 letters"),
    ],
)
def test_bad_input(cli, command, text, message):
    Path("in.txt").write_text(text)
    assert message in cli("rna", *command.split(), "in.txt", fails=True).err
