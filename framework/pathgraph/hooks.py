"""The hooks that a plugin can implement.

Each returns a mapping from names to things. A thing may be given as its import path,
`"package.module:name"`, and is then imported only when it is used.
"""

from collections.abc import Mapping
from pathlib import Path

import pluggy

HOOK_VERSION = 1
"""A plugin states the version that it was written for as `PATHGRAPH_HOOKS = 1`. Without that, it is taken to be 1."""

hookspec = pluggy.HookspecMarker("pathgraph")
hookimpl = pluggy.HookimplMarker("pathgraph")


@hookspec
def register_tasks() -> Mapping[str, object]:
    """Typed functions that return a `Table`. A space in a name makes a group: `index build`."""
    raise NotImplementedError


@hookspec
def register_schemes() -> Mapping[str, Path]:
    """Scheme files that `--scheme NAME` finds."""
    raise NotImplementedError


@hookspec
def register_specs() -> Mapping[str, Path]:
    """Experiment specs that `pathgraph run NAME` finds."""
    raise NotImplementedError


@hookspec
def register_alphabets() -> Mapping[str, object]:
    """Instances of `pathgraph.scheme.Alphabet`, for `alphabet NAME`."""
    raise NotImplementedError


@hookspec
def register_matrices() -> Mapping[str, object]:
    """Functions without arguments that return a `pathgraph.scheme.Matrix`, for `NAME[a, b]`."""
    raise NotImplementedError


@hookspec
def register_functions() -> Mapping[str, object]:
    """Functions for schemes. Each parameter, and the result, is annotated `str` or `float`."""
    raise NotImplementedError


@hookspec
def register_solvers() -> Mapping[str, object]:
    """Subclasses of `pathgraph.kernels.Solver`."""
    raise NotImplementedError


@hookspec
def register_semirings() -> Mapping[str, object]:
    """Instances of `pathgraph.dag.Semiring`, which the engines then accept by name."""
    raise NotImplementedError


@hookspec
def register_formats() -> Mapping[str, object]:
    """Input formats, such as instances of `pathgraph_seq.SequenceFormat`."""
    raise NotImplementedError


@hookspec
def register_metrics() -> Mapping[str, object]:
    """Measures of quality, such as functions of a `pathgraph_compare.Comparison`."""
    raise NotImplementedError
