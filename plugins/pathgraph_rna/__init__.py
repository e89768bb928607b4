"""RNA secondary structure, by weighted base pairs.

A `Folder` answers every question about the `Structure`s of a sequence, from the one function in `recurrence`:

- `walks` lists, counts and samples structures from its tables.
- `sums` runs it for the partition function, and round a circle for pair probabilities.
- `knots` runs it under a semiring that counts pseudoknots.

`read_molecules` reads sequences with their structures, and `find_structure` searches them.
"""

from typing import TYPE_CHECKING

from pathgraph import lazy_exports

if TYPE_CHECKING:
    from pathgraph_rna.folder import Folder
    from pathgraph_rna.reading import Molecule, read_molecules
    from pathgraph_rna.searching import find_structure
    from pathgraph_rna.structure import Structure
else:
    __getattr__ = lazy_exports(
        __name__,
        Folder="folder",
        Molecule="reading",
        Structure="structure",
        find_structure="searching",
        read_molecules="reading",
    )

__all__ = ["Folder", "Molecule", "Structure", "find_structure", "read_molecules"]
