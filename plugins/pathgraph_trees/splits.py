"""The splits of trees, and the distances that count them.

Each taxon gets a random number of 128 bits, and a set of taxa is known by the sum of theirs. So all the splits of a
tree take O(n), whatever its shape. Two given sets share a sum with a chance of 2^-128, and the numbers are always the
same.
"""

import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np

from pathgraph import PathgraphError
from pathgraph_trees.distances import Floats, check_count
from pathgraph_trees.tree import Tree

_NAMED = 3


class Taxa:
    """The taxa that some trees must all have."""

    def __init__(self, trees: Sequence[Tree]) -> None:
        if not trees:
            raise PathgraphError("there are no trees")
        for tree in trees[1:]:
            check_same_taxa(trees[0], tree)
        bits = random.Random(0).getrandbits
        self._numbers = {taxon: bits(128) for taxon in trees[0].tip_of}

    def keys(self, tree: Tree, rooted: bool) -> list[int]:
        """For each node, the key of the taxa below it. Unless `rooted`, the taxa above it have the same key."""
        sums = [0, *accumulate(map(self._numbers.__getitem__, tree.taxa))]
        keys = [sums[stop] - sums[start] for start, stop in tree.spans]
        return keys if rooted else [min(key, sums[-1] - key) for key in keys]

    def splits(self, tree: Tree, rooted: bool) -> dict[int, int]:
        """The key of each branch that not every tree has, and a node below it."""
        most, nodes = (
            len(tree.tips) - (1 if rooted else 2),
            enumerate(zip(self.keys(tree, rooted), tree.spans, strict=True)),
        )
        return {key: node for node, (key, (start, stop)) in nodes if 1 < stop - start <= most}

    def lengths(self, tree: Tree, rooted: bool) -> dict[int, float]:
        """The length of each branch by its key, those of tips too. A missing length is 0."""
        lengths: dict[int, float] = {}
        keys = self.keys(tree, rooted)
        for key, length in zip(keys, tree.lengths, strict=True):
            if key != keys[0]:
                lengths[key] = lengths.get(key, 0) + (length or 0)
        return lengths


def check_same_taxa(first: Tree, second: Tree) -> None:
    """Refuse trees that differ in their taxa."""
    if first.tip_of.keys() == second.tip_of.keys():
        return
    sides = {"only here": (second, first), f"only in {first.place or 'the first'}": (first, second)}
    extras = {where: [x for x in a.taxa if x not in b.tip_of] for where, (a, b) in sides.items()}
    cause = "; ".join(f"{where}: {listed(taxa)}" for where, taxa in extras.items() if taxa)
    hint = "--shared leaves out the taxa that not all have"
    if {x.replace("_", " ") for x in first.taxa} == {x.replace("_", " ") for x in second.taxa}:
        hint = "one has blanks where the other has underscores"
    raise PathgraphError(f"the trees have different taxa ({cause})", second.place, hint)


def listed(taxa: Sequence[str]) -> str:
    """The first few, for a message."""
    return ", ".join(map(repr, taxa[:_NAMED])) + f" and {len(taxa) - _NAMED:,} more" * (len(taxa) > _NAMED)


def robinson_foulds(first: Tree, second: Tree, *, weighted: bool = False, rooted: bool = False) -> float:
    """The number of splits, or if `rooted` of clades, that only one of the trees has. O(n).

    If `weighted`, it is the sum over all branches of the difference in length, where one that is absent has length 0.

    >>> from pathgraph_trees import parse_tree
    >>> robinson_foulds(parse_tree("((a,b),c,(d,e));"), parse_tree("((a,c),b,(d,e));"))
    2
    """
    distance = robinson_foulds_matrix([first], [second], weighted=weighted, rooted=rooted).item()
    return distance if weighted else int(distance)


def robinson_foulds_matrix(
    trees: Sequence[Tree], others: Sequence[Tree] | None = None, *, weighted: bool = False, rooted: bool = False
) -> Floats:
    """`robinson_foulds` of each tree with each of `others`, or with each of its own set. O(n) for each pair."""
    everyone = [*trees, *(others or ())]
    taxa, skipped = Taxa(everyone), 0 if others is None else len(trees)
    check_count(int((len(trees) * (len(everyone) - skipped)) ** 0.5), "trees")
    if weighted and (bare := next((tree for tree in everyone if not tree.has_lengths), None)):
        raise PathgraphError("the weighted distance needs a length on every branch", bare.place)
    # A split that a tree lacks has the weight 0, so a sum over its own splits and one over the other's make the whole.
    found = [taxa.lengths(t, rooted) if weighted else dict.fromkeys(taxa.splits(t, rooted), 1.0) for t in everyone]
    numbers: dict[int, int] = {}
    columns = [np.array([numbers.setdefault(key, len(numbers)) for key in own], np.intp) for own in found]
    weights = [np.array(list(own.values()), np.float64) for own in found]
    width, count = max(map(len, found)), len(everyone) - skipped
    their_columns, their_weights = np.full((count, width), len(numbers)), np.zeros((count, width))
    for at, (own, values) in enumerate(zip(columns[skipped:], weights[skipped:], strict=True)):
        their_columns[at, : len(own)], their_weights[at, : len(own)] = own, values
    distances, slots = np.empty((len(trees), count)), np.full(len(numbers) + 1, -1)
    for at, (own, values) in enumerate(zip(columns[: len(trees)], weights, strict=False)):
        slots[own] = np.arange(len(own))
        matched = slots[their_columns]
        slots[own] = -1
        if not weighted:
            distances[at] = len(own) + their_weights.sum(axis=1) - 2 * (matched >= 0).sum(axis=1)
            continue
        aligned = np.zeros((count, len(own) + 1))
        np.put_along_axis(aligned, matched, their_weights, axis=1)
        distances[at] = abs(aligned[:, :-1] - values).sum(axis=1) + abs(their_weights * (matched < 0)).sum(axis=1)
    return distances


def with_support(tree: Tree, samples: Sequence[Tree], rooted: bool) -> Tree:
    """The tree with each branch labelled by the percentage of `samples` that have it."""
    taxa = Taxa([tree, *samples])
    counts = Counter(key for sample in samples for key in taxa.splits(sample, rooted))
    own, labels = taxa.splits(tree, rooted), list(tree.labels)
    for node, key in enumerate(taxa.keys(tree, rooted)):
        if key in own:
            labels[node] = percentage(counts[key], len(samples))
    return replace(tree, labels=tuple(labels))


def percentage(count: int, total: int) -> str:
    """A support as it stands in a label."""
    return f"{100 * count / total:.4g}"
