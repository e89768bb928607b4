"""Compiling kernel source once, and finding it again on disk.

Numba caches only functions that live in a file, and notices edits to that file alone. So each kernel
gets a folder named after all that shapes its machine code. A seal, written last, holds a digest of
the folder: a kernel is loaded only under a matching seal, and is otherwise rebuilt under a lock.
"""

import atexit
import gc
import hashlib
import logging
import os
import re
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache, partial, wraps
from importlib.util import find_spec
from inspect import isfunction, unwrap
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

from pathgraph.errors import PathgraphError, Place
from pathgraph.files import atomic_writer

log = logging.getLogger(__name__)

Function = TypeVar("Function", bound=Callable[..., Any])

_IMPORTED = re.compile(r"^from (?!numba|numpy|llvmlite)(\w+\.[\w.]+) import", re.MULTILINE)
_loading = threading.Lock()
_loaded: dict[str, Callable[..., Any]] = {}


class Kernel:
    """A function of some source. `run` compiles it for the types of its first arguments."""

    def __init__(self, title: str, source: str, function: str = "kernel") -> None:
        self.title, self.source, self._function = title, source, function
        self.run: Callable[..., Any] = self._first_run

    @classmethod
    def from_file(cls, title: str, path: Path) -> "Kernel":
        """A kernel that is written by hand."""
        return cls(title, path.read_text(encoding="utf-8"))

    def _first_run(self, *arguments: object) -> Any:
        import numba

        signature = tuple(map(numba.typeof, arguments))
        identity = _toolchain(), self._function, str(signature), self.source, *_imported_sources(self.source)
        name = "kernel_" + hashlib.sha256("".join(identity).encode()).hexdigest()[:24]
        with _loading:
            if name not in _loaded:
                _loaded[name] = self._load(cache_folder() / name, signature)
        self.run = _loaded[name]
        return self.run(*arguments)

    def _load(self, folder: Path, signature: tuple[object, ...]) -> Callable[..., Any]:
        if sealed := self._load_sealed(folder, signature):
            return sealed
        # Ctrl-C is lost if it lands in one of LLVM's callbacks, so another thread compiles while this one waits.
        compiler = ThreadPoolExecutor(1)
        future = compiler.submit(self._load_locked, folder, signature)
        compiler.shutdown(wait=False)
        return future.result()

    def _load_locked(self, folder: Path, signature: tuple[object, ...]) -> Callable[..., Any]:
        from filelock import FileLock

        try:
            with FileLock(folder.with_suffix(".lock")):
                return self._load_sealed(folder, signature) or self._build(folder, signature)
        except OSError as error:
            cause, hint = f"cannot keep a kernel here: {error.strerror}", "set PATHGRAPH_CACHE_DIR to another folder"
            raise PathgraphError(cause, Place(str(folder)), hint) from error

    def _load_sealed(self, folder: Path, signature: tuple[object, ...]) -> Callable[..., Any] | None:
        with suppress(OSError):
            seal = (folder / "seal").read_bytes()
            if seal == _digest(folder, dispatcher := self._dispatcher(folder)).encode():
                return _compile(dispatcher, signature)
        return None

    def _build(self, folder: Path, signature: tuple[object, ...]) -> Callable[..., Any]:
        log.warning("compiling a kernel (%s); it is kept for later runs", self.title)
        folder.mkdir(exist_ok=True)
        with atomic_writer(folder / "kernel.py") as stream:
            stream.write(self.source + "\n")
        dispatcher = self._dispatcher(folder)
        for stale in _machine_code(dispatcher):
            stale.unlink()
        built = _compile(dispatcher, signature)
        with atomic_writer(folder / "seal") as stream:
            stream.write(_digest(folder, dispatcher))
        return built

    def _dispatcher(self, folder: Path) -> Any:
        import numba

        path = folder / "kernel.py"
        path.stat()  # Numba cannot cache a function whose file is gone.
        module = sys.modules[folder.name] = ModuleType(folder.name)
        exec(compile(self.source, str(path), "exec"), names := vars(module))
        # `nsz` only lets 0 + x become x. No sum is reordered or fused, so results do not depend on the CPU.
        jit = partial(numba.njit, nogil=True, error_model="numpy", fastmath={"nsz"}, _nrt=False, no_cfunc_wrapper=True)
        own = {name: unwrap(f) for name, f in names.items() if isfunction(f) and f.__module__ == folder.name}
        names.update({name: jit(f, no_cpython_wrapper=True) for name, f in own.items()})
        return jit(own[self._function], cache=True)


