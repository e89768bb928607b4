"""The table of matches, which `find` and `index find` share."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

from pathgraph import PathgraphError, Table
from pathgraph_seq import bed_line

COLUMNS = ("record", "pattern", "start", "end", "strand")

_BEST_BED_SCORE = 1000


@dataclass(frozen=True)
class Matches(Table):
    """Where patterns occur. Positions on the minus strand are given on the forward strand."""

    @classmethod
    def of(cls, rows: Iterable[tuple[str, str, int, int, str, int]], errors: str | None = None) -> Self:
        """From tuples of record, pattern, start, end, strand and the number of errors.

        `errors` names the last column, `mismatches` or `edits`. Without it there is no such column.

        >>> list(Matches.of([("chr1", "EcoRI", 7, 13, "+", 0)]).as_bed())
        ['chr1\\t7\\t13\\tEcoRI\\t0\\t+']
        """
        columns = (*COLUMNS, errors) if errors else COLUMNS
        return cls(columns, (dict(zip(columns, row, strict=False)) for row in rows), COLUMNS)

    def as_bed(self) -> Iterator[str]:
        """BED6. The score is the number of errors."""
        if "start" not in self.columns:
            raise PathgraphError("BED holds places, not counts", hint="leave out --count-only")
        for row in self.rows:
            errors = min(row.get("mismatches") or row.get("edits") or 0, _BEST_BED_SCORE)
            yield bed_line(row["record"], row["start"], row["end"], row["pattern"], errors, row["strand"])
