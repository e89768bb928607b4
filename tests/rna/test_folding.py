"""Every question, against a list of all structures."""

import math
import operator
import random
from collections import Counter

import numpy as np
import pytest

from pathgraph import PathgraphError
from pathgraph.dag import Semiring
from pathgraph_rna import Folder, Structure, find_structure


def pairings(rna, weights, min_loop, nested):
    """Every set of allowed pairs that share no base."""

    def extend(free, pairs):
        if not free:
            yield frozenset(pairs)
            return
        i, *rest = free
        yield from extend(rest, pairs)
        for j in rest:
            if j - i > min_loop and frozenset(rna[i] + rna[j]) in weights and not (nested and crossed(i, j, pairs)):
                yield from extend([k for k in rest if k != j], [*pairs, (i, j)])

    return extend(list(range(len(rna))), [])


def crossed(i, j, pairs):
    return frozenset((a, b) for a, b in pairs if a < i < b < j or i < a < j < b)


def scored(rna, named, stacking, min_loop, nested=True):
    weights = {frozenset(pair): weight for pair, weight in named.items()}
    return {
        pairs: sum(weights[frozenset(rna[i] + rna[j])] + stacking * ((i + 1, j - 1) in pairs) for i, j in pairs)
        for pairs in pairings(rna, weights, min_loop, nested)
    }


def knots_in(pairs):
    """How many pairs of crossing helices there are, or infinity if pairs cross in any other way."""
    helices = {crossed(i, j, pairs) for i, j in pairs} - {frozenset()}
    for helix in helices:
        (i, j), others = min(helix), {crossed(a, b, pairs) for a, b in helix}
        if len(helix) < 2 or len(others) > 1 or helix != {(i + k, j - k) for k in range(len(helix))}:
            return math.inf
    return len(helices) // 2


def random_case(seed):
    rng = random.Random(seed)
    weights = {pair: rng.choice([1, 1, 2, 3, 0.1, 0, -1]) for pair in ["AU", "CG", "GU"][: rng.randint(2, 3)]}
    rna = "".join(rng.choices("ACGUN", [4, 4, 4, 4, 1], k=seed % 14))
    return rna, weights, rng.choice([0, 0, 1, 2.5, -0.5]), rng.choice([0, 1, 3])


@pytest.mark.parametrize("seed", range(70))
def test_against_enumeration(seed):
    rna, weights, stacking, min_loop = case = random_case(seed)
    folder, scores = Folder(weights, stacking=stacking, min_loop=min_loop), scored(*case)
    top = max(scores.values())
    best = {pairs for pairs, score in scores.items() if score > top - 1e-9}
    assert Counter(frozenset(each.pairs) for each in folder.optima(rna)) == Counter(best)
    assert folder.score(rna, str(folder.fold(rna))) == pytest.approx(top)
    assert (folder.count(rna), folder.total(rna)) == (len(best), len(scores))
    for temperature in (1.5, 0.01):  # The second is beyond plain floats.
        shares = {pairs: math.exp((score - top) / temperature) for pairs, score in scores.items()}
        total, chances = sum(shares.values()), np.zeros((len(rna), len(rna)))
        for pairs, share in shares.items():
            for pair in pairs:
                chances[pair] += share / total
        assert folder.log_partition(rna, temperature) == pytest.approx(top / temperature + math.log(total))
        assert folder.probabilities(rna, temperature) == pytest.approx(chances + chances.T, abs=1e-9)
        alone = 1 - (chances + chances.T).sum(axis=0)
        right = {pairs: sum(2 * chances[i, j] - alone[i] - alone[j] for i, j in pairs) for pairs in scores}
        assert right[frozenset(folder.mea(rna, temperature).pairs)] == pytest.approx(max(right.values()), abs=1e-7)


def test_known_answers():
    folders, rna = [Folder(min_loop=least) for least in (0, 1, 3)], "GCAUGGAUCC"
    assert [(len(folder.fold(rna).pairs), folder.count(rna)) for folder in folders] == [(5, 2), (3, 3), (2, 5)]
    assert [str(each) for each in Folder({"AU": 1, "CG": 3}, min_loop=1).optima("AAGUUC")] == ["..(..)"]
    assert [str(each) for each in Folder(min_loop=1).optima(b"aagttc")] == ["((.))."]


def test_samples_follow_the_weights():
    rna, draws = "GGACUUCC", 6000
    scores = scored(rna, {"AU": 1, "CG": 1, "GU": 1}, 1, 1)
    folder, total = Folder(wobble=True, stacking=1, min_loop=1), sum(math.exp(s / 2) for s in scores.values())
    seen = Counter(frozenset(each.pairs) for each in folder.sample(rna, draws, temperature=2))
    expected = {pairs: draws * math.exp(score / 2) / total for pairs, score in scores.items()}
    assert seen.keys() <= scores.keys()
    assert sum((seen[pairs] - mean) ** 2 / mean for pairs, mean in expected.items()) < 2 * len(expected)
    assert folder.sample(rna, 9, seed=1) == folder.sample(rna, 9, seed=1) != folder.sample(rna, 9, seed=2)


