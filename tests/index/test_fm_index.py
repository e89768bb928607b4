"""The FM index against naive search, under every sampling and both ways of allowing mismatches."""

import random

import pytest
from Bio.Data.IUPACData import ambiguous_dna_values
from Bio.Seq import reverse_complement

from pathgraph import PathgraphError
from pathgraph_index import FMIndex, SuffixArray, fm_search, fm_table


def naive(records, patterns, most, accepts):
    rows = []
    for n, text in enumerate(map(str.upper, records)):
        for number, forward in enumerate(map(str.upper, patterns)):
            for strand, pattern in ((1, forward), (-1, reverse_complement(forward))):
                for at in range(len(text) - len(pattern) + 1):
                    if (wrong := len(pattern) - sum(map(accepts, pattern, text[at:]))) <= most:
                        rows.append((n, at, at + len(pattern), number, strand, wrong))
    return sorted(rows, key=lambda row: (*row[:4], -row[4]))


SYNTAXES = {"literal": str.__eq__, "iupac": lambda a, b: set(ambiguous_dna_values[b]) <= set(ambiguous_dna_values[a])}


@pytest.mark.parametrize("syntax", SYNTAXES)
@pytest.mark.parametrize("cost", [0, 600, 1e99], ids=["backtracking", "mixed", "filter"])
def test_find(syntax, cost, genomes, monkeypatch):
    monkeypatch.setattr(fm_search, "_backtracking_steps", lambda *_: cost)
    monkeypatch.setattr(fm_search, "_PATTERNS_AT_A_TIME", 5)
    monkeypatch.setattr(fm_search, "_LETTERS_AT_A_TIME", 999)
    for rng, records in genomes(40, 70):
        index = FMIndex(records, "dna", rank_every=rng.choice([64, 256]), position_every=rng.choice([1, 4, 32]))
        most, joined = rng.randrange(4), "".join(records) + "ACGTN"
        parts = [joined[at : at + rng.randint(4, 14)] for at in rng.choices(range(len(joined) - 4), k=4)]
        patterns = ["".join(c if rng.random() < 0.9 else rng.choice("ACGTNRW") for c in part) for part in parts]
        expected = naive(records, patterns, most, SYNTAXES[syntax])
        assert index.find(patterns, most, syntax=syntax, both_strands=True).tolist() == expected
        counts = index.counts(patterns, most, syntax=syntax, both_strands=True)
        assert counts.tolist() == [sum(row[3] == number for row in expected) for number in range(4)]


@pytest.mark.parametrize("letters", [1, 4, 6, 7, 22, 254])
@pytest.mark.parametrize("length", [63, 127, 128, 1023, 5000])
def test_alphabets_and_lengths_at_the_edges_of_blocks(letters, length, monkeypatch):
    monkeypatch.setattr(fm_table, "_STEPS_PER_CALL", 1024)
    rng = random.Random(length)
    text = "".join(rng.choices([chr(0x100 + n) for n in range(letters)], k=length))
    index, array = FMIndex(text), SuffixArray(text)
    patterns = [text[at : at + rng.randint(1, 4)] for at in rng.choices(range(length), k=40)]
    assert index.counts(patterns).tolist() == list(map(array.count, patterns))
    assert all(index.locate(p) == array.locate(p) and index.rows(p) == array.rows(p) for p in patterns[:5])
    assert index.extract() == text


def test_extract(genomes):
    for rng, records in genomes(60):
        index = FMIndex(records, position_every=rng.choice([1, 2, 32]))
        for n, text in enumerate(records):
            start, end = rng.randint(-45, 45), rng.randint(-45, 45)
            assert (index.extract(n), index.extract(n, start, end)) == (text, text[start:end])


def test_a_search_that_pauses_goes_on(monkeypatch):
    monkeypatch.setattr(fm_search, "_backtracking_steps", lambda *_: 0)
    text = "".join(random.Random(1).choices("ACGT", k=30_000))
    expected = [at for at in range(len(text) - 9) if "C" in text[at : at + 10]]
    assert FMIndex(text).find(["C" * 10], 9)["start"].tolist() == expected


def test_nothing_to_find():
    index = FMIndex(["", ""], "dna")
    assert len(index.find([], 1)) == len(index.counts([])) == len(index.find(["ACGT"], 1, syntax="iupac")) == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: FMIndex("AC", rank_every=32), "rank-every must be a power of two from 64"),
        (lambda: FMIndex("AC", position_every=3), "position-every must be a power of two"),
        (lambda: FMIndex("AC").find(["A", ""]), "number 2 is empty"),
        (lambda: FMIndex("AC").find(["AC"], 2), "matches everywhere"),
        (lambda: FMIndex("AC").find(["AC"], -1), "at least 0"),
        (lambda: FMIndex("AC").find(["AC"], syntax="regex"), "iupac, literal"),
        (lambda: FMIndex("AC").find(["AC"], syntax="iupac"), "no ambiguous letters"),
        (lambda: FMIndex("AC", "protein").find(["AC"], both_strands=True), "only DNA and RNA"),
        (lambda: FMIndex("AC").extract(1), "no record 1"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(PathgraphError, match=message):
        call()
