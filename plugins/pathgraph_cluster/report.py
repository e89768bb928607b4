"""A clustering as the result of a task."""

import logging
from dataclasses import dataclass
from typing import Any

from pathgraph import OutputPath, PathgraphError, Table, check_picture
from pathgraph_cluster.clustering import Clustering, silhouettes
from pathgraph_cluster.expression import Expression
from pathgraph_cluster.hierarchy import Dendrogram
from pathgraph_cluster.metric import Metric
from pathgraph_cluster.pictures import draw_heat_map
from pathgraph_trees import Distances

log = logging.getLogger(__name__)

_MOST_SILHOUETTES = 10_000


@dataclass(frozen=True, kw_only=True)
class Report:
    """How to show a clustering.

    Args:
        summary: Give one row for the whole clustering, with its cost.
        plot: Draw a heat map of the clusters in this SVG, PNG or PDF file.
    """

    summary: bool = False
    plot: OutputPath | None = None

    def __post_init__(self) -> None:
        check_picture(self.plot)

    def table(
        self,
        found: Clustering,
        cost: str,
        data: Expression | Distances,
        distance: Metric,
        dendrogram: Dendrogram | None = None,
    ) -> Table:
        """The rows, after a note and any picture. `cost` is what the method calls its cost."""
        widths, count = _silhouettes(data, found, distance), max(found.labels) + 1
        if self.plot:
            draw_heat_map(data, self.plot, clustering=found, dendrogram=dendrogram)
        if self.summary:
            mean = None if widths is None else sum(widths) / len(widths)
            row = {"rows": len(found.names), "clusters": count, cost: found.cost, "silhouette": mean}
            return Table(tuple(row), [row], (), {cost: False, "silhouette": True})
        log.warning("clusters: %d; %s: %.7g", count, cost.replace("_", " "), found.cost)
        rows: list[dict[str, Any]] = [
            {"name": name, "cluster": label, "silhouette": widths[at] if widths else None}
            | ({"centre": found.centres[label]} if found.centres else {})
            for at, (name, label) in enumerate(zip(found.names, found.labels, strict=True))
        ]
        return Table(tuple(rows[0]), rows, ("name",), {"silhouette": True})


def _silhouettes(data: Expression | Distances, found: Clustering, distance: Metric) -> list[float] | None:
    """k-means needs no distances between rows, so it may succeed where there are none."""
    if len(found.names) > _MOST_SILHOUETTES:
        return None
    try:
        widths: list[float] = silhouettes(data, found, distance).tolist()
    except PathgraphError as error:
        log.warning("there are no silhouettes: %s", error.cause)
        return None
    return widths
