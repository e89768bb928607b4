"""Finding genes by similarity.

- A `Splicer` finds the copies of a transcript or a protein in a genome, under a machine scheme with introns.
  `structure` reads each alignment as a `Gene`, `frames` checks its reading frame, and `report` writes GFF3 and BED12.
- `chaining` picks among candidate exons (`intervals`): the `heaviest_chain`, or the `closest_chain` to a sequence.
"""

from typing import TYPE_CHECKING

from pathgraph import lazy_exports

if TYPE_CHECKING:
    from pathgraph_genes.chaining import closest_chain, heaviest_chain
    from pathgraph_genes.splicer import Splicer
    from pathgraph_genes.structure import Gene
else:
    __getattr__ = lazy_exports(
        __name__, closest_chain="chaining", Gene="structure", heaviest_chain="chaining", Splicer="splicer"
    )

__all__ = ["Gene", "Splicer", "closest_chain", "heaviest_chain"]
