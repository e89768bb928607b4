import random
import warnings
from itertools import product

import pytest
from Bio.Data.CodonTable import unambiguous_dna_by_id
from Bio.Seq import Seq

from pathgraph import PathgraphError
from pathgraph_seq.genetic_codes import six_frames, translate


def biopython(letters, code=1):
    with warnings.catch_warnings(action="ignore"):
        return str(Seq(letters).translate(code))


def test_every_code_agrees_with_biopython():
    codons = "".join(map("".join, product("ACGT", repeat=3)))
    for code in unambiguous_dna_by_id:
        assert translate(codons, code) == biopython(codons, code)


def test_ambiguous_codons_agree_with_biopython():
    codons = "".join(map("".join, product("ACGTNRYSWKMBDHV", repeat=3)))
    assert translate(codons) == biopython(codons)


@pytest.mark.parametrize("length", [0, 1, 2, 3, 4, 50, 51, 52])
def test_six_frames(length):
    letters = "".join(random.Random(length).choices("ACGTacgtRN", k=length))
    strands = {1: letters, -1: str(Seq(letters).reverse_complement())}
    expected = {sign * (skip + 1): biopython(strands[sign][skip:], 11) for sign in strands for skip in range(3)}
    assert six_frames(letters, 11) == expected


def test_bad_input():
    with pytest.raises(PathgraphError, match="no genetic code 7"):
        translate("ATG", 7)
    with pytest.raises(PathgraphError, match="'E' at position 2"):
        translate("MEK")
