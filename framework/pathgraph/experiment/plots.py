"""The report's figures. Each is an SVG image of its own, so no name in it can become markup."""

import base64
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from statistics import median

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pathgraph import pictures
from pathgraph.errors import PathgraphError
from pathgraph.experiment.outcome import Outcome
from pathgraph.experiment.statistics import Standing
from pathgraph.model import Scores
from pathgraph.scheme import Scheme

Colours = Mapping[str, str]
"""By variant."""

_COLOURS = ("#222222", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8c6d31", "#7b52ab")
_MARKERS = "osD^vP"
_MOST_NAMED_ITEMS = 40
_LONGEST_GAP = 50
WIDTH = 9


@contextmanager
def style() -> Iterator[None]:
    """The look of the report's figures."""
    with pictures.style():
        mpl.rc("axes.spines", top=False, right=False)
        yield


def colours(variants: Sequence[str]) -> Colours:
    return {variant: _COLOURS[index % len(_COLOURS)] for index, variant in enumerate(variants)}


def differences(ranking: Sequence[Standing], metrics: Sequence[str], colours: Colours) -> str:
    """Each variant's paired difference from the baseline, with its interval."""
    figure = Figure((WIDTH, 0.9 + 0.3 * len(ranking)), layout="constrained")
    for axes, metric in zip(figure.subplots(1, len(metrics), sharey=True, squeeze=False)[0], metrics, strict=True):
        axes.axvline(0, color="#999999", linewidth=0.8)
        for row, standing in enumerate(ranking):
            if standing.is_baseline or metric in standing.differences:
                value, low, high = standing.differences.get(metric, (0, None, None))
                colour = colours[standing.outcome.setting.variant]
                axes.plot(value, row, "o", [low, high], [row, row], "-", color=colour)
        axes.set_yticks(range(len(ranking)), [standing.outcome.name for standing in ranking])
        axes.set(xlabel=f"difference in {metric}", ylim=(len(ranking) - 0.5, -0.5))
    return image(figure)


def curves(outcomes: Sequence[Outcome], y_label: str, x_label: str, colours: Colours) -> str:
    """The curves with these labels that the task gave."""
    figure = Figure((WIDTH, 3.6), layout="constrained")
    axes, lines = figure.subplots(), {}
    for outcome in outcomes:
        for curve in outcome.table.curves:
            if (curve.y_label, curve.x_label) == (y_label, x_label) and curve.points:
                lines[outcome.name] = with_band(axes, curve.points, colours[outcome.setting.variant])
                axes.set(xlabel=x_label, ylabel=y_label, xscale="log" if curve.log_x else "linear")
    figure.legend(lines.values(), lines, loc="outside right upper")
    return image(figure)


def with_band(axes: Axes, points: Sequence[Sequence[float | None]], colour: str, joined: bool = True) -> Line2D:
    """Points of x, y, low and high: as a line in a band, or as dots on bars."""
    x, y, low, high = np.array(points, float).T
    if joined:
        axes.fill_between(x, low, high, color=colour, alpha=0.1, linewidth=0)
    else:
        axes.vlines(x, low, high, color=colour)
    return axes.plot(x, y, "o-" if joined else "o", color=colour, markersize=3)[0]


def items(outcomes: Sequence[Outcome], metric: str, colours: Colours) -> str:
    """A metric for each item: by name where they are few, and otherwise against the baseline."""
    values = [outcome.values(metric) for outcome in outcomes]
    baseline = values[0]
    if len(baseline) > _MOST_NAMED_ITEMS:
        return _against_baseline(outcomes, metric, colours) if len(outcomes) > 1 else _histogram(outcomes[0], metric)
    order = sorted(baseline, key=baseline.__getitem__)
    figure = Figure((WIDTH, 1 + max(0.34 * len(order), 0.2 * len(outcomes))), layout="constrained")
    axes, lines = figure.subplots(), []
    for index, found in enumerate(values):
        rows = np.arange(len(order)) - 0.6 * ((index + 0.5) / len(values) - 0.5)
        marker, colour = _MARKERS[index % len(_MARKERS)], colours[outcomes[index].setting.variant]
        lines += axes.plot([found.get(item, np.nan) for item in order], rows, marker, color=colour, markersize=4)
    for row in range(0, len(order), 2):
        axes.axhspan(row - 0.5, row + 0.5, color="#f2f2f2", zorder=0)
    axes.set_yticks(range(len(order)), [" / ".join(about) for about, _ in order])
    axes.set(xlabel=metric, ylim=(-0.5, len(order) - 0.5))
    figure.legend(lines, [outcome.name for outcome in outcomes], loc="outside right upper")
    return image(figure)


def _against_baseline(outcomes: Sequence[Outcome], metric: str, colours: Colours) -> str:
    baseline, columns = outcomes[0].values(metric), min(3, len(outcomes) - 1)
    rows = -(-(len(outcomes) - 1) // columns)
    figure = Figure((WIDTH * columns / 3, 3 * rows), layout="constrained")
    for index, outcome in enumerate(outcomes[1:], 1):
        axes, found = figure.add_subplot(rows, columns, index), outcome.values(metric)
        points = np.array([(baseline[item], found[item]) for item in found if item in baseline]).reshape(-1, 2)
        axes.scatter(
            points[:, 0],
            points[:, 1],
            s=8,
            alpha=0.5,
            linewidths=0,
            color=colours[outcome.setting.variant],
            rasterized=len(points) > 2000,
        )
        axes.axline((min(baseline.values()),) * 2, slope=1, color="#999999", linewidth=0.8)
        axes.set(xlabel=outcomes[0].name, ylabel=outcome.name)
    return image(figure)


def _histogram(outcome: Outcome, metric: str) -> str:
    figure = Figure((WIDTH, 2.5), layout="constrained")
    axes = figure.subplots()
    axes.hist(list(outcome.values(metric).values()), bins=40, color=_COLOURS[1])
    axes.set(xlabel=metric, ylabel="items")
    return image(figure)


def gap_curves(outcomes: Sequence[Outcome], colours: Colours) -> str:
    """The cost of a gap by its length. A steep curve leaves the frame, so that the others stay readable."""
    figure = Figure((WIDTH, 3.4), layout="constrained")
    axes, lines, names, tops = figure.subplots(), [], [], []
    for outcome in outcomes:
        for side, costs in (
            _gap_costs(outcome.scheme).items() if outcome.scheme and not outcome.scheme.is_machine else ()
        ):
            dashes = "--" if side == " (deletion)" else "-"
            lines += axes.plot(np.arange(1, len(costs)), costs[1:], dashes, color=colours[outcome.setting.variant])
            names.append(outcome.name + side)
            tops.append(costs[np.isfinite(costs)].max())
    if max(tops) > 2 * median(tops) > 0:
        axes.set_ylim(min(0, axes.dataLim.y0), 2 * median(tops))
    axes.set(xlabel="gap length k", ylabel="cost")
    figure.legend(lines, names, loc="outside right upper")
    return image(figure)


def _gap_costs(scheme: Scheme) -> dict[str, Scores]:
    """One curve, or one for each side, as far as the scheme defines it."""
    for longest in range(_LONGEST_GAP, 0, -1):
        with suppress(PathgraphError):
            insertion, deletion = (scheme.gap_costs("insertion", longest), scheme.gap_costs("deletion", longest))
            break
    return (
        {"": insertion} if np.array_equal(insertion, deletion) else {" (insertion)": insertion, " (deletion)": deletion}
    )


def image(figure: Figure) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(pictures.rendered(figure, "svg")).decode()
