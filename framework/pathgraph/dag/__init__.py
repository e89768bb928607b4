"""Directed acyclic graphs, and questions about their paths.

A question is a `Semiring`: `total` answers it for all paths between two nodes at once, and
`longest_path` also returns the path.
"""

from pathgraph.dag.graph import Dag
from pathgraph.dag.paths import Path, longest_path, total
from pathgraph.dag.semirings import Semiring

__all__ = ["Dag", "Path", "Semiring", "longest_path", "total"]
