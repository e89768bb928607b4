"""Sequence logos."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from pathgraph import PathgraphError, Place, picture
from pathgraph_motifs.motif import Motif

_MOST_MOTIFS, _MOST_POSITIONS = 50, 400
_GREEN, _BLUE, _ORANGE, _RED, _PURPLE = "#009e73", "#0072b2", "#e69f00", "#d55e00", "#cc79a7"  # Safe for most eyes.
_BASES = {"A": _GREEN, "C": _BLUE, "G": _ORANGE, "T": _RED, "U": _RED}
_GROUPS = {"GSTYC": _GREEN, "KRH": _BLUE, "DE": _RED, "NQ": _PURPLE, "AVLIPWFM": "#222222"}
_AMINO_ACIDS = {letter: colour for group, colour in _GROUPS.items() for letter in group}


def draw_logos(path: Path, motifs: Sequence[Motif]) -> None:
    """A logo for each motif. The letters of a position share its information by their frequencies."""
    from matplotlib.patches import PathPatch
    from matplotlib.transforms import Affine2D

    widest = max(motif.width for motif in motifs)
    if len(motifs) > _MOST_MOTIFS or widest > _MOST_POSITIONS:
        cause = f"a picture holds up to {_MOST_MOTIFS} motifs of {_MOST_POSITIONS} positions"
        raise PathgraphError(f"{cause}, not {len(motifs):,} of {widest:,}", Place(str(path)), "pick some with --name")
    with picture(path, (max(1 + 0.35 * widest, 3), 1.8 * len(motifs))) as figure:
        for motif, axes in zip(motifs, figure.subplots(len(motifs), squeeze=False).flat, strict=True):
            colours = _AMINO_ACIDS if motif.alphabet == "protein" else _BASES
            for position, heights in enumerate(motif.profile() * motif.information[:, None]):
                base = 0.0
                for code in np.argsort(heights, kind="stable")[np.count_nonzero(heights == 0) :]:
                    letter, move = motif.letters[code], Affine2D().scale(0.92, heights[code])
                    outline = _glyph(letter).transformed(move.translate(position + 0.54, base))
                    axes.add_artist(PathPatch(outline, color=colours[letter], linewidth=0))
                    base += heights[code]
            axes.set(xlim=(0.5, widest + 0.5), ylim=(0, np.log2(len(motif.letters))), ylabel="bits")
            axes.set_xticks(range(1, motif.width + 1))
            axes.set_title(motif.name, loc="left")
            axes.spines[["top", "right"]].set_visible(False)
            axes.spines["bottom"].set_bounds(0.5, motif.width + 0.5)


@cache
def _glyph(letter: str) -> Any:
    """Its outline in the unit square. A stretched I would be a block, so it stays narrow."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import TextPath
    from matplotlib.transforms import Affine2D

    outline = TextPath((0, 0), letter, 1, FontProperties("DejaVu Sans", weight="bold"))
    box = outline.get_extents()
    width = 0.3 if letter == "I" else 1
    fitted = Affine2D().translate(-box.x0, -box.y0).scale(width / box.width, 1 / box.height)
    return outline.transformed(fitted.translate((1 - width) / 2, 0))
