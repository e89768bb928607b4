"""Paths through graphs, for sequences.

This package holds what every plugin needs, and is cheap to import. The engines are beside it:

- `pathgraph.dag`: graphs without cycles, and semirings to ask questions of their paths.
- `pathgraph.model`: states and scored moves, and the plain interpreter that defines their meaning.
- `pathgraph.scheme`: the language in which a model is written.
- `pathgraph.kernels`: the planner and the code generator that make a model fast.
- `pathgraph.questions`: counts, sums, samples and searches, for any model.
"""

from pathgraph.bars import progress
from pathgraph.errors import PathgraphError, Place, suggest
from pathgraph.files import atomic_writer, read_text
from pathgraph.hooks import hookimpl
from pathgraph.jit import Kernel, cache_folder, compiled
from pathgraph.lazy import lazy_exports
from pathgraph.pictures import check_picture, picture
from pathgraph.registry import registered
from pathgraph.table import Table
from pathgraph.tasks import OutputPath, PathOrText

__all__ = [
    "Kernel",
    "OutputPath",
    "PathOrText",
    "PathgraphError",
    "Place",
    "Table",
    "atomic_writer",
    "cache_folder",
    "check_picture",
    "compiled",
    "hookimpl",
    "lazy_exports",
    "picture",
    "progress",
    "read_text",
    "registered",
    "suggest",
]