def compiled(function: Function) -> Function:
    """Have Numba compile `function` when it is first called with each set of types, and keep the code on disk.

    It may call the other functions of its module, which needs no mark on them. The module's whole text is the kernel's
    source, so keep such loops in a small module of their own. They release the GIL, check no bounds and cannot
    allocate: the caller passes in every array. The plain function stays at `__wrapped__`.
    """
    kernels: dict[tuple[object, ...], Kernel] = {}

    @wraps(function)
    def run(*arguments: Any) -> Any:
        types = tuple(map(_type_of, arguments))
        if types not in kernels:
            source = Path(function.__code__.co_filename).read_text(encoding="utf-8")
            kernels[types] = Kernel(function.__name__.strip("_").replace("_", " "), source, function.__name__)
        return kernels[types].run(*arguments)

    return cast(Function, run)


def _type_of(value: Any) -> object:
    """What tells Numba's types apart, found much faster than by `numba.typeof`."""
    if isinstance(value, tuple):
        return type(value), *map(_type_of, value)
    flags = getattr(value, "flags", None)
    if flags is None:
        return type(value), isinstance(value, int) and value >= 1 << 63
    return type(value), value.dtype, value.ndim, flags.c_contiguous, flags.f_contiguous, flags.writeable, flags.aligned


def _compile(dispatcher: Any, signature: tuple[object, ...]) -> Callable[..., Any]:
    """`compile` first imports all of Numba's library, which is slow and which cached code does not need."""
    load = getattr(getattr(dispatcher, "_cache", None), "_load_overload", None)
    if load is not None and (cached := load(signature, dispatcher.targetctx)) is not None:
        dispatcher.add_overload(cached)
    else:
        with _collector_paused():
            dispatcher.compile(signature)
    dispatcher.disable_compile()
    return cast(Callable[..., Any], dispatcher)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Compiling makes so many objects that collecting them as it goes takes a tenth of its time."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


def _machine_code(dispatcher: Any) -> list[Path]:
    return sorted(Path(dispatcher.stats.cache_path).glob("*.nb?"))


def _digest(folder: Path, dispatcher: Any) -> str:
    source = folder / "kernel.py"
    digest = hashlib.sha256(str(source.stat().st_mtime_ns).encode())  # Numba recompiles when this changes.
    for path in (source, *_machine_code(dispatcher)):
        digest.update(path.read_bytes())
    return digest.hexdigest()


@cache
def _toolchain() -> str:
    import llvmlite
    import numba
    from numba.core.registry import cpu_target

    return str(
        (sys.version, numba.__version__, llvmlite.__version__, cpu_target.target_context.codegen().magic_tuple())
    )


def _imported_sources(source: str) -> Iterator[str]:
    """Those of the modules that a kernel takes constants or operations from, and of what the latter import in turn."""
    for name in _IMPORTED.findall(source):
        if name.partition(".")[0] not in sys.stdlib_module_names:
            yield (text := _source_of(name))
            yield from _imported_sources(text) if "\nfrom numba" in text else ()


@cache
def _source_of(module: str) -> str:
    origin = getattr(find_spec(module), "origin", None) or ""
    return Path(origin).read_text(encoding="utf-8") if origin.endswith(".py") else ""


@cache
def cache_folder() -> Path:
    """`PATHGRAPH_CACHE_DIR`, else the user's cache, else a private folder that lasts for this process."""
    from platformdirs import user_cache_dir

    chosen = os.environ.get("PATHGRAPH_CACHE_DIR")
    for candidate in filter(None, (chosen, user_cache_dir("pathgraph"))):
        folder = Path(candidate).absolute() / "kernels"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
        log.warning("cannot write to %s; keeping kernels elsewhere", folder)
    private = tempfile.mkdtemp(prefix="pathgraph-")
    atexit.register(shutil.rmtree, private, ignore_errors=True)
    return Path(private)
