"""Biological sequences: their alphabets, their published matrices, and the files that hold them."""

from typing import TYPE_CHECKING

from pathgraph import lazy_exports

if TYPE_CHECKING:
    from pathgraph_seq.alphabets import guess_alphabet
    from pathgraph_seq.bedgraph import read_bedgraph
    from pathgraph_seq.reading import read_sequences
    from pathgraph_seq.records import Record, SequenceFormat
else:
    __getattr__ = lazy_exports(
        __name__,
        guess_alphabet="alphabets",
        read_bedgraph="bedgraph",
        read_sequences="reading",
        Record="records",
        SequenceFormat="records",
    )

__all__ = ["Record", "SequenceFormat", "guess_alphabet", "read_bedgraph", "read_sequences"]
