"""Tables that can also be written as motif files or as BED."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pathgraph import PathgraphError, Table
from pathgraph_motifs.motif import Motif
from pathgraph_seq import bed_line

_BEST_BED_SCORE = 1000


@dataclass(frozen=True)
class Motifs(Table):
    """Rows about `motifs`."""

    motifs: Sequence[Motif] = ()

    def as_jaspar(self) -> Iterator[str]:
        """Counts, with a row for each letter."""
        for motif in self.motifs:
            cells = [[f"{count:.10g}" for count in counts] for counts in motif.counts.T.round(6)]
            width = max(len(cell) for row in cells for cell in row)
            yield f">{' '.join(_names(motif))}"
            for letter, row in zip(motif.letters, cells, strict=True):
                yield f"{letter} [ {' '.join(cell.rjust(width) for cell in row)} ]"

    def as_meme(self) -> Iterator[str]:
        """MEME's minimal format, in which no two motifs may have the same identifier."""
        first, seen = self.motifs[0], Counter[str]()
        if any(motif.alphabet != first.alphabet for motif in self.motifs):
            raise PathgraphError("a MEME file has one alphabet, but these motifs have several")
        yield from ("MEME version 4", "", f"ALPHABET= {''.join(first.letters)}", "", "Background letter frequencies")
        background = first.background or dict.fromkeys(first.letters, 1 / len(first.letters))
        yield " ".join(f"{letter} {background[letter]:.6f}" for letter in first.letters)
        for motif in self.motifs:
            identifier, *rest = _names(motif)
            seen[identifier] += 1
            yield ""
            yield " ".join(["MOTIF", identifier + (f"-{seen[identifier]}" if seen[identifier] > 1 else ""), *rest])
            sizes = f"alength= {len(motif.letters)} w= {motif.width} nsites= {max(round(motif.sites), 1)}"
            yield f"letter-probability matrix: {sizes}"
            yield from (" ".join(f"{share:.6f}" for share in shares) for shares in motif.profile())


@dataclass(frozen=True)
class Sites(Table):
    """Where motifs occur. Positions on the minus strand are given on the forward strand."""

    def as_bed(self) -> Iterator[str]:
        """BED6. The score is ten times the bits, from 0 to 1000."""
        for row in self.rows:
            score = min(max(round(10 * row["score"]), 0), _BEST_BED_SCORE)
            yield bed_line(row["record"], row["start"], row["end"], row["motif"], score, row["strand"])


@dataclass(frozen=True)
class Found(Sites, Motifs):
    """Discovered motifs, and a row for each of their sites."""


def _names(motif: Motif) -> list[str]:
    """An identifier, and any further words as one."""
    identifier, *rest = motif.name.split() or ["motif"]
    return [identifier, "_".join(rest)] if rest else [identifier]
