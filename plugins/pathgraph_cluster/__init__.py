"""Clustering the rows of an expression table, or anything with distances.

An `Expression` comes from `read_expression` or an array, and distances from `pathgraph_trees`. Every method gives a
`Clustering`.

- `reading` and `metric`: tables with missing values, and the distances between their rows.
- `hierarchy`: single, average and complete linkage.
- `means` and `centres`: k-means, k-median and k-centre.
- `graphs`, `affinity` and `cliques`: threshold graphs, CAST and PCC, and the exact nearest cliques.
"""

from typing import TYPE_CHECKING

from pathgraph import lazy_exports

if TYPE_CHECKING:
    from pathgraph_cluster.affinity import cast, pcc
    from pathgraph_cluster.centres import k_centre, k_median
    from pathgraph_cluster.cliques import corrupted_cliques
    from pathgraph_cluster.clustering import Clustering, silhouettes
    from pathgraph_cluster.expression import Expression
    from pathgraph_cluster.graphs import ThresholdGraph
    from pathgraph_cluster.hierarchy import Dendrogram, hierarchical
    from pathgraph_cluster.means import k_means
    from pathgraph_cluster.metric import expression_distances
    from pathgraph_cluster.pictures import draw_heat_map
    from pathgraph_cluster.reading import read_expression
else:
    __getattr__ = lazy_exports(
        __name__,
        Clustering="clustering",
        Dendrogram="hierarchy",
        Expression="expression",
        ThresholdGraph="graphs",
        cast="affinity",
        corrupted_cliques="cliques",
        draw_heat_map="pictures",
        expression_distances="metric",
        hierarchical="hierarchy",
        k_centre="centres",
        k_means="means",
        k_median="centres",
        pcc="affinity",
        read_expression="reading",
        silhouettes="clustering",
    )

__all__ = [
    "Clustering",
    "Dendrogram",
    "Expression",
    "ThresholdGraph",
    "cast",
    "corrupted_cliques",
    "draw_heat_map",
    "expression_distances",
    "hierarchical",
    "k_centre",
    "k_means",
    "k_median",
    "pcc",
    "read_expression",
    "silhouettes",
]
