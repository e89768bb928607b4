"""From the ends of matches back to their starts."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from pathgraph.jit import compiled

if TYPE_CHECKING:
    from pathgraph.automata.letters import Codes
    from pathgraph.automata.nfa import NfaArrays

Numbers = NDArray[np.int64]

_WORK_PER_CALL = 1 << 24


def _add(nfa: "NfaArrays", state: int, end: int, at: int, marks: Numbers, runs: Numbers, count: int) -> int:
    """Add runs from `end` in `state` and in all that it reaches silently, unless runs are there already."""
    done = count
    if marks[state] != at:
        marks[state], runs[count, 0], runs[count, 1] = at, state, end
        count += 1
    while done < count:
        tail = np.uint32(runs[done, 0])
        for move in range(nfa.bounds[2 * tail], nfa.bounds[2 * tail + 1]):
            head = nfa.heads[move]
            if marks[head] != at:
                marks[head], runs[count, 0], runs[count, 1] = at, head, end
                count += 1
        done += 1
    return count


@compiled
def walk_back(
    nfa: "NfaArrays", codes: "Codes", ends: Numbers, cursor: Numbers, marks: Numbers, runs: Numbers, spans: Numbers
) -> int:
    """Run the reversed automaton leftwards from all `ends` at once, and list where it accepts. Return how often.

    A run is a state and the end that it came from. Runs are kept from the latest end to the earliest, and where two
    meet the first lives on. `runs[at % 2]` holds those at position `at`. `cursor` holds the position, the number of
    runs and the number of ends still to come, so that the next call goes on from there.
    """
    at, count, waiting = cursor[0], cursor[1], cursor[2]
    found = work = 0
    while (count or waiting) and at and found < len(spans) and work < _WORK_PER_CALL:
        if count == 0:
            at = ends[waiting - 1]
        before, after = runs[at & 1], runs[1 - (at & 1)]
        if waiting and ends[waiting - 1] == at:
            count, waiting = _add(nfa, nfa.start, at, at, marks, before, count), waiting - 1
        at, work, alive = at - 1, work + count, 0
        for run in range(count):
            state, end = np.uint32(before[run, 0]), before[run, 1]
            for move in range(nfa.bounds[2 * state + 1], nfa.bounds[2 * state + 2]):
                if nfa.reads[codes[at], nfa.labels[move]]:
                    accepted = marks[nfa.final] == at
                    alive = _add(nfa, np.intp(nfa.heads[move]), end, at, marks, after, alive)
                    if not accepted and marks[nfa.final] == at:
                        spans[found, 0], spans[found, 1] = at, end
                        found += 1
        count = alive
    cursor[0], cursor[1], cursor[2] = at, count, waiting
    return found
