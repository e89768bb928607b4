"""The smallest DFA for a language."""

import numpy as np

from pathgraph.automata.dfa import Dfa
from pathgraph.automata.nfa import Automaton
from pathgraph.automata.subsets import MAX_STATES, determinise


def minimise(automaton: Automaton, max_states: int = MAX_STATES) -> Dfa:
    """The complete DFA with the fewest states that gives the same outputs. Hopcroft's method: O(letters * n log n).

    States are numbered breadth first, so automata for one language over one alphabet get the same table.

    >>> minimise(Dfa.from_table([[1], [2], [3], [0]], [[0], [], [0], []])).table.tolist()
    [[1], [0]]
    """
    dfa = determinise(automaton, max_states)
    block_of, kept, rows = _equivalent_states(dfa), [dfa.start], []
    numbers = {block_of[dfa.start]: 0}
    for state in kept:
        following = dfa.table[state].tolist()
        for head in following:
            if numbers.setdefault(block_of[head], len(kept)) == len(kept):
                kept.append(head)
        rows.append([numbers[block_of[head]] for head in following])
    return Dfa.from_table(rows, [dfa.outputs_of(state) for state in kept], dfa.alphabet)


def _equivalent_states(dfa: Dfa) -> list[int]:
    """For each state a number that it shares with just those that no word tells from it."""
    kinds: dict[tuple[int, ...], int] = {}
    block_of = [kinds.setdefault(tuple(dfa.outputs_of(state)), len(kinds)) for state in range(dfa.size)]
    blocks: list[set[int]] = [set() for _ in kinds]
    for state, block in enumerate(block_of):
        blocks[block].add(state)
    columns = {column.tobytes(): column for column in dfa.table.T}.values()
    inverses = [(np.argsort(c).tolist(), np.searchsorted(np.sort(c), range(dfa.size + 1)).tolist()) for c in columns]
    waiting = list(range(len(blocks)))
    while waiting:
        splitter = list(blocks[waiting.pop()])
        for tails, bounds in inverses:
            entering: dict[int, set[int]] = {}
            for head in splitter:
                for tail in tails[bounds[head] : bounds[head + 1]]:
                    entering.setdefault(block_of[tail], set()).add(tail)
            for block, part in entering.items():
                if len(part) == len(blocks[block]):
                    continue
                # The smaller half moves out and waits. The other keeps its number, and so its place in the queue.
                blocks[block] -= part
                if len(part) > len(blocks[block]):
                    part, blocks[block] = blocks[block], part
                for state in part:
                    block_of[state] = len(blocks)
                waiting.append(len(blocks))
                blocks.append(part)
    return block_of
