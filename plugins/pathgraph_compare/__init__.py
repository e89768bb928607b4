"""Judging scoring models.

- `accuracy`: how well a scheme recovers reference alignments (`families`), real or simulated, by some `metrics`.
- `homology`: how well its scores tell related sequences from others (`all_pairs`, `labels`, `sensitivity`).
- `fit`: which params recover references best.
"""

from typing import TYPE_CHECKING

from pathgraph import lazy_exports

if TYPE_CHECKING:
    from pathgraph_compare.accuracy_task import accuracy
    from pathgraph_compare.families import Member, family_names, read_family
    from pathgraph_compare.homology_task import homology
    from pathgraph_compare.metrics import Comparison
    from pathgraph_compare.simulation import Simulation
else:
    __getattr__ = lazy_exports(
        __name__,
        accuracy="accuracy_task",
        Comparison="metrics",
        family_names="families",
        homology="homology_task",
        Simulation="simulation",
        Member="families",
        read_family="families",
    )

__all__ = ["Comparison", "Member", "Simulation", "accuracy", "family_names", "homology", "read_family"]
