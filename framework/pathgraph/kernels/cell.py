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

from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Literal

import numpy as np

from pathgraph.kernels.grid import Arc, Weight, Wiring
from pathgraph.model import Mode, Model, Move, Scores
from pathgraph.model.record import DELETION, INSERTION, PAIR, Step, trace_columns

_STEPS = {"M": PAIR, "I": INSERTION, "D": DELETION}


@dataclass(frozen=True)
class Start:
    """The score with which a path may begin here, known by its variable in the kernel."""

    weight: str = "zero"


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


@dataclass(frozen=True)
class Mark:
    """A value that has just come by a labelled move. It is for the traceback, and makes no code."""

    value: "Node"
    label: int
    step: Step


Node = Start | Arrival | Sum | Choice | Mark


@dataclass(frozen=True)
class Carry:
    """What a node sends to the neighbour that lies `step` away or, for a run, to all nodes that way."""

    step: Step
    value: Node
    run: bool = False


@dataclass(frozen=True, eq=False)
class Cell:
    """The structure of a recurrence. It holds no scores, so one kernel serves every value of them."""

    kind: Literal["bordered", "local", "grid"]
    """How paths start and end.

    - `bordered`: schedules put a null letter, which scores 0 against anything, before each sequence. They feed 0
      into the one diagonal carry where a path may start, and read the result off the last row and column.
    - `local`: anywhere, and the least value of an integer lane stands for 0.
    - `grid`: anywhere, at the price that weights by row and column put on it. See `Grid`.
    """
    states: tuple[Node, ...]
    carries: tuple[Carry, ...]
    end: Node
    costs: int
    rows: int
    columns: int
    tables: int
    """How many weights `cost0`..., `row0`..., `column0`... and `table0`... it uses."""

    @cached_property
    def nodes(self) -> tuple[Node, ...]:
        """Every node, each after its inputs."""
        found: dict[Node, None] = {}

        def visit(node: Node) -> None:
            if node not in found:
                for operand in vars(node).values():
                    if isinstance(operand, Node):
                        visit(operand)
                found[node] = None

        for root in (*self.states, self.end, *(carry.value for carry in self.carries)):
            visit(root)
        return tuple(found)

    @cached_property
    def choices(self) -> tuple[Choice, ...]:
        """The choices, in the order of the bits that record them."""
        return tuple(node for node in self.nodes if isinstance(node, Choice))

    @property
    def ends_anywhere(self) -> bool:
        return self.kind != "bordered"

    @cached_property
    def planes(self) -> int:
        """Bits recorded per cell: one per choice and, where paths end anywhere, one for a new best end."""
        return len(self.choices) + self.ends_anywhere

    @cached_property
    def diagonals(self) -> tuple[int, ...]:
        return self._going(PAIR)

    @cached_property
    def kept(self) -> tuple[int, ...]:
        """The carries that cross to the next column, and so are stored for each row. The diagonal ones come first."""
        return self.diagonals + self._going(DELETION)

    @cached_property
    def falling(self) -> tuple[int, ...]:
        """The carries that go down a column, and so stay in registers."""
        return self._going(INSERTION)

    def _going(self, step: Step) -> tuple[int, ...]:
        return tuple(index for index, carry in enumerate(self.carries) if carry.step == step)


@dataclass(frozen=True)
class Weights:
    """The scores that a cell leaves out. Rows and columns go by letter or, for a grid, by position."""

    costs: Scores
    rows: Scores
    columns: Scores
    tables: Scores


def build_cell(model: Model, mode: Mode) -> tuple[Cell, Weights]:
    """Split a model of pairs and gaps (see `as_pairs_and_gaps`) into structure and scores."""
    names = {PAIR: "table0", INSERTION: "row0", DELETION: "column0"}
    entering: dict[str, list[Move]] = {}
    for move in model.moves:
        entering.setdefault(move.into, []).append(move)
    states: dict[str, Node] = {}
    for index, (state, (move, *_)) in enumerate(entering.items()):
        states[state] = Arrival(index) if move.letters is None else Sum(Arrival(index), names[move.step])
    costs: dict[tuple[Node, float], str] = {}

    def best_of(sources: tuple[str, ...]) -> Node:
        return reduce(Choice, (states[name] for name in sources if name in states))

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
    letters = {move.step: move.letters for move in model.moves if move.letters is not None}
    rows, columns = (
        letters[step][None] if step in letters else np.zeros((0, size))
        for step, size in zip((INSERTION, DELETION), letters[PAIR].shape, strict=True)
    )
    kind: Literal["local", "bordered"] = "local" if mode.local else "bordered"
    cell = Cell(kind, tuple(states.values()), carries, best_of(model.end), len(costs), len(rows), len(columns), 1)
    return cell, Weights(np.array([cost for _, cost in costs], np.float64), rows, columns, letters[PAIR][None])


def grid_cell(wiring: Wiring) -> Cell:
    """The cell of a wiring without runs. A move of several letters passes through a carry for each of its columns."""
    groups: dict[tuple[int, Step, int, tuple[Weight, ...]], list[Arc]] = {}
    for arc in wiring.arcs:  # Arcs that differ only in their sources and constant are chosen between before they leave.
        groups.setdefault(
            (arc.into, arc.step, arc.label, tuple(w for w in arc.weights if w.kind != "cost")), []
        ).append(arc)
    states: list[Node] = []
    carries: dict[object, tuple[int, Step, Node | list[Arc]]] = {}

    def plus(value: Node, weights: tuple[Weight, ...]) -> Node:
        return reduce(Sum, (f"{kind}{slot}" for kind, slot in weights), value)

    def best_of(sources: tuple[int, ...]) -> Node:
        return reduce(Choice, (states[source] for source in sources))

    def leaving(arcs: list[Arc]) -> Node:
        return reduce(Choice, (plus(best_of(a.sources), tuple(w for w in a.weights if w.kind == "cost")) for a in arcs))

    def arriving(arcs: list[Arc], columns: str) -> Node:
        if not columns:
            return leaving(arcs)
        key = columns, *((arc.sources, *(w for w in arc.weights if w.kind == "cost")) for arc in arcs)
        sent = arriving(arcs, columns[:-1]) if columns[:-1] else arcs
        return Arrival(carries.setdefault(key, (len(carries), _STEPS[columns[-1]], sent))[0])

    for state in range(wiring.states):
        ways = [
            plus(Start(f"row{row.slot}"), (column,)) for row, column in wiring.start_terms if state in wiring.starts
        ]
        for (into, step, label, weights), arcs in groups.items():
            if into == state:
                value = plus(arriving(arcs, trace_columns(*step)), weights)
                ways.append(Mark(value, label, step) if label and any(step) else value)
        states.append(reduce(Choice, ways))
    end = reduce(Choice, (plus(best_of(wiring.ends), term) for term in wiring.end_terms))
    sent = tuple(Carry(step, leaving(what) if isinstance(what, list) else what) for _, step, what in carries.values())
    counts = wiring.count("cost"), wiring.count("row"), wiring.count("column"), wiring.count("table")
    return Cell("grid", tuple(states), sent, end, *counts)
