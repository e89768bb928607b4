"""A secondary structure, and dot-bracket notation."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from string import ascii_lowercase, ascii_uppercase
from typing import Self

from pathgraph import PathgraphError, Place

Pair = tuple[int, int]

_OPENERS, _CLOSERS = "([{<" + ascii_uppercase, ")]}>" + ascii_lowercase
_UNPAIRED = ".,:_-~"


@dataclass(frozen=True, init=False)
class Structure:
    """Pairs (i, j) of positions below `length`, with i < j, in order. Pairs may cross, but share no position.

    >>> Structure.parse("((.[.)).]").pairs
    ((0, 6), (1, 5), (3, 8))
    >>> print(Structure(6, [(0, 5), (1, 4)]))
    ((..))
    """

    length: int
    pairs: tuple[Pair, ...]

    def __init__(self, length: int, pairs: Iterable[Pair] = ()) -> None:
        object.__setattr__(self, "length", length)
        object.__setattr__(self, "pairs", tuple(sorted((int(i), int(j)) for i, j in pairs)))
        taken: set[int] = set()
        for i, j in self.pairs:
            if not 0 <= i < j < length:
                raise PathgraphError(f"({i}, {j}) is not a pair of positions in order, below {length}")
            if i in taken or j in taken:
                raise PathgraphError(f"the position {i if i in taken else j} is in two pairs")
            taken.update((i, j))

    @classmethod
    def parse(cls, text: str, place: Place | None = None) -> Self:
        """From dot-bracket or WUSS notation, whose first character stands at `place`. O(n).

        Each of `()`, `[]`, `{}`, `<>`, `Aa`, `Bb` and so on is balanced by itself, and any of `.,:_-~` is unpaired.
        """
        start = place or Place("the structure", 1, 1, text=text)

        def fault(at: int, cause: str) -> PathgraphError:
            where = replace(start, column=start.column and start.column + at)
            return PathgraphError(f"the {text[at]!r} at position {at + 1} {cause}", where)

        waiting: dict[str, list[int]] = {closer: [] for closer in _CLOSERS}
        pairs = []
        for at, mark in enumerate(text):
            if mark in _OPENERS:
                waiting[_CLOSERS[_OPENERS.index(mark)]].append(at)
            elif waiting.get(mark):
                pairs.append((waiting[mark].pop(), at))
            elif mark not in _UNPAIRED:
                raise fault(at, "closes nothing" if mark in waiting else "is neither a bracket nor a dot")
        if unclosed := [stack[-1] for stack in waiting.values() if stack]:
            raise fault(min(unclosed), "is never closed")
        return cls(len(text), pairs)

    def __str__(self) -> str:
        marks = ["."] * self.length
        for (i, j), level in zip(self.pairs, self.levels(), strict=True):
            if level >= len(_OPENERS):
                raise PathgraphError(f"the pairs cross too often for {len(_OPENERS)} kinds of brackets")
            marks[i], marks[j] = _OPENERS[level], _CLOSERS[level]
        return "".join(marks)

    def levels(self) -> list[int]:
        """For each pair, the first kind of bracket in which it crosses no earlier pair. 0 is `()`."""
        stacks: list[list[int]] = []
        levels = []
        for i, j in self.pairs:
            for stack in stacks:
                while stack and stack[-1] < i:
                    stack.pop()
            level = next((n for n, stack in enumerate(stacks) if not stack or j < stack[-1]), len(stacks))
            stacks += [[]] * (level == len(stacks))
            stacks[level].append(j)
            levels.append(level)
        return levels

    def agreement(self, reference: "Structure") -> dict[str, float | None]:
        """The share of `reference`'s pairs that are here (`sensitivity`), the reverse (`precision`), and their `f1`.

        A share of no pairs is None.
        """
        if reference.length != self.length:
            raise PathgraphError(f"the structures differ in length: {self.length:,} and {reference.length:,}")
        ours, theirs, shared = len(self.pairs), len(reference.pairs), len({*self.pairs} & {*reference.pairs})
        wholes = {"f1": (ours + theirs) / 2, "sensitivity": theirs, "precision": ours}
        return {name: shared / whole if whole else None for name, whole in wholes.items()}
