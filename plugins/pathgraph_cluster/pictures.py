"""Heat maps."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from pathgraph import PathgraphError, picture
from pathgraph_cluster.clustering import Clustering, Labels
from pathgraph_cluster.expression import Expression, Floats
from pathgraph_cluster.hierarchy import Dendrogram
from pathgraph_trees import Distances

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LABELS = 120
_MOST_PIXELS = 2_000
_LONGEST_LABEL = 30
_LINE = 0.13  # Inches for each label.


def draw_heat_map(
    data: Expression | Distances,
    path: str | Path,
    *,
    clustering: Clustering | None = None,
    dendrogram: Dendrogram | None = None,
) -> None:
    """Save a picture as SVG, PNG or PDF, with the rows in the order of the dendrogram, or else cluster by cluster.

    Missing values are grey. Up to 120 rows and columns are named.
    """
    if any(each is not None and each.names != data.names for each in (clustering, dendrogram)):
        raise PathgraphError("the clusters are not those of these rows")
    labels = np.array(clustering.labels if clustering else [0] * len(data.names))
    order = _tip_order(dendrogram) if dendrogram else labels.argsort(kind="stable")
    rows, shown = [data.names[at] for at in order], order[:: len(order) // _MOST_PIXELS + 1]
    if isinstance(data, Distances):
        columns, values, colours = rows, data.values[np.ix_(shown, shown)], {"cmap": "viridis"}
    else:
        columns, values, colours = list(data.columns), data.values[shown], _colours(data.values)
    width, height = (3 + _LINE * len(names) if len(names) <= _MOST_LABELS else 9 for names in (columns, rows))
    widths = {"tree": 1.5} if dendrogram else {}
    widths |= ({"clusters": 0.3} if clustering else {}) | {"map": width}
    with picture(Path(path), (sum(widths.values()) + 1.5, height)) as figure:
        panels: Any = figure.subplots(1, len(widths), width_ratios=list(widths.values()), squeeze=False)
        axes = dict(zip(widths, panels[0], strict=True))
        extent = (-0.5, len(columns) - 0.5, len(rows) - 0.5, -0.5)
        image = axes["map"].imshow(values, aspect="auto", interpolation="nearest", extent=extent, **colours)
        figure.colorbar(image, shrink=0.4, label="distance" if isinstance(data, Distances) else "value")
        axes["map"].set_facecolor("#999999")
        axes["map"].yaxis.tick_right()
        axes["map"].set_xticks(*_ticks(columns), rotation=90, fontsize=7)
        axes["map"].set_yticks(*_ticks(rows), fontsize=7)
        if dendrogram:
            _draw_tree(axes["tree"], dendrogram, order)
        if clustering:
            _draw_clusters(axes["clusters"], labels[order])


def _colours(values: Floats) -> dict[str, Any]:
    """White is 0 if there are values on both sides of it. The most extreme hundredth does not stretch the scale."""
    if np.nanmin(values) < 0 < np.nanmax(values):
        limit = np.nanquantile(abs(values), 0.99) or np.nanmax(abs(values))
        return {"cmap": "RdBu_r", "vmin": -limit, "vmax": limit}
    return {"cmap": "viridis", "vmin": np.nanquantile(values, 0.005), "vmax": np.nanquantile(values, 0.995)}


def _tip_order(dendrogram: Dendrogram) -> Labels:
    numbers = {name: at for at, name in enumerate(dendrogram.names)}
    return np.array([numbers[name] for name in dendrogram.tree().taxa])


def _draw_tree(axes: "Axes", dendrogram: Dendrogram, order: Labels) -> None:
    from matplotlib.collections import LineCollection

    nodes, forks = [(0.0, float(place)) for place in order.argsort()], []
    for first, second, height, _ in dendrogram.joins.tolist():
        a, b = nodes[int(first)], nodes[int(second)]
        forks.append([a, (height, a[1]), (height, b[1]), b])
        nodes.append((height, (a[1] + b[1]) / 2))
    axes.add_collection(LineCollection(forks, colors="#333333", linewidths=0.6))
    axes.set(xlim=(1.03 * nodes[-1][0] or 1, 0), ylim=(len(order) - 0.5, -0.5), yticks=[], xlabel="distance")
    axes.spines[["top", "left", "right"]].set_visible(False)


def _draw_clusters(axes: "Axes", labels: Labels) -> None:
    """A band for each cluster, with its number where there is room."""
    starts = np.flatnonzero(np.diff(labels, prepend=-1))
    sizes = np.diff(starts, append=len(labels))
    axes.bar(0, sizes, 1, starts, color=[f"C{at % 10}" for at in range(len(starts))], alpha=0.6)
    for start, size in zip(starts, sizes, strict=True):
        if len(labels) <= _MOST_LABELS or size > len(labels) / 60:
            axes.text(0, start + size / 2, str(labels[start]), ha="center", va="center", fontsize=7)
    axes.set(xlim=(-0.5, 0.5), ylim=(len(labels), 0))
    axes.set_axis_off()


def _ticks(names: Sequence[str]) -> tuple[range, list[str]]:
    shown = ["".join(c if c.isprintable() else " " for c in name) for name in names if len(names) <= _MOST_LABELS]
    return range(len(shown)), [x if len(x) <= _LONGEST_LABEL else x[: _LONGEST_LABEL - 1] + "…" for x in shown]
