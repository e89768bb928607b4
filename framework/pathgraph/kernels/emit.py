"""Writing a cell as source code. Every schedule calls `emit_cell`, and adds only loops.

The source is made of our own names and of counts. Nothing from a scheme's text reaches it.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from textwrap import dedent

from pathgraph.kernels.cell import Arrival, Cell, Choice, Node, Start, Sum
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
SCALARS = Arithmetic("{} + {}", "max({}, {})", "decided |= ({second} - tolerance * abs({second}) > {first}) << {plane}")


def emit_cell(cell: Cell, arithmetic: Arithmetic, trace: bool, column: str = "") -> list[str]:
    """The statements of one cell.

    It reads `diagonal`, `left<c>`, `above<c>` and its weights, and leaves in the first three what
    the next cells read: `left<c>` is for the next column, the others for the next row. `left0` is the
    diagonal carry on its way. A local cell also raises `best`. `column` is appended to the names that
    belong to one column, for a schedule that works on several.
    """
    arrivals = [
        {PAIR: f"diagonal{column}", DELETION: f"left{index}", INSERTION: f"above{index}{column}"}[carry.step]
        for index, carry in enumerate(cell.carries)
    ]
    names: dict[Node, str] = {Start(): "zero"}
    lines = []
    for node in cell.nodes:
        match node:
            case Start():
                continue
            case Arrival(index) if node not in cell.states:
                names[node] = arrivals[index]
                continue
            case Arrival(index):
                value = arrivals[index]
            case Sum(operand, weight):
                value = arithmetic.times.format(names[operand], weight)
            case Choice(first, second):
                if trace:
                    plane = cell.choices.index(node)
                    lines.append(arithmetic.record.format(plane=plane, first=names[first], second=names[second]))
                if first == Start() and arithmetic.restarts:
                    names[node] = names[second]
                    continue
                value = arithmetic.plus.format(names[first], names[second])
        names[node] = _name(cell, node, names)
        lines.append(f"{names[node]} = {value}")
    if cell.local:
        if trace:
            lines.append(arithmetic.record.format(plane=cell.planes - 1, first="best", second=names[cell.end]))
        lines.append(f"best = {arithmetic.plus.format('best', names[cell.end])}")
    lines.append(f"diagonal{column} = left0")
    for index, carry in enumerate(cell.carries):
        lines.append(f"{arrivals[index] if index else 'left0'} = {names[carry.value]}")
    return lines


def _name(cell: Cell, node: Node, names: dict[Node, str]) -> str:
    """A name that says what a node is: `state1`, `any01` for the better of states 0 and 1, and so on."""
    if node in cell.states:
        return f"state{cell.states.index(node)}"
    if isinstance(node, Sum):
        return f"{names[node.value]}_{node.weight}"
    if isinstance(node, Choice) and node.second in cell.states and names[node.first].startswith(("state", "any")):
        states = names[node.first].removeprefix("state").removeprefix("any")
        return f"any{states}_{cell.states.index(node.second)}"
    return f"choice{cell.nodes.index(node)}"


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
