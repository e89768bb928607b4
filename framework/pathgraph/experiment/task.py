"""The task `run`."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from pathgraph.experiment import folder
from pathgraph.experiment.runner import Started
from pathgraph.experiment.spec import read_spec
from pathgraph.experiment.statistics import Standing, describe, ranked, standings
from pathgraph.registry import registered
from pathgraph.table import Table

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Ranking(Table):
    """The rows of `summary.tsv`, best variant first."""

    title: str = ""
    standings: Sequence[Standing] = ()
    baseline: str = ""

    def as_table(self) -> Iterator[str]:
        """A line for each variant."""
        rows = []
        for rank, standing in enumerate(self.standings, 1):
            rows.append(row := {"rank": rank, "variant": standing.name})
            for metric in dict.fromkeys(metric for other in self.standings for metric in other.means):
                row[f"{metric} [95%]"] = describe(standing.means.get(metric))
                if len(self.standings) > 1 and metric == next(iter(self.standings[0].means)):
                    change = describe(standing.differences.get(metric), "+")
                    row["difference [95%]"] = "baseline" if standing.name == self.baseline else change
        yield from (self.title, "", *Table(tuple(rows[0]), rows).as_table())


def run(spec: str, *, out: Path | None = None, threads: int = 0) -> Ranking:
    """Run a task for each variant of a spec, rank the variants and write a report.

    Example: pathgraph run gap-models

    Args:
        spec: A spec's name (see 'pathgraph plugins') or the path of a YAML file.
        out: The folder for results.tsv, summary.tsv, report.html and run.json. Default: runs/SPEC.
    """
    experiment = read_spec(registered("specs").path_of(spec))
    started = [Started(experiment, variant, threads) for variant in experiment.variants]
    out = out or Path("runs", experiment.path.stem)
    folder.create(out)
    outcomes = []
    for number, variant in enumerate(started, 1):
        outcomes.append(outcome := variant.finish())
        log.warning("variant %d of %d, %s, took %.1f s", number, len(started), outcome.name, outcome.seconds)
    found = standings(outcomes, experiment.seed)
    ranking = ranked(found, dict(outcomes[0].table.metrics))

    from pathgraph.experiment.report import render

    texts = {
        "run.json": folder.provenance(experiment, outcomes),
        "results.tsv": folder.tsv(folder.results(outcomes)),
        "summary.tsv": folder.tsv(Table(folder.SUMMARY_COLUMNS, folder.summary_rows(found))),
        "report.html": render(experiment, outcomes, ranking),
    }
    folder.write(out, texts)
    log.warning("the report is %s", out / "report.html")
    rows = folder.summary_rows(ranking)
    return Ranking(folder.SUMMARY_COLUMNS, rows, title=experiment.title, standings=ranking, baseline=outcomes[0].name)
