"""Two heuristics of Ben-Dor, Shamir and Yakhini, for graphs that are cliques with some errors."""

from functools import partial

import numpy as np

from pathgraph import progress
from pathgraph_cluster.clustering import Clustering, Labels, check_k, starts
from pathgraph_cluster.graphs import Joined, ThresholdGraph, edits, priced

_MOST_PARTITIONS = 500
_LEAST_SAMPLE = 100
_SAMPLE_PER_CLUSTER = 25


def cast(graph: ThresholdGraph, *, seed: int = 0) -> Clustering:
    """The cluster affinity search technique. The cost is the number of edits, and the seed only breaks ties. O(n^2).

    A cluster starts at the free row with most free neighbours. It takes in the nearest row while that is on average
    within the threshold of its members, and else sheds the farthest member that is not.

    >>> cast(ThresholdGraph([0, 1, 3, 7, 8], 2.5)).labels
    (0, 0, 0, 1, 1)
    """
    size = len(graph.names)
    labels, degrees = np.full(size, -1), graph.joined.sum(axis=1) + starts(1, seed)[0].random(size) / 2
    with progress("CAST", size) as advance:
        while (free := labels < 0).any():
            members = _grown(graph, free, int(np.where(free, degrees, -1).argmax()))
            labels[members] = labels.max() + 1
            degrees -= graph.joined[members].sum(axis=0)
            advance(members.sum())
    return priced(graph, labels)


def _grown(graph: ThresholdGraph, free: Joined, first: int) -> Joined:
    """It ends, since the sum of threshold - distance over the pairs inside never falls, and shedding raises it."""
    inside, sums, row = np.zeros(len(free), bool), np.zeros(len(free)), first
    slack = 1e-12 * graph.threshold
    while True:
        inside[row] = not inside[row]
        sums += graph.distances[row] if inside[row] else -graph.distances[row]
        count, outside = int(inside.sum()), np.where(free & ~inside, sums, np.inf)
        if outside[row := int(outside.argmin())] > (graph.threshold + slack) * count:
            row = int(np.where(inside, sums, -np.inf).argmax())
            if count == 1 or sums[row] <= (graph.threshold + 1000 * slack) * (count - 1):
                return inside


def pcc(graph: ThresholdGraph, k: int, *, restarts: int = 10, seed: int = 0) -> Clustering:
    """Parallel classification with cores, into at most `k` clusters. The cost is the number of edits.

    Every division of a tiny sample into cores classifies a larger sample, and the best of those classifies all rows,
    again and again while that saves edits. A row joins the cluster to the greatest share of which it has edges. A
    round takes O(n^2).

    >>> pcc(ThresholdGraph([0, 1, 3, 7, 8], 3), 2).labels
    (0, 0, 0, 1, 1)
    """
    check_k(k, size := len(graph.names))
    divisions, tried = _divisions(k, size), []
    cores = np.arange(divisions.shape[1])
    with progress("PCC", restarts) as advance:
        for attempt, rng in enumerate(starts(restarts, seed)):
            sample = rng.permutation(size)[: max(_LEAST_SAMPLE, _SAMPLE_PER_CLUSTER * k)]
            if attempt % 2 == 0:  # Among many clusters, random cores would miss some.
                sample = sample[_unlike_first(graph.joined[np.ix_(sample, sample)], len(cores))]
            among = graph.joined[np.ix_(sample, sample)]
            best = min((_classified(among, cores, labels) for labels in divisions), key=partial(edits, among))
            tried.append(_settled(graph, _classified(graph.joined, sample, best)))
            advance(1)
    return min(tried, key=lambda found: found.cost)


def _unlike_first(joined: Joined, count: int) -> Labels:
    """An order in which each of the first `count` rows shares as few neighbours as it can with any before it."""
    likeness, chosen = np.zeros(len(joined)), [0]
    while len(chosen) < count:
        likeness = np.maximum(likeness, (joined & joined[chosen[-1]]).sum(axis=1) / (1 + joined.sum(axis=1)))
        likeness[chosen[-1]] = np.inf
        chosen.append(int(likeness.argmin()))
    return np.concatenate([chosen, np.delete(np.arange(len(joined)), chosen)])


def _classified(joined: Joined, sample: Labels, known: Labels) -> Labels:
    """A label for every row, from the `known` ones of a sample. A row counts as joined to itself."""
    shares = np.zeros((known.max() + 1, len(joined)))
    for label in np.unique(known):
        members = sample[known == label]
        shares[label] = joined[members].sum(axis=0, dtype=np.int32) / len(members)
        shares[label, members] += 1 / len(members)
    return np.asarray(shares.argmax(axis=0))


def _settled(graph: ThresholdGraph, labels: Labels) -> Clustering:
    best, rows = priced(graph, labels), np.arange(len(labels))
    while (found := priced(graph, labels := _classified(graph.joined, rows, labels))).cost < best.cost:
        best = found
    return best


def _divisions(k: int, size: int) -> Labels:
    """All ways to divide the largest sample that has few enough of them into at most `k` parts."""
    found = [[0]]
    while k > 1 and len(found[0]) < size:
        larger = [[*each, part] for each in found for part in range(min(max(each) + 2, k))]
        if len(larger) > _MOST_PARTITIONS:
            break
        found = larger
    if len(found[0]) < k:  # Too many clusters for that: each row of the sample is a core.
        return np.arange(k)[None]
    return np.array(found)
