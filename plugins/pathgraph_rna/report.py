"""Structures as the results of tasks."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Self

from pathgraph import Table
from pathgraph_rna.folder import Folder
from pathgraph_rna.reading import Molecule
from pathgraph_rna.structure import Structure

Row = dict[str, Any]


@dataclass(frozen=True)
class Structures(Table):
    """A row for each structure."""

    @classmethod
    def of(cls, rows: Iterable[Row], *keys: str) -> Self:
        item = ("record", *keys)
        return cls((*item, "pairs", "score", "structure", "sequence"), rows, item, {"score": True, "pairs": True})

    def as_table(self) -> Iterator[str]:
        """Each structure under its sequence."""
        shown = None
        for row in self.rows:
            if shown != (shown := (row["record"], row["sequence"])):
                yield from (repr(row["record"])[1:-1], row["sequence"])
            score = "not allowed" if row["score"] is None else f"score {row['score']:.8g}"
            yield f"{row['structure']}  {row['pairs']:,} pairs, {score}"

    def as_dbn(self) -> Iterator[str]:
        """Dot-bracket: a header, the letters and the structure."""
        for row in self.rows:
            yield from (f">{row['record']}", row["sequence"], row["structure"])


def structure_row(folder: Folder, rna: Molecule, structure: Structure) -> Row:
    figures = {"pairs": len(structure.pairs), "score": folder.score(rna.letters, structure)}
    return {"record": rna.name, **figures, "structure": str(structure), "sequence": rna.letters}


def numbered_rows(folder: Folder, rna: Molecule, structures: Iterable[Structure]) -> list[Row]:
    return [
        structure_row(folder, rna, structure) | {"number": number} for number, structure in enumerate(structures, 1)
    ]
