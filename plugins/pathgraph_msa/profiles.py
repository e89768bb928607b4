"""Scoring the columns of one group against those of another.

Every score is a weighted mean over the pairs of rows, one from each group. With linear gaps that mean is exact. The
opening of a gap depends on each pair's past, so it is estimated: a new gap pays it for the rows that have a letter
opposite its first column, and a gap within a group pays none.
"""

from dataclasses import dataclass, replace

import numpy as np

from pathgraph.model import Scores
from pathgraph.questions import Gaps, Positional
from pathgraph_msa.groups import Group, Pool
from pathgraph_msa.rules import Rules


@dataclass(frozen=True, eq=False)
class Profiles:
    """Aligns groups of one pool under one set of rules."""

    pool: Pool
    rules: Rules
    memory: int

    def problem(self, first: Group, second: Group) -> Positional:
        """O(mnA) for m and n columns and A letters."""
        Positional.require(first.width, second.width, self.memory)
        if self.rules.pieces is None:  # Each side has a square table of runs.
            Positional.require(widest := max(first.width, second.width), widest, self.memory)
        ours, theirs, rules = self._shares(first), self._shares(second), self.rules
        size = len(rules.pairs)
        scores = np.zeros((size + 1, size + 1))  # The null is the last letter.
        scores[:size, :size] = np.where(rules.pairs > -np.inf, rules.pairs, 0)
        scores[size, :size] = scores[:size, size] = rules.gaps[1] - rules.gaps[2] - rules.spaces
        pairs = self._barred(ours @ scores @ theirs.T, first, second)
        return Positional(pairs, self._gaps(ours, theirs), self._gaps(theirs, ours), self.memory)

    def best(self, first: Group, second: Group) -> str:
        """The columns of the best score."""
        return self.problem(first, second).best_columns()[1]

    def surest(self, first: Group, second: Group) -> str:
        """The columns with the most pairs that are expected to be right, if an alignment's weight is exp(score)."""
        return self.heaviest(self.problem(first, second).posteriors(), first, second)

    def heaviest(self, pairs: Scores, first: Group, second: Group) -> str:
        """The columns whose `pairs` have the greatest sum."""
        m, n = pairs.shape
        problem = Positional(self._barred(pairs, first, second), Gaps.free(m, n), Gaps.free(n, m), self.memory)
        return problem.best_columns()[1]

    def _shares(self, group: Group) -> Scores:
        """For each column, the weighted share of each letter and then of the null."""
        pool, size = self.pool, len(self.rules.pairs) + 1
        cells, weights = group.columns * size + pool.codes[group.letters], pool.weights[pool.owners[group.letters]]
        shares = np.bincount(cells, weights, group.width * size).reshape(-1, size) / group.weight
        shares[:, -1] = 1 - shares.sum(axis=1)
        return shares

    def _barred(self, pairs: Scores, first: Group, second: Group) -> Scores:
        """Forbid, in place, each pair of columns that holds a forbidden pair of letters."""
        if (barred := self.rules.pairs == -np.inf).any():
            pairs[self._shares(first)[:, :-1] @ barred @ self._shares(second)[:, :-1].T > 0] = -np.inf
        return pairs

    def _gaps(self, shares: Scores, other: Scores) -> Gaps:
        """The scores of leaving columns unpaired. A column lengthens a gap by the share of rows that it fills."""
        rules, free = self.rules, Gaps.free(len(shares), len(other))
        filled, spaces, opposite = 1 - shares[:, -1], shares[:, :-1] @ rules.spaces, other[:, :-1] @ rules.spaces
        if rules.pieces is None:
            runs = _runs(rules.gaps, filled, spaces)
            gaps, leading, trailing = replace(free, runs=runs), runs[0], runs[::-1].diagonal()
        else:
            first, further = -rules.pieces.T[:, :, None] * filled - spaces
            between = np.tile(-rules.context * (opposite[:-1] + opposite[1:]), (len(first), 1))
            gaps = replace(free, first=first - rules.context * spaces, further=further, between=between)
            leading = (further.cumsum(axis=1) + (first - further)[:, :1]).max(axis=0)
            trailing = (further[:, ::-1].cumsum(axis=1) + (first - further)[:, ::-1]).max(axis=0)
        return gaps if rules.free_ends else replace(gaps, leading=leading, trailing=trailing)


def _runs(costs: Scores, filled: Scores, spaces: Scores) -> Scores:
    """At [i, k - 1], the score of a gap opposite the k columns from i on. Costs are interpolated between lengths."""
    steps = np.arange(len(filled))
    last = np.minimum(steps[:, None] + steps, len(filled) - 1)
    lengths, charged = filled.cumsum(), spaces.cumsum()
    later = np.interp(1 + lengths[last] - lengths[:, None], np.arange(len(costs)), costs) - costs[1]
    return np.asarray(-(costs[1] * filled + spaces - charged)[:, None] - later - charged[last])
