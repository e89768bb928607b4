"""Making folders."""

from pathlib import Path

from pathgraph.errors import PathgraphError, Place


def make_folder(folder: Path) -> None:
    """Make a folder and those above it, unless it is there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise PathgraphError(f"cannot make this folder: {error.strerror}", Place(str(folder))) from error
