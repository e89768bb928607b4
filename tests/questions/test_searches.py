"""Counts, tables and searches, against known answers, Biopython and brute force."""

import math
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csgraph, csr_array

from oracles import MODES, biopython, mutate, random_letters, random_rules, seeded
from pathgraph import PathgraphError
from pathgraph.dag import longest_path, total
from pathgraph.scheme import Scheme
from pathgraph_align import Aligner, best_rotation, dots, longest_increasing


def simple(match, mismatch, gap, mode=None, **options):
    text = f"alphabet text\nscore(a, b) = if a == b then {match} else {mismatch}\ngap(k) = {gap}"
    return Aligner(Scheme.from_text(text), mode, **options)


@pytest.mark.parametrize("mode", ["local", (), MODES[4], MODES[-1]], ids=str)
def test_counts_equal_biopython(mode):
    rng = seeded("counts", mode)
    for _ in range(12):
        rules = random_rules(rng, "affine")
        query = random_letters(rng, "ABC", 60)
        pair = query, mutate(rng, query[8:], "ABC", 0.3)
        assert rules.aligner(mode).count(*pair) == len(biopython(rules, mode).align(*pair))


def test_counts_do_not_overflow_and_listing_is_lazy():
    free, n = simple(0, 0, 0), 400
    assert free.count("a" * n, "b" * n) == sum(math.comb(n, k) ** 2 * 2**k for k in range(n + 1)) > 10**300
    listed = free.optima("a" * n, "b" * n)
    assert len({next(listed).cigar for _ in range(50)}) == 50


def test_long_concave_and_convex_runs_count_as_their_optima_list():
    rng = seeded("runs")
    query = random_letters(rng, "ABC", 90)
    target = mutate(rng, query[:30] + query[55:], "ABC")
    for aligner in (
        random_rules(rng, "logarithmic", "quadratic").aligner(()),
        random_rules(rng, "quadratic").aligner(MODES[-1]),
    ):
        optima = list(aligner.optima(query, target))
        assert len(optima) == aligner.count(query, target) > 0
        assert [found.rescore(aligner.scheme) for found in optima] == pytest.approx(
            [aligner.score(query, target)] * len(optima)
        )


def test_known_tables():
    assert Aligner("edit").table("vintner", "writers")[[0, 4, 7]].tolist() == [
        [0, 1, 2, 3, 4, 5, 6, 7],
        [4, 4, 4, 4, 3, 4, 5, 6],
        [7, 7, 6, 7, 6, 5, 4, 5],
    ]
    assert simple(4, -1, "2 * k", "local").table("ACGC", "GATTGA").tolist() == [
        [0, 0, 0, 0, 0, 0, 0],
        [0, 0, 4, 2, 0, 0, 4],
        [0, 0, 2, 3, 1, 0, 2],
        [0, 4, 2, 1, 2, 5, 3],
        [0, 2, 3, 1, 0, 3, 4],
    ]


def test_known_near_optimal_pairs():
    found = [
        [places.tolist() for places in simple(1, 0, "k").near_optimal("ACGC", "GACTAC", delta)] for delta in (0, 1)
    ]
    assert found[0] == [[[0, 1], [1, 2], [2, 3], [2, 4], [3, 5]], [[0, 1], [1, 2], [3, 5]]]
    assert found[1] == [[[0, 0], [0, 1], [1, 2], [1, 3], [2, 3], [2, 4], [3, 4], [3, 5]], []]


def test_known_occurrences():
    aligner, pair = simple(1, -1, "k"), ("ACGT", "TACGTTAGTCACCT")
    assert aligner.end_scores(*pair).tolist() == [-4, -2, -2, 0, 2, 4, 3, 2, 1, 2, 1, 0, 0, 0, 2]
    assert [found.target_span for found in aligner.occurrences(*pair, 2)] == [
        (1, 4),
        (1, 5),
        (1, 6),
        (1, 7),
        (6, 9),
        (10, 14),
    ]
    assert Aligner("edit").end_scores(*pair).tolist() == [4, 3, 3, 2, 1, 0, 1, 2, 2, 1, 2, 3, 2, 2, 1]


def test_occurrences_are_the_shortest_best_substrings():
    rng, edit = seeded("occurrences"), Aligner("edit")
    pattern, text = random_letters(rng, "ab", 7), random_letters(rng, "ab", 50)
    expected = []
    for end in range(len(text) + 1):
        distance, length = min((edit.score(pattern, text[start:end]), end - start) for start in range(end + 1))
        expected += [(distance, (end - length, end))] * (distance <= 2)
    assert [(found.score, found.target_span) for found in edit.occurrences(pattern, text, 2)] == expected != []


def test_local_alignments_are_each_the_best_that_avoids_the_earlier_ones():
    rng, aligner = seeded("locals"), simple(3, -2, "1 + k", "local")
    for _ in range(6):
        pair = random_letters(rng, "ab", 4), random_letters(rng, "ab", 5)
        every, used = [(f.score, {*map(tuple, f.pairs.tolist())}) for f in aligner.k_best(*pair, 10**6)], set()
        for found in aligner.local_alignments(*pair, threshold=3):
            own = {*map(tuple, found.pairs.tolist())}
            assert found.score == max(score for score, pairs in every if not pairs & used) >= 3 and not own & used
            used |= own
        assert max(score for score, pairs in every if not pairs & used) < 3


def test_known_repeats_and_ungapped():
    found = next(simple(2, -2, "k").repeats("ACGTCAGT", 1))
    assert found.score == 5 and (found.query_span, found.target_span) in [((0, 4), (5, 8)), ((1, 4), (4, 8))]
    found = Aligner(simple(2, -1, "0").scheme.ungapped(), "local").align("TACGGTCA", "GACGTTCC")
    assert (found.score, found.query_span, found.target_span) == (9, (1, 7), (1, 7))


