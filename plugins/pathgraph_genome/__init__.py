"""Assembly and genome rearrangements.

- `assemble` makes contigs of reads: `counting` and `kmer_loops` find the paths of k-mers, and `unitigs` cleans them.
- `spectra`, `euler`, `overlapping` and `superstrings` rebuild a text from its pieces, over any letters.
- `reversals` compares the gene `orders` of two genomes, greedily in `permutations` and exactly in `exact_reversals`.
"""

from typing import TYPE_CHECKING

from pathgraph import lazy_exports

if TYPE_CHECKING:
    from pathgraph_genome.assembler import Assembly, Contig, assemble
    from pathgraph_genome.euler import eulerian_path
    from pathgraph_genome.orders import GeneOrder, read_orders
    from pathgraph_genome.overlapping import Overlap, overlaps
    from pathgraph_genome.reversals import breakpoints, reversal_distance, reversal_distances, sort_by_reversals, strips
    from pathgraph_genome.simulation import simulate_reads
    from pathgraph_genome.spectra import Reconstruction, de_bruijn_graph, reconstruct, spectrum
    from pathgraph_genome.superstrings import greedy_superstring, shortest_superstrings
else:
    __getattr__ = lazy_exports(
        __name__,
        Assembly="assembler",
        Contig="assembler",
        GeneOrder="orders",
        Overlap="overlapping",
        Reconstruction="spectra",
        assemble="assembler",
        breakpoints="reversals",
        de_bruijn_graph="spectra",
        eulerian_path="euler",
        greedy_superstring="superstrings",
        overlaps="overlapping",
        read_orders="orders",
        reconstruct="spectra",
        reversal_distance="reversals",
        reversal_distances="reversals",
        shortest_superstrings="superstrings",
        simulate_reads="simulation",
        sort_by_reversals="reversals",
        spectrum="spectra",
        strips="reversals",
    )

__all__ = [
    "Assembly",
    "Contig",
    "GeneOrder",
    "Overlap",
    "Reconstruction",
    "assemble",
    "breakpoints",
    "de_bruijn_graph",
    "eulerian_path",
    "greedy_superstring",
    "overlaps",
    "read_orders",
    "reconstruct",
    "reversal_distance",
    "reversal_distances",
    "shortest_superstrings",
    "simulate_reads",
    "sort_by_reversals",
    "spectrum",
    "strips",
]
