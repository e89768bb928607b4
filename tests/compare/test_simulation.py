import re
from collections import Counter
from statistics import fmean

import pytest
from Bio.Align import substitution_matrices

from pathgraph import registered
from pathgraph_compare import Simulation


def rows(alphabet="protein", **settings):
    return [record.letters for record in Simulation(**settings).family(registered("alphabets")[alphabet])]


@pytest.mark.parametrize(
    ("distribution", "shares"),
    [
        ("geometric:4", [1 / 4, 3 / 16, 9 / 64]),
        ("zipf:2", [0.610, 0.152, 0.068]),  # 6 / (pi k)^2, but for the tail beyond 200.
        ("uniform:2", [0.5, 0.5, 0]),
        ("fixed:3", [0, 0, 1]),
    ],
)
def test_gaps_have_the_chosen_rate_and_lengths(distribution, shares):
    pair = rows("dna", length=100_000, gap_rate=0.05, gap_lengths=distribution)
    insertions, deletions = ([len(gap) for gap in re.findall("-+", row)] for row in pair)
    counts, aligned = Counter(insertions + deletions), 100_000 - sum(deletions)
    assert [counts[k] / counts.total() for k in (1, 2, 3)] == pytest.approx(shares, abs=0.02)
    assert [len(insertions) / aligned, len(deletions) / aligned] == pytest.approx([0.025, 0.025], rel=0.07)


@pytest.mark.parametrize("identity", [0, 0.3, 0.9, 1])
def test_identity_is_as_asked_and_changes_are_conservative(identity):
    pairs, matrix = (
        list(zip(*rows(length=20_000, identity=identity, gap_rate=0))),
        substitution_matrices.load("BLOSUM62"),
    )
    assert fmean(a == b for a, b in pairs) == pytest.approx(identity, abs=0.01)
    assert identity == 1 or fmean(matrix[a][b] for a, b in pairs if a != b) > -0.7  # By chance it is -1.3.


def test_descendants_share_no_inserted_column():
    family = rows(members=5, gap_rate=0.2)
    assert len(family[0].replace("-", "")) == 200 and len(set(map(len, family))) == 1
    assert {4} == {column.count("-") for column in zip(*family) if column[0] == "-"}


def test_accuracy_judges_the_families_that_simulate_writes(cli):
    options = "--length", 60, "--members", 3, "--gap-lengths", "zipf:1.7"
    cli("simulate", "--count", 4, "--out", "families", "--seed", 5, *options)
    direct = [cli("accuracy", "--simulate", 4, "--scheme", "blosum62", "--seed", s, *options).out for s in (5, 6)]
    assert cli("accuracy", "families", "--scheme", "blosum62").out == direct[0] != direct[1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--simulate 2 --gap-lengths zipff:2", "did you mean 'zipf'"),
        ("--simulate 2 --gap-lengths fixed:1.5", "a whole number from 1 to 200"),
        ("--simulate 2 --identity 40", "'identity' must be from 0 to 1"),
        ("--simulate -1", "must be from 1"),
        ("", "give either"),
    ],
)
def test_bad_settings(cli, options, message):
    assert message in cli("accuracy", "--scheme", "blosum62", *options.split(), fails=True).err
