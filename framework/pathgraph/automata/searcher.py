"""Finding where the words of a language stand in a text."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pathgraph.automata.letters import checked_codes
from pathgraph.automata.nfa import Automaton, Nfa, as_arrays
from pathgraph.automata.operations import concatenation, reversal
from pathgraph.automata.scanner import SCANNER_STATES, Scanner
from pathgraph.automata.span_loops import walk_back

_SPANS_PER_CALL = 1 << 16


class Searcher:
    """Finds the longest match from every start, in time linear in the text whatever the automaton.

    A `Scanner` finds where matches end. Only from there does the reversed NFA run back, at O(moves) for each letter.

    >>> one_or_more_b = Nfa.from_moves([(0, "b", 1), (1, "b", 1)], [0], [1], alphabet="ab")
    >>> Searcher(one_or_more_b).spans([0, 1, 1, 0, 1]).tolist()
    [[1, 3], [2, 3], [4, 5]]
    """

    def __init__(self, automaton: Automaton, max_states: int = SCANNER_STATES) -> None:
        self._alphabet, only = automaton.alphabet, frozenset([0])
        anything = Nfa(self._alphabet, 1, [(0, frozenset(range(len(self._alphabet))), 0)], only, only)
        self._scanner = Scanner(concatenation(anything, automaton), max_states)
        self._reversed = as_arrays(reversal(automaton))

    def ends(self, codes: ArrayLike | bytes) -> NDArray[np.int64]:
        """Each position after a letter at which a match ends."""
        return self._scanner.scan(codes).ends

    def spans(self, codes: ArrayLike | bytes) -> NDArray[np.int64]:
        """A row of start and end for each start of a match that is not empty, from left to right."""
        text, nfa = checked_codes(codes, self._alphabet), self._reversed
        ends, parts = self.ends(text), [np.empty((0, 2), np.int64)]
        cursor = np.array([len(text), 0, len(ends)], np.int64)
        marks, runs = np.full(nfa.final + 1, -1, np.int64), (2, len(nfa.heads) + 1)
        scratch = marks, np.empty(runs, np.uint32), np.empty(runs, np.int64), np.empty(runs[1], np.uint32)
        while cursor[0] >= 0 and cursor[1:].any():
            spans = np.empty((min(len(text), _SPANS_PER_CALL), 2), np.int64)
            parts.append(spans[: walk_back(nfa, text, ends, cursor, *scratch, spans)])
        return np.concatenate(parts)[::-1]
