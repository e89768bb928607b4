"""A function for schemes, and a task."""

from pathlib import Path

from pathgraph import PathgraphError, Table
from pathgraph_seq import read_sequences


def charge(a: str) -> float:
    """The charge of an amino acid's side chain at pH 7."""
    return (a in "KR") - (a in "DE")


def net_charge(file: Path, *, histidine: float = 0) -> Table:
    """Add up the charges of each protein.

    Example: pathgraph net-charge proteins.fa --histidine 0.1

    Args:
        file: A sequence file.
        histidine: The charge of H, which depends on the pH.
    """
    if not 0 <= histidine <= 1:
        raise PathgraphError(f"'histidine' must be from 0 to 1, not {histidine:g}")
    rows = [
        {"record": record.name, "charge": sum(histidine if a == "H" else charge(a) for a in record.letters.upper())}
        for record in read_sequences(file)
    ]
    return Table(("record", "charge"), rows, item=("record",), metrics={"charge": True})
