"""Reading motifs from a file of any known format."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from pathgraph import PathgraphError, Place, read_text, registered
from pathgraph_motifs.matrix_files import Line, read_meme, read_plain, read_transfac
from pathgraph_motifs.motif import Motif
from pathgraph_seq import Record, SequenceFormat

_MEME = re.compile(r"MEME version|letter-probability matrix")
_TRANSFAC = re.compile(r"(P[O0]|Pos)(\s+[A-Z]){4}", re.IGNORECASE)
_NUMBERS = re.compile(r"([A-Za-z]\b)?[\s|:\[,;]*-?\.?\d[^A-DF-Za-df-z]*$")


def read_motifs(path: str | Path) -> list[Motif]:
    """The motifs of a file, or of standard input for `-`. The format is known from the content.

    It may be MEME, TRANSFAC, JASPAR or a bare matrix, or the sites of one motif: as FASTA, an alignment, or one a line.
    """
    text, name = read_text(path), "motif" if str(path) == "-" else Path(Path(path).name.removesuffix(".gz")).stem
    numbered = enumerate(map(str.strip, text.split("\n")), 1)
    lines = [Line(Place(str(path), number), line) for number, line in numbered if line]
    if any(_MEME.match(line.text) for line in lines):
        motifs = list(read_meme(lines))
    elif any(_TRANSFAC.match(line.text) for line in lines):
        motifs = list(read_transfac(lines, name))
    elif (form := _sequence_format(text)) and (form.aligned or not any(_NUMBERS.match(x.text) for x in lines)):
        motifs = list(_from_sites(list(form.read(text, str(path))), name))
    elif all(line.text.isalpha() or line.text.startswith("#") for line in lines):
        sites = [Record(line.text, line.text, line.place) for line in lines if line.text.isalpha()]
        motifs = list(_from_sites(sites, name))
    else:
        motifs = list(read_plain(lines, name))
    if not motifs:
        raise PathgraphError("this holds no motifs", Place(str(path)))
    return motifs


def _sequence_format(text: str) -> SequenceFormat | None:
    known = (form for form in registered("formats").working().values() if isinstance(form, SequenceFormat))
    return next((form for form in known if re.match(form.opening, text.lstrip())), None)


def _from_sites(records: Sequence[Record], name: str) -> Iterator[Motif]:
    """Where every record has one run of capitals, as in JASPAR's files of sites, lower case is the flank."""
    cores = [re.fullmatch("[a-z]*([A-Z]+)[a-z]*", record.letters) for record in records]
    if all(cores):
        records = [replace(record, letters=core[1]) for record, core in zip(records, cores, strict=True) if core]
    if any(record.letters for record in records):
        yield Motif.from_sites(records, name)
