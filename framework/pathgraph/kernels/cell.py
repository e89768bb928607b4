"""The recurrence at one node of the grid, as a small graph of sums and choices.

A *carry* is a value that one node hands to a neighbour: diagonally, down the query or right along
the target. A cell takes each carry in, finds the value of each state, and sends each carry on.
Equal expressions are one node of the graph, which is all the optimising that affine gaps need:

    state0 = diagonal + pair          best = max(state0, state1, state2)
    state1 = left1                    diagonal' = best
    state2 = above2                   left1' = max(best + open, state1 + extend), above2' alike

`emit` turns the graph into code for any schedule, and `traceback` turns it into a table that leads
back along the recorded choices.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import combinations

from pathgraph.model import Mode, Model, Move, Scores
from pathgraph.model.record import DELETION, INSERTION, PAIR, Step

_LETTER_WEIGHTS = {PAIR: "pair", INSERTION: "query_space", DELETION: "target_space"}


@dataclass(frozen=True)
class Start:
    """The score 0 with which a local path may begin anywhere."""


@dataclass(frozen=True)
class Arrival:
    """A carry, as it comes from the neighbour."""

    carry: int


@dataclass(frozen=True)
class Sum:
    """A value plus a weight, known by its variable in the kernel."""

    value: "Node"
    weight: str


@dataclass(frozen=True)
class Choice:
    """The larger of two values. A tie goes to the first."""

    first: "Node"
    second: "Node"


Node = Start | Arrival | Sum | Choice


@dataclass(frozen=True)
class Carry:
    """What a node sends to the neighbour that lies `step` away or, for a run, to all nodes that way."""

    step: Step
    value: Node
    run: bool


@dataclass(frozen=True)
class Cell:
    """The structure of a recurrence. It holds no scores, so one kernel serves every value of them."""

    states: tuple[Node, ...]
    carries: tuple[Carry, ...]
    """One for each state. The first is the only diagonal one."""
    end: Node
    local: bool
    costs: int
    """How many constants `cost0`, `cost1`... it uses."""

    @cached_property
    def nodes(self) -> tuple[Node, ...]:
        """Every node, each after its inputs."""
        roots = (*self.states, self.end, *(carry.value for carry in self.carries))
        return tuple(dict.fromkeys(node for root in roots for node in _inputs_first(root)))

    @cached_property
    def choices(self) -> tuple[Choice, ...]:
        """The choices, in the order of the bits that record them."""
        return tuple(node for node in self.nodes if isinstance(node, Choice))

    @cached_property
    def planes(self) -> int:
        """Bits recorded per cell: one per choice and, if local, one for a new best end."""
        return len(self.choices) + self.local

    @cached_property
    def kept(self) -> tuple[int, ...]:
        """The carries that cross to the next column, and so are stored for each row."""
        return tuple(index for index, carry in enumerate(self.carries) if carry.step != INSERTION)

    @cached_property
    def falling(self) -> tuple[int, ...]:
        """The carries that go down a column, and so stay in registers."""
        return tuple(index for index, carry in enumerate(self.carries) if carry.step == INSERTION)

    def uses(self, weight: str) -> bool:
        """Whether any sum adds `weight`."""
        return any(isinstance(node, Sum) and node.weight == weight for node in self.nodes)


@dataclass(frozen=True)
class Weights:
    """The scores that a cell leaves out, to be passed to its kernel."""

    pairs: Scores
    query_spaces: Scores | None
    target_spaces: Scores | None
    costs: tuple[float, ...]


def _inputs_first(node: Node) -> Iterator[Node]:
    match node:
        case Sum(value):
            yield from _inputs_first(value)
        case Choice(first, second):
            yield from _inputs_first(first)
            yield from _inputs_first(second)
    yield node


def cell_refusal(model: Model, mode: Mode) -> str | None:
    """Why a model has no cell, or None if it has one."""
    pairs = [move for move in model.moves if move.step == PAIR]
    if any(move.step not in _LETTER_WEIGHTS for move in model.moves):
        return "a move is silent, or consumes several letters on one side"
    if len(pairs) != 1 or pairs[0] is not model.moves[0] or pairs[0].letters is None:
        return "the first move, and no other, must score a letter pair"
    for a, b in combinations(model.moves, 2):
        if (a.into == b.into or a.step == b.step) and (a.step != b.step or a.letters is not b.letters):
            return "moves into one state, or in one direction, must consume and score letters alike"
    entered = {move.into for move in model.moves}
    if mode.local:
        begins = [move for move in model.moves if set(move.sources) & set(model.start)]
        fits = begins == pairs and entered.isdisjoint(model.start) and model.end == (pairs[0].into,)
        return None if fits else "a local path must start and end with a letter pair"
    fits = model.start == (pairs[0].into,) and model.end == pairs[0].sources and pairs[0].constant is None
    return None if fits else "a path must start as after a letter pair, and end wherever a pair could follow"


def build_cell(model: Model, mode: Mode) -> tuple[Cell, Weights]:
    """Split a model, which `cell_refusal` accepts, into structure and scores.

    Outside local mode the cell has no `Start`. Schedules put a null letter, which scores 0 against
    anything, before each sequence, and feed 0 into the diagonal carry where a path may start.
    """
    entering: dict[str, list[Move]] = {}
    for move in model.moves:
        entering.setdefault(move.into, []).append(move)
    states: dict[str, Node] = {}
    for index, (state, (move, *_)) in enumerate(entering.items()):
        arrival = Arrival(index)
        states[state] = arrival if move.letters is None else Sum(arrival, _LETTER_WEIGHTS[move.step])
    costs: dict[tuple[Node, float], str] = {}

    def best_of(names: tuple[str, ...]) -> Node:
        return reduce(Choice, (states[name] for name in names if name in states))

    def leaving(move: Move) -> Node:
        value = best_of(move.sources)
        if mode.local and move.step == PAIR:
            value = Choice(Start(), value)
        if move.constant is None:
            return value
        return Sum(value, costs.setdefault((value, move.constant), f"cost{len(costs)}"))

    carries = tuple(
        Carry(moves[0].step, reduce(Choice, map(leaving, moves)), moves[0].run is not None)
        for moves in entering.values()
    )
    tables = {move.step: move.letters for move in model.moves if move.letters is not None}
    weights = Weights(tables[PAIR], tables.get(INSERTION), tables.get(DELETION), tuple(cost for _, cost in costs))
    return Cell(tuple(states.values()), carries, best_of(model.end), mode.local, len(costs)), weights
