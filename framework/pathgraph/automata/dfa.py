"""Deterministic automata."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pathgraph.automata.letters import Alphabet, check_alphabet, encode
from pathgraph.errors import PathgraphError


@dataclass(frozen=True, eq=False)
class Dfa:
    """A complete deterministic automaton. Its states are numbers from 0, and each has a list of outputs.

    A state accepts if it has any output. In an automaton that only accepts or rejects, that output is 0.
    """

    alphabet: Alphabet
    table: NDArray[np.int32]
    """`table[state, code]` is the next state."""
    bounds: NDArray[np.int32]
    outputs: NDArray[np.int32]
    """Those of a state are `outputs[bounds[state] : bounds[state + 1]]`."""
    start: int = 0

    def __post_init__(self) -> None:
        check_alphabet(self.alphabet)
        # The loops check no bounds, so they work on copies that nobody else can change.
        for name in ("table", "bounds", "outputs"):
            given = np.asarray(vars(self)[name])
            if given.size and (given.dtype.kind not in "iu" or given.min() < 0 or given.max() >= 1 << 31):
                raise PathgraphError(f"an automaton's {name} must hold whole numbers from 0 up, of at most 31 bits")
            vars(self)[name] = np.array(given, np.int32, order="C")
            vars(self)[name].flags.writeable = False
        if self.table.shape[1:] != (len(self.alphabet),) or self.table.size >= 1 << 30:
            raise PathgraphError("an automaton's table needs a column for each letter, and under 2^30 entries")
        if not 0 <= self.start < self.size or self.table.max(initial=0) >= self.size:
            raise PathgraphError(f"the automaton has {self.size} states, but names one outside them")
        fits = self.bounds.shape == (self.size + 1,) and self.outputs.shape == (self.bounds[-1],)
        if not fits or self.bounds[0] or (self.bounds[1:] < self.bounds[:-1]).any():
            raise PathgraphError(f"the automaton needs a list of outputs for each of its {self.size} states")

    @classmethod
    def from_table(
        cls,
        table: ArrayLike,
        outputs: Sequence[Sequence[int]],
        alphabet: Iterable[Hashable] | None = None,
        start: int = 0,
    ) -> Self:
        """From a row of next states and a list of outputs for each state. By default the letters are their codes.

        >>> Dfa.from_table([[0, 1], [0, 1]], [[], [0]], "01").run("1011")
        [0, 1, 0, 1, 1]
        """
        rows, bounds = np.atleast_2d(table), np.array([0, *accumulate(map(len, outputs))])
        letters = tuple(range(rows.shape[1]) if alphabet is None else alphabet)
        return cls(letters, rows, bounds, np.array(list(chain.from_iterable(outputs))), start)

    @classmethod
    def acceptor(cls, alphabet: Alphabet, table: ArrayLike, accepting: ArrayLike, start: int = 0) -> Self:
        """From a table and a truth value for each state."""
        bounds = np.append(0, np.asarray(accepting, bool)).cumsum()
        return cls(alphabet, np.asarray(table), bounds, np.zeros(bounds[-1], np.int32), start)

    @property
    def size(self) -> int:
        """The number of states."""
        return len(self.table)

    @property
    def accepting(self) -> NDArray[np.bool_]:
        """Whether each state accepts."""
        return self.bounds[1:] > self.bounds[:-1]

    def outputs_of(self, state: int) -> list[int]:
        """What a scanner reports in `state`."""
        found: list[int] = self.outputs[self.bounds[state] : self.bounds[state + 1]].tolist()
        return found

    def run(self, word: Iterable[Hashable]) -> list[int]:
        """The state before the first letter, and after each. O(n)."""
        return list(accumulate(encode(word, self.alphabet), self.table.item, initial=self.start))

    def accepts(self, word: Iterable[Hashable]) -> bool:
        """Whether the whole word is in the language. O(n)."""
        return bool(self.outputs_of(self.run(word)[-1]))
