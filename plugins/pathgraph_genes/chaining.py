"""Choosing disjoint exons among candidates. Spans are half-open, so those that touch are disjoint."""

from collections.abc import Sequence

import numpy as np

from pathgraph import PathgraphError
from pathgraph.dag import Dag, longest_path
from pathgraph.questions import Asker
from pathgraph_align import Aligner, Alignment


def heaviest_chain(intervals: Sequence[tuple[int, int, float]]) -> list[int]:
    """The indices, from left to right, of disjoint (start, end, weight) intervals of the greatest total weight.

    It is the longest path through the sorted ends, where each interval is an edge. O(n log n).

    >>> heaviest_chain([(0, 5, 5), (1, 3, 3), (3, 8, 6)])
    [1, 2]
    """
    for start, end, _ in intervals:
        if not start < end:
            raise PathgraphError(f"the interval from {start} to {end} is empty")
    if not intervals:
        return []
    starts, ends, weights = zip(*intervals, strict=True)
    places, nodes = np.unique([*starts, *ends], return_inverse=True)
    # The steps between neighbours come first, so that they win ties and no interval is taken for nothing.
    steps, (tails, heads) = np.arange(len(places) - 1), nodes.reshape(2, -1)
    graph = Dag.from_arrays(np.r_[steps, tails], np.r_[steps + 1, heads], np.r_[np.zeros(len(steps)), weights])
    path = longest_path(graph, 0, len(steps))
    assert path is not None  # The steps are one.
    return [edge - len(steps) for edge in path.edges if edge >= len(steps)]


def closest_chain(
    genome: str, exons: Sequence[tuple[int, int]], target: str, aligner: Aligner
) -> tuple[list[int], Alignment] | None:
    """The indices of disjoint exons whose letters, joined, have the best global alignment with `target`, and that one.

    The joined exons are its query. None if there are no exons, or infinite penalties leave no alignment.
    O(n) time for each letter of each exon, and O(n) memory for each exon.

    >>> closest_chain("ACGTTAGCAT", [(0, 3), (2, 6), (6, 9)], "ACGGCA", Aligner("dna"))[0]
    [0, 2]
    """
    if str(aligner.mode) != "global":
        raise PathgraphError(f"a chain is aligned globally, but the aligner's mode is {aligner.mode}")
    chain = Asker(aligner.scheme, aligner.mode, aligner.memory).about(genome, target).best_chain(exons)
    if chain is None or (found := aligner.align("".join(genome[slice(*exons[at])] for at in chain), target)) is None:
        return None
    return chain, found
