"""The report: one HTML file that needs no network."""

from collections.abc import Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined

from pathgraph.experiment import plots
from pathgraph.experiment.folder import versions
from pathgraph.experiment.runner import Outcome
from pathgraph.experiment.spec import Spec
from pathgraph.experiment.statistics import Standing, describe


def render(spec: Spec, outcomes: Sequence[Outcome], ranking: Sequence[Standing]) -> str:
    """The page for a finished run."""
    baseline, order = outcomes[0], [outcome.name for outcome in outcomes]
    metrics = [metric for metric in baseline.table.metrics if baseline.values(metric)]
    with plots.style():
        figures = {
            "differences": plots.differences(ranking, order, metrics) if metrics and len(outcomes) > 1 else None,
            "per_item": {metric: plots.items(outcomes, metric) for metric in metrics},
            "gap_curves": plots.gap_curves(outcomes)
            if any(o.scheme and not o.scheme.is_machine for o in outcomes)
            else None,
        }
    environment = Environment(
        loader=PackageLoader(__package__, "."), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    return environment.get_template("report.html").render(
        spec=spec,
        outcomes=outcomes,
        baseline=baseline,
        ranking=ranking,
        metrics=metrics,
        item=" and ".join(baseline.table.item) or "item",
        colours={name: plots.colour(index) for index, name in enumerate(order)},
        describe=describe,
        versions=versions(),
        **figures,
    )