def test_any_semiring_and_exact_large_counts():
    rna = "".join(random.Random(0).choices("ACGU", k=120))
    folder, worst = Folder({"CG": -1}), Semiring(math.inf, 0.0, min, operator.add, float)
    assert folder.total(rna, worst) == -Folder({"AU": -1}).total(rna, "best") < 0
    assert folder.total(rna, "optima")[1] == folder.count(rna)
    assert math.log(folder.total(rna)) == pytest.approx(folder.log_partition(rna, 1e12))
    assert Folder({"AA": 1}, min_loop=0).count("A" * 80) == math.comb(80, 40) // 41  # A Catalan number, past 2^64.


def test_sums_that_leave_the_range_of_floats_are_done_again():
    rna, folder = "GC" * 60 + "A" * 120, Folder({"CG": 19})
    assert folder.log_partition(rna) == pytest.approx(folder.total(rna, "log-sum"))
    assert folder.probabilities(rna).sum(axis=0).max() == pytest.approx(1)


def test_pseudoknots_against_enumeration():
    gains = 0
    for seed in range(25):
        rng = random.Random(seed)
        letters = list(rng.choice(["GGAACCUU", "GAGCUCGC", "GGGAACCCUU", "AGCCCUGG"]))
        for _ in range(13 - len(letters)):
            letters.insert(rng.randrange(len(letters) + 1), rng.choice("ACGU"))
        rna, stacking, min_loop = "".join(letters), rng.choice([0, 1, -0.5]), rng.choice([1, 3])
        scores = scored(rna, {"AU": 1, "CG": 2}, stacking, min_loop, nested=False)
        folder = Folder({"CG": 2}, stacking=stacking, min_loop=min_loop)
        pairs = frozenset(folder.fold(rna, pseudoknots=1).pairs)
        assert knots_in(pairs) <= 1 and scores[pairs] == max(s for each, s in scores.items() if knots_in(each) <= 1)
        gains += knots_in(pairs)
    assert gains > 3


@pytest.mark.parametrize(
    "rna", ["GGNAANCCNUU" * 2, "GGNAA" + "GGNAANCCNUU" + "CCNUU", "GGNAANCC" + "GGNAANCCNUU" + "UU"]
)
def test_the_number_of_pseudoknots_is_bounded(rna):
    folder = Folder(stacking=3)
    found = [folder.fold(rna, most) for most in range(4)]
    assert all(knots_in(each.pairs) <= most for most, each in enumerate(found))
    scores = [folder.score(rna, each) for each in found]
    assert scores == sorted(scores) and scores[0] < scores[2] == scores[3] == 8 + 4 * 3


def test_limits():
    with pytest.raises(PathgraphError, match="30,000 helices"):
        Folder().fold("GC" * 100, pseudoknots=1)
    with pytest.raises(PathgraphError, match=r"(?s)200 bases.*heuristic"):
        Folder().fold("A" * 201, pseudoknots=1)
    with pytest.raises(PathgraphError, match="--memory"):
        Folder().fold("A" * 100_000)
    with pytest.raises(PathgraphError, match="at most 1,000 bases"):
        Folder().total("A" * 1001)


def test_brackets_survive_a_round_trip():
    rng = random.Random(0)
    for _ in range(100):
        ends = rng.sample(range(20), 14)
        structure = Structure(20, map(sorted, zip(ends[::2], ends[1::2])))
        assert Structure.parse(str(structure)) == structure
    with pytest.raises(PathgraphError, match="position 2 is in two pairs"):
        Structure(5, [(0, 2), (2, 4)])


@pytest.mark.parametrize("liberal", [False, True])
def test_search_against_the_definition(liberal):
    rna = "".join(random.Random(1).choices("ACGU", k=300))
    known, allowed = Folder(min_loop=1).fold(rna), {"AU", "UA", "CG", "GC", *["GU", "UG"] * liberal}
    paired, hits = {end for pair in known.pairs for end in pair}, 0
    for text in ("(.)", "(...)", "((.))", ".(..)", "(.[.).]"):
        shape = Structure.parse(text)
        windows = [at for at in range(301 - len(text)) if rna[at] in "AG"]
        letters, dots = "R" + "N" * (len(text) - 1), [at for at, mark in enumerate(text) if mark == "."]
        able = [at for at in windows if all(rna[at + i] + rna[at + j] in allowed for i, j in shape.pairs)]
        there = [at for at in windows if all((at + i, at + j) in known.pairs for i, j in shape.pairs)]
        there = [at for at in there if liberal or paired.isdisjoint(at + dot for dot in dots)]
        assert find_structure(rna, text, letters, liberal=liberal) == able
        assert find_structure(rna, text, letters, known=known, liberal=liberal) == there
        hits += len(there)
    assert hits > 5
