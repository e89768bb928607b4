"""Arc diagrams."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pathgraph import picture
from pathgraph_rna.reading import Molecule
from pathgraph_rna.rules import Floats
from pathgraph_rna.structure import Structure

_MOST_LETTERS = 150
_FAINTEST = 0.01
_COLOURS = ("#1f6fb4", "#d95f02", "#1b9e77", "#7570b3")

Arc = tuple[int, int, str, float]
"""Two positions, a colour and an opacity."""


def draw_structure(path: Path, rna: Molecule, structure: Structure) -> None:
    """Each level of crossing pairs has its own colour."""
    levels = zip(structure.pairs, structure.levels(), strict=True)
    arcs = [(i, j, _COLOURS[level % len(_COLOURS)], 1.0) for (i, j), level in levels]
    _draw(path, rna, arcs, f"{len(arcs):,} pairs", rna.structure if rna.structure != structure else None)


def draw_chances(path: Path, rna: Molecule, chances: Floats) -> None:
    """An arc is as dark as its pair is likely."""
    arcs = [(i, j, _COLOURS[0], chances.item(i, j)) for i, j in np.argwhere(np.triu(chances) >= _FAINTEST).tolist()]
    _draw(path, rna, arcs, "pair probabilities", rna.structure)


def _draw(path: Path, rna: Molecule, above: Sequence[Arc], subject: str, known: Structure | None) -> None:
    from matplotlib.collections import LineCollection
    from matplotlib.colors import to_rgba

    n, below = max(len(rna.letters), 1), [(i, j, "#777777", 1.0) for i, j in known.pairs] if known else []
    top, bottom = (max((j - i for i, j, *_ in arcs), default=0) / 2 + max(1, n / 50) for arcs in (above, below))
    width, turn = min(max(0.12 * n, 5), 14), np.linspace(0, np.pi, 80)
    gap = 0.1 * n / width if n <= _MOST_LETTERS else 0
    with picture(path, (width, 1 + width * (top + bottom + 2 * gap) / (n + 1))) as figure:
        axes = figure.add_subplot(aspect="equal", xlim=(-1, n), ylim=(-bottom - gap, top + gap), yticks=[])
        for arcs, side in ((above, 1), (below, -1)):
            lines = [
                np.c_[(i + j + (j - i) * np.cos(turn)) / 2, side * (gap + (j - i) / 2 * np.sin(turn))]
                for i, j, *_ in arcs
            ]
            colours = [to_rgba(colour, opacity) for *_, colour, opacity in arcs]
            axes.add_collection(LineCollection(lines, colors=colours, linewidths=1.3 if gap else 0.6))
        for at, letter in enumerate(rna.letters if gap else ""):
            axes.text(at, 0, letter, ha="center", va="center", family="monospace", size=8)
        axes.spines[["left", "right", "top"]].set_visible(False)
        axes.locator_params(axis="x", integer=True)
        axes.set(xlabel="position", title=f"{rna.name}: {subject}" + ("; the file's structure below" if known else ""))
