"""Building, reading and comparing trees."""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import Any

import dendropy
import numpy as np
import skbio
import tqdist
from dendropy.calculate import treecompare

from inputs import data
from pathgraph import read_text
from pathgraph_trees import (
    Distances,
    Tree,
    neighbour_joining,
    parse_tree,
    quartet_distance,
    random_tree,
    read_trees,
    robinson_foulds,
    robinson_foulds_matrix,
)
from timing import Result, against, race


def joining() -> Iterator[Result]:
    """Paths along a random tree with noise, and numbers that fit no tree at all."""
    rng = np.random.default_rng(0)
    noise = np.triu(rng.uniform(0.8, 1.2, (2000, 2000)), 1)
    noise += noise.T
    for kind, values in (("noisy tree", Distances.along(random_tree(2000)).values * noise), ("no tree", noise)):
        yield _joining(f"NJ, 2,000 taxa, {kind}", Distances(values))


def _joining(title: str, ours: Distances) -> Result:
    theirs, trees = skbio.DistanceMatrix(ours.values, ours.names), dict[str, Any]()
    entrants = {
        "pathgraph": lambda: trees.update(ours=neighbour_joining(ours)),
        "scikit-bio": lambda: trees.update(theirs=skbio.tree.nj(theirs)),
    }
    times = race(entrants, 2)
    if robinson_foulds(trees["ours"], parse_tree(str(trees["theirs"]))):
        raise AssertionError("scikit-bio gives another tree")
    return Result(title, times["pathgraph"], "scikit-bio", times["scikit-bio"], 1)


def reading() -> Iterator[Result]:
    """From the gzipped file to the names of the tips."""
    path = data("trees/Smith_2001_angiosperms.newick.gz")

    def theirs() -> tuple[str, ...]:
        tree = dendropy.Tree.get(data=read_text(path), schema="newick", preserve_underscores=True)
        return tuple(tip.taxon.label for tip in tree.leaf_node_iter())

    yield against("Newick, 55,473 tips", lambda: read_trees(path)[0].taxa, {"DendroPy": theirs}, 5, 2)


def all_pairs() -> Iterator[Result]:
    """From trees in memory. Each side finds the splits of a tree once, within the time."""
    path = data("trees/song_mammals.424.gene.tre.gz")
    trees = read_trees(path)
    others = dendropy.TreeList.get(data=read_text(path), schema="newick", rooting="force-unrooted")

    def ours() -> list[float]:
        fresh = [Tree(tree.parents, tree.labels, tree.lengths, tree.comments) for tree in trees]  # Nothing cached
        return list(robinson_foulds_matrix(fresh)[np.triu_indices(len(trees), 1)].tolist())

    def theirs() -> list[float]:
        for tree in others:
            tree.encode_bipartitions()
        return [
            treecompare.symmetric_difference(*pair, is_bipartitions_updated=True) for pair in combinations(others, 2)
        ]

    yield against("RF, all pairs of 424 trees", ours, {"DendroPy": theirs}, 20, 2)


def quartets() -> Iterator[Result]:
    """From Newick to the distance. The target is a second or so, which is 100 times what tqDist takes."""
    first, second = (random_tree(1000, "uniform", seed).newick() for seed in (1, 2))
    peers = {"tqDist": lambda: round(tqdist.quartet_distance(first, second) * math.comb(1000, 4))}
    yield against(
        "quartets, 1,000 tips",
        lambda: quartet_distance(parse_tree(first), parse_tree(second)),
        peers,
        100,
        3,
        at_most=True,
    )


BENCHMARKS = (joining, reading, all_pairs, quartets)
