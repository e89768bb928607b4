"""The syntax tree of a scheme. Every node knows its place in the file."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from pathgraph.errors import Place


@dataclass(frozen=True)
class Number:
    place: Place
    value: float


@dataclass(frozen=True)
class Text:
    place: Place
    value: str


@dataclass(frozen=True)
class Name:
    place: Place
    name: str


@dataclass(frozen=True)
class Call:
    """A function called by name. Its place is that of the name."""

    place: Place
    name: str
    operands: tuple["Expression", ...]


@dataclass(frozen=True)
class Operation:
    """An operator and its operands. `[]` looks up a matrix; `and` and `or` are written with `if`."""

    place: Place
    operator: str
    operands: tuple["Expression", ...]


Expression = Number | Text | Name | Call | Operation


@dataclass(frozen=True)
class Definition:
    """`param NAME = ...`, `let NAME(...) = ...`, or a rule such as `gap(k) = ...`."""

    kind: Literal["param", "let", "rule"]
    name: Name
    parameters: tuple[Name, ...]
    body: Expression


@dataclass(frozen=True)
class Setting:
    """A statement of two words, such as `mode local`."""

    name: Name
    value: Name | Text


Statement = Definition | Setting


def walk(expression: Expression) -> Iterator[Expression]:
    """An expression and all that it holds, left to right."""
    pending = [expression]
    while pending:
        yield (node := pending.pop())
        if isinstance(node, Call | Operation):
            pending += reversed(node.operands)
