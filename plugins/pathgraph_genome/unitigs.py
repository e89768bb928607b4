"""The compacted de Bruijn graph, and cleaning it of errors.

It stores no edges. One unitig leads to another if it ends with the k - 1 letters that the other starts with.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pathgraph_seq import reverse_complement

_FAINT = 5  # A unitig with so many times less than the typical coverage is likely to be an error.
_SLACK = 3  # By how many letters the two sides of a bubble may differ.


class Unitig(NamedTuple):
    """A path without a branch."""

    letters: str
    kmers: int
    total: int
    """The sum of its k-mers' counts."""

    @property
    def coverage(self) -> float:
        return self.total / self.kmers


class Graph:
    """Node 2n is the n-th unitig, and node 2n + 1 its reverse complement."""

    def __init__(self, unitigs: Sequence[Unitig], k: int) -> None:
        self.unitigs, self.k = unitigs, k
        self._starts, self._ends = list[str](), list[str]()
        for unitig in unitigs:
            start, end = unitig.letters[: k - 1], unitig.letters[1 - k :]
            self._starts += start, reverse_complement(end)
            self._ends += end, reverse_complement(start)
        self._starting: dict[str, list[int]] = defaultdict(list)
        for node, start in enumerate(self._starts):
            self._starting[start].append(node)

    def successors(self, node: int) -> list[int]:
        return self._starting.get(self._ends[node], [])

    def siblings(self, node: int) -> list[int]:
        """The nodes of other unitigs that start where it does."""
        return [other for other in self._starting[self._starts[node]] if other >> 1 != node >> 1]

    def cleaned(self, tips: bool, bubbles: bool) -> "Graph":
        """Remove errors and join what is left, until nothing changes. It takes a few rounds of O(V) time."""
        graph, typical = self, self._typical_coverage()
        while True:
            wrong = {
                node >> 1
                for node in range(2 * len(graph.unitigs))
                if (tips and graph._is_tip(node, typical)) or (bubbles and graph._is_bubble(node, typical))
            }
            if not wrong:
                return graph
            rest = Graph([unitig for n, unitig in enumerate(graph.unitigs) if n not in wrong], self.k)
            graph = Graph(list(rest._joined()), self.k)

    def _reach(self, unitig: Unitig, typical: float) -> int:
        """How long an error can be. One spoils k k-mers, but a faint unitig may be a read with several."""
        return self.k * (8 if _FAINT * unitig.coverage < typical else 2)

    def _is_tip(self, node: int, typical: float) -> bool:
        """A short dead end beside a stronger branch, or a short and weak piece that touches nothing."""
        unitig = self.unitigs[node >> 1]
        if len(unitig.letters) > self._reach(unitig, typical) or self.successors(node):
            return False
        if not self.successors(node ^ 1) and 2 * unitig.coverage < typical:
            return True
        return any(_strength(self.unitigs[other >> 1]) > _strength(unitig) for other in self.siblings(node))

    def _is_bubble(self, node: int, typical: float) -> bool:
        """A short way round another that has twice the coverage. Copies of a repeat have about the same, and stay."""
        unitig = self.unitigs[node >> 1]
        if unitig.kmers > self._reach(unitig, typical):
            return False
        # Reads that share an error form tangles with no simple way round. Those are known by their faintness alone.
        strongest = max((self.unitigs[other >> 1].coverage for other in self.siblings(node)), default=0)
        if self.successors(node) and _FAINT * unitig.coverage < min(typical, strongest):
            return True
        # Bubbles may overlap, so the other way can be several unitigs. A step is a node and the k-mers before it.
        steps = [(other, 0) for other in self.siblings(node)]
        seen = set(steps)
        while steps:
            other, before = steps.pop()
            length = before + (part := self.unitigs[other >> 1]).kmers
            if part.coverage >= 2 * unitig.coverage and length <= unitig.kmers + _SLACK:
                if self._ends[other] == self._ends[node] and length >= unitig.kmers - _SLACK:
                    return True
                steps += (new := {(after, length) for after in self.successors(other)} - seen)
                seen |= new
        return False

    def _typical_coverage(self) -> float:
        """That of the unitig which holds the median occurrence of a k-mer."""
        left = sum(unitig.total for unitig in self.unitigs) / 2
        ranked = sorted(self.unitigs, key=_strength)
        return next(unitig.coverage for unitig in ranked if (left := left - unitig.total) <= 0)

    def _joined(self) -> Iterator[Unitig]:
        taken: set[int] = set()

        def onwards(node: int) -> Iterator[int]:
            while len(after := self.successors(node)) == 1 and len(self.successors(after[0] ^ 1)) == 1:
                if (node := after[0]) >> 1 in taken:
                    return
                taken.add(node >> 1)
                yield node

        for number in range(len(self.unitigs)):
            if number not in taken:
                taken.add(number)
                before = [node ^ 1 for node in onwards(2 * number + 1)]
                yield self._along([*reversed(before), 2 * number, *onwards(2 * number)])

    def _along(self, path: list[int]) -> Unitig:
        parts = [self.unitigs[node >> 1] for node in path]
        strands = (
            reverse_complement(p.letters) if node & 1 else p.letters for node, p in zip(path, parts, strict=True)
        )
        letters = self._starts[path[0]] + "".join(strand[self.k - 1 :] for strand in strands)
        return Unitig(letters, sum(part.kmers for part in parts), sum(part.total for part in parts))


def _strength(unitig: Unitig) -> tuple[float, int, str]:
    """No two are equal, and neither strand nor the order of the reads matters."""
    return unitig.coverage, unitig.kmers, min(unitig.letters, reverse_complement(unitig.letters))
