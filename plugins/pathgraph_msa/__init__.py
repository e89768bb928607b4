"""Multiple alignment.

A `MultipleAligner` makes a `MultipleAlignment`, and `read_alignment` reads one. Inside:

- `rules` tabulates a scheme, or says why columns of many letters cannot honour it.
- `progressive` joins `groups` of sequences up a tree (`guide`, `trees`) and refines the result. Two groups are compared
  as `profiles` or by the `consistency` of their pairs' posteriors. The core's generated kernels align them.
- `exact` searches the lattice of all alignments, within bounds from each pair.
- `scores` has the sum of pairs, Q and TC. `formats`, `a2m` and `views` write alignments out.
"""

from typing import TYPE_CHECKING

from pathgraph import lazy_exports

if TYPE_CHECKING:
    from pathgraph_msa.aligner import MultipleAligner
    from pathgraph_msa.alignment import MultipleAlignment
    from pathgraph_msa.reading import read_alignment
else:
    __getattr__ = lazy_exports(
        __name__, MultipleAligner="aligner", MultipleAlignment="alignment", read_alignment="reading"
    )

__all__ = ["MultipleAligner", "MultipleAlignment", "read_alignment"]
