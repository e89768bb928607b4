"""Nondeterministic automata."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from pathgraph.automata.dfa import Dfa
from pathgraph.automata.letters import Alphabet, check_alphabet, encode
from pathgraph.errors import PathgraphError

Move = tuple[int, frozenset[int] | None, int]
"""From a state, on any of some letter codes or on none, to a state."""


class NfaArrays(NamedTuple):
    """An NFA as the loops take it. It has two more states: the only one that starts, and the only one that accepts."""

    bounds: NDArray[np.uint32]
    """For each state: where its silent moves start, where its others start, and where those end."""
    heads: NDArray[np.uint32]
    labels: NDArray[np.uint32]
    reads: NDArray[np.bool_]
    """`reads[code, label]` is whether a move with that label reads that letter."""
    start: int
    final: int


@dataclass(frozen=True, eq=False)
class Nfa:
    """A nondeterministic automaton, which may have silent moves. Its states are the numbers below `size`."""

    alphabet: Alphabet
    size: int
    moves: Sequence[Move]
    starts: frozenset[int]
    accepting: frozenset[int]

    def __post_init__(self) -> None:
        check_alphabet(self.alphabet)
        # The loops check no bounds, so nobody may change what is checked here.
        vars(self).update(moves=tuple(self.moves), starts=frozenset(self.starts), accepting=frozenset(self.accepting))
        states = {*self.starts, *self.accepting, *(state for move in self.moves for state in move[::2])}
        if self.size < 0 or not all(0 <= state < self.size for state in states):
            raise PathgraphError(f"the automaton has {self.size} states, but names one outside them")
        if not set(range(len(self.alphabet))).issuperset(set().union(*{codes or () for _, codes, _ in self.moves})):
            raise PathgraphError(f"the letter codes of this automaton run from 0 to {len(self.alphabet) - 1}")

    @classmethod
    def from_moves(
        cls,
        moves: Iterable[tuple[Hashable, Hashable, Hashable]],
        starts: Iterable[Hashable],
        accepting: Iterable[Hashable],
        alphabet: Iterable[Hashable] = (),
    ) -> Self:
        """From (state, letter, state) triples, in which the letter None is silent, and any further letters.

        States are numbered as they first appear, `starts` first.

        >>> Nfa.from_moves([("p", "a", "p"), ("p", "a", "q"), ("q", "b", "r")], ["p"], ["r"]).run("ab")
        [{0}, {0, 1}, {2}]
        """
        codes, numbers = {letter: code for code, letter in enumerate(dict.fromkeys(alphabet))}, dict[Hashable, int]()

        def number(state: Hashable) -> int:
            return numbers.setdefault(state, len(numbers))

        def label(letter: Hashable) -> frozenset[int] | None:
            return None if letter is None else frozenset([codes.setdefault(letter, len(codes))])

        first = frozenset(map(number, starts))
        numbered = [(number(tail), label(letter), number(head)) for tail, letter, head in moves]
        last = frozenset(map(number, accepting))
        return cls(tuple(codes), len(numbers), numbered, first, last)

    def run(self, word: Iterable[Hashable]) -> list[set[int]]:
        """The states that it may be in before the first letter, and after each. O(n * moves)."""
        steps = [self._closure(self.starts)]
        for code in encode(word, self.alphabet):
            moves = (move for state in steps[-1] for move in self._leaving[state])
            steps.append(self._closure(head for _, codes, head in moves if codes and code in codes))
        return steps

    def accepts(self, word: Iterable[Hashable]) -> bool:
        """Whether the whole word is in the language. O(n * moves)."""
        return not self.accepting.isdisjoint(self.run(word)[-1])

    def _closure(self, states: Iterable[int]) -> set[int]:
        waiting = list(found := set(states))
        while waiting:
            fresh = {head for _, codes, head in self._leaving[waiting.pop()] if codes is None} - found
            found |= fresh
            waiting += fresh
        return found

    @cached_property
    def _leaving(self) -> list[list[Move]]:
        leaving: list[list[Move]] = [[] for _ in range(self.size)]
        for move in self.moves:
            leaving[move[0]].append(move)
        return leaving


Automaton = Nfa | Dfa


def as_nfa(automaton: Automaton) -> Nfa:
    """The same states and moves, as an `Nfa`."""
    if isinstance(automaton, Nfa):
        return automaton
    moves: list[Move] = []
    for tail, row in enumerate(automaton.table.tolist()):
        into: dict[int, list[int]] = {}
        for code, head in enumerate(row):
            into.setdefault(head, []).append(code)
        moves += [(tail, frozenset(codes), head) for head, codes in into.items()]
    accepting = frozenset(np.flatnonzero(automaton.accepting).tolist())
    return Nfa(automaton.alphabet, automaton.size, moves, frozenset([automaton.start]), accepting)


def as_arrays(nfa: Nfa) -> NfaArrays:
    start, final = nfa.size, nfa.size + 1
    moves = [*nfa.moves, *((start, None, s) for s in nfa.starts), *((s, None, final) for s in nfa.accepting)]
    labels: dict[frozenset[int] | None, int] = {None: 0}
    rows = [
        (2 * tail + (codes is not None), head, labels.setdefault(codes, len(labels))) for tail, codes, head in moves
    ]
    keys, heads, numbers = np.array(sorted(rows), np.uint32).reshape(-1, 3).T
    reads = np.zeros((len(nfa.alphabet), len(labels)), bool)
    for codes, label in labels.items():
        reads[list(codes or ()), label] = True
    bounds = np.searchsorted(keys, 2 * np.arange(final + 1)[:, None] + np.arange(3)).astype(np.uint32)
    return NfaArrays(bounds, heads.copy(), numbers.copy(), reads, start, final)
