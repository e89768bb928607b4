"""Making automata from others. Where alphabets differ, the result has the letters of all."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from pathgraph.automata.dfa import Dfa
from pathgraph.automata.letters import Alphabet, encode
from pathgraph.automata.nfa import Automaton, Move, Nfa, as_nfa
from pathgraph.automata.subsets import MAX_STATES, determinise, too_large


def union(*automata: Automaton) -> Nfa:
    """The words of any. O(moves).

    >>> a, b = (Nfa.from_moves([(0, letter, 1)], [0], [1]) for letter in "ab")
    >>> [star(union(a, concatenation(b, b))).accepts(word) for word in ("", "abba", "aba")]
    [True, True, False]
    """
    return _side_by_side(automata)[0]


def concatenation(*automata: Automaton) -> Nfa:
    """A word of each, in order. O(moves)."""
    whole, parts = _side_by_side(automata)
    moves = list(whole.moves)
    joints = range(whole.size, whole.size + len(parts) + 1)
    for (before, after), (starts, accepting) in zip(pairwise(joints), parts, strict=True):
        moves += [*((before, None, state) for state in starts), *((state, None, after) for state in accepting)]
    return Nfa(whole.alphabet, joints.stop, moves, frozenset([joints[0]]), frozenset([joints[-1]]))


def plus(automaton: Automaton) -> Nfa:
    """One or more of its words. O(moves)."""
    once = concatenation(automaton)
    return replace(once, moves=[*once.moves, (min(once.accepting), None, min(once.starts))])


def star(automaton: Automaton) -> Nfa:
    """Any number of its words, or none. O(moves)."""
    repeated = plus(automaton)
    return replace(repeated, accepting=repeated.starts)


def reversal(automaton: Automaton) -> Nfa:
    """Its words, read backwards. O(moves)."""
    nfa = as_nfa(automaton)
    return Nfa(nfa.alphabet, nfa.size, [move[::-1] for move in nfa.moves], nfa.accepting, nfa.starts)


def complement(automaton: Automaton, max_states: int = MAX_STATES) -> Dfa:
    """All other words over its alphabet. O(size of its DFA).

    >>> complement(Nfa.from_moves([(0, "a", 1)], [0], [1])).accepts("aa")
    True
    """
    dfa = determinise(automaton, max_states)
    return Dfa.acceptor(dfa.alphabet, dfa.table, ~dfa.accepting, dfa.start)


def intersection(first: Automaton, second: Automaton, max_states: int = MAX_STATES) -> Dfa:
    """The words of both. O(letters) for each pair of DFA states that some word reaches."""
    return product(first, second, np.logical_and, max_states)


def difference(first: Automaton, second: Automaton, max_states: int = MAX_STATES) -> Dfa:
    """The words of the first that are not words of the second. It costs as much as `intersection`."""
    return product(first, second, np.greater, max_states)


def product(first: Automaton, second: Automaton, accepts: np.ufunc, max_states: int) -> Dfa:
    """Both at once. A pair of states accepts by a function of whether each does."""
    alphabet = _all_letters([first, second])
    a, b = (_widened(determinise(each, max_states), alphabet) for each in (first, second))
    pairs, rows = [(a.start, b.start)], []
    numbers = {pairs[0]: 0}
    for p, q in pairs:
        following = list(zip(a.table[p].tolist(), b.table[q].tolist(), strict=True))
        for pair in following:
            if numbers.setdefault(pair, len(pairs)) == len(pairs):
                pairs.append(pair)
        if len(pairs) > max_states:
            raise too_large(max_states)
        rows.append([numbers[pair] for pair in following])
    left, right = np.array(pairs).T
    return Dfa.acceptor(alphabet, rows, accepts(a.accepting[left], b.accepting[right]))


def _all_letters(automata: Sequence[Automaton]) -> Alphabet:
    return tuple(dict.fromkeys(letter for automaton in automata for letter in automaton.alphabet))


def _widened(dfa: Dfa, alphabet: Alphabet) -> Dfa:
    """Over a larger alphabet, whose new letters lead to a new state that rejects everything."""
    table = np.full((dfa.size + 1, len(alphabet)), dfa.size, np.int32)
    table[:-1, encode(dfa.alphabet, alphabet)] = dfa.table
    return Dfa.acceptor(alphabet, table, np.append(dfa.accepting, False), dfa.start)


def _recoder(old: Alphabet, new: Alphabet) -> Callable[[frozenset[int] | None], frozenset[int] | None]:
    codes = encode(old, new)
    return cache(lambda label: label and frozenset(codes[code] for code in label))


def _side_by_side(automata: Sequence[Automaton]) -> tuple[Nfa, list[tuple[list[int], list[int]]]]:
    """Their union, and the start and accepting states of each within it."""
    alphabet, size, moves, parts = _all_letters(automata), 0, list[Move](), []
    for nfa in map(as_nfa, automata):
        recode = _recoder(nfa.alphabet, alphabet)
        moves += [(size + tail, recode(label), size + head) for tail, label, head in nfa.moves]
        parts.append(([size + state for state in nfa.starts], [size + state for state in nfa.accepting]))
        size += nfa.size
    starts, accepting = (frozenset(state for part in parts for state in part[side]) for side in (0, 1))
    return Nfa(alphabet, size, moves, starts, accepting), parts
