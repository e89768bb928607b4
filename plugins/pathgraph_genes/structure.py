"""Reading a spliced alignment as a gene."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pathgraph_align import Alignment
from pathgraph_genes.frames import as_protein, as_transcript
from pathgraph_seq import reverse_complement, translate

Span = tuple[int, int]

_MARGIN = 12  # The query letters that a copy must have on either side of another's intron, to be said to lack it.


@dataclass(frozen=True)
class Gene:
    """One copy of a query in a genome. Spans are 0-based and half-open, and lie on the forward strand."""

    target: str
    strand: str
    score: float
    exons: tuple[Span, ...]
    """From left to right. Those of a protein include the stop codon, where one follows its last amino acid."""
    query_span: Span
    identity: float
    """The share of columns outside introns that hold the same base, or amino acid, twice."""
    flags: tuple[str, ...]
    """Any of `intronless`, `lost_introns`, `frameshift` and `stop`."""
    junctions: tuple[int, ...] = field(repr=False)
    """The query position of each intron, in the query's order."""
    phases: tuple[int, ...] | None = field(repr=False)
    """For a protein: how many bases of each exon come before its first whole codon, as in GFF3."""


@dataclass(frozen=True)
class Region:
    """A stretch of one strand of a record."""

    target: str
    record: str = field(repr=False)
    strand: str
    start: int
    end: int

    def letters(self, beyond: int = 0) -> str:
        """In the strand's own direction, with some more at its end if the record has them."""
        if self.strand == "+":
            return self.record[self.start : self.end + beyond]
        return reverse_complement(self.record[max(self.start - beyond, 0) : self.end])

    def forward(self, start: int, end: int) -> Span:
        """Where a span of `letters` lies in the record."""
        return (self.start + start, self.start + end) if self.strand == "+" else (self.end - end, self.end - start)

    def without(self, genes: Sequence[Gene]) -> list["Region"]:
        """The parts that no exon on the same strand covers."""
        same = (gene for gene in genes if (gene.target, gene.strand) == (self.target, self.strand))
        taken = sorted(exon for gene in same for exon in gene.exons if exon[0] < self.end and exon[1] > self.start)
        return [replace(self, start=start, end=end) for start, end in _between((self.start, self.end), taken)]


def gene_of(alignment: Alignment, region: Region, is_protein: bool, min_intron: int) -> Gene:
    """An intron shorter than `min_intron` is a deletion within its exon."""
    (start, end), query, letters = alignment.target_span, str(alignment.query), region.letters(beyond=3)
    labelled = [segment for segment in alignment.segments if segment.label == "intron"]
    introns = [segment for segment in labelled if segment.target_span[1] - segment.target_span[0] >= min_intron]
    cuts = [intron.target_span for intron in introns]
    exons, in_exons = _between((start, end), cuts), np.ones(end - start, np.intp)
    for first, last in cuts:
        in_exons[first - start : last - start] = 0
    spliced = np.concatenate([[0], in_exons.cumsum()])  # For each position from `start`, that in the copy.
    copy, pairs, phases = "".join(letters[first:last] for first, last in exons), alignment.pairs, None
    pairs[:, 1] = spliced[pairs[:, 1] - start]
    if is_protein:
        shifts = [segment for segment in alignment.segments if segment.label == "frameshift"]
        shifts += [short for short in labelled if short not in introns and np.diff(short.target_span) % 3]
        breaks = sorted((int(spliced[a - start]), int(spliced[b - start])) for _, _, (a, b) in shifts)
        frames = _frames(breaks, len(copy))
        reading = as_protein(query, copy, pairs, frames)
        firsts = [int(spliced[first - start]) for first, _ in exons]
        phases = [(max(origin for origin, _ in frames if origin <= first) - first) % 3 for first in firsts]
        if alignment.query_span[1] == len(query) and translate(letters[end : end + 3]) == "*":
            exons[-1] = exons[-1][0], end + 3
    else:
        reading = as_transcript(query, copy, pairs)
    way = 1 if region.strand == "+" else -1
    return Gene(
        region.target,
        region.strand,
        alignment.score,
        tuple(region.forward(*exon) for exon in exons[::way]),
        alignment.query_span,
        reading.identity,
        ("intronless",) * (not introns) + reading.flags,
        tuple(intron.query_span[0] for intron in introns),
        None if phases is None else tuple(phases[::way]),
    )


def with_losses(genes: Sequence[Gene]) -> list[Gene]:
    """Flag each intronless copy that reads through a place where another copy has an intron."""
    junctions = {junction for gene in genes for junction in gene.junctions}

    def has_lost(gene: Gene) -> bool:
        start, end = gene.query_span
        return not gene.junctions and any(start + _MARGIN <= junction <= end - _MARGIN for junction in junctions)

    return [
        replace(gene, flags=("intronless", "lost_introns", *gene.flags[1:])) if has_lost(gene) else gene
        for gene in genes
    ]


def _between(whole: Span, cuts: Sequence[Span]) -> list[Span]:
    """The parts of a span that lie outside some sorted, disjoint ones."""
    ends = [whole[0], *(end for cut in cuts for end in cut), whole[1]]
    return [(start, end) for start, end in zip(ends[::2], ends[1::2], strict=True) if start < end]


def _frames(breaks: Sequence[Span], length: int) -> list[Span]:
    """The spans of whole codons between the breaks. A break that stands within a codon takes the rest of it too."""
    frames, start = [], 0
    for first, last in breaks:
        frames.append((start, first))
        start = last + -(first - start) % 3
    return [*frames, (start, length)]
