"""From a pattern's tree to an automaton of the core."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise

from pathgraph import PathgraphError, registered
from pathgraph.automata import Nfa
from pathgraph_patterns.parsers import parse
from pathgraph_patterns.reading import Pattern
from pathgraph_patterns.syntax import WORD, Anchor, Chain, Choice, Letters, Node, leaves

Label = frozenset[int] | Anchor | None

EDGE, IN_WORD, OTHER = range(3)
"""What can stand on either side of a position, as far as an anchor can tell."""

_MAX_LETTERS = 1000
_ALPHABETS = {"iupac": "dna", "prosite": "protein"}


@dataclass
class Draft:
    """An NFA in which a move may also be an anchor. It starts in state 0."""

    size: int = 2
    moves: list[tuple[int, Label, int]] = field(default_factory=list)
    accepting: frozenset[int] = frozenset([1])

    @property
    def has_anchors(self) -> bool:
        return any(isinstance(label, Anchor) for _, label, _ in self.moves)

    def new_states(self, count: int) -> range:
        self.size += count
        return range(self.size - count, self.size)


def thompson(root: Node, codes_of: Callable[[Letters], frozenset[int]]) -> Draft:
    """Thompson's construction, from the top down. No part adds a move into its first state or out of its last."""
    draft, waiting = Draft(), [(0, root, 1)]
    while waiting:
        first, node, last = waiting.pop()
        if isinstance(node, Letters | Anchor):
            draft.moves.append((first, codes_of(node) if isinstance(node, Letters) else node, last))
            continue
        if isinstance(node, Choice):
            waiting += [(first, part, last) for part in node.parts]
            continue
        parts = node.parts if isinstance(node, Chain) else [node.part] * node.copies
        if not parts:
            draft.moves.append((first, None, last))
            continue
        joints = [first, *draft.new_states(len(parts) - 1), last]
        steps = list(pairwise(joints))
        if not isinstance(node, Chain):
            draft.moves += [(joint, None, last) for joint in joints[node.least : -1]]
            if node.most is None:  # The last copy loops, between states of its own.
                before, after = draft.new_states(2)
                draft.moves += [(joints[-2], None, before), (after, None, before), (after, None, last)]
                steps[-1] = before, after
        waiting += [(tail, part, head) for (tail, head), part in zip(steps, parts, strict=True)]
    return draft


def with_errors(draft: Draft, letters: frozenset[int], errors: int, gaps: bool) -> Draft:
    """A copy for each number of errors. A wrong letter, or with `gaps` a spare or missing one, leads to the next."""
    size, layers = draft.size, range(0, draft.size * (errors + 1), draft.size)
    moves = [(at + tail, label, at + head) for at in layers for tail, label, head in draft.moves]
    reading = [(tail, head) for tail, label, head in draft.moves if isinstance(label, frozenset)]
    for at in layers[:-1]:
        moves += [(at + tail, letters, at + size + head) for tail, head in reading]
        if gaps:
            moves += [(at + tail, None, at + size + head) for tail, head in reading]
            moves += [(at + state, letters, at + size + state) for state in range(size)]
    return Draft(layers.stop, moves, frozenset(at + state for at in layers for state in draft.accepting))


def finish(draft: Draft, alphabet: tuple[Hashable, ...], sides: dict[int, frozenset[int]], framed: bool) -> Nfa:
    """The NFA of a draft. `sides` has the codes of each kind of neighbour that anchors tell apart.

    If there are anchors, a state also knows the kind of the letter before it and guesses that of the next. A `framed`
    automaton then reads one letter on each side of a match too. Any other takes a whole word, between two edges.
    """
    plain = [(tail, label, head) for tail, label, head in draft.moves if not isinstance(label, Anchor)]
    if len(plain) == len(draft.moves):
        return Nfa(alphabet, draft.size, plain, frozenset([0]), draft.accepting)
    leaving: list[list[tuple[Label, int]]] = [[] for _ in range(draft.size)]
    for tail, label, head in draft.moves:
        leaving[tail].append((label, head))
    moves, reached, numbers = list[tuple[int, frozenset[int] | None, int]](), [], dict[tuple[int, int, int], int]()
    among = cache(lambda label, kind: label & sides[kind])

    def add(tail: int, label: frozenset[int] | None, head: tuple[int, int, int]) -> None:
        if head not in numbers:
            numbers[head] = 2 + len(numbers)
            reached.append(head)
        moves.append((tail, label, numbers[head]))

    for before in sides if framed else [EDGE]:
        for after in sides:
            add(0, sides[before] if framed else None, (0, before, after))
    for number, (state, before, after) in enumerate(reached, 2):
        if state in draft.accepting and (framed or after == EDGE):
            moves.append((number, sides[after] if framed else None, 1))
        for label, head in leaving[state]:
            if isinstance(label, frozenset):
                for following in sides if among(label, after) else ():
                    add(number, among(label, after), (head, after, following))
            elif label is None or _holds(label, before, after):
                add(number, None, (head, before, after))
    return Nfa(alphabet, 2 + len(numbers), moves, frozenset([0]), frozenset([1]))


def _holds(anchor: Anchor, before: int, after: int) -> bool:
    if anchor.kind in ("start", "end"):
        return (before if anchor.kind == "start" else after) == EDGE
    return ((before == IN_WORD) != (after == IN_WORD)) == (anchor.kind == "word edge")


def compile_pattern(pattern: str, syntax: str = "regex", letters: Iterable[str] | None = None) -> Nfa:
    """An automaton for the whole words that match a pattern, in O(size of the pattern with its counts written out).

    Its alphabet is `letters`: by default the four bases for `iupac`, the twenty amino acids for `prosite`, and
    otherwise those that the pattern names. A dot or a negated set ranges over that alphabet.

    >>> compile_pattern("1(0+1)*1 + 1", "textbook").accepts("101")
    True
    """
    root = parse(Pattern(pattern, pattern), syntax)
    return automaton_of(root, tuple(dict.fromkeys(default_letters([root], syntax) if letters is None else letters)))


def default_letters(roots: Iterable[Node], syntax: str) -> list[str]:
    """The alphabet that goes with these patterns when none is given."""
    if syntax in _ALPHABETS:
        return list(registered("alphabets").require(_ALPHABETS[syntax]).core)
    ranges = {pair for root in roots for leaf in leaves(root) if isinstance(leaf, Letters) for pair in leaf.ranges}
    points = sorted({point for low, high in ranges for point in range(low, min(high, low + _MAX_LETTERS + 1))})
    if len(points) > _MAX_LETTERS:
        raise PathgraphError(
            f"the pattern names over {_MAX_LETTERS:,} letters", hint="give its alphabet with --letters"
        )
    return list(map(chr, points))


def automaton_of(root: Node, alphabet: tuple[str, ...]) -> Nfa:
    """What `compile_pattern` makes of a tree."""
    codes_of = cache(lambda letters: frozenset(code for code, letter in enumerate(alphabet) if letter in letters))
    sides = {EDGE: frozenset[int](), IN_WORD: codes_of(WORD), OTHER: codes_of(Letters(WORD.ranges, negated=True))}
    return finish(thompson(root, codes_of), alphabet, sides, framed=False)
