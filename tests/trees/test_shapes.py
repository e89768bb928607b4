import math
from collections import Counter

import numpy as np
import pytest
from dendropy.calculate import treemeasure
from scipy.stats import chisquare

from pathgraph import PathgraphError
from pathgraph_trees import Distances, balance_test, colless, parse_tree, random_tree, sackin, ultrametric_violation


def test_indices_are_dendropys(any_tree, in_dendropy):
    for size in (3, 8, 30):
        tree = any_tree(size)
        assert colless(tree) == treemeasure.colless_tree_imbalance(in_dendropy(tree), normalize=None)
        assert sackin(tree) == treemeasure.sackin_index(in_dendropy(tree), normalize=None)
    with pytest.raises(PathgraphError, match="looks unrooted"):
        colless(parse_tree("(a,b,(c,d));"))


@pytest.mark.parametrize(("model", "balanced", "ladder"), [("yule", 1 / 9, 1 / 18), ("uniform", 1 / 15, 1 / 15)])
def test_each_tree_of_four_tips_has_its_chance(shape, model, balanced, ladder):
    rng = np.random.default_rng(0)
    counts = Counter(frozenset(shape(random_tree(4, model, rng), True)) for _ in range(3000))
    expected = [3000 * (ladder if max(map(len, clades)) == 3 else balanced) for clades in counts]
    assert len(counts) == 15 and chisquare(list(counts.values()), expected).pvalue > 0.01
    result = balance_test(parse_tree("((a,b),(c,d));"), model, 20_000)[0]
    assert (result.p_unbalanced, result.p_balanced) == pytest.approx((1, 3 * balanced), abs=0.01)


def test_means_are_the_known_ones():
    n, tree = 50, random_tree(50)
    half = sum(1 / k for k in range(2, n // 2 + 1))
    yule, uniform = (balance_test(tree, model, 4000) for model in ("yule", "uniform"))
    assert yule[0].expected == pytest.approx(n * half, rel=0.02)
    assert yule[1].expected == pytest.approx(2 * n * sum(1 / k for k in range(2, n + 1)), rel=0.01)
    assert uniform[1].expected == pytest.approx(n * (4 ** (n - 1) / math.comb(2 * n - 2, n - 1) - 1), rel=0.01)


def test_yule_trees_keep_time():
    trees = [random_tree(10, seed=seed) for seed in range(400)]
    assert ultrametric_violation(Distances.along(trees[0])) is None and trees[0] == random_tree(10)
    assert np.mean([max(tree.depths) for tree in trees]) == pytest.approx(sum(1 / k for k in range(2, 11)), rel=0.06)
