"""Reading text as people save it, and writing it so that a failure loses nothing."""

import codecs
import gzip
import logging
import os
import shutil
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from pathgraph.errors import PathgraphError, Place, suggest

log = logging.getLogger(__name__)

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: str | Path) -> str:
    """The text of a file, or of standard input for `-`, with every line ending as a line feed.

    Gzip, UTF-16 and UTF-32 are known by their first bytes. Text that is not UTF-8 is read as
    Windows-1252, with a warning.
    """
    place = Place(str(path))
    try:
        data = sys.stdin.buffer.read() if str(path) == "-" else Path(path).read_bytes()
        if data.startswith(b"\x1f\x8b"):
            data = gzip.decompress(data)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise PathgraphError("the gzip data is damaged or cut short", place) from error
    except FileNotFoundError as error:
        raise missing_file(Path(path)) from error
    except OSError as error:
        raise PathgraphError(f"cannot read it: {error.strerror}", place) from error
    return _decode(data, place).replace("\r\n", "\n").replace("\r", "\n")


def exists(path: str | Path) -> bool:
    """Whether there is such a file. Unlike `Path.exists`, it takes text that is far too long to be a path."""
    return os.path.exists(path)  # noqa: PTH110


def missing_file(path: Path) -> PathgraphError:
    """The error for a file that is not there, naming a neighbour that is spelt like it."""
    hint = suggest(path.name, (neighbour.name for neighbour in path.parent.glob("*")), otherwise="")
    return PathgraphError("no such file", Place(str(path)), hint)


def _decode(data: bytes, place: Place) -> str:
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if marked is None and b"\0" in data:
        raise PathgraphError("this is not a text file: it holds NUL bytes", place, "save it as UTF-8")
    try:
        return data.decode(marked or "utf-8-sig")
    except UnicodeDecodeError as error:
        if marked:
            raise PathgraphError(f"the {marked.upper()} text is damaged or cut short", place) from error
        log.warning("%s:%d: not UTF-8; reading as Windows-1252", place, data.count(b"\n", 0, error.start) + 1)
        return data.decode("cp1252", errors="replace")


@contextmanager
def atomic_writer(path: Path) -> Iterator[TextIO]:
    """A stream whose text replaces `path` only if the block ends without an error."""
    try:
        if path.exists() and not path.is_file():  # A device or a pipe cannot be replaced.
            with path.open("w", encoding="utf-8") as stream:
                yield stream
            return
        final = path.resolve()
        draft = final.with_name(f".pathgraph-{os.urandom(6).hex()}.tmp")
        try:
            with draft.open("x", encoding="utf-8", newline="\n") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if final.exists():
                shutil.copymode(final, draft)
            draft.replace(final)
        finally:
            draft.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise PathgraphError(f"cannot write it: {error.strerror}", Place(str(path))) from error
