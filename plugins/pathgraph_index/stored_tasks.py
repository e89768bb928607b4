"""The tasks of a stored FM index: `index build`, `find`, `count` and `extract`."""

import os
from dataclasses import KW_ONLY, dataclass
from pathlib import Path

from pathgraph import OutputPath, PathgraphError, Place, Table, suggest
from pathgraph_index.fm_index import FMIndex
from pathgraph_index.fm_table import POSITION_EVERY
from pathgraph_index.report import Sequences, table
from pathgraph_index.results import at_least, tuples
from pathgraph_index.sources import Reading
from pathgraph_patterns import Matches, Pattern, read_patterns


def build(
    file: Path,
    *,
    output: OutputPath,
    alphabet: str | None = None,
    input_format: str | None = None,
    rank_every: int | None = None,
    position_every: int = POSITION_EVERY,
) -> Table:
    """Build the FM index of a sequence file, for 'index find'.

    Example: pathgraph index build genome.fa --output genome.pgx

    Args:
        file: A sequence file, or - for standard input.
        output: The index file to write.
        alphabet: dna, rna, protein, or text, in which case counts. Default: by the letters.
        input_format: The format of the file, if its content does not tell: any that Biopython reads.
        rank_every: The rows between two stored counts, a power of two. Default: 128 for ACGTN, otherwise 512.
        position_every: The letters between two stored positions, a power of two. Fewer make locating faster.
    """
    if str(output) == "-" or output.is_dir() or not os.access(output.parent, os.W_OK):
        raise PathgraphError("cannot write an index here", Place(str(output)), "name a file in a folder of yours")
    if output.exists() and file.exists() and output.samefile(file):
        raise PathgraphError("the index would replace its own input", Place(str(output)), "give it another name")
    alphabet, texts = Reading(alphabet=alphabet, input_format=input_format).read(file=file)
    index = FMIndex(texts.pop(), alphabet, rank_every=rank_every, position_every=position_every)
    index.save(output)
    row = str(output), alphabet, len(index.names), sum(index.lengths), output.stat().st_size
    return table(("index", "alphabet", "records", "letters", "bytes"), [row])


@dataclass(frozen=True)
class Search:
    """What to look for, and where.

    Args:
        index: A file made by 'index build'.
        pattern: A pattern. May be repeated.
        patterns: A file of patterns: one on each line, FASTA or FASTQ.
        syntax: literal, or iupac, in which a letter such as R or N matches those that it stands for.
        mismatches: How many letters may differ.
        both_strands: Search the minus strand too.
    """

    index: Path
    _: KW_ONLY
    pattern: list[str] | None = None
    patterns: Path | None = None
    syntax: str = "literal"
    mismatches: int = 0
    both_strands: bool = False

    def open(self) -> tuple[FMIndex, list[Pattern]]:
        if not self.pattern and self.patterns is None:
            raise PathgraphError("there is nothing to look for", hint="give --pattern or --patterns")
        typed = [Pattern(text, text) for text in self.pattern or ()]
        return FMIndex.load(self.index), typed + (read_patterns(self.patterns) if self.patterns else [])


def find(search: Search) -> Matches:
    """Find patterns in an index, with the results of 'pathgraph find'.

    Example: pathgraph index find genome.pgx --patterns primers.fa --mismatches 2 --both-strands
    """
    index, patterns = search.open()
    texts = (pattern.text for pattern in patterns)
    found = index.find(texts, search.mismatches, syntax=search.syntax, both_strands=search.both_strands)
    rows = (
        (index.names[record], patterns[number].name, start, end, "-+"[strand > 0], errors)
        for record, start, end, number, strand, errors in tuples(found)
    )
    return Matches.of(rows, "mismatches" if search.mismatches else None)


def count(search: Search) -> Table:
    """Count the occurrences of patterns in an index, which is faster than finding them.

    Example: pathgraph index count genome.pgx --pattern GAATTC --pattern GGATCC
    """
    index, patterns = search.open()
    texts = (pattern.text for pattern in patterns)
    counts = index.counts(texts, search.mismatches, syntax=search.syntax, both_strands=search.both_strands)
    return table(("pattern", "count"), zip((pattern.name for pattern in patterns), counts.tolist(), strict=True))


def extract(index: Path, *, record: str | None = None, start: int = 0, end: int | None = None) -> Sequences:
    """Read sequences back out of an index.

    Example: pathgraph index extract genome.pgx --record chr1 --start 1000 --end 1200 --format fasta

    Args:
        index: A file made by 'index build'.
        record: The name of a record. Default: all of them.
        start: The first position, counted from 0.
        end: The position after the last. Default: the record's end.
    """
    at_least(0, start=start)
    at_least(start, end=end)
    loaded = FMIndex.load(index)
    chosen = [number for number, name in enumerate(loaded.names) if record in (None, name)]
    if not chosen:
        hint = suggest(str(record), loaded.names[:10_000], f"the first is {loaded.names[0]!r}")
        raise PathgraphError(f"there is no record {record!r}", Place(str(index)), hint)
    rows = ({"record": loaded.names[number], "letters": loaded.extract(number, start, end)} for number in chosen)
    return Sequences(("record", "letters"), rows, ("record",))
