"""Spectra, Eulerian paths, overlaps and superstrings, against enumeration."""

import random
from collections import Counter, defaultdict
from itertools import pairwise, permutations, product

import networkx as nx
import pytest
from Bio.Align import PairwiseAligner

from pathgraph import PathgraphError
from pathgraph_genome import eulerian_path, greedy_superstring, overlaps, reconstruct, shortest_superstrings, spectrum
from pathgraph_seq import reverse_complement


def random_words(rng, count, longest, letters="AC"):
    return ["".join(rng.choices(letters, k=rng.randint(1, longest))) for _ in range(count)]


def test_known_answers():
    assert list(spectrum("TATGCTAT", 3).elements()) == ["ATG", "CTA", "GCT", "TAT", "TAT", "TGC"]
    assert (found := reconstruct(spectrum("TATGCTAT", 3))).unique and found.text == "TATGCTAT"
    found = reconstruct(["ATG", "CGT", "GCA", "GCG", "GGC", "GTG", "TGC", "TGG"])
    assert {found.text, found.other} == {"ATGCGTGGCA", "ATGGCGTGCA"}
    assert [len(text) for text in shortest_superstrings(map("".join, product("01", repeat=3)))] == [10] * 16
    words = ["cabab", "baba", "ababc"]
    assert (list(shortest_superstrings(words)), len(greedy_superstring(words))) == (["cabababc"], 10)


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize(
    ("letters", "length", "k"),
    [("AC", 12, 2), ("AC", 12, 3), ("AC", 11, 4), ("ACGT", 6, 2), ("AC", 4, 2), ("ACG", 8, 2)],
)
def test_reconstruction_of_every_short_text(letters, length, k, circular):
    def form(text):
        return min(text[at:] + text[:at] for at in range(length)) if circular else text

    sharing = defaultdict(set)
    for text in map("".join, product(letters, repeat=length)):
        sharing[tuple(sorted((text * 2)[at : at + k] for at in range(length if circular else length - k + 1)))].add(
            form(text)
        )
    for kmers, texts in sharing.items():
        found = reconstruct(kmers, circular)
        assert form(found.text) in texts and found.unique == (len(texts) == 1), texts
        assert found.unique or form(found.other) in texts - {form(found.text)}


@pytest.mark.parametrize("cycle", [False, True])
def test_eulerian_paths_exist_where_networkx_says(cycle):
    rng = random.Random(0)
    for _ in range(500):
        edges = [(rng.randrange(4), rng.randrange(4)) for _ in range(rng.randint(1, 6))]
        if (nx.is_eulerian if cycle else nx.has_eulerian_path)(nx.MultiDiGraph(edges)):
            assert Counter(pairwise(walk := eulerian_path(edges, cycle))) == Counter(edges)
            assert not cycle or walk[0] == walk[-1]
        else:
            with pytest.raises(PathgraphError, match=r"no Eulerian \w+: \d (has|cannot)"):
                eulerian_path(edges, cycle)


def test_a_long_text_needs_no_recursion():
    text = "".join(random.Random(0).choices("ACGT", k=20_000))
    assert (found := reconstruct(spectrum(text, 21))).unique and found.text == text


def longest_overlap(a, b):
    return max(n for n in range(min(len(a), len(b)) + 1) if a[len(a) - n :] == b[:n])


def greedy_results(words):
    """What merging a largest overlap first can give, however ties break."""
    if len(words) == 1:
        return set(words)
    sizes = {(a, b): longest_overlap(a, b) for a, b in permutations(words, 2)}
    largest = [(a, b, n) for (a, b), n in sizes.items() if n == max(sizes.values())]
    return set().union(*(greedy_results(words - {a, b} | {a + b[n:]}) for a, b, n in largest))


def test_superstrings_against_enumeration():
    rng = random.Random(0)
    for _ in range(60):
        words = random_words(rng, 5, 4)
        texts = (["".join(letters) for letters in product("AC", repeat=n)] for n in range(20))
        shortest = next(filter(None, ([t for t in each if all(word in t for word in words)] for each in texts)))
        assert sorted(shortest_superstrings(words)) == shortest
        assert greedy_superstring(words) in greedy_results({w for w in words if not any(w in o != w for o in words)})
    with pytest.raises(PathgraphError, match=r"(?s)at most 16 words, not 32.*greedy"):
        shortest_superstrings(map("".join, product("AC", repeat=5)))


def test_exact_overlaps_against_the_definition():
    reads = random_words(random.Random(0), 25, 9, "AT")
    strands = {(n, "+"): read for n, read in enumerate(reads)}
    strands |= {(n, "-"): reverse_complement(read) for n, read in enumerate(reads)}
    sizes = {(*a, *b): longest_overlap(strands[a], strands[b]) for a, b in permutations(strands, 2)}
    for both in (False, True):
        wanted = {e: n for e, n in sizes.items() if n >= 2 and (e[0] < e[2] if both else e[1] == e[3] == "+")}
        found = overlaps(reads, 2, both_strands=both)
        assert {(o.first, o.first_strand, o.second, o.second_strand): o.score for o in found} == wanted


def test_aligned_overlaps_survive_errors():
    genome = "".join(random.Random(0).choices("ACGT", k=200))
    reads = [genome[:100], genome[50:70] + genome[71:150], reverse_complement(genome[110:130] + "N" + genome[131:])]
    assert not list(overlaps(reads, 35, both_strands=True))
    first, second = overlaps(reads, 35, both_strands=True, scheme="dna")
    assert (first.first, first.second, first.first_length, first.second_length) == (0, 1, 50, 49)
    assert (second.first, second.second, second.second_strand, second.cigar) == (1, 2, "-", "40M")
    peer = PairwiseAligner(match_score=2, mismatch_score=-3, open_gap_score=-7, extend_gap_score=-2)
    assert first.score == peer.score(reads[0][50:], reads[1][:49])
