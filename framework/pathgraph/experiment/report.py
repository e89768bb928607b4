"""The report: one HTML file that needs no network."""

from collections.abc import Sequence
from itertools import combinations, islice
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from pathgraph.experiment import plots, sweep_plots
from pathgraph.experiment.spec import Spec
from pathgraph.experiment.statistics import Standing, describe, metrics_of
from pathgraph.experiment.versions import versions

_MOST_ROWS = 100
_MOST_DRAWN = 40
_MOST_PANELS = 4
_MOST_HEAT_MAPS = 6


def render(spec: Spec, standings: Sequence[Standing], ranking: Sequence[Standing]) -> str:
    """The page for a finished run. Figures of single items show each variant at its best setting."""
    best = {standing.outcome.setting.variant: standing for standing in reversed(ranking)}
    colours = plots.colours(spec.variants)
    leaders = [best[variant] for variant in spec.variants[:_MOST_DRAWN]]
    example = max((standing.outcome for standing in standings), key=lambda outcome: len(outcome.rows))
    with plots.style():
        figures = _figures(spec, standings, ranking, leaders, colours)
    environment = Environment(
        loader=PackageLoader(__package__, "."), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    return environment.get_template("report.html").render(
        spec=spec,
        example=example,
        item=" and ".join(example.table.item) or "item",
        ranking=ranking,
        most_rows=_MOST_ROWS,
        leaders=[standing.outcome for standing in leaders],
        failures=[(s.outcome.name, item, error) for s in standings for item, error in s.outcome.failures],
        metrics=list(metrics_of(standings)),
        colours=colours,
        describe=describe,
        versions=versions(),
        **figures,
    )


def _figures(
    spec: Spec,
    standings: Sequence[Standing],
    ranking: Sequence[Standing],
    leaders: Sequence[Standing],
    colours: plots.Colours,
) -> dict[str, Any]:
    metrics = dict(islice(metrics_of(standings).items(), _MOST_PANELS))
    outcomes, axes = [s.outcome for s in leaders], [axis for axis, values in spec.sweep.items() if len(values) > 1]
    drawn = [standing for standing in standings if standing.outcome.setting.variant in spec.variants[:_MOST_DRAWN]]
    compared = ranking[:_MOST_DRAWN] if metrics and len(ranking) > 1 and not axes else []
    labels = dict.fromkeys((curve.y_label, curve.x_label) for outcome in outcomes for curve in outcome.table.curves)
    return {
        "differences": compared and plots.differences(compared, list(metrics), colours),
        "sweeps": {axis: sweep_plots.curves(drawn, spec.sweep, axis, metrics, colours) for axis in axes if metrics},
        "heat_maps": {
            pair: sweep_plots.heat_maps(drawn, spec.sweep, pair, *first)
            for pair in islice(combinations(axes, 2), _MOST_HEAT_MAPS)
            for first in islice(metrics.items(), 1)
        },
        "curves": {label: plots.curves(outcomes, *label, colours) for label in labels},
        "per_item": {
            metric: plots.items(having, metric, colours)
            for metric in metrics
            if (having := [outcome for outcome in outcomes if outcome.values(metric)])
        },
        "gap_curves": any(o.scheme and not o.scheme.is_machine for o in outcomes)
        and plots.gap_curves(outcomes, colours),
    }
