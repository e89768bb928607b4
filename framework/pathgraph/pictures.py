"""Saving a Matplotlib figure as a picture."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from pathgraph.errors import PathgraphError, Place
from pathgraph.files import atomic_writer

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def check_picture(path: Path | None) -> None:
    """Refuse a name that `picture` would refuse. Call it before the work that the picture is to show."""
    if path is not None and path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise PathgraphError("a picture must be PNG, SVG or PDF", Place(str(path)), "end its name with one of those")


@contextmanager
def picture(path: Path, size: tuple[float, float]) -> Iterator["Figure"]:
    """A figure of `size` inches, which is saved to `path` when the block ends."""
    from matplotlib.figure import Figure

    check_picture(path)
    with style():
        yield (figure := Figure(size, layout="constrained"))
        figure.savefig(image := io.BytesIO(), format=path.suffix[1:].lower(), dpi=120)
    with atomic_writer(path) as stream:
        stream.buffer.write(image.getvalue())


@contextmanager
def style() -> Iterator[None]:
    """What all figures share. Dollar signs in names are not mathematics."""
    import matplotlib as mpl

    with mpl.rc_context(), warnings.catch_warnings():
        mpl.rc("font", size=9)
        mpl.rc("legend", frameon=False)
        mpl.rc("text", parse_math=False)
        mpl.rc("svg", hashsalt="pathgraph")
        warnings.simplefilter("ignore")  # A missing glyph or a very long name is no reason to alarm anyone.
        yield
