"""The methods, against SciPy, enumeration and planted clusters."""

from itertools import combinations

import numpy as np
import pytest
from scipy.cluster import hierarchy
from scipy.cluster.vq import kmeans2
from scipy.spatial.distance import correlation, pdist, squareform

from pathgraph import PathgraphError
from pathgraph_cluster import (
    Clustering,
    ThresholdGraph,
    cast,
    centres,
    corrupted_cliques,
    expression_distances,
    hierarchical,
    k_centre,
    k_means,
    k_median,
    pcc,
    silhouettes,
)
from pathgraph_trees import Distances

LINE = [0, 1, 3, 7, 12]


def points(seed, rows, columns=3, missing=0.0):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(rows, columns))
    values[:, 2:][rng.random((rows, columns - 2)) < missing] = np.nan
    return values


def partitions(size):
    found = [(0,)]
    for _ in range(size - 1):
        found = [(*each, label) for each in found for label in range(max(each) + 2)]
    return found


def renumbered(labels):
    return tuple(list(dict.fromkeys(labels)).index(label) for label in labels)


def distortion(values, labels):
    groups = (values[np.array(labels) == label] for label in set(labels))
    columns = (column[~np.isnan(column)] for group in groups for column in group.T)
    return sum(column.var() * len(column) for column in columns if len(column)) / len(values)


def test_known_answers():
    assert hierarchical(LINE, "single").heights == [1, 2, 4, 5]
    assert hierarchical(LINE, "average").heights == pytest.approx([1, 2.5, 5, 8.166667])
    for method in ("lloyd", "greedy"):
        found = k_means(LINE, 2, method=method)
        assert (found.labels, found.cost) == ((0, 0, 0, 1, 1), pytest.approx(3.433333))
    found = corrupted_cliques(ThresholdGraph.from_edges("01 02 12 23 34 35 45 46 56".split()))
    assert (found.cost, found.clusters) == (2, [list("012"), list("3456")])


def test_distances_use_the_columns_that_both_rows_have():
    values = points(1, 12, 6, missing=0.25) * 3 + 1000
    euclidean, correlated = (expression_distances(values, name).values for name in ("euclidean", "correlation"))
    for i, j in combinations(range(12), 2):
        a, b = values[[i, j]][:, ~np.isnan(values[i] + values[j])]
        assert euclidean[i, j] == pytest.approx(np.linalg.norm(a - b) * (6 / len(a)) ** 0.5)
        assert correlated[i, j] == pytest.approx(correlation(a, b), abs=1e-9)


@pytest.mark.parametrize("linkage", ["single", "average", "complete"])
def test_cuts_and_trees_agree_with_scipy(linkage):
    found = hierarchical(values := points(2, 30, 5), linkage, distance="correlation")
    expected = hierarchy.linkage(values, linkage, "correlation")
    for k in (1, 4, 17, 30):
        assert found.cut(k).labels == renumbered(hierarchy.fcluster(expected, k, "maxclust"))
    assert found.cut(height=0.3).labels == renumbered(hierarchy.fcluster(expected, 0.3, "distance"))
    along = Distances.along(found.tree())
    order = list(map(int, along.names))
    assert along.values == pytest.approx(squareform(hierarchy.cophenet(expected))[np.ix_(order, order)])


@pytest.mark.parametrize("method", ["lloyd", "greedy"])
@pytest.mark.parametrize("missing", [0, 0.3])
def test_k_means_finds_the_optimum_of_a_small_table(method, missing):
    for seed in range(3):
        found = k_means(values := points(seed, 7, 4, missing), 3, method=method, restarts=60)
        best = min(distortion(values, labels) for labels in partitions(7) if max(labels) == 2)
        assert found.cost == pytest.approx(best) == distortion(values, found.labels)


def test_lloyd_stops_where_scipy_stays():
    labels = np.array(k_means(values := points(3, 300), 6, restarts=1).labels)
    means = np.array([values[labels == label].mean(axis=0) for label in range(6)])
    assert (kmeans2(values, means, minit="matrix")[1] == labels).all()


def test_no_single_move_improves_greedy():
    found = k_means(values := points(4, 40, 4, 0.3), 4, method="greedy", restarts=1)
    moves = ((*found.labels[:row], label, *found.labels[row + 1 :]) for row in range(40) for label in range(4))
    assert min(distortion(values, labels) for labels in moves) == pytest.approx(found.cost)


