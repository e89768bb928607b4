"""What each setting gave."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from pathgraph.errors import PathgraphError
from pathgraph.experiment.plan import Planned
from pathgraph.experiment.spec import Setting
from pathgraph.experiment.store import Store
from pathgraph.files import make_folder
from pathgraph.scheme import Scheme
from pathgraph.table import Table

Item = tuple[tuple[str, ...], int]
"""What a row is about, and how many earlier rows were about the same."""

_LARGEST = 1e300  # A count may be too large for a float, and a mean must not overflow.


@dataclass(frozen=True)
class Outcome:
    """A setting's table, which is empty if it has none, and what failed."""

    setting: Setting
    arguments: Mapping[str, Any]
    table: Table
    rows: list[dict[str, Any]]
    failures: list[tuple[str, PathgraphError]]
    seconds: float

    @property
    def name(self) -> str:
        return self.setting.name

    @property
    def scheme(self) -> Scheme | None:
        scheme: Scheme | None = self.arguments.get("scheme")
        return scheme

    def values(self, metric: str) -> dict[Item, float]:
        """A column's number for each item that has one."""
        seen: Counter[tuple[str, ...]] = Counter()
        found = {}
        for row in self.rows:
            about = tuple(str(row[column]) for column in self.table.item)
            if isinstance(value := row.get(metric), int | float) and value == value:
                found[about, seen[about]] = float(max(-_LARGEST, min(value, _LARGEST)))
            seen[about] += 1
        return found


def gather(planned: Planned, store: Store, failed: Mapping[str, PathgraphError]) -> Outcome:
    """Combine the results of a setting's chunks, if there are enough of them."""
    work, keys, table = planned.work, [key for key in planned.keys if key in store], Table((), [])
    failures = list(work.refused.items())
    failures += [
        (chunk.name, failed[key]) for key, chunk in zip(planned.keys, work.chunks, strict=True) if key in failed
    ]
    if not failures or (keys and not work.needs_all):
        for path in planned.outputs:
            make_folder(path.parent)
        whole = work.combine(store[key] for key in keys)
        table = replace(whole.detail, curves=whole.curves) if whole.detail else whole
    for _, error in failures:
        error.place = error.place or planned.setting.blamed(error.cause)
    rows = [{column: row[column] for column in table.columns} for row in table.rows]
    return Outcome(planned.setting, planned.arguments, table, rows, failures, sum(store.seconds[key] for key in keys))
