"""Running a spec's task for each variant."""

import time
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pathgraph.errors import located
from pathgraph.experiment.spec import Spec, Variant
from pathgraph.scheme import Scheme
from pathgraph.table import Table

Item = tuple[tuple[object, ...], int]
"""What a row is about, and how many earlier rows were about the same."""


@dataclass(frozen=True)
class Outcome:
    """What one variant gave."""

    name: str
    arguments: Mapping[str, Any]
    table: Table
    rows: list[dict[str, Any]]
    seconds: float

    @property
    def scheme(self) -> Scheme | None:
        scheme: Scheme | None = self.arguments.get("scheme")
        return scheme

    def values(self, metric: str) -> dict[Item, float]:
        """The metric for each item that has it."""
        seen: Counter[tuple[object, ...]] = Counter()
        found = {}
        for row in self.rows:
            about = tuple(row[column] for column in self.table.item)
            if row.get(metric) is not None:
                found[about, seen[about]] = float(min(row[metric], 1e300))  # A count may be too large for a float.
            seen[about] += 1
        return found


class Started:
    """A variant whose task has been called. Tasks check their input at once, and compute rows when they are read."""

    def __init__(self, spec: Spec, variant: Variant, threads: int) -> None:
        began, self._variant = time.perf_counter(), variant
        given = {"threads": threads, "seed": spec.seed, **variant.given}
        with located(variant.place):
            self._arguments = spec.task.bind(given, spec.path.parent, variant.places)
            self._table = spec.task.call(self._arguments)
        self._seconds = time.perf_counter() - began

    def finish(self) -> Outcome:
        began = time.perf_counter()
        with located(self._variant.place):
            rows = [{column: row[column] for column in self._table.columns} for row in self._table.rows]
        seconds = self._seconds + time.perf_counter() - began
        return Outcome(self._variant.name, self._arguments, self._table, rows, seconds)
