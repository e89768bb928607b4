"""The tables of a run. Each starts with the variant and the swept arguments."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pathgraph.experiment.outcome import Outcome
from pathgraph.experiment.plan import Planned
from pathgraph.experiment.spec import Setting
from pathgraph.experiment.statistics import Standing, describe, metrics_of
from pathgraph.experiment.store import Store
from pathgraph.table import Table

_SUMMARY = ("metric", "value", "low", "high", "difference", "difference_low", "difference_high")
_CURVE = ("x_label", "y_label", "x", "y", "low", "high")


def _table(settings: Sequence[Setting], columns: Sequence[str], rows: Iterable[Iterable[Sequence[Any]]]) -> Table:
    """`rows` holds those of each setting. A name that would stand twice gets a prefix."""
    axes = (f"sweep.{axis}" if axis in ("variant", *columns) else axis for axis in settings[0].point)
    header = ("variant", *axes, *("task.variant" if column == "variant" else column for column in columns))
    cells = (
        (setting.variant, *map(_number_or_text, setting.point.values()), *row)
        for setting, own in zip(settings, rows, strict=True)
        for row in own
    )
    return Table(header, [dict(zip(header, row, strict=True)) for row in cells])


def _number_or_text(text: str) -> object:
    """A number if that is written the same again, so that `-3` is not guarded as text and `007` stays as it is."""
    for kind in (int, float):
        try:
            if str(number := kind(text)) == text:
                return number
        except ValueError:
            continue
    return text


def results(outcomes: Sequence[Outcome]) -> Table:
    """A row for each setting and item."""
    columns = list(dict.fromkeys(column for outcome in outcomes for column in outcome.table.columns))
    rows = ([list(map(row.get, columns)) for row in outcome.rows] for outcome in outcomes)
    return _table([outcome.setting for outcome in outcomes], columns, rows)


def summary(standings: Sequence[Standing]) -> Table:
    """A row for each setting and metric."""
    rows = (
        [(metric, *mean, *standing.differences.get(metric, [None] * 3)) for metric, mean in standing.means.items()]
        for standing in standings
    )
    return _table([standing.outcome.setting for standing in standings], _SUMMARY, rows)


def curves(outcomes: Sequence[Outcome]) -> Table:
    """A row for each point of each setting's curves."""
    rows = (
        [(c.x_label, c.y_label, *point) for c in outcome.table.curves for point in c.points] for outcome in outcomes
    )
    return _table([outcome.setting for outcome in outcomes], _CURVE, rows)


def failures(outcomes: Sequence[Outcome]) -> Table:
    """A row for each item that failed."""
    rows = ([(item, f"{error.place}: {error.cause}") for item, error in outcome.failures] for outcome in outcomes)
    return _table([outcome.setting for outcome in outcomes], ("item", "error"), rows)


def sizes(planned: Sequence[Planned], store: Store) -> Table:
    """A row for each setting: its chunks, how many of them are kept already, and the work that the others are."""

    def row(each: Planned) -> tuple[int, int, int, str]:
        left = [chunk.size for key, chunk in zip(each.keys, each.work.chunks, strict=True) if key not in store]
        return len(each.keys), len(each.keys) - len(left), round(sum(left)), each.work.unit

    rows = ([row(each)] for each in planned)
    return _table([each.setting for each in planned], ("chunks", "finished", "work_left", "unit"), rows)


@dataclass(frozen=True)
class Ranking(Table):
    """The rows of `summary.tsv`, best setting first."""

    title: str = ""
    standings: Sequence[Standing] = ()

    def as_table(self) -> Iterator[str]:
        """A line for each setting."""
        rows = [
            self._row(rank, standing, metrics_of(self.standings)) for rank, standing in enumerate(self.standings, 1)
        ]
        yield from (self.title, "", *Table(tuple(rows[0]), rows).as_table())

    def _row(self, rank: int, standing: Standing, metrics: Mapping[str, bool]) -> dict[str, object]:
        row = {"rank": rank, "variant": standing.outcome.setting.variant, **standing.outcome.setting.point}
        for number, metric in enumerate(metrics):
            row[f"{metric} [95%]"] = describe(standing.means.get(metric))
            if number == 0 and len(self.standings) > 1:
                change = describe(standing.differences.get(metric), "+")
                row["difference [95%]"] = "baseline" if standing.is_baseline else change
        return row
