"""Automata for literal words: Knuth-Morris-Pratt for one, and Aho-Corasick for many."""

from collections.abc import Hashable, Iterable, Sequence, Sized
from dataclasses import dataclass
from itertools import accumulate, chain

import numpy as np
from numpy.typing import NDArray

from pathgraph import PathgraphError
from pathgraph.automata import Dfa
from pathgraph_patterns import keyword_loops as loops

_MAX_ENTRIES = 1 << 28


def failure_table(word: Sequence[Hashable], strong: bool = False) -> list[int]:
    """Entry i is the length of the longest proper border of `word[: i + 1]`. O(m).

    A `strong` border must also be followed by another letter than `word[i + 1]`; the entry is 0 if there is none.

    >>> failure_table("aabaaab"), failure_table("aabaaab", strong=True)
    ([0, 1, 0, 1, 2, 2, 3], [0, 1, 0, 0, 2, 1, 3])
    """
    table, border = [0] * len(word), 0
    for at in range(1, len(word)):
        while border and word[at] != word[border]:
            border = table[border - 1]
        table[at] = border = border + (word[at] == word[border])
    for at in range(len(word) - 1) if strong else ():
        if table[at] and word[table[at]] == word[at + 1]:
            table[at] = table[table[at] - 1]
    return table


def kmp_automaton(word: Sequence[Hashable], alphabet: tuple[Hashable, ...]) -> Dfa:
    """State i has matched i letters. On any but the next letter, it moves as its strong failure link does."""
    _check_entries((len(word) + 1) * len(alphabet))
    table, codes = np.zeros((len(word) + 1, len(alphabet)), np.int32), {x: code for code, x in enumerate(alphabet)}
    for state, failure in enumerate(failure_table(word, strong=True), 1):
        table[state - 1, codes[word[state - 1]]] = state
        table[state] = table[failure]
    return Dfa.acceptor(alphabet, table, np.arange(len(table)) == len(word))


@dataclass(frozen=True, eq=False)
class KeywordTree:
    """The tree of some words' prefixes, completed by its failure links to the Aho-Corasick automaton.

    >>> tree = KeywordTree.of(["he", "she", "hers"])
    >>> [tree.dfa.outputs_of(state) for state in tree.dfa.run("shers")]
    [[], [], [], [1, 0], [], [2]]
    """

    dfa: Dfa
    """Its states are the nodes, level by level. Its outputs are the numbers of the words that end, longest first."""
    failures: NDArray[np.int32]
    """For each node, the node of its longest proper suffix."""

    @staticmethod
    def of(words: Iterable[Sequence[Hashable]], alphabet: Iterable[Hashable] = ()) -> "KeywordTree":
        """Over `alphabet` and the words' own letters. O(total length * letters + outputs)."""
        words = list(words)
        codes = {letter: code for code, letter in enumerate(dict.fromkeys(chain(alphabet, *words)))}
        flat = np.array([codes[letter] for word in words for letter in word], np.int32)
        return build_tree(flat, bounds_of(words), tuple(codes))


def bounds_of(words: Iterable[Sized]) -> NDArray[np.int64]:
    """Where each word starts when they stand end to end, and where the last one ends."""
    return np.array([0, *accumulate(map(len, words))], np.int64)


def build_tree(codes: NDArray[np.int32], bounds: NDArray[np.intp], alphabet: tuple[Hashable, ...]) -> KeywordTree:
    """From codes that are known to be in range. Word i is `codes[bounds[i] : bounds[i + 1]]`."""
    if not (lengths := np.diff(bounds)).all():
        raise PathgraphError(f"keyword {lengths.argmin() + 1} is empty")
    _check_entries((len(codes) + 1) * len(alphabet))
    table, tips = np.zeros((len(codes) + 1, len(alphabet)), np.int32), np.zeros(len(lengths), np.int32)
    failures, counts = np.zeros((2, len(table)), np.int32)
    size = loops.grow(codes, bounds, np.argsort(-lengths, kind="stable"), table, failures, tips, counts)
    _check_entries(total := int(counts.sum()))
    starts, outputs = np.append(0, counts[:size]).cumsum(dtype=np.int32), np.empty(total, np.int32)
    loops.list_outputs(failures[:size], tips, np.argsort(tips, kind="stable"), starts, outputs)
    return KeywordTree(Dfa(alphabet, table[:size], starts, outputs), failures[:size])


def _check_entries(count: int) -> None:
    if count > _MAX_ENTRIES:
        cause = f"the automaton of these patterns needs {count:,} entries, and the limit is {_MAX_ENTRIES:,}"
        raise PathgraphError(cause, hint="search for some of them at a time, or use 'pathgraph index'")
