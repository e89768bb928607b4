"""What a search finds."""

from dataclasses import dataclass, field

from pathgraph.model import Segment
from pathgraph_align import Alignment
from pathgraph_search.frames import Span


@dataclass(frozen=True)
class Hit:
    """A local alignment of a query with a target of the database.

    Spans are 0-based and half-open, in the letters of the record as it was given: on its forward strand, and in bases
    even where it was translated.
    """

    query: str
    target: str
    score: float
    """Exactly what the scheme gives the alignment."""
    evalue: float
    bits: float
    """Both come from the score as it is discounted for a biased composition, unless the search turns that off."""
    query_span: Span
    target_span: Span
    query_frame: int
    target_frame: int
    """1, 2 or 3 for the base at which a translation starts, and otherwise 1. It is negative on the other strand."""
    segments: tuple[Segment, ...] = field(repr=False)
    """The stretches that a machine's labelled moves made, such as introns."""
    alignment: Alignment = field(repr=False)
    """Of just the two stretches, in the strand and the letters in which they were compared."""

    @property
    def strand(self) -> str:
        """`+` if both sides are read in the same direction, and otherwise `-`."""
        return "+" if (self.query_frame > 0) == (self.target_frame > 0) else "-"
