"""Naming things by import path, so that nothing is imported before it is used."""

import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any


def resolve(path: str) -> Any:
    """The object at `package.module:name`."""
    module, _, name = path.partition(":")
    return getattr(import_module(module), name)


def lazy_exports(package: str, **modules: str) -> Callable[[str], Any]:
    """A `__getattr__` for `package` that imports each name from its module on first use.

    Loading a plugin imports its package, so a package with heavy imports would slow `--help`.
    Write `__getattr__ = lazy_exports(__name__, Aligner="aligner")`.
    """

    def export(name: str) -> Any:
        if name not in modules:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        value = resolve(f"{package}.{modules[name]}:{name}")
        setattr(sys.modules[package], name, value)
        return value

    return export
