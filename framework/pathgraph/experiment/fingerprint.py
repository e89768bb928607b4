"""Naming a chunk after all that its result depends on."""

import hashlib
import inspect
import pickle
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from pathgraph.errors import PathgraphError, Place
from pathgraph.files import missing_file


@dataclass(frozen=True)
class Incidental:
    """A value that changes no result, such as a number of threads."""

    value: Any


class Fingerprints:
    """Digests of values by their content. Each object, and each file, is looked at once."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[object, str]] = {}  # Holding the object keeps its id from being used again.
        self._files: dict[Path, str] = {}

    def of(self, value: object) -> str:
        """Equal for equal data, wherever its files lie. Code counts by its name and the text of its module."""
        if value is None or isinstance(value, bool | int | float):
            return repr(value)
        if id(value) not in self._known:
            self._known[id(value)] = value, "itself"
            digest = hashlib.sha256(type(value).__qualname__.encode())
            for part in self._parts(value):
                data = part if isinstance(part, bytes) else part.encode(errors="surrogatepass")
                digest.update(b"%d:%b" % (len(data), data))
            self._known[id(value)] = value, digest.hexdigest()
        return self._known[id(value)][1]

    def of_file(self, path: Path) -> str:
        """The SHA-256 of a file."""
        if path not in self._files:
            if not path.is_file():
                if path.name != "-" and not path.exists():
                    raise missing_file(path)
                raise PathgraphError("a run cannot read a pipe or a device", Place(str(path)), "save it as a file")
            try:
                with path.open("rb") as stream:
                    self._files[path] = hashlib.file_digest(stream, "sha256").hexdigest()
            except OSError as error:
                raise PathgraphError(f"cannot read it: {error.strerror}", Place(str(path))) from error
        return self._files[path]

    def _parts(self, value: object) -> Iterator[str | bytes]:
        if isinstance(value, str | bytes):
            yield value
        elif isinstance(value, Place | Incidental):
            return
        elif isinstance(value, Path):
            for file in files_in(value):
                yield from (str(file.relative_to(value.parent)), self.of_file(file))
        elif isinstance(value, np.ndarray):
            yield from (
                f"{value.dtype}{value.shape}",
                self.of(value.tolist()) if value.dtype == object else value.tobytes(),
            )
        elif isinstance(value, Mapping):
            yield from (self.of(part) for entry in value.items() for part in entry)
        elif isinstance(value, list | tuple):
            yield from map(self.of, value)
        elif isinstance(value, set | frozenset):
            yield from sorted(map(self.of, value))
        elif isinstance(value, partial):
            yield self.of((value.func, value.args, value.keywords))
        elif inspect.ismethod(value):
            yield self.of((value.__func__, value.__self__))
        elif callable(value) and hasattr(value, "__qualname__"):
            source = Path(getattr(sys.modules.get(getattr(value, "__module__", "")), "__file__", None) or "")
            yield from (value.__qualname__, self.of_file(source) if source.is_file() else "")
        elif is_dataclass(value):
            yield from (self.of(getattr(value, field.name)) for field in fields(value))
        else:
            yield self.of(state) if (state := value.__getstate__()) is not None else pickle.dumps(value)


def files_in(path: Path) -> list[Path]:
    """The file itself, or all the files under a folder."""
    return sorted(file for file in path.rglob("*") if file.is_file()) if path.is_dir() else [path]
