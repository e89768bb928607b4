"""Pictures of trees and distances."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from pathgraph import picture
from pathgraph_trees.distances import Floats
from pathgraph_trees.splits import Taxa
from pathgraph_trees.tree import Tree

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LABELS = 400
_MOST_MATRIX_LABELS = 80
_LONGEST_LABEL = 50
_LINE = 0.16  # Inches for each label.
_INK, _MARK = "#333333", "#d55e00"


def draw_tree(tree: Tree, path: str | Path) -> None:
    """Save a picture as SVG, PNG or PDF, with the root on the left. Up to 400 tips are named."""
    with picture(Path(path), (8, _height(tree))) as figure:
        _draw(figure.subplots(), tree)


def draw_pair(first: Tree, second: Tree, rooted: bool, path: Path) -> None:
    """Two trees side by side, with the branches that only one has in colour."""
    taxa = Taxa([first, second])
    with picture(path, (13, _height(first) + 0.4)) as figure:
        for axes, tree, other in zip(figure.subplots(1, 2), (first, second), (second, first), strict=True):
            lacking = taxa.splits(tree, rooted).keys() - taxa.splits(other, rooted).keys()
            _draw(axes, tree, {node for node, key in enumerate(taxa.keys(tree, rooted)) if key in lacking})
            axes.set_title(_short(f"{Path(tree.place.file).name if tree.place else ''} {tree.name}"))
        figure.suptitle("Branches in colour are in one tree only", color=_MARK)


def draw_matrix(values: Floats, rows: Sequence[str], columns: Sequence[str], what: str, path: Path) -> None:
    """A heat map."""
    named = max(values.shape) <= _MOST_MATRIX_LABELS
    side = 3.5 + _LINE * max(values.shape) if named else 8
    with picture(path, (side + 1, side)) as figure:
        axes = figure.subplots()
        from_one = (0.5, len(columns) + 0.5, len(rows) + 0.5, 0.5)
        image = axes.imshow(values, aspect="auto", interpolation="nearest", extent=from_one)
        figure.colorbar(image, label=what, shrink=0.6)
        if named:
            axes.set_xticks(range(1, len(columns) + 1), map(_short, columns), rotation=90)
            axes.set_yticks(range(1, len(rows) + 1), map(_short, rows))


def draw_balance(observed: Mapping[str, Sequence[int]], nulls: Mapping[str, NDArray[np.int64]], path: Path) -> None:
    """For each index, a histogram under each model, and a line for each tree. `nulls` has a column for each index."""
    with picture(path, (9, 3.5)) as figure:
        for column, (axes, (index, values)) in enumerate(zip(figure.subplots(1, 2), observed.items(), strict=True)):
            for model, null in nulls.items():
                edges = np.arange(null[:, column].min() - 0.5, null[:, column].max() + 1)
                step = len(edges) // 30 + 1
                axes.hist(
                    null[:, column], [*edges[::step], edges[::step][-1] + step], density=True, alpha=0.6, label=model
                )
            fading = max(0.05, len(values) ** -0.5)
            axes.vlines(values, 0, 1, _INK, transform=axes.get_xaxis_transform(), alpha=fading, label="observed")
            axes.set(xlabel=f"{index.title()} index", yticks=[])
            axes.legend()


def _height(tree: Tree) -> float:
    return 1 + _LINE * len(tree.tips) if len(tree.tips) <= _MOST_LABELS else 12


def _short(label: str) -> str:
    text = "".join(c if c.isprintable() else " " for c in label[: _LONGEST_LABEL + 1])
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"


def _layout(tree: Tree, to_scale: bool) -> tuple[Floats, Floats]:
    """Each node's place. Without a scale, the tips line up."""
    levels, y = np.zeros(len(tree.parents)), np.zeros(len(tree.parents))
    y[list(tree.tips)] = range(len(tree.tips))
    for node in reversed(range(len(y))):
        if children := tree.children[node]:
            levels[node], y[node] = min(levels[child] for child in children) - 1, (y[children[0]] + y[children[-1]]) / 2
    return np.array(tree.depths) if to_scale else levels, y


def _draw(axes: "Axes", tree: Tree, marked: Collection[int] = ()) -> None:
    named, to_scale = len(tree.tips) <= _MOST_LABELS, any(tree.lengths[1:])
    (x, y), parents = _layout(tree, to_scale), np.array(tree.parents)
    stroke = 1 if named else 0.3
    for nodes, colour, width in ((range(1, len(x)), _INK, stroke), (marked, _MARK, 2.5 * stroke)):
        below = np.array(sorted(nodes), np.intp)
        above, lift = parents[below], np.full(len(below), np.nan)
        corner = y[above] if colour == _INK else y[below]
        for part in np.array_split(np.arange(len(below)), len(below) // 5000 + 1):  # Agg refuses very long paths.
            across, down = np.array([x[above], x[above], x[below], lift]), np.array([corner, y[below], y[below], lift])
            axes.plot(across[:, part].T.ravel(), down[:, part].T.ravel(), color=colour, linewidth=width)
    for node in range(len(x)) if named else ():
        if not tree.children[node]:
            axes.annotate(
                _short(tree.labels[node]), (x[node], y[node]), (3, 0), textcoords="offset points", va="center"
            )
        elif text := tree.labels[node] or ("" if tree.supports[node] is None else f"{tree.supports[node]:.3g}"):
            style: dict[str, Any] = {"ha": "right", "fontsize": 6.5, "color": "#0072b2"}
            axes.annotate(_short(text), (x[node], y[node]), (-2, 2), textcoords="offset points", **style)
    axes.set(ylim=(len(tree.tips) - 0.3, -0.9), yticks=[], xlabel="branch length" if to_scale else "")
    axes.spines[["left", "right", "top"]].set_visible(False)
    axes.spines["bottom"].set_visible(to_scale)
    axes.xaxis.set_visible(to_scale)
