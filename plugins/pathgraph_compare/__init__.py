"""Judging scoring models by how well they recover reference alignments."""

from typing import TYPE_CHECKING

from pathgraph import lazy_exports

if TYPE_CHECKING:
    from pathgraph_compare.accuracy_task import accuracy
    from pathgraph_compare.metrics import Comparison
else:
    __getattr__ = lazy_exports(__name__, accuracy="accuracy_task", Comparison="metrics")

__all__ = ["Comparison", "accuracy"]
