"""The formats of the assembly commands."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pathgraph import PathgraphError, Table, dot_string
from pathgraph_genome.assembler import Assembly
from pathgraph_seq import Record, fasta_lines

_GFA_NAME = re.compile(r"(?!.*[+-],)[!-)+-<>-~][!-~]*")


@dataclass(frozen=True)
class Sequences(Table):
    """Rows of a name, any figures and a `sequence`. They are FASTA in a file or pipe."""

    piped = "fasta"

    def as_table(self) -> Iterator[str]:
        """With only the start of a long sequence."""
        rows = ({**row, "sequence": re.sub(r"(?<=^.{57}).{4,}", "...", row["sequence"][:61])} for row in self.rows)
        return Table(self.columns, rows).as_table()

    def as_fasta(self) -> Iterator[str]:
        name, *figures, _ = self.columns
        for row in self.rows:
            title = " ".join([str(row[name]), *(f"{figure}={row[figure]}" for figure in figures)])
            yield from fasta_lines([(title, row["sequence"])])


@dataclass(frozen=True, kw_only=True)
class Contigs(Sequences):
    assembly: Assembly

    def as_gfa(self) -> Iterator[str]:
        return self.assembly.gfa()


@dataclass(frozen=True)
class Edges(Table):
    """A row for each k-mer of a de Bruijn graph."""

    def as_dot(self) -> Iterator[str]:
        yield "digraph {"
        for row in self.rows:
            label = row["kmer"] + (f" x{row['count']}" if row["count"] > 1 else "")
            yield f"  {dot_string(row['from'])} -> {dot_string(row['to'])} [label={dot_string(label)}];"
        yield "}"


@dataclass(frozen=True, kw_only=True)
class Overlaps(Table):
    reads: Sequence[Record]

    def as_gfa(self) -> Iterator[str]:
        """GFA reads a CIGAR with the second segment as the query, so I and D change places."""
        seen = set()
        for read in self.reads:
            if read.name in seen or not _GFA_NAME.fullmatch(read.name):
                why = "it stands twice" if read.name in seen else "it has a character that GFA forbids there"
                raise PathgraphError(f"{read.name!r} cannot name a segment: {why}", read.place, "use --format tsv")
            seen.add(read.name)
        yield "H\tVN:Z:1.0"
        yield from (f"S\t{read.name}\t{read.letters or '*'}" for read in self.reads)
        for row in self.rows:
            ends = (row[column] for column in ("first", "first_strand", "second", "second_strand"))
            yield "\t".join(("L", *ends, row["cigar"].translate(str.maketrans("ID", "DI"))))
