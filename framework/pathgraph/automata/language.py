"""Questions about the words that automata accept."""

import math
import operator
from collections.abc import Hashable, Iterator

import numpy as np

from pathgraph.automata.dfa import Dfa
from pathgraph.automata.nfa import Automaton
from pathgraph.automata.operations import product
from pathgraph.automata.subsets import MAX_STATES, determinise
from pathgraph.dag import Dag, Semiring, total
from pathgraph.errors import PathgraphError

Word = tuple[Hashable, ...]

_MAX_BYTES = 1 << 30
_BYTES_PER_EDGE = 200
_WORDS = Semiring[int](0, 1, operator.add, operator.mul, int)  # An edge weighs as many as the letters that take it.


def shortest_word(automaton: Automaton, max_states: int = MAX_STATES) -> Word | None:
    """The first of its shortest words in the order of its alphabet, or None if it has none. O(size of its DFA)."""
    dfa = determinise(automaton, max_states)
    accepting, reached, ways = dfa.accepting, [dfa.start], {dfa.start: (dfa.start, 0)}
    for state in reached:
        if accepting[state]:
            letters = []
            while state != dfa.start:
                state, code = ways[state]
                letters.append(dfa.alphabet[code])
            return tuple(reversed(letters))
        for code, head in enumerate(dfa.table[state].tolist()):
            if head not in ways:
                ways[head] = state, code
                reached.append(head)
    return None


def counter_example(first: Automaton, second: Automaton, max_states: int = MAX_STATES) -> Word | None:
    """A shortest word that just one of them accepts, or None if they are equivalent. O(size of their product).

    >>> even, any_number = Dfa.from_table([[1], [0]], [[0], []], "a"), Dfa.from_table([[0]], [[0]], "a")
    >>> counter_example(even, any_number), counter_example(even, even)
    (('a',), None)
    """
    return shortest_word(product(first, second, np.not_equal, max_states))


def count_words(automaton: Automaton, length: int, max_states: int = MAX_STATES) -> int:
    """How many words of this length it accepts: the paths through `length` layers of its DFA. O(length * moves) sums.

    >>> no_two_ones = Dfa.from_table([[0, 1], [0, 2], [2, 2]], [[0], [0], []])
    >>> count_words(no_two_ones, 100)
    927372692193078999176
    """
    dfa = determinise(automaton, max_states)
    size = dfa.size
    moves, letters = np.unique(np.arange(size)[:, None] * size + dfa.table, return_counts=True)
    digits = length * math.log2(len(dfa.alphabet) or 1) / 16  # The bytes of a count, on average.
    _check_length(length, (len(moves) + 1) * _BYTES_PER_EDGE + size * digits)
    layers, accepting, sink = size * np.arange(length)[:, None], np.flatnonzero(dfa.accepting), size * (length + 1)
    tails = np.append(layers + moves // size, size * length + accepting)
    heads = np.append(layers + size + moves % size, np.full(len(accepting), sink))
    weights = np.append(np.tile(letters, length), np.ones(len(accepting)))
    graph = Dag(range(sink + 1), tails.astype(np.int32), heads.astype(np.int32), weights.astype(float))
    count: int = total(graph, dfa.start, sink, _WORDS)
    return count


def words(automaton: Automaton, max_length: int, max_states: int = MAX_STATES) -> Iterator[Word]:
    """Its words up to a length: the shortest first, then in the order of its alphabet. O(length * letters) for each.

    >>> ["".join(word) for word in words(Dfa.from_table([[0, 1], [0, 1]], [[], [0]], "01"), 2)]
    ['1', '01', '11']
    """
    dfa = determinise(automaton, max_states)
    _check_length(max_length, dfa.size + _BYTES_PER_EDGE)
    return _words(dfa, max_length)


def _words(dfa: Dfa, max_length: int) -> Iterator[Word]:
    can_finish = [dfa.accepting]  # For each number of letters, the states from which just so many lead to acceptance.
    for length in range(max_length + 1):
        waiting: list[tuple[int, int, Hashable]] = [(0, dfa.start, None)] if can_finish[length][dfa.start] else []
        path: list[Hashable] = []
        while waiting:
            depth, state, letter = waiting.pop()
            path[depth:] = [letter]
            if depth == length:
                yield tuple(path[1:])
            else:
                codes = np.flatnonzero(can_finish[length - depth - 1][dfa.table[state]]).tolist()
                waiting += [(depth + 1, dfa.table.item(state, code), dfa.alphabet[code]) for code in reversed(codes)]
        can_finish.append(np.logical_or.reduce(can_finish[-1][dfa.table], axis=1))


def _check_length(length: int, bytes_per_letter: float) -> None:
    if length < 0:
        raise PathgraphError(f"a word cannot have {length} letters")
    if length * bytes_per_letter > _MAX_BYTES:
        hint = "ask for shorter words, or minimise the automaton first"
        raise PathgraphError(f"words of {length:,} letters need over 1G of tables for this automaton", hint=hint)
