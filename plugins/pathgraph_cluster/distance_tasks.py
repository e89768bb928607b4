"""The tasks that cluster by values or distances."""

from pathgraph import OutputPath, Table, check_picture
from pathgraph_cluster.centres import k_centre, k_median
from pathgraph_cluster.expression import Expression
from pathgraph_cluster.hierarchy import Linkage, hierarchical
from pathgraph_cluster.inputs import Source
from pathgraph_cluster.means import Method, k_means
from pathgraph_cluster.metric import expression_distances
from pathgraph_cluster.pictures import draw_heat_map
from pathgraph_cluster.report import Report
from pathgraph_trees import DistanceTable, TreeTable


def distances(source: Source, *, plot: OutputPath | None = None) -> DistanceTable:
    """Give the distance between each two rows of a table.

    Example: pathgraph cluster distances genes.tsv --distance correlation --format csv

    Args:
        plot: Draw the matrix in this SVG, PNG or PDF file.
    """
    check_picture(plot)
    data = source.read()
    matrix = expression_distances(data, source.distance) if isinstance(data, Expression) else data
    if plot:
        draw_heat_map(matrix, plot)
    return DistanceTable.of(matrix)


def tree(source: Source, *, linkage: Linkage = "average", plot: OutputPath | None = None) -> TreeTable:
    """Cluster hierarchically, and give the tree.

    Example: pathgraph cluster tree genes.tsv --distance correlation --plot heat.png --output genes.newick

    Args:
        linkage: Two clusters are as far apart as their nearest members, their members on average, or their farthest.
        plot: Draw the tree beside a heat map in this SVG, PNG or PDF file.
    """
    check_picture(plot)
    found = hierarchical(data := source.read(), linkage, distance=source.distance)
    if plot:
        draw_heat_map(data, plot, dendrogram=found)
    return TreeTable.of([found.tree()], [{"height": max(found.heights, default=0.0)}], {"height": False})


def cut(
    source: Source, report: Report, *, k: int | None = None, height: float | None = None, linkage: Linkage = "average"
) -> Table:
    """Cluster hierarchically, and cut the tree into clusters.

    Example: pathgraph cluster cut genes.tsv --k 6 --linkage complete --plot heat.png

    Args:
        k: How many clusters to make.
        height: In place of --k, join clusters up to this distance.
        linkage: Two clusters are as far apart as their nearest members, their members on average, or their farthest.
    """
    found = hierarchical(data := source.read(), linkage, distance=source.distance)
    return report.table(found.cut(k, height=height), "height", data, source.distance, found)


def kmeans(
    source: Source, report: Report, *, k: int, method: Method = "lloyd", restarts: int = 10, seed: int = 0
) -> Table:
    """Find k clusters of least squared distance from their means.

    Example: pathgraph cluster kmeans genes.tsv --k 6 --plot clusters.png

    Args:
        k: How many clusters to make.
        method: Move all rows at once to their nearest means, or each time the one row that gains most.
        restarts: From how many random starts to take the best.
    """
    data = source.read()
    if isinstance(data, Expression) and source.distance == "correlation":
        data = data.standardised()  # Squared distances are then in proportion to 1 - r.
    found = k_means(data, k, method=method, restarts=restarts, seed=seed)
    return report.table(found, "distortion", data, source.distance)


def kmedian(source: Source, report: Report, *, k: int, restarts: int = 10, seed: int = 0) -> Table:
    """Find k rows as centres, with the least mean distance from a row to its centre.

    Example: pathgraph cluster kmedian distances.csv --k 4

    Args:
        k: How many clusters to make.
        restarts: From how many random starts to take the best.
    """
    found = k_median(data := source.read(), k, distance=source.distance, restarts=restarts, seed=seed)
    return report.table(found, "mean_distance", data, source.distance)


def kcentre(source: Source, report: Report, *, k: int, restarts: int = 10, seed: int = 0) -> Table:
    """Find k rows as centres, with the least greatest distance from a row to its centre.

    Example: pathgraph cluster kcentre distances.csv --k 4

    Args:
        k: How many clusters to make.
        restarts: From how many random starts to take the best.
    """
    found = k_centre(data := source.read(), k, distance=source.distance, restarts=restarts, seed=seed)
    return report.table(found, "radius", data, source.distance)
