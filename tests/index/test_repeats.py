"""Repeats, unique matches, common substrings, words and windows, against naive search."""

from collections import Counter
from itertools import product

import pytest
from Bio.Seq import reverse_complement

from pathgraph import PathgraphError
from pathgraph_index import (
    KmerIndex,
    longest_common_substrings,
    matching_windows,
    maximal_repeats,
    maximal_unique_matches,
    windows,
)


def same(a, b):
    return a.upper() == b.upper() and a.upper() in ("A", "C", "G", "T")


def words(records, length):
    """The record, start and letters of each window."""
    places = [(n, at) for n, text in enumerate(records) for at in range(len(text) - length + 1)]
    return [(n, at, records[n][at : at + length].upper()) for n, at in places]


def maximal_matches(queries, targets, shortest):
    for (m, forward), (n, b), strand in product(enumerate(queries), enumerate(targets), (1, -1)):
        a = forward if strand > 0 else reverse_complement(forward)
        for i, j in product(range(len(a)), range(len(b))):
            length = 0
            while not (i and j and same(a[i - 1], b[j - 1])) and same(a[i + length :][:1], b[j + length :][:1]):
                length += 1
            if length >= shortest:
                yield m, i if strand > 0 else len(a) - i - length, n, j, strand, length


def test_maximal_repeats(genomes):
    for rng, records in genomes(60, 24):
        shortest = rng.randint(1, 4)
        every = sorted(maximal_matches(records, records, shortest))
        expected = [row for row in every if row[:2] < row[2:4] or (row[:2] == row[2:4] and row[4] < 0)]
        assert maximal_repeats(records, shortest, alphabet="dna", both_strands=True).tolist() == expected
        assert maximal_repeats(records, shortest, alphabet="dna").tolist() == [row for row in expected if row[4] > 0]


def test_a_long_run_has_few_repeats_and_an_n_block_none():
    assert len(maximal_repeats("A" * 100_000, 1)) == 99_999
    assert len(maximal_repeats("N" * 100_000, 1, alphabet="dna")) == 0


def test_maximal_unique_matches(genomes):
    total = 0
    for rng, records in genomes(80, 24):
        queries = ["".join(c if rng.random() < 0.85 else rng.choice("ACGT") for c in text) for text in records[:2]]
        queries[0], expected = reverse_complement(queries[0]) if rng.random() < 0.5 else queries[0], []
        for row in sorted(maximal_matches(queries, records, 2)):
            _, _, n, j, strand, length = row
            sides = records, queries if strand > 0 else list(map(reverse_complement, queries))
            if all([word for *_, word in words(s, length)].count(records[n][j:][:length].upper()) == 1 for s in sides):
                expected.append(row)
        assert maximal_unique_matches(queries, records, 2, alphabet="dna", both_strands=True).tolist() == expected
        total += len(expected)
    assert total > 100


def test_longest_common_substrings(genomes):
    for rng, records in genomes(120, 24):
        records.append("".join(rng.choices("ACGT", k=20)))
        needed, cut, by_records, by_sides = rng.randint(2, len(records)), rng.randrange(1, len(records)), {}, {}
        for length in range(1, 25):
            firsts = {}
            for n, at, word in words(records, length):
                if set(word) <= set("ACGT"):
                    firsts.setdefault(word, {}).setdefault(n, at)
            by_records = {w: list(f.items()) for w, f in firsts.items() if len(f) >= needed} or by_records
            by_sides = {w: list(f.items()) for w, f in firsts.items() if min(f) < cut <= max(f)} or by_sides
        assert longest_common_substrings(records, alphabet="dna", min_records=needed) == by_records
        assert longest_common_substrings(records[:cut], records[cut:], alphabet="dna") == by_sides


@pytest.mark.parametrize("shape", ["1", "111", "101", "1100101", "1" * 31, "1" + "0" * 12 + "1"])
def test_kmers(shape, genomes):
    def spaced(records):
        every = words(records, len(shape))
        masked = [(n, at, "".join(c if m == "1" else "." for c, m in zip(word, shape))) for n, at, word in every]
        return [row for row in masked if set(row[2]) <= set("ACGT.")]

    for rng, records in genomes(40, 50):
        most, query = rng.choice([None, 1, 3]), "".join(records)[-60:]
        index, counts = KmerIndex(records, shape, "dna", max_count=most), Counter(w for *_, w in spaced(records))
        kept = [row for row in spaced(records) if most is None or counts[row[2]] <= most]
        assert list(index.words()) == sorted(Counter(word for *_, word in kept).items())
        expected = [(i, n, j) for _, i, a in spaced([query]) for n, j, b in kept if a == b]
        assert list(zip(*index.matches(query))) == expected
        assert all(index.count(word) == counts[word] for *_, word in kept[:3])


def test_matching_windows(genomes, monkeypatch):
    monkeypatch.setattr(windows, "_POSITIONS_AT_A_TIME", 17)
    monkeypatch.setattr(windows, "_CHECKS_PER_CALL", 200)
    for rng, records in genomes(50, 22):
        window, queries, expected = rng.randint(1, 10), records[-2:], []
        most = rng.randrange(min(window, 4))
        for (m, i, a), (n, j, b), strand in product(words(queries, window), words(records, window), (-1, 1)):
            if (wrong := window - sum(map(same, a if strand > 0 else reverse_complement(a), b))) <= most:
                expected.append((m, i, n, j, strand, wrong))
        assert matching_windows(queries, records, window, most, alphabet="dna", both_strands=True).tolist() == expected


def test_windows_longer_than_a_word_or_the_text():
    text = "".join(map("".join, product("ACGT", repeat=3)))
    assert matching_windows(text[:100] + "N" + text[101:], text, 190, 1)["target_start"].tolist() == [0, 1, 2]
    assert len(matching_windows(text, text, 10**30, 10**25)) == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: maximal_repeats("AC", 0), "min-length must be at least 1"),
        (lambda: maximal_repeats("AC", 1, both_strands=True), "only DNA and RNA"),
        (lambda: maximal_repeats("ACGTACGAACGT", 3, max_matches=2), "more than 2 matches"),
        (lambda: longest_common_substrings("AC"), "the input has 1"),
        (lambda: longest_common_substrings(["AC", "A"], min_records=3), "the input has 2"),
        (lambda: matching_windows("AC", "AC", 2, 2), "all windows"),
        (lambda: matching_windows("AAAA", "AAAA", 2, max_matches=8), "more than 8 matches"),
        (lambda: KmerIndex("ACGT", "0110"), "not a shape"),
        (lambda: KmerIndex("ACGT", 32), "at most 31"),
        (lambda: KmerIndex("ACGT", 10**12), "at most 256"),
        (lambda: KmerIndex("ACGT", 2).count("ACG"), "the shape has 2"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(PathgraphError, match=message):
        call()
