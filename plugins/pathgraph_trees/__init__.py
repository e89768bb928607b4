"""Phylogenetic trees: reading, building, rooting and comparing them.

A `Tree` comes from `read_trees` or `parse_tree`, and `Tree.newick` writes it. `Distances` come from `read_distances`,
`sequence_distances` or any square matrix, and `neighbour_joining` and `upgma` make trees of them. Nothing recurses.

- Files: `scanner`, `newick`, `nexus` and `annotations` for trees, and `matrix_files` for distances.
- Building: `characters`, `evolution`, `joining` and `building`; `steps`, `parsimony` and `searching`.
- Comparing: `splits`, `quartets`, `consensus`, `agreement` and `supertrees`.
- Chance: `shapes` and `simulation`.

A task of another plugin returns a `TreeTable` or `DistanceTable` to get Newick and NEXUS, or PHYLIP and CSV, as its
formats.
"""

from typing import TYPE_CHECKING

from pathgraph import lazy_exports

if TYPE_CHECKING:
    from pathgraph_trees.additivity import four_point_violation, ultrametric_violation
    from pathgraph_trees.agreement import agreement_subtree
    from pathgraph_trees.building import build_tree
    from pathgraph_trees.consensus import consensus_tree
    from pathgraph_trees.distances import Distances
    from pathgraph_trees.editing import restrict, root_at_midpoint, root_by_outgroup
    from pathgraph_trees.evolution import sequence_distances
    from pathgraph_trees.joining import neighbour_joining, upgma
    from pathgraph_trees.matrix_files import read_distances
    from pathgraph_trees.parsimony import ancestral_states, parsimony_score
    from pathgraph_trees.pictures import draw_tree
    from pathgraph_trees.quartets import quartet_distance, triplet_distance
    from pathgraph_trees.reading import parse_tree, read_trees
    from pathgraph_trees.searching import parsimony_search
    from pathgraph_trees.shapes import balance_test, colless, random_tree, sackin
    from pathgraph_trees.splits import robinson_foulds, robinson_foulds_matrix
    from pathgraph_trees.supertrees import incompatible_taxa, supertree
    from pathgraph_trees.tables import DistanceTable, TreeTable
    from pathgraph_trees.tree import Tree
else:
    __getattr__ = lazy_exports(
        __name__,
        DistanceTable="tables",
        Distances="distances",
        Tree="tree",
        TreeTable="tables",
        agreement_subtree="agreement",
        ancestral_states="parsimony",
        balance_test="shapes",
        build_tree="building",
        colless="shapes",
        consensus_tree="consensus",
        draw_tree="pictures",
        four_point_violation="additivity",
        incompatible_taxa="supertrees",
        neighbour_joining="joining",
        parse_tree="reading",
        parsimony_score="parsimony",
        parsimony_search="searching",
        quartet_distance="quartets",
        random_tree="shapes",
        read_distances="matrix_files",
        read_trees="reading",
        restrict="editing",
        robinson_foulds="splits",
        robinson_foulds_matrix="splits",
        root_at_midpoint="editing",
        root_by_outgroup="editing",
        sackin="shapes",
        sequence_distances="evolution",
        supertree="supertrees",
        triplet_distance="quartets",
        ultrametric_violation="additivity",
        upgma="joining",
    )

__all__ = [
    "DistanceTable",
    "Distances",
    "Tree",
    "TreeTable",
    "agreement_subtree",
    "ancestral_states",
    "balance_test",
    "build_tree",
    "colless",
    "consensus_tree",
    "draw_tree",
    "four_point_violation",
    "incompatible_taxa",
    "neighbour_joining",
    "parse_tree",
    "parsimony_score",
    "parsimony_search",
    "quartet_distance",
    "random_tree",
    "read_distances",
    "read_trees",
    "restrict",
    "robinson_foulds",
    "robinson_foulds_matrix",
    "root_at_midpoint",
    "root_by_outgroup",
    "sackin",
    "sequence_distances",
    "supertree",
    "triplet_distance",
    "ultrametric_violation",
    "upgma",
]
