from pathlib import Path

import pytest
import yaml

from pathgraph.scheme import Scheme
from pathgraph_align import Aligner, Alignment

CASES = yaml.safe_load(Path(__file__).with_name("known_answers.yaml").read_text())


@pytest.mark.parametrize("case", CASES, ids=[case["id"] for case in CASES])
def test_known_answer(case):
    aligner = Aligner(Scheme.from_text("\n".join(case["scheme"])), case["mode"])
    found = aligner.align(case["query"], case["target"])
    for score in (found.score, aligner.score(case["query"], case["target"]), found.rescore(aligner.scheme)):
        assert score == pytest.approx(case["score"], abs=1e-6)
    spans = [list(found.query_span), list(found.target_span)]
    for key, value in {"rows": list(found.rows), "spans": spans, "transcripts": found.transcript}.items():
        assert key not in case or value in case[key]
    count = aligner.count(case["query"], case["target"])
    assert count == case.get("count", count)
    for key, view in {"rows": lambda each: list(each.rows), "transcripts": lambda each: each.transcript}.items():
        assert key not in case or sorted(map(view, aligner.optima(case["query"], case["target"]))) == sorted(case[key])


def test_a_fixed_alignment_is_scored_column_by_column():
    scheme = Scheme.from_text("alphabet dna\nscore(a, b) = if a == b then 5 else -1\ngap(k) = 2 * k")
    assert Alignment.from_rows("TGA-CG", "-GTACC", scheme).score == 4


def test_touching_gaps_are_two():
    census = Alignment.from_rows("ctttaac--a-ac", "c---cacccat-c", "edit")
    assert [census.transcript.count(edit) for edit in "MR"] == [5, 1]
    assert census.rescore(Scheme.from_text("alphabet text\ncost(a, b) = 0\ngap(k) = 100 + k")) == 407


def test_rows_give_transcript_cigar_and_pairs():
    found = Alignment.from_rows("AT-GTTAT-", "ATCGT-A-C", "dna")
    assert (found.transcript, found.cigar, found.identity) == ("MMIMMDMDI", "2M1D2M1I1M1I1D", 5 / 9)
    assert found.pairs.tolist() == [[0, 0], [1, 1], [2, 3], [3, 4], [5, 5]]
