"""Writing a cell as source code. Every schedule calls `emit_cell`, and adds only loops.

The source is made of our own names and of counts. Nothing from a scheme's text reaches it.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from textwrap import dedent

from pathgraph.kernels.cell import Arrival, Cell, Choice, Mark, Node, Start, Sum
from pathgraph.model.record import DELETION, INSERTION, PAIR


@dataclass(frozen=True)
class Arithmetic:
    """How a lane type spells the semiring, as format strings."""

    times: str
    plus: str
    record: str
    """Records in bit `plane` whether `second` beats `first`."""
    restarts: bool = False
    """Whether sums stop at the least value. A local kernel lets that stand for 0, and restarts for free."""


INTEGERS = Arithmetic("add({}, {})", "maximum({}, {})", "mark(bits, cell + {plane}, {second}, {first})", True)
FLOATS = Arithmetic(INTEGERS.times, INTEGERS.plus, "mark(bits, cell + {plane}, lower({second}, tolerance), {first})")
WRAPPING = Arithmetic("{} + {}", INTEGERS.plus, INTEGERS.record)
SCALARS = Arithmetic("{} + {}", "max({}, {})", "decided |= ({second} - tolerance * abs({second}) > {first}) << {plane}")


BEST_BORDER = """
score = ends[n]
for j in range(n if any_target_end else 0):
    score = max(score, ends[j])
for i in range(m if any_query_end else 0):
    score = max(score, ends[n + 1 + i])
"""


def emit_cell(cell: Cell, arithmetic: Arithmetic, trace: bool, column: str = "") -> list[str]:
    """The statements of one cell.

    It reads `diagonal<c>`, `left<c>`, `above<c>` and its weights, and leaves in the first three what the next cells
    read: `left<c>` is for the next column, the others for the next row. A diagonal carry waits in `left<c>` on its way.
    Where paths end anywhere it also raises `best`. `column` is appended to the names that belong to one column, for
    a schedule that works on several.
    """
    arrivals = [
        {PAIR: f"diagonal{index}{column}", DELETION: f"left{index}", INSERTION: f"above{index}{column}"}[carry.step]
        for index, carry in enumerate(cell.carries)
    ]
    outputs = {*cell.states, *(carry.value for carry in cell.carries)}
    names: dict[Node, str] = {}
    lines = []
    for node in cell.nodes:
        match node:
            case Start(value):
                is_copied = node in outputs
            case Mark(operand):
                value, is_copied = names[operand], node in outputs
            case Arrival(index):
                value, is_copied = arrivals[index], node in outputs
            case Sum(operand, weight):
                value, is_copied = arithmetic.times.format(names[operand], weight), True
            case Choice(first, second):
                if trace:
                    plane = cell.choices.index(node)
                    lines.append(arithmetic.record.format(plane=plane, first=names[first], second=names[second]))
                is_copied = first != Start() or not arithmetic.restarts
                value = arithmetic.plus.format(names[first], names[second]) if is_copied else names[second]
        names[node] = _name(cell, node, names) if is_copied else value
        lines += [f"{names[node]} = {value}"] * is_copied
    if cell.ends_anywhere:
        if trace:
            lines.append(arithmetic.record.format(plane=cell.planes - 1, first="best", second=names[cell.end]))
        lines.append(f"best = {arithmetic.plus.format('best', names[cell.end])}")
    lines += [f"{arrivals[index]} = left{index}" for index in cell.diagonals]
    for index, carry in enumerate(cell.carries):
        lines.append(f"{arrivals[index] if index in cell.falling else f'left{index}'} = {names[carry.value]}")
    return lines


def clear_row(cell: Cell) -> list[str]:
    """Lines that set `row` to what stands left of the first column."""
    values = ("outside" if carry in cell.diagonals else "floor" for carry in cell.kept)
    return [f"store(rows, (row * KEPT + {slot}) * LANES, {value})" for slot, value in enumerate(values)] or ["pass"]


def through_row(cell: Cell, lines: list[str]) -> list[str]:
    """`lines`, between loading and storing the carries that are kept for the row `at`."""
    places = {f"left{carry}": f"at + {slot} * LANES" if slot else "at" for slot, carry in enumerate(cell.kept)}
    return [
        *(f"{name} = load(rows, {place}, LANES)" for name, place in places.items()),
        *lines,
        *(f"store(rows, {place}, {name})" for name, place in places.items()),
    ]


def _name(cell: Cell, node: Node, names: dict[Node, str]) -> str:
    """A name that says what a node is: `state1`, or `any0_1` for the better of states 0 and 1."""
    if node in cell.states:
        return f"state{cell.states.index(node)}"
    if isinstance(node, Choice) and node.second in cell.states and names[node.first].startswith(("state", "any")):
        return f"any{names[node.first].removeprefix('state').removeprefix('any')}_{cell.states.index(node.second)}"
    return f"{type(node).__name__.lower()}{len(names)}"


def fill(template: str, **parts: str | int | float | Iterable[str]) -> str:
    """Replace each `$name`. One that stands alone on its line takes any number of lines, at that indent.

    >>> print(fill("for i in range($count):\\n    $body", count=3, body=["a", "b"]))
    for i in range(3):
        a
        b
    """
    lines = []
    for line in dedent(template).strip().split("\n"):
        if alone := re.fullmatch(r"( *)\$(\w+)", line):
            part = parts[alone[2]]
            block = part if isinstance(part, Iterable) and not isinstance(part, str) else str(part).splitlines()
            lines += [alone[1] + text for text in block]
        else:
            lines.append(re.sub(r"\$(\w+)", lambda found: str(parts[found[1]]), line))
    return "\n".join(lines)


def snippet(template: str, when: bool = True, **parts: str | int | float | Iterable[str]) -> list[str]:
    """The lines of a filled template, or none unless `when`."""
    return fill(template, **parts).split("\n") if when else []