def test_wraparound_equals_the_motif_written_out():
    found = simple(2, -2, "k").tandem("GGACGTCGTACGTT", "ACGT")
    assert (found.score, found.query_span) == (22, (1, 13))
    rng = seeded("tandem")
    for gap in ["affine", "free", "constant", "logarithmic"] * 6:
        rules, motif = random_rules(rng, gap), random_letters(rng, "ABC", rng.randint(1, 6))
        text, aligner = mutate(rng, motif * 5, "ABC", 0.3), rules.aligner("local")
        found = aligner.tandem(text, motif)
        assert (
            found.score == pytest.approx(aligner.score(text, motif * (len(text) + 2))) == found.rescore(aligner.scheme)
        )
    with pytest.raises(PathgraphError, match="for ever"):
        simple(1, -1, "2 - k").tandem("abab", "ab")


def test_the_best_rotation_is_that_of_trying_all():
    assert simple(1, -1, "k").scores(["ACGTT"], ["TTACG"[r:] + "TTACG"[:r] for r in range(5)]).tolist() == [
        [-1, 2, 5, 2, -1]
    ]
    rng = seeded("rotations")
    for aligner, related in product((Aligner("dna"), Aligner("edit"), Aligner("dna", "local")), (True, False)):
        query = random_letters(rng, "ACGT", 120)
        target = mutate(rng, query[70:] + query[:70], "ACGT") if related else random_letters(rng, "ACGT", 90)
        scores = aligner.scores([query], [target[r:] + target[:r] for r in range(len(target))])[0]
        best = scores.argmin() if aligner.scheme.is_distance else scores.argmax()
        rotation, found = best_rotation(aligner, query, target)
        assert (rotation, found.score) == (best, scores[best])


def test_extension_is_the_best_prefix_pair_until_it_gives_up():
    rng, aligner = seeded("extend"), Aligner("dna")
    for _ in range(8):
        query = random_letters(rng, "ACGT", 30)
        target = mutate(rng, query, "ACGT", 0.25)
        found = aligner.extend(query, target, 1000)
        assert found.score == aligner.table(query, target).max() == found.rescore("dna")
        assert found.query_span[0] == found.target_span[0] == 0
    valley = "ACGTACGTAC" + "A" * 8 + "GATTACAGATTACAGATT", "ACGTACGTAC" + "C" * 8 + "GATTACAGATTACAGATT"
    assert [aligner.extend(*valley, drop).score for drop in (10, 30)] == [20, 32]


def test_longest_increasing_subsequences_equal_enumeration():
    assert longest_increasing([2, 4, 3, 5, 1, 7, 6, 9, 8])[1] == 8
    rng = seeded("increasing")
    for strict, size in product((True, False), range(10)):
        values = rng.choices(range(5), k=size)
        subsets = (list(each) for k in range(size + 1) for each in combinations(range(size), k))
        rising = [s for s in subsets if all(values[a] < values[b] + (not strict) for a, b in zip(s, s[1:]))]
        longest = [each for each in rising if len(each) == len(rising[-1])]
        indices, count = longest_increasing(values, strict)
        assert indices in longest and count == len(longest)


@pytest.mark.parametrize(("name", "threshold"), [("dna", 3), ("edit", 1), ("lcs", 4)])
def test_dots_equal_scoring_each_window(name, threshold):
    rng, aligner = seeded("dots"), Aligner(Scheme.load(name).ungapped())
    query, target = random_letters(rng, "AC", 20), random_letters(rng, "AC", 13)
    scores = [(i, j, aligner.score(query[i : i + 4], target[j : j + 4])) for i, j in product(range(17), range(10))]
    sign = -1 if name == "edit" else 1
    expected = [dot for dot in scores if dot[2] is not None and sign * dot[2] >= sign * threshold]
    assert list(dots(name, query, target, 4, threshold)) == expected != []


@pytest.mark.parametrize("mode", ["global", "local", "overlap"])
def test_scipy_and_networkx_agree_on_the_exported_graph(mode):
    aligner, pair = Aligner("blosum62", mode), ("HEAGAWGHEE", "PAWHEAE")
    graph, best = aligner.path_graph(*pair), aligner.score(*pair)
    source, sink = graph.number("source"), graph.number("sink")
    assert longest_path(graph, "source", "sink").weight == best
    assert total(graph, "source", "sink", "log-sum") == pytest.approx(aligner.log_partition(*pair))
    assert (
        csgraph.bellman_ford(
            csr_array((-graph.weights, (graph.tails, graph.heads)), (len(graph.nodes),) * 2), indices=source
        )[sink]
        == -best
    )
    # Charging 6 for each letter passed, which every path does to all 17, makes every edge a cost.
    done = np.array(
        [{"source": 0, "sink": 17}.get(node) if isinstance(node, str) else node.i + node.j for node in graph.nodes]
    )
    shifted = 6 * (done[graph.heads] - done[graph.tails]) - graph.weights
    assert shifted.min() >= 0
    assert (
        csgraph.dijkstra(csr_array((shifted, (graph.tails, graph.heads)), (len(graph.nodes),) * 2), indices=source)[
            sink
        ]
        == 6 * 17 - best
    )
    (peer := nx.DiGraph()).add_weighted_edges_from((a, b, -weight) for a, b, weight in graph.edges)
    assert nx.bellman_ford_path_length(peer, "source", "sink") == -best
