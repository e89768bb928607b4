import json
import random
from itertools import product

import numpy as np
import pytest
from Bio import motifs as peer

from pathgraph_motifs import Motif, WeightMatrix, scan_task, weights
from pathgraph_seq import reverse_complement

SITES = ["TGACGT", "TGACGC", "TTACGT", "AGACTT", "TGATGT"]
BACKGROUND = {"A": 0.3, "C": 0.1, "G": 0.2, "T": 0.4}


def score(matrix, word):
    return round(float(matrix.weights[range(len(word)), list(map(matrix.motif.letters.index, word))].sum()), 2)


@pytest.mark.parametrize("pseudocount", [0, 1])
def test_pvalues_against_enumeration(pseudocount):
    matrix = WeightMatrix(Motif.from_sites(SITES), BACKGROUND, pseudocount=pseudocount)
    words = list(product("ACGT", repeat=6))
    scores = np.array([score(matrix, word) for word in words])
    chances = np.array([np.prod([BACKGROUND[x] for x in word]) for word in words])
    for value in [*np.unique(scores[np.isfinite(scores)]), 0.005, -99, 99]:
        assert matrix.pvalue(value) == pytest.approx(chances[scores >= value].sum())


@pytest.mark.parametrize(
    ("sites", "letters", "pvalue", "pseudocount"),
    [
        (SITES, "ACGT" * 9 + "N", 0.01, 1),
        (SITES, "ACGT" * 9 + "N", 1, 0),
        (["ACGTTGCA" * 10] * 99, "ACGT", 0.3, 1),
        (["HEW", "HDW", "YEF"], "ACDEFGHIKLMNPQRSTVWYX", 0.01, 1),
    ],
)
def test_a_scan_finds_just_the_windows_that_pass(sites, letters, pvalue, pseudocount, monkeypatch):
    monkeypatch.setattr(weights, "_WINDOWS_AT_ONCE", 4500)
    motif, text = Motif.from_sites(sites), "".join(random.Random(0).choices(letters, k=5000))
    matrix, expected = WeightMatrix(motif, pseudocount=pseudocount, both_strands=motif.alphabet == "dna"), []
    for start, strand in product(range(len(text) - motif.width + 1), "+-" if motif.alphabet == "dna" else "+"):
        word = text[start : start + motif.width]
        if set(word) <= set(motif.letters):
            value = score(matrix, word if strand == "+" else reverse_complement(word))
            expected += [(start, strand, value, p)] if value > -np.inf and (p := matrix.pvalue(value)) <= pvalue else []
    assert matrix.scan(text.lower(), pvalue) == expected and len(expected) > 10
    assert matrix.scan("", pvalue) == matrix.scan(text[:2], pvalue) == []


def test_scores_are_those_of_biopython():
    text, theirs = "".join(random.Random(0).choices("ACGT", k=200)), peer.create(SITES)
    expected = theirs.counts.normalize(pseudocounts=BACKGROUND).log_odds(BACKGROUND).calculate(text)
    found = WeightMatrix(Motif.from_sites(SITES), BACKGROUND).scan(text, 1)
    assert np.allclose([hit.score for hit in found], expected, atol=6 * 0.005)


def test_the_command_is_not_changed_by_pieces_or_threads(cli, folder, monkeypatch):
    (folder / "m.txt").write_text(">one\n9 0 0 0\n0 9 0 0\n0 0 9 9\n0 0 0 0\n>two\n9 9 0\n0 0 0\n0 0 0\n0 0 9\n")
    (folder / "s.fa").write_text(">a b\nttACGGcAC\n>empty\n>c\nGGCCGTAATAATAAT\n")
    command = "motif", "scan", "m.txt", "s.fa", "--pvalue", 0.016, "--both-strands", "--format", "jsonl"
    whole = cli(*command).out
    rows = [row for row in map(json.loads, whole.splitlines()) if row["pvalue"] < 0.004]
    found = [(row["record"], row["start"], row["end"], row["strand"], row["site"]) for row in rows]
    assert found == [("a", 2, 6, "+", "ACGG"), ("c", 2, 6, "-", "ACGG")] and whole.count('"two"') == 3
    monkeypatch.setattr(scan_task, "_LETTERS_AT_ONCE", 4)
    assert cli(*command, "--threads", 2).out == whole
    mute = cli("motif", "scan", "m.txt", "s.fa", "--name", "one", "--format", "bed")
    assert not mute.out and "'one' cannot reach this p-value: its best site has 0.0039" in mute.err
    (folder / "p.fa").write_text(">p\nHEAGAWGHEE\n")
    assert "looks like a protein" in cli("motif", "scan", "m.txt", "p.fa", fails=True).err
    assert "did you mean 'one'" in cli(*command, "--name", "onee", fails=True).err
