"""Derivatives of a scheme's scores, by reverse-mode differentiation of its expressions.

Comparisons and rounding have the derivative 0. Where `min`, `max` or `abs` has a corner, the first
argument, or the positive side, is taken.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from pathgraph.model import Scores
from pathgraph.model.record import Indices
from pathgraph.scheme.check import Program
from pathgraph.scheme.evaluate import Array, Evaluator, Value
from pathgraph.scheme.gaps import divided_counts
from pathgraph.scheme.lower import LetterLists, move_arguments
from pathgraph.scheme.matrix import Matrix
from pathgraph.scheme.syntax import Definition

# The derivatives of a result `z` by each operand.
_SLOPES: dict[str, Callable[..., Sequence[Any]]] = {
    "+": lambda z, x, y: (1, 1),
    "-": lambda z, x, y: (1, -1),
    "*": lambda z, x, y: (y, x),
    "/": lambda z, x, y: (1 / y, -z / y),
    "^": lambda z, x, y: (y * x ** (y - 1), np.where(x > 0, z * np.log(x), 0)),
    "abs": lambda z, x: (np.where(x < 0, -1, 1),),
    "sqrt": lambda z, x: (0.5 / z,),
    "exp": lambda z, x: (z,),
    "log": lambda z, x: (1 / x,),
    "log2": lambda z, x: (1 / (x * np.log(2)),),
    "min": lambda z, *xs: [np.argmin(xs, axis=0) == at for at in range(len(xs))],
    "max": lambda z, *xs: [np.argmax(xs, axis=0) == at for at in range(len(xs))],
}


class Usage(NamedTuple):
    """How often one move of a scheme is taken in each of some cases. All arrays broadcast to `counts`."""

    move: int
    counts: Scores
    letters: Sequence[Indices]
    i: Indices
    j: Indices
    lengths: Indices | None = None
    """For a run. Without them, the usage of a run counts its letters."""


class _Tape(Evaluator):
    """Evaluates, and remembers how each array came about. Arrays are known by identity, and kept alive here."""

    def __init__(self, program: Program, constants: Mapping[str, Value]) -> None:
        super().__init__(program, constants)
        self._notes: list[tuple[str, Array, tuple[Any, ...]]] = []
        self.adjoints: dict[int, Array] = {}

    def _note(self, operation: str, result: Array, *inputs: Any) -> Array:
        if result.dtype != object:
            self._notes.append((operation, result, inputs))
        return result

    def add(self, value: object, adjoint: Array) -> None:
        self.adjoints[id(value)] = self.adjoints.get(id(value), 0) + adjoint

    def seed(self, definition: Definition, arguments: Sequence[Array], weights: Scores) -> None:
        """Add `weights` times the rule's values to the total."""
        values = self._note("seed", self.rule(definition, *arguments))
        self.add(values, weights if arguments else weights.sum(keepdims=True))

    def pull_back(self) -> None:
        with np.errstate(all="ignore"):
            for operation, result, inputs in reversed(self._notes):
                if (adjoint := self.adjoints.get(id(result))) is not None:
                    for value, share in _shares(operation, result, inputs, adjoint):
                        self.add(value, share)


def _shares(operation: str, result: Array, inputs: tuple[Any, ...], adjoint: Array) -> Iterator[tuple[object, Array]]:
    if operation in _SLOPES:
        for operand, slope in zip(inputs, _SLOPES[operation](result, *inputs), strict=True):
            yield operand, np.where(adjoint == 0, 0, adjoint * slope)
    elif operation == "repeat":
        yield inputs[0], adjoint.sum(keepdims=True)
    elif operation == "select":
        (share := np.zeros(len(inputs[0])))[inputs[1]] = adjoint
        yield inputs[0], share
    elif operation == "merge":
        yield from ((inputs[0], adjoint[inputs[2]]), (inputs[1], adjoint[~inputs[2]]))
    elif operation == "[]":
        matrix, rows, columns = inputs
        values, lacking = np.array(matrix.values), (rows < 0) | (columns < 0)
        entries = np.where(lacking, values.argmin(), rows * values.shape[1] + columns)
        yield matrix, np.bincount(entries, adjoint, values.size).reshape(values.shape)
    elif operation == "python":  # A plugin's function is a black box, so its slopes are central differences.
        function, *operands = inputs
        for at, operand in enumerate(operands):
            if operand.dtype != object:
                step = 1e-6 * np.maximum(1, np.abs(operand))
                moved = ([*operands[:at], operand + sign * step, *operands[at + 1 :]] for sign in (1, -1))
                above, below = (np.array(list(map(function, *arguments)), float) for arguments in moved)
                yield operand, adjoint * (above - below) / (2 * step)


def gradient(
    program: Program,
    settings: Mapping[str, Value],
    known: Mapping[str, Value],
    usages: Iterable[Usage],
    letters: LetterLists,
) -> dict[str, float | Matrix]:
    """See `Scheme.gradient`. A matrix is listed under the param that holds it, or else under its name."""
    constants = dict(known)
    tape = _Tape(program, constants)
    for name, definition in program.constants.items():
        constants[name] = settings[name] if name in settings else tape.constant(definition)
    for usage in usages:
        _seed(tape, program, usage, letters)
    tape.pull_back()
    written = sorted(program.constants.values(), key=lambda definition: definition.name.place.line)
    named = {
        definition.name.name: constants[definition.name.name] for definition in written if definition.kind == "param"
    }
    held = set(map(id, named.values()))
    named |= {name: m for name, m in program.matrices.items() if id(m) in tape.adjoints and id(m) not in held}
    found: dict[str, float | Matrix] = {}
    for name, value in named.items():
        if isinstance(value, Matrix):
            slopes = tape.adjoints.get(id(value), np.zeros(np.shape(value.values)))
            found[name] = replace(value, name=name, values=tuple(map(tuple, slopes.tolist())), path=None)
        else:
            found[name] = float(np.sum(tape.adjoints.get(id(value), 0)))
    return found


def _seed(tape: _Tape, program: Program, usage: Usage, letters: LetterLists) -> None:
    taken = usage.counts != 0

    def cases(values: Indices) -> Indices:
        return np.asarray(np.broadcast_to(values, taken.shape)[taken])

    counts, codes = usage.counts[taken], [cases(code) for code in usage.letters]
    written = program.machine.moves[usage.move] if program.machine else None
    is_run = bool(written.run) if written else usage.move > 0
    on_target = bool(written.sides[1].run) if written else usage.move == 1
    if is_run and usage.lengths is None:
        if space := program.rule("space"):
            tape.seed(space, [np.array(list(letters[on_target]), object)[codes[0]]], -counts)
    elif written:
        lengths = cases(np.ones((), int) if usage.lengths is None else usage.lengths)
        tape.seed(
            written.rule, move_arguments(written, letters, codes, cases(usage.i), cases(usage.j), lengths), counts
        )
    elif usage.lengths is not None and (rule := program.rule("deletion" if on_target else "insertion", "gap")):
        by_length = np.bincount(cases(usage.lengths), counts, 2).astype(np.float64)
        if program.split:
            costs = tape.rule(rule, np.arange(1.0, len(by_length)))
            by_length = divided_counts(np.concatenate([[0], costs]), by_length)
        used = np.flatnonzero(by_length)
        tape.seed(rule, [used.astype(np.float64)], -by_length[used])
    elif rule := program.rule("score", "cost"):
        arguments = [np.array(list(known), object)[code] for known, code in zip(letters, codes, strict=True)]
        tape.seed(rule, arguments, counts if rule.name.name == "score" else -counts)
