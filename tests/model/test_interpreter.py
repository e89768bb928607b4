import math

import numpy as np
import pytest

from oracles import MODES, all_alignments, random_letters, random_rules, seeded
from pathgraph.dag import total
from pathgraph.model import Mode, Model, Move, best_trace, path_graph
from pathgraph.scheme import Scheme


def ask(scheme, mode, query, target, semiring):
    codes = map(scheme.alphabet.encode, (query, target))
    graph = path_graph(scheme.lower(mode, max(len(query), len(target))), mode, *codes)
    return total(graph.dag, graph.source, graph.sink, semiring)


@pytest.mark.parametrize(("m", "n", "count"), [(0, 0, 1), (1, 1, 3), (2, 3, 25), (4, 6, 1289), (7, 7, 48639)])
def test_paths_number_as_delannoy_says(m, n, count):
    assert ask(Scheme.load("dna"), Mode(), "A" * m, "C" * n, "count") == count


@pytest.mark.parametrize("mode", MODES, ids=str)
def test_each_alignment_is_exactly_one_path(mode):
    rng = seeded("paths", mode)
    for gap in ("affine", "logarithmic", "limited", "rewarded"):
        rules = random_rules(rng, gap, "quadratic", spaces=True, forbid=True)
        aligner = rules.aligner(mode)
        for m, n in ((0, 0), (0, 2), (3, 0), (3, 4)):
            query, target = random_letters(rng, "ABC", m), random_letters(rng, "ABC", n)
            scores = [rules.score(*rows) for rows, _, _ in all_alignments(query, target, mode)]
            assert ask(aligner.scheme, aligner.mode, query, target, "count") == sum(map(math.isfinite, scores))
            log_sum = ask(aligner.scheme, aligner.mode, query, target, "log-sum")
            assert math.exp(log_sum) == pytest.approx(sum(map(math.exp, scores)))


def test_a_machine_with_codons_literals_and_silent_moves():
    codon, literal = np.full((2, 2, 2, 2), -5.0), np.full((2, 2), -math.inf)
    codon[0, 0, 0, 1] = codon[1, 1, 1, 0] = 4
    literal[1, 1] = 0
    moves = (
        Move(("M",), "M", (1, 3), letters=codon),
        Move(("M",), "N", (0, 2), constant=-1, letters=literal),
        Move(("N",), "M", (0, 0), constant=-0.5),
    )
    query, target = np.array([0, 1], np.uint8), np.array([0, 0, 1, 1, 1, 1, 1, 0], np.uint8)
    trace = best_trace(Model(moves, ("M",), ("M",)), Mode(), query, target)
    assert trace[:4] == (4 - 1 - 0.5 + 4, "1M4D1M2D", (0, 2), (0, 8))
