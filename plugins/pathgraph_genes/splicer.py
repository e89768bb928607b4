"""Finding the copies of a transcript or a protein in a genome."""

import heapq
import math
from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from itertools import count
from typing import Literal

from pathgraph import PathgraphError
from pathgraph.scheme import Scheme
from pathgraph_align import Aligner
from pathgraph_genes.structure import Gene, Region, gene_of, with_losses

_SPANS_PER_WINDOW = 4
_SHORTEST_REGION = 30


@dataclass(frozen=True)
class Splicer:
    """Aligns a query with every position of both strands, under a machine whose introns are labelled `intron`.

    Args:
        scheme: `splice-dna`, `splice-protein`, or the name or path of another, or a `Scheme`.
        mode: `local`, or `fit` for the whole query. Default: `fit` if the scheme says so, else `local`.
        max_hits: The most copies to find.
        threshold: The least score of a copy. Default: 3 log2(mn), which chance hardly reaches under shipped schemes.
        min_share: The least score of a further copy, as a share of the best.
        min_intron: A shorter intron counts as a deletion.
        max_span: A copy that spans more bases may be found only in part.
        memory: The budget for tables.

    >>> first, second = "ATGGCTAGCAAGGATCCGTTCACG", "CATTGCGAACTGTACCGGATCTAA"
    >>> genome = {"chr": "CCCC" + first + "GT" + "T" * 40 + "AG" + second + "CCCC"}
    >>> [(gene.strand, gene.exons) for gene in Splicer("splice-dna").find(first + second, genome)]
    [('+', ((4, 28), (72, 96)))]
    """

    scheme: Scheme | str
    _: KW_ONLY
    mode: Literal["local", "fit"] | None = None
    max_hits: int = 5
    threshold: float | None = None
    min_share: float = 0.6
    min_intron: int = 20
    max_span: int = 250_000
    memory: str | int = "1G"

    def __post_init__(self) -> None:
        for name, value in (("max_hits", self.max_hits), ("max_span", self.max_span), ("min_intron", self.min_intron)):
            if value < 1:
                raise PathgraphError(f"{name!r} must be at least 1, not {value}")
        if not 0 <= self.min_share <= 1:
            raise PathgraphError(f"'min_share' is a share from 0 to 1, not {self.min_share:g}")
        if self.threshold is not None and math.isnan(self.threshold):
            raise PathgraphError("'threshold' must be a number")
        if self.mode not in (None, "local", "fit"):
            raise PathgraphError(f"a gene is found in the mode local or fit, not {self.mode!r}")
        scheme, hint = self.aligner.scheme, "start from 'pathgraph explain splice-dna --format scheme'"
        query, target = (alphabet.name for alphabet in scheme.alphabets)
        if scheme.tracks or target != "dna" or query not in ("dna", "protein"):
            cause = f"the scheme {scheme.name} must have the alphabet dna, or protein / dna, and no tracks"
            raise PathgraphError(cause, hint=hint)
        if all(move.label != "intron" for move in scheme.lower(self.aligner.mode, 1, ("A", "A")).moves):
            raise PathgraphError(f"no move of the scheme {scheme.name} is labelled 'as intron'", hint=hint)

    @cached_property
    def aligner(self) -> Aligner:
        """The aligner of a query with one stretch of one strand."""
        scheme = self.scheme if isinstance(self.scheme, Scheme) else Scheme.load(self.scheme)
        return Aligner(scheme, self.mode or ("fit" if str(scheme.mode()) == "fit" else "local"), memory=self.memory)

    def find(self, query: str, genome: Mapping[str, str]) -> list[Gene]:
        """The copies in some named sequences, the best first. No two share an exon's base on the same strand.

        O(mn) time for each copy. The tables' memory follows `max_span`, not the genome.
        """
        alphabet, bases = self.aligner.scheme.alphabets
        query = alphabet.canonical(query).rstrip("*")
        if not (query and any(genome.values())):
            return []
        cells = 2 * len(query) * sum(map(len, genome.values()))
        least = 3 * math.log2(cells) if self.threshold is None else self.threshold
        queue, order, genes = list[tuple[float, int, Region]](), count(), list[Gene]()

        def consider(region: Region) -> None:
            if (score := self.aligner.score(query, region.letters())) is not None and score >= least:
                heapq.heappush(queue, (-score, next(order), region))

        for name, letters in genome.items():
            for region in self._windows(name, bases.canonical(letters)):
                consider(region)
        while queue and len(genes) < self.max_hits and -queue[0][0] >= least:
            region = heapq.heappop(queue)[2]
            if region.without(genes) == [region]:
                alignment = self.aligner.align(query, region.letters())
                if alignment is None or not len(alignment.pairs):
                    continue
                genes.append(gene_of(alignment, region, alphabet is not bases, self.min_intron))
                least = max(least, self.min_share * genes[0].score)
            for part in region.without(genes) if len(genes) < self.max_hits else ():
                if part.end - part.start >= _SHORTEST_REGION:
                    consider(part)
        return with_losses(genes)

    def _windows(self, name: str, letters: str) -> Iterator[Region]:
        """They overlap by `max_span`, so that some window holds the whole of any copy."""
        size = _SPANS_PER_WINDOW * self.max_span
        for strand in "+-" if letters else "":
            for start in range(0, max(len(letters) - self.max_span, 1), size - self.max_span):
                yield Region(name, letters, strand, start, min(start + size, len(letters)))
