"""Where the files go that a task writes during a run."""

import re
from collections.abc import Sequence
from pathlib import Path

from pathgraph.files import atomic_writer, make_folder


def output_folders(settings: Sequence[str], out: Path) -> list[Path]:
    """One for each setting: named after it as far as any file system allows, and numbered if that makes two alike."""
    names = [re.sub(r"[^A-Za-z0-9_=.+-]+", "_", name)[:100].strip(".") or "_" for name in settings]
    if len({name.lower() for name in names}) < len(names):
        names = [f"{number}-{name}" for number, name in enumerate(names, 1)]
    return [out / "outputs" / name for name in names]


def write_bytes(path: Path, data: bytes) -> None:
    make_folder(path.parent)
    with atomic_writer(path) as stream:
        stream.buffer.write(data)
