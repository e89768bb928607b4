"""The posterior plot."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pathgraph import PathgraphError, Place, check_picture, picture
from pathgraph.model import Scores
from pathgraph_hmm.decoding import Segment
from pathgraph_hmm.model import Hmm
from pathgraph_seq import Record

_MOST_RECORDS, _MOST_POINTS = 12, 1500
_COLOURS = ("#e69f00", "#56b4e9", "#009e73", "#cc79a7", "#0072b2", "#d55e00", "#f0e442", "#999999")


def check_plot(path: Path | None, records: Sequence[Record]) -> None:
    """Refuse a picture that cannot be drawn, before the work that it would show."""
    check_picture(path)
    if path is not None and len(records) > _MOST_RECORDS:
        raise PathgraphError(f"a plot shows up to {_MOST_RECORDS} records, not {len(records):,}", Place(str(path)))


def posterior_plot(
    path: Path, hmm: Hmm, records: Sequence[Record], decoded: Sequence[list[Segment]], method: str
) -> None:
    """For each record, the labels' chances stacked, under a strip with the decoded segments."""
    labels = hmm.emitting_labels
    colours = [_COLOURS[number % len(_COLOURS)] for number in range(len(labels))]
    with picture(path, (10, 0.6 + 2 * len(records))) as figure:
        panels = figure.subplots(len(records), squeeze=False)[:, 0]
        for axes, record, segments in zip(panels, records, decoded, strict=True):
            edges, means = _binned(hmm, record)
            areas = axes.stackplot(edges, np.pad(means, ((0, 1), (0, 0))).T, colors=colours, step="post", linewidth=0)
            for label, colour in zip(labels, colours, strict=True):
                spans = [(start, end - start) for own, start, end in segments if own == label]
                axes.broken_barh(spans, (1.06, 0.1), color=colour, linewidth=0, rasterized=len(segments) > 2000)
            axes.set(xlim=(0, max(len(record.letters), 1)), ylim=(0, 1.16), xlabel=f"position in {record.name}")
            axes.set_yticks([0, 0.5, 1, 1.11], ["0", "0.5", "1", method])
            axes.set_ylabel("posterior")
            axes.spines[["top", "right"]].set_visible(False)
        figure.legend(areas[:24], labels[:24], loc="outside upper center", ncols=8)


def _binned(hmm: Hmm, record: Record) -> tuple[Scores, Scores]:
    """The edges of bins, and each label's mean chance within them."""
    length, first = len(record.letters), 0
    edges = np.append(np.arange(0, length, width := length // _MOST_POINTS + 1), length)
    sums = np.zeros((len(edges) - 1, len(hmm.emitting_labels)))
    for block in hmm.label_posteriors(record):
        np.add.at(sums, np.arange(first, first + len(block)) // width, block)
        first += len(block)
    return edges, sums / np.diff(edges)[:, None]
