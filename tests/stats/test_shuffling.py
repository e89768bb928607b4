import json
from collections import Counter
from itertools import pairwise, permutations

import numpy as np
import pytest
from scipy.stats import chisquare

from pathgraph_align import Aligner
from pathgraph_stats import shuffle_test
from pathgraph_stats.shuffling import shuffled


@pytest.mark.parametrize("doublets", [False, True])
def test_every_allowed_arrangement_is_equally_likely(doublets):
    letters = "AACGACGA" if doublets else "AACGA"
    allowed = {"".join(each) for each in permutations(letters)}
    if doublets:
        allowed = {each for each in allowed if each[0] == "A" and Counter(pairwise(each)) == Counter(pairwise(letters))}
    drawn = Counter(shuffled(letters, np.random.default_rng(0), 3000, None, doublets))
    assert set(drawn) == allowed and len(allowed) > 2 and chisquare(list(drawn.values())).pvalue > 0.01


def test_doublets_are_uniform_where_last_exits_could_form_a_cycle():
    letters = "ACACAGCAT"
    allowed = {"".join(x) for x in set(permutations(letters)) if Counter(pairwise(x)) == Counter(pairwise(letters))}
    drawn = Counter(shuffled(letters, np.random.default_rng(0), 3000, None, True))
    assert set(drawn) == allowed and chisquare(list(drawn.values())).pvalue > 0.01


@pytest.mark.parametrize("doublets", [False, True])
def test_letters_stay_in_their_window(doublets):
    drawn = shuffled("AACAGATTGTCTé", np.random.default_rng(0), 30, 6, doublets)
    assert len(set(drawn)) > 1
    assert {tuple("".join(sorted(x[at : at + 6])) for at in (0, 6, 12)) for x in drawn} == {("AAAACG", "CGTTTT", "é")}


@pytest.mark.parametrize(("scheme", "sign"), [("blosum62", 1), ("edit", -1)])
def test_the_pvalue_is_that_of_enumeration(scheme, sign):
    aligner, query, target = Aligner(scheme), "HEAGAW", "HAWGE"
    scores = sign * aligner.scores([query], ["".join(each) for each in permutations(target)])[0]
    found = shuffle_test(aligner, query, target, 4000)
    assert found.pvalue == pytest.approx((scores >= scores[0]).mean(), abs=0.02)
    assert found.z == pytest.approx((scores[0] - scores.mean()) / scores.std(), abs=0.1)


def test_the_command_extrapolates_only_where_it_may(cli, folder):
    related = "MKVLHEAGAWGHEEDRSTNPQYIFC"
    (folder / "t.fa").write_text(f">related\n{related}GSTAVLKDE\n>other\nGDSPTNKLAEVRIGQSLDFTAYKNEMVPLSGARH\n>empty\n")
    command = "stats", "shuffle", related, "t.fa", "--scheme", "blosum62", "--format", "jsonl"
    local = cli(*command, "--mode", "local").out
    related, other, empty = map(json.loads, local.splitlines())
    assert related["pvalue"] == 1 / 1001 and related["fitted_pvalue"] < 1e-10
    assert other["fitted_pvalue"] == pytest.approx(other["pvalue"], abs=0.1)
    assert (empty["z"], empty["pvalue"], empty["fitted_pvalue"]) == (None, 1, None)
    assert cli(*command, "--mode", "local", "--threads", 2).out == local
    linear = cli(*command, "--mode", "local", "--set", "open=2")
    assert "linear regime" in linear.err and linear.out.count('"fitted_pvalue": null') == 3
    assert "cannot make 0 shuffles" in cli(*command, "--shuffles", 0, fails=True).err
