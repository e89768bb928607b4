"""Directed acyclic graphs, and questions about their paths.

A question is a `Semiring`, and `total` answers it for all paths at once. The other functions return paths,
or say how much of the total passes through each edge. Where a `source` or `sink` is left out, every node without
edges in, or without edges out, takes its place.
"""

from pathgraph.dag.graph import Dag
from pathgraph.dag.paths import Path, longest_path, marginals, ranked_paths, shortest_path, total
from pathgraph.dag.semirings import Semiring

__all__ = ["Dag", "Path", "Semiring", "longest_path", "marginals", "ranked_paths", "shortest_path", "total"]
