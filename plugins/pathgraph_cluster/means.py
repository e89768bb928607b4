"""k-means. A missing value adds nothing to a mean or to a sum of squares."""

from typing import Literal

import numpy as np

from pathgraph import PathgraphError, progress
from pathgraph_cluster.clustering import Clustering, Labels, check_k, starts
from pathgraph_cluster.expression import Floats, as_expression
from pathgraph_cluster.metric import Data, check_choice
from pathgraph_trees import Distances

Method = Literal["lloyd", "greedy"]

_ROUNDING = 1e-11  # A gain below this share of a row's sum of squares is none.
_MOST_ROUNDS = 10_000


def k_means(table: Data, k: int, *, method: Method = "lloyd", restarts: int = 10, seed: int = 0) -> Clustering:
    """The best of some local optima, each from k-means++ seeds. The cost is the mean squared distance to a centre.

    `lloyd` moves all rows to their nearest centres at once. `greedy` moves the one row that gains most, counting
    how both centres shift, and so also leaves optima in which `lloyd` stays. A step of either takes O(nkp).

    >>> found = k_means([0, 1, 3, 7, 12], 2)
    >>> found.labels, round(found.cost, 6)
    ((0, 0, 0, 1, 1), 3.433333)
    """
    if isinstance(table, Distances):
        raise PathgraphError("k-means needs values, and these are distances", hint="k-median works from distances")
    check_choice(method, Method, "method")
    check_k(k, len((table := as_expression(table)).names))
    points, tried = _Points(table.values, k), []
    with progress("k-means", restarts) as advance:
        for rng in starts(restarts, seed):
            labels = (_lloyd if method == "lloyd" else _greedy)(points, _seeded(points, rng))
            tried.append(Clustering.of(table.names, labels, float(points.errors(labels).mean())))
            advance(1)
    return min(tried, key=lambda found: found.cost)


class _Points:
    """The rows about their common mean, with 0 for what is missing."""

    def __init__(self, values: Floats, k: int) -> None:
        self.k, self.rows, self.known = k, np.arange(len(values)), 1.0 - np.isnan(values)
        middle = np.nansum(values, axis=0) / np.maximum(self.known.sum(axis=0), 1)
        self.values = np.nan_to_num(values - middle)
        self._powers = np.hstack([self.values**2, -2 * self.values, self.known]).T.copy()
        self.slack = _ROUNDING * (self.values**2).sum(axis=1)

    def centres(self, labels: Labels) -> tuple[Floats, Floats]:
        """The mean of each cluster in each column, and of how many values."""
        sums, counts = self._totals(self.values, labels), self._totals(self.known, labels)
        return sums / np.maximum(counts, 1), counts

    def _totals(self, table: Floats, labels: Labels) -> Floats:
        return np.array([np.bincount(labels, column, self.k) for column in table.T], np.float64).T

    def squares(self, centres: Floats, weights: Floats | None = None) -> Floats:
        """For each centre and row, the weighted sum of squared differences, as one product of matrices."""
        scale = np.ones_like(centres) if weights is None else weights
        return np.hstack([scale, scale * centres, scale * centres**2]) @ self._powers

    def errors(self, labels: Labels) -> Floats:
        """The squared distance of each row from its own centre."""
        return np.asarray((self.known * (self.values - self.centres(labels)[0][labels]) ** 2).sum(axis=1))


def _seeded(points: _Points, rng: np.random.Generator) -> Labels:
    """Draw each seed by its squared distance from the earlier ones, and give every row to the nearest."""
    labels, nearest = np.zeros(len(points.rows), np.intp), np.full(len(points.rows), np.inf)
    free = np.ones(len(points.rows))
    for cluster in range(points.k):
        chances = nearest * free if cluster and (nearest * free).any() else free
        seed = rng.choice(points.rows, p=chances / chances.sum())
        squares = (points.known * (points.values - points.values[seed]) ** 2).sum(axis=1)
        labels[(squares < nearest) & (free > 0)] = labels[seed] = cluster
        nearest, free[seed] = np.minimum(nearest, squares), 0
    return labels


def _lloyd(points: _Points, labels: Labels) -> Labels:
    for _ in range(_MOST_ROUNDS):
        squares = points.squares(points.centres(labels)[0])
        nearest = squares.argmin(axis=0)
        if not (gains := squares[nearest, points.rows] + points.slack < squares[labels, points.rows]).any():
            break
        labels = np.where(gains, nearest, labels)
        for empty in np.flatnonzero(np.bincount(labels, minlength=points.k) == 0):  # It takes the worst-placed row.
            labels[np.where(np.bincount(labels)[labels] > 1, points.errors(labels), -1).argmax()] = empty
    return labels


def _greedy(points: _Points, labels: Labels) -> Labels:
    """A value that joins m others adds m / (m + 1) of its squared distance from their mean. Leaving undoes that."""
    centres, counts = points.centres(labels)
    joining, leaving = np.empty((points.k, len(labels))), np.empty(len(labels))
    changed, slack = np.arange(points.k), points.slack + points.slack.mean()
    for _ in range(_MOST_ROUNDS * len(labels)):
        sizes = counts[changed]
        weights = np.vstack([sizes / (sizes + 1), sizes * (sizes > 1) / np.maximum(sizes - 1, 1)])
        costs = points.squares(centres[np.tile(changed, 2)], weights)
        for cluster, added, saved in zip(changed, costs, costs[len(changed) :], strict=False):
            inside = np.flatnonzero(labels == cluster)
            joining[cluster], joining[cluster, inside], leaving[inside] = added, np.inf, saved[inside]
        gains = leaving - joining.min(axis=0) - slack
        if gains[row := gains.argmax()] <= 0:
            break
        changed = np.array([labels[row], joining[:, row].argmin()])
        labels[row], steps = changed[1], np.outer([-1, 1], points.known[row])
        counts[changed] += steps
        centres[changed] += steps * (points.values[row] - centres[changed]) / np.maximum(counts[changed], 1)
    return labels
