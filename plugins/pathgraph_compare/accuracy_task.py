"""The task `accuracy`."""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations
from pathlib import Path
from statistics import fmean
from typing import Any, Literal

import numpy as np

from pathgraph import PathgraphError, Table, registered
from pathgraph.scheme import Scheme
from pathgraph_align import Aligner, Alignment
from pathgraph_compare.families import Member, family_names, read_family
from pathgraph_compare.metrics import Comparison

log = logging.getLogger(__name__)

Metrics = Mapping[str, Callable[[Comparison], float]]


def accuracy(
    references: list[Path],
    *,
    scheme: Scheme,
    mode: str | None = None,
    free_ends: str = "",
    decoding: Literal["best", "posterior"] = "best",
    temperature: float = 1,
    metrics: str = "recall,precision",
    input_format: str | None = None,
    memory: str = "1G",
    threads: int = 1,
) -> Table:
    """Measure how well a scheme recovers the letter pairs of reference alignments.

    Each pair of rows is aligned afresh. A family's row holds the number of pairs, the mean of each
    metric over them, and the sum of their scores.

    Example: pathgraph accuracy families/ --scheme blosum62 --mode overlap

    Args:
        references: Alignment files, one family in each: paths, globs or folders.
        mode: global, local, fit or overlap. Default: the scheme's.
        free_ends: Any of query-start, query-end, target-start and target-end, between commas.
        metrics: Names of metrics, between commas. The first one ranks the variants of a spec.
        input_format: The format of the files, if their content does not tell.
        memory: The budget for tables, such as 256M.
    """
    aligner = Aligner(scheme, mode, free_ends=free_ends, memory=memory)
    chosen = {name.strip(): registered("metrics").require(name.strip()) for name in metrics.split(",")}
    families = {}
    for name, path in zip(family_names(references), references, strict=True):
        members = read_family(path, input_format)
        for member in members if not scheme.alphabet.open else ():
            scheme.alphabet.encode(
                member.letters, f"the row {member.record.name!r}, without gaps,", member.record.place
            )
        if pairs := [(query, target) for query, target in combinations(members, 2) if query.shares_a_pair(target)]:
            families[name] = pairs
        else:
            log.warning("%s: no two rows share a true pair, so it is left out", path)
    if not families:
        raise PathgraphError("no reference holds a true pair", hint="each needs two rows with letters in one column")
    every = [pair for pairs in families.values() for pair in pairs]
    queries, targets = [query.letters for query, _ in every], [target.letters for _, target in every]
    found = aligner.alignments(queries, targets, threads, paired=True)
    if decoding == "posterior":
        found = (aligner.mea(*pair, temperature) for pair in zip(queries, targets, strict=True))
    rows = ({"family": name} | _judge(pairs, found, chosen) for name, pairs in families.items())
    return Table(("family", "pairs", *chosen, "score"), rows, ("family",), dict.fromkeys(chosen, True))


def _judge(
    pairs: Sequence[tuple[Member, Member]], found: Iterator[Alignment | None], metrics: Metrics
) -> dict[str, Any]:
    """A family's row, from the next alignments of `found`."""
    values: dict[str, list[float]] = {name: [] for name in metrics}
    scores = []
    for (query, target), alignment in zip(pairs, found, strict=False):
        predicted = np.full(len(query.letters), -1)
        if alignment is not None:
            positions, partners = alignment.pairs.T
            predicted[positions] = partners
            scores.append(alignment.score)
        comparison = Comparison(query.partners(target), predicted, query.core, target.core)
        for name, metric in metrics.items():
            values[name].append(metric(comparison))
    total = sum(scores) if len(scores) == len(pairs) else None
    return {"pairs": len(pairs), "score": total} | {name: fmean(each) for name, each in values.items()}
