"""Phylogenetic trees: reading, building, rooting and comparing them.

A `Tree` comes from `read_trees` or `parse_tree`, and `Tree.newick` writes it. `Distances` come from `read_distances`
or any square matrix, and `neighbour_joining` and `upgma` make trees of them. A task of another plugin returns a
`TreeTable` or `DistanceTable` to get Newick and NEXUS, or PHYLIP and CSV, as its formats.
"""

from typing import TYPE_CHECKING

from pathgraph import lazy_exports

if TYPE_CHECKING:
    from pathgraph_trees.distances import Distances
    from pathgraph_trees.editing import restrict, root_at_midpoint, root_by_outgroup
    from pathgraph_trees.joining import neighbour_joining, upgma
    from pathgraph_trees.matrix_files import read_distances
    from pathgraph_trees.reading import parse_tree, read_trees
    from pathgraph_trees.tables import DistanceTable, TreeTable
    from pathgraph_trees.tree import Tree
else:
    __getattr__ = lazy_exports(
        __name__,
        DistanceTable="tables",
        Distances="distances",
        Tree="tree",
        TreeTable="tables",
        neighbour_joining="joining",
        parse_tree="reading",
        read_distances="matrix_files",
        read_trees="reading",
        restrict="editing",
        root_at_midpoint="editing",
        root_by_outgroup="editing",
        upgma="joining",
    )

__all__ = [
    "DistanceTable",
    "Distances",
    "Tree",
    "TreeTable",
    "neighbour_joining",
    "parse_tree",
    "read_distances",
    "read_trees",
    "restrict",
    "root_at_midpoint",
    "root_by_outgroup",
    "upgma",
]
