"""The suffix array, the suffix tree and the transform, against their definitions and pydivsufsort."""

import random
from itertools import product

import numpy as np
import pytest
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from pydivsufsort import bw_transform, divsufsort, kasai

from pathgraph import PathgraphError
from pathgraph_index import FMIndex, SuffixArray, SuffixTree, bwt, inverse_bwt, sorting, suffix_tree
from pathgraph_index.text import join


def fibonacci_word(length):
    a, b = "A", "AC"
    while len(b) < length:
        a, b = b, b + a
    return b


def shared(a, b):
    return max(length for length in range(min(len(a), len(b)) + 1) if a[:length] == b[:length])


def random_text(letters, length):
    return "".join(random.Random(length).choices(letters, k=length))


LONG_TEXTS = {
    "dna": random_text("ACGT", 300_000),
    "run": "A" * 50_000,
    "period": "ACGTT" * 10_000,
    "fibonacci": fibonacci_word(50_000),
    "blocks": ("N" * 700).join([random_text("ACGT", 3000), random_text("AT", 2000)] * 20),
    "bytes": random_text([chr(code) for code in range(40, 256)], 60_000),
}


@pytest.mark.parametrize("name", LONG_TEXTS)
def test_long_texts_agree_with_divsufsort(name, monkeypatch):
    monkeypatch.setattr(sorting, "_ROWS_PER_CALL", 9999)
    text = LONG_TEXTS[name]
    array, expected = SuffixArray(text), divsufsort(data := text.encode("latin-1"))
    assert np.array_equal(array.starts[1:], expected)
    assert np.array_equal(array.lcp[2:], kasai(data, expected)[:-1])
    row, last = bw_transform(data)
    last = last.tobytes().decode("latin-1")
    assert bwt(text) == last[:row] + "$" + last[row:]
    assert inverse_bwt(bwt(text)) == text


@pytest.mark.parametrize("letters_per_stretch", [1, 128], ids=["table", "induced"])
def test_every_short_text(letters_per_stretch, monkeypatch):
    monkeypatch.setattr(sorting, "_LETTERS_PER_DIFFERENT_STRETCH", letters_per_stretch)
    for letters, length in [("AB", 10), *(("ABC", length) for length in range(7))]:
        for text in map("".join, product(letters, repeat=length)):
            assert SuffixArray(text).starts.tolist() == sorted(range(length + 1), key=lambda at: text[at:])


def test_the_integers_of_huge_texts():
    catalogue, codes = join(text := LONG_TEXTS["blocks"][:9000], "text")
    starts = sorting.sort_suffixes(codes, catalogue.size, kind=np.int64)
    assert starts.dtype == np.int64 and np.array_equal(starts[1:], divsufsort(text.encode()))


def test_suffixes_end_with_their_record(genomes):
    for _, records in genomes(150):
        array = SuffixArray(records, "dna")
        suffixes = [records[record][start:].upper() for record, start in zip(*array.places())]
        assert suffixes == sorted(text[at:].upper() for text in records for at in range(len(text) + 1))
        assert array.lcp[1:].tolist() == [shared(*pair) for pair in zip(suffixes, suffixes[1:])]


@pytest.mark.parametrize("kind", [SuffixArray, FMIndex])
def test_count_and_locate(kind, genomes):
    for rng, records in genomes(100):
        index, joined = kind(records, "dna"), "".join(records) + "W"
        for start in rng.choices(range(len(joined)), k=8):
            pattern = joined[start : start + rng.randint(1, 6)].upper()
            places = [(n, at) for n, text in enumerate(records) for at in range(len(text))]
            expected = [(n, at) for n, at in places if records[n].upper().startswith(pattern, at)]
            assert index.locate(pattern.lower()) == expected and index.count(pattern) == len(expected)


def test_tree_has_exactly_the_branching_substrings(genomes, monkeypatch):
    monkeypatch.setattr(suffix_tree, "_STEPS_PER_CALL", 7)
    for _, records in genomes(60, 25):
        followers = {"": {"x", "y"}}
        for n, text in enumerate(records):
            for start in range(len(text)):
                for end in range(start + 1, len(text) + 1):
                    followers.setdefault(text[start:end], set()).add(text[end : end + 1] or n)
        nodes = list(SuffixTree(records).nodes())
        assert [n.label for n in nodes if not n.is_leaf] == sorted(s for s in followers if len(followers[s]) > 1)
        leaves = {node.occurrences[0]: node.label for node in nodes if node.is_leaf}
        assert leaves == {(n, at): text[at:] for n, text in enumerate(records) for at in range(len(text) + 1)}
        for node in nodes[1:]:
            assert node in node.parent.children and node.label.startswith(node.parent.label)
            assert node.is_leaf or node.link.label == node.label[1:]
            assert node.is_leaf or len(node.rows) == sum(len(child.rows) for child in node.children)


def test_matching_statistics(genomes, monkeypatch):
    monkeypatch.setattr(suffix_tree, "_STEPS_PER_CALL", 13)
    for rng, records in genomes(150):
        query = "".join(c if rng.random() < 0.9 else rng.choice("ACGTW") for c in "".join(records)[-50:])
        found = SuffixTree(records).matching_statistics(query).tolist()
        assert len(found) == len(query)
        for at, (length, record, start) in enumerate(found):
            assert records[record][start:].startswith(query[at : at + length]) if length else record == start == -1
            assert at + length == len(query) or not any(query[at : at + length + 1] in text for text in records)


def test_a_deep_tree_needs_no_recursion():
    tree = SuffixTree("A" * 3000)
    assert sum(1 for _ in tree.nodes()) == 6001
    assert tree.matching_statistics("A" * 3001)["length"].tolist() == [3000, *range(3000, 0, -1)]


@pytest.mark.parametrize(
    ("texts", "names"),
    [
        (b"GATTACA", ("0",)),
        (Seq("GATTACA"), ("0",)),
        (SeqRecord(Seq("gauuaca"), "x"), ("x",)),
        ({"y": "GATTACA", "z": ""}, ("y", "z")),
    ],
)
def test_forms_of_input(texts, names):
    array = SuffixArray(texts, "dna")
    assert array.names == names and array.locate(Seq("TUA")) == [(0, 2)]


def test_text_keeps_its_case_and_any_character():
    assert SuffixArray("Größe, größe, \0 🧬").locate("größe, \0 🧬") == [(0, 7)]
    assert inverse_bwt(bwt("a$ b🧬!", "~"), "~") == "a$ b🧬!"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: SuffixArray([]), "no text"),
        (lambda: SuffixArray([1, 2]), "1 is not a sequence"),
        (lambda: SuffixArray("AC", "dan"), "did you mean 'dna'"),
        (lambda: SuffixArray("".join(map(chr, range(5000)))), "more than 254 different letters"),
        (lambda: SuffixArray("AC").count(""), "empty"),
        (lambda: bwt("a$"), "holds the sentinel"),
        (lambda: bwt("a", ""), "one character"),
        (lambda: inverse_bwt("ab"), "this one 0 times"),
        (lambda: inverse_bwt("a$b"), "not the transform of any text"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(PathgraphError, match=message):
        call()