def test_centres_against_enumeration(monkeypatch):
    table = squareform(pdist(values := points(5, 16)))
    costs = {frozenset(choice): table[list(choice)].min(axis=0) for choice in combinations(range(16), 3)}
    radius = min(each.max() for each in costs.values())
    assert k_median(values, 3).cost == pytest.approx(min(each.mean() for each in costs.values()))
    assert k_centre(Distances(table), 3).cost == radius
    monkeypatch.setattr(centres, "MOST_CHOICES", 0)
    for seed in range(10):
        assert radius <= k_centre(values, 3, restarts=1, seed=seed).cost <= 2 * radius
        found = k_median(values, 3, restarts=1, seed=seed)
        chosen = list(map(int, found.centres))
        assert table[np.array(chosen)[list(found.labels)], range(16)].mean() == pytest.approx(found.cost)
        assert min(each.mean() for key, each in costs.items() if len(key & set(chosen)) >= 2) == pytest.approx(
            found.cost
        )


@pytest.mark.parametrize("rows", [5, 60])
def test_equal_rows_still_make_k_clusters(rows):
    same = np.ones((rows, 2))
    greedy, cut = k_means(same, 4, method="greedy"), hierarchical(same).cut(4)
    for found in (k_means(same, 4), greedy, k_median(same, 4), k_centre(same, 4), cut):
        assert (len(found.clusters), found.cost) == (4, 0)


def test_corrupted_cliques_against_all_partitions():
    for seed in range(12):
        graph = ThresholdGraph(points(seed, 7, 6), 3.2)
        costs = {
            labels: sum(graph.joined[i, j] != (labels[i] == labels[j]) for i, j in combinations(range(7), 2))
            for labels in partitions(7)
        }
        assert corrupted_cliques(graph).cost == min(costs.values())
        for found in (corrupted_cliques(graph), cast(graph), pcc(graph, 3)):
            assert found.cost == costs[found.labels]


@pytest.mark.parametrize("k", [2, 4, 9])
def test_cast_and_pcc_recover_planted_cliques(k):
    rng = np.random.default_rng(k)
    planted = rng.integers(k, size=40 * k).tolist()
    edges = [(i, j) for i, j in combinations(range(40 * k), 2) if (planted[i] == planted[j]) != (rng.random() < 0.1)]
    graph = ThresholdGraph.from_edges(edges, range(40 * k))
    assert cast(graph).labels == pcc(graph, k).labels == renumbered(planted)


def test_cast_leaves_clusters_tight_and_closed():
    graph = ThresholdGraph(points(6, 200), 1.2)
    for label in set(labels := np.array(cast(graph).labels)):
        inside = np.flatnonzero(labels == label)
        assert graph.distances[np.ix_(inside, inside)].sum(axis=0).max() <= 1.2 * (len(inside) - 1) + 1e-9
    outsiders = (graph.distances[np.ix_(labels == label, labels != label)].mean(axis=0) for label in set(labels))
    assert any(len(means) < 190 and means.min() > 1.2 for means in outsiders)  # The first had all rows to choose from.


def test_silhouettes_follow_their_definition():
    table, labels = squareform(pdist(values := points(7, 12))), np.arange(12) % 3
    found = silhouettes(values, Clustering(tuple(map(str, range(12))), tuple(labels), 0))
    for row, label in enumerate(labels):
        own = table[row, labels == label].sum() / 3
        other = min(table[row, labels == each].mean() for each in {0, 1, 2} - {label})
        assert found[row] == pytest.approx((other - own) / max(own, other))


def test_the_seed_decides():
    values = points(8, 150)
    for method in (k_means, k_median, k_centre, lambda x, k, **more: pcc(ThresholdGraph(x, 1.5), k, **more)):
        found = [method(values, 7, restarts=1, seed=seed) for seed in (0, 0, 1, 2)]
        assert found[0] == found[1] and len(set(found)) > 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: k_means(LINE, 6), "k must be from 1 to 5"),
        (lambda: k_means(Distances([[0]]), 1), "k-means needs values"),
        (lambda: hierarchical(LINE, "ward"), "there is no linkage 'ward'"),
        (lambda: hierarchical(LINE).cut(), "either --k or"),
        (lambda: hierarchical([[1, 1], [1, 2]], distance="correlation"), "'0' do not vary"),
        (lambda: hierarchical([[1, None], [None, 2]]), "'0' and '1' have no column in common"),
        (lambda: corrupted_cliques(ThresholdGraph(range(19), 1)), "connected part of 19 nodes"),
    ],
)
def test_faults_are_named(call, message):
    with pytest.raises(PathgraphError, match=message):
        call()
