import random

import pytest

from pathgraph_trees import Tree


@pytest.fixture
def any_tree():
    """Seeded random trees with lengths, in which a node has up to `widest` children."""
    rng = random.Random(8)

    def draw(taxa, widest=2):
        names = [f"t{k}" for k in range(taxa)] if isinstance(taxa, int) else list(taxa)
        loose, joins = list(range(len(names))), []
        while len(loose) > 1:
            rng.shuffle(loose)
            joins.append([loose.pop() for _ in range(min(len(loose), rng.randint(2, widest)))])
            loose.append(len(names) + len(joins) - 1)
        return Tree.from_joins(joins, names, [rng.randint(1, 40) / 8 for _ in range(len(names) + len(joins))])

    return draw


@pytest.fixture
def clades():
    """The sets of taxa below a tree's nodes, found by climbing from each tip."""

    def of(tree):
        below = {}
        for tip in tree.tips:
            node = tip
            while node >= 0:
                below.setdefault(node, set()).add(tree.labels[tip])
                node = tree.parents[node]
        return {node: frozenset(taxa) for node, taxa in below.items()}

    return of


@pytest.fixture
def shape(clades):
    """The clades, or splits, of a tree within some of its taxa, but for those that every tree has."""

    def of(tree, rooted, taxa=None):
        taxa = frozenset(taxa or tree.taxa)
        sides = {clade & taxa for clade in clades(tree).values()}
        if rooted:
            return {side for side in sides if 1 < len(side) < len(taxa)}
        return {taxa - side if min(taxa) in side else side for side in sides if 1 < len(side) < len(taxa) - 1}

    return of


@pytest.fixture
def in_dendropy():
    import dendropy

    namespace = dendropy.TaxonNamespace()
    options = {"schema": "newick", "taxon_namespace": namespace, "preserve_underscores": True}
    return lambda tree: dendropy.Tree.get(data=tree.newick(), rooting="force-unrooted", **options)
