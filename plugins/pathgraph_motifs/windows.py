"""The places at which a site may lie."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from pathgraph import PathgraphError
from pathgraph.model import Codes, Scores
from pathgraph.scheme import Alphabet
from pathgraph_motifs.letters import alphabet_for, check_strands, encode
from pathgraph_seq import Record, as_records

log = logging.getLogger(__name__)

Indices = NDArray[np.intp]

_WIDEST = 100  # The product of so many odds still fits a float.
_RAREST = 1e-3


@dataclass(frozen=True, eq=False)
class Windows:
    """Sequences as one text. Each strand is followed by an ambiguous letter, and a window is one that holds none."""

    records: Sequence[Record]
    alphabet: Alphabet
    width: int
    both_strands: bool
    text: Codes
    firsts: Indices
    """Where each record begins in the text, and lastly the text's length."""

    @classmethod
    def of(cls, sequences: Sequence[str | Record], width: int, alphabet: str | None, both_strands: bool) -> Self:
        """Check and encode the sequences. Those without a window are left out of any search, with a note."""
        if not 1 <= width <= _WIDEST:
            raise PathgraphError(f"the width must be from 1 to {_WIDEST}, not {width}")
        known = alphabet_for(records := list(as_records(sequences)), alphabet)
        check_strands(known, both_strands)
        joint, parts = np.array([len(known.core)], np.uint8), [np.zeros(0, np.uint8)]
        for codes in (encode(record, known) for record in records):
            other = [np.where(codes < 4, 3 - codes, codes)[::-1], joint] if both_strands else []
            parts.append(np.concatenate([codes, joint, *other]))
        windows = cls(records, known, width, both_strands, np.concatenate(parts), np.cumsum(list(map(len, parts))))
        if not len(windows.starts):
            place = records[0].place if records else None
            raise PathgraphError(f"no sequence has {width} unambiguous letters in a row", place, "lower the width")
        if lacking := np.flatnonzero(windows.sizes == 0).tolist():
            others = f", like {len(lacking) - 1:,} others," if len(lacking) > 1 else ""
            log.warning("the record %r%s has no room for a site, and is left out", records[lacking[0]].name, others)
        return windows

    @cached_property
    def is_start(self) -> NDArray[np.bool_]:
        """For each position of the text, whether a window starts there."""
        ambiguous = np.concatenate([[True], self.text >= len(self.alphabet.core), np.ones(self.width, bool)]).cumsum()
        return np.asarray(ambiguous[self.width : -1] == ambiguous[: len(self.text)])

    @cached_property
    def starts(self) -> Indices:
        """Where the windows start."""
        return np.flatnonzero(self.is_start)

    @cached_property
    def sizes(self) -> Indices:
        """How many windows each record has."""
        return np.diff(np.searchsorted(self.starts, self.firsts))

    @cached_property
    def background(self) -> Scores:
        """The share of each letter, none quite 0."""
        counts = np.bincount(self.text, minlength=len(self.alphabet.core))[: len(self.alphabet.core)]
        shares = np.maximum(counts / counts.sum(), _RAREST)
        return np.asarray(shares / shares.sum())

    def counts(self, starts: Indices) -> Scores:
        """How often each letter stands at each position of these windows."""
        size, columns = len(self.alphabet.core), np.arange(self.width)
        cells = columns * size + self.text[starts[:, None] + columns]
        return np.bincount(cells.ravel(), minlength=self.width * size).reshape(-1, size).astype(float)

    def spelt(self, start: int) -> str:
        """The letters of a window."""
        return "".join(self.alphabet.core[code] for code in self.text[start : start + self.width])

    def locate(self, start: int) -> tuple[int, int, str]:
        """The record of a window, its start on the forward strand, and its strand."""
        index = int(np.searchsorted(self.firsts, start, "right")) - 1
        offset, length = start - int(self.firsts[index]), len(self.records[index].letters)
        return (index, offset, "+") if offset < length else (index, 2 * length + 1 - offset - self.width, "-")

    def without(self, starts: Indices) -> Self:
        """The same with these windows made ambiguous, on both strands."""
        text = self.text.copy()
        for index, start, _ in map(self.locate, starts.tolist()):
            own = text[self.firsts[index] : self.firsts[index + 1] - 1]
            for strand in (own, own[::-1])[: 1 + self.both_strands]:
                strand[start : start + self.width] = len(self.alphabet.core)
        return replace(self, text=text)
