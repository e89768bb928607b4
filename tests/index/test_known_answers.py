"""Cases that were verified by exhaustive enumeration, and by pydivsufsort where it applies."""

import numpy as np
import pytest

from pathgraph_index import (
    FMIndex,
    SuffixArray,
    SuffixTree,
    bwt,
    inverse_bwt,
    longest_common_substrings,
    matching_windows,
    maximal_repeats,
)
from pathgraph_index.transform import last_to_first


def test_suffix_array():
    array = SuffixArray("ACAGACAT")
    assert array.starts.tolist() == [8, 0, 4, 2, 6, 1, 5, 3, 7]
    assert array.lcp.tolist() == [0, 0, 3, 1, 1, 0, 2, 0, 0]


@pytest.mark.parametrize("kind", [SuffixArray, SuffixTree, FMIndex])
def test_search(kind):
    index = kind("ACAGACAT")
    found = [[start for _, start in index.locate(pattern)] for pattern in ("ACA", "ACAG", "CAT", "T", "GG")]
    assert found == [[0, 4], [0], [5], [7], []]


def test_transform():
    assert bwt("BABBAB") == "BBBAB$A" and inverse_bwt("BBBAB$A") == "BABBAB"
    assert SuffixArray("BABBAB").starts.tolist() == [6, 4, 1, 5, 3, 0, 2]
    assert last_to_first(np.frombuffer(b"BBBAB$A", np.uint8)).tolist() == [3, 4, 5, 1, 6, 0, 2]


@pytest.mark.parametrize(
    ("pattern", "ranges", "starts"), [("ABB", [(3, 7), (6, 7), (2, 3)], [1]), ("BAB", [(3, 7), (1, 3), (4, 6)], [0, 3])]
)
def test_backward_search(pattern, ranges, starts):
    index = FMIndex("BABBAB")
    assert [index.rows(pattern[at:]) for at in (2, 1, 0)] == [range(*pair) for pair in ranges]
    assert index.find([pattern])["start"].tolist() == starts


def test_suffix_tree():
    nodes = list(SuffixTree("BABBAB").nodes())
    assert sum(node.is_leaf for node in nodes) == 7
    assert {node.label: node.link.label for node in nodes if node.link} == {"AB": "B", "B": "", "BAB": "AB"}


def test_maximal_repeats():
    pairs = maximal_repeats("ACGTACGAACGT", 3)[["query_start", "target_start", "length"]]
    assert pairs.tolist() == [(0, 4, 3), (0, 8, 4), (4, 8, 3)]


def test_longest_common_substrings():
    assert list(longest_common_substrings("abracadabra", "abbababa")) == ["ab"]
    assert list(longest_common_substrings("ATCTGAT", "TGCATA")) == ["AT", "TG"]


def test_mismatches():
    assert FMIndex("TTACGAACGTTC").find(["ACGTAC"], 1)["start"].tolist() == [2, 6]
    pairs = matching_windows("ACGTAC", "TTACGAACGTTC", 4, 1)[["query_start", "target_start"]]
    assert pairs.tolist() == [(0, 2), (0, 6), (1, 3), (1, 7), (2, 0), (2, 4), (2, 8)]
