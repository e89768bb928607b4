"""What the indices of sorted suffixes have in common."""

from abc import ABC, abstractmethod

import numpy as np

from pathgraph import PathgraphError
from pathgraph_index.text import Catalogue, Codes, Numbers, as_string


class Index(ABC):
    """A *row* is a rank among the sorted suffixes. Each record's empty suffix has one too, and those come first."""

    _catalogue: Catalogue

    @property
    def names(self) -> tuple[str, ...]:
        """Those of the records. Results give a record by its number."""
        return self._catalogue.names

    @property
    def lengths(self) -> list[int]:
        """Those of the records."""
        return list(self._catalogue.lengths.tolist())

    @property
    def alphabet(self) -> str:
        """The name of the alphabet. Case counts only in `text`."""
        return self._catalogue.alphabet.name

    def rows(self, pattern: str) -> range:
        """The rows of the suffixes that start with `pattern`."""
        if not (pattern := as_string(pattern)):
            raise PathgraphError("the pattern is empty")
        low, high = self._range(self._catalogue.encode(pattern))
        return range(low, high) if low < high else range(0)

    def count(self, pattern: str) -> int:
        """How often `pattern` occurs, overlaps included."""
        return len(self.rows(pattern))

    def locate(self, pattern: str) -> list[tuple[int, int]]:
        """The record and start of each occurrence, in order."""
        return self._occurrences(self.rows(pattern))

    def _occurrences(self, rows: range) -> list[tuple[int, int]]:
        records, starts = self._catalogue.places(np.sort(self._positions(np.arange(rows.start, rows.stop))))
        return list(zip(records.tolist(), starts.tolist(), strict=True))

    @abstractmethod
    def _range(self, pattern: Codes) -> tuple[int, int]: ...

    @abstractmethod
    def _positions(self, rows: Numbers) -> Numbers: ...
