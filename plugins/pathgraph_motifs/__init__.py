"""Motifs: short patterns without gaps, described by how often each letter stands at each position.

A `Motif` comes from its sites, or from a file through `read_motifs`. `find_motifs` discovers them in sequences, by
Gibbs sampling (`gibbs`) or by branch and bound (`exact`), which also gives `median_strings`. A `WeightMatrix` scans
sequences for a motif, with exact p-values.
"""

from typing import TYPE_CHECKING

from pathgraph import lazy_exports

if TYPE_CHECKING:
    from pathgraph_motifs.discovery import Discovery, Site, find_motifs
    from pathgraph_motifs.exact import median_strings
    from pathgraph_motifs.motif import Motif
    from pathgraph_motifs.reading import read_motifs
    from pathgraph_motifs.weights import Hit, WeightMatrix
else:
    __getattr__ = lazy_exports(
        __name__,
        Discovery="discovery",
        Hit="weights",
        Motif="motif",
        Site="discovery",
        WeightMatrix="weights",
        find_motifs="discovery",
        median_strings="exact",
        read_motifs="reading",
    )

__all__ = ["Discovery", "Hit", "Motif", "Site", "WeightMatrix", "find_motifs", "median_strings", "read_motifs"]
