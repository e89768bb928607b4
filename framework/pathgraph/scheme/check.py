"""From statements to a program in which every name is known and nothing recurses."""

import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from pathgraph.errors import PathgraphError, Place, suggest
from pathgraph.model import Mode
from pathgraph.registry import registered
from pathgraph.scheme.alphabet import Alphabet
from pathgraph.scheme.matrix import Matrix
from pathgraph.scheme.parser import STATEMENTS
from pathgraph.scheme.syntax import Call, Definition, Name, Setting, Statement, Text, walk

RULES = {"score": 2, "cost": 2, "gap": 1, "insertion": 1, "deletion": 1, "space": 1}
BUILT_IN = {
    **dict.fromkeys(("abs", "floor", "ceil", "round", "sqrt", "exp", "log", "log2", "load"), 1),
    "compatible": 2,
    "min": None,
    "max": None,
}
"""Each with its number of arguments, or None for two or more."""

_SETTINGS = ("alphabet", "mode", "gaps")


@dataclass(frozen=True)
class Program:
    """A checked scheme, with all that it needs from files and plugins loaded."""

    alphabet: Alphabet
    mode: str
    split: bool
    constants: Mapping[str, Definition]
    """Each after those that it uses."""
    functions: Mapping[str, Definition]
    """Rules and `let` functions."""
    imported: Mapping[str, Callable[..., float]]
    matrices: Mapping[str, Matrix]
    """By name, or by the text given to `load`."""

    def rule(self, *names: str) -> Definition | None:
        """The first of the named rules that the scheme has."""
        return next((self.functions[name] for name in names if name in self.functions), None)


def check(statements: Sequence[Statement], file: str, folder: Path) -> Program:
    """Check a scheme's statements. Paths in them are relative to `folder`."""
    settings, definitions = _collect(statements)
    alphabet = _alphabet(settings, Place(file))
    _check_rules(definitions, Place(file))
    mode = _word(settings["mode"]) if "mode" in settings else None
    if mode and Mode.parse(mode.name, place=mode.place).local and "cost()" in definitions:
        raise cost_is_not_local(mode.place)
    if "gaps" in settings and (word := _word(settings["gaps"])).name != "split":
        raise PathgraphError(f"unknown reading of gaps {word.name!r}", word.place, "write: gaps split")
    names = _Names(definitions, folder)
    ordered = _in_order(definitions, {key: set(names.used_by(d)) for key, d in definitions.items()})
    constants = {d.name.name: d for d in ordered if not d.parameters}
    functions = {d.name.name: d for d in ordered if d.parameters}
    default = mode.name if mode else "global"
    return Program(alphabet, default, "gaps" in settings, constants, functions, names.imported, names.matrices)


def cost_is_not_local(place: Place) -> PathgraphError:
    """The error for `cost` in local mode."""
    hint = "the empty alignment would always win: choose another mode, or write 'score' in place of 'cost'"
    return PathgraphError("a scheme with 'cost' cannot be local", place, hint)


def find_matrix(name: str, folder: Path, place: Place | None = None) -> Matrix:
    """A registered matrix, or else the file `name` in `folder`."""
    catalogue = registered("matrices")
    if name in catalogue:
        matrix: Matrix = catalogue[name]()
        return matrix
    if not (folder / name).exists():
        hint = suggest(name, catalogue, f"looked for {folder / name}; 'pathgraph plugins' lists the names")
        raise PathgraphError(f"no matrix or file is called {name!r}", place, hint)
    return Matrix.read(folder / name)


def _collect(statements: Sequence[Statement]) -> tuple[dict[str, Setting], dict[str, Definition]]:
    """Settings and definitions by name. A function's key ends in `()`, so a constant may share its name."""
    seen: dict[str, Statement] = {}
    for statement in statements:
        name, place = statement.name.name, statement.name.place
        if isinstance(statement, Setting):
            key, well_formed = f"{name} setting", name in _SETTINGS
        else:
            key = f"{name}()" if statement.parameters else name
            is_rule = RULES.get(name) == len(statement.parameters)
            well_formed = is_rule if statement.kind == "rule" else name not in RULES or not statement.parameters
        if not well_formed and name in STATEMENTS:
            raise PathgraphError(f"{name!r} is written another way", place, f"like this: {STATEMENTS[name]}")
        if not well_formed:
            hint = suggest(name, STATEMENTS, "a function of your own starts with 'let'")
            raise PathgraphError(f"unknown statement {name!r}", place, hint)
        if key in seen:
            hint = f"remove this one or the one on line {seen[key].name.place.line}"
            raise PathgraphError(f"{name!r} is given twice", place, hint)
        seen[key] = statement
    settings = {s.name.name: s for s in seen.values() if isinstance(s, Setting)}
    return settings, {key: s for key, s in seen.items() if isinstance(s, Definition)}


def _word(setting: Setting) -> Name:
    if isinstance(setting.value, Text):
        raise PathgraphError("a word must stand here", setting.value.place, "remove the quotes")
    return setting.value


def _alphabet(settings: Mapping[str, Setting], file: Place) -> Alphabet:
    catalogue = registered("alphabets")
    if "alphabet" not in settings:
        hint = f"add a line 'alphabet NAME', with one of {', '.join(catalogue)} or letters in quotes"
        raise PathgraphError("the scheme names no alphabet", file, hint)
    value = settings["alphabet"].value
    if isinstance(value, Name):
        alphabet: Alphabet = catalogue.require(value.name, value.place)
        return alphabet
    if not value.value:
        raise PathgraphError("the alphabet has no letters", value.place, 'list them: alphabet "ABC"')
    letters = Alphabet("", ()).canonical(value.value)
    if len(set(letters)) < len(letters):
        cause = f"the letter {max(letters, key=letters.count)!r} stands twice"
        raise PathgraphError(cause, value.place, "case is ignored, except in 'alphabet text'")
    return Alphabet(f'"{letters}"', tuple(letters))


def _check_rules(definitions: Mapping[str, Definition], file: Place) -> None:
    given = {name for name in RULES if f"{name}()" in definitions}
    if given >= {"score", "cost"}:
        raise PathgraphError("both 'score' and 'cost' are given", definitions["cost()"].name.place, "keep one")
    if not given & {"score", "cost"}:
        raise PathgraphError("the scheme has no 'score' or 'cost'", file, f"add a line like: {STATEMENTS['score']}")
    if "gap" not in given and (missing := sorted({"insertion", "deletion"} - given)):
        rule = "gap" if len(missing) == 2 else missing[0]
        hint = f"add a line like '{STATEMENTS[rule]}', or '{rule}(k) = inf' to forbid them"
        raise PathgraphError(f"the scheme gives no cost for {rule}s", file, hint)


def _in_order(definitions: Mapping[str, Definition], uses: Mapping[str, set[str]]) -> list[Definition]:
    try:
        return [definitions[key] for key in TopologicalSorter(uses).static_order()]
    except CycleError as error:
        cycle = [definitions[key].name for key in reversed(error.args[1])]
        cause = f"{cycle[0].name!r} is defined by itself: {' -> '.join(name.name for name in cycle)}"
        raise PathgraphError(cause, cycle[0].place, "schemes have no recursion") from None


class _Names:
    """Resolves names, and loads the matrices and functions that they stand for."""

    def __init__(self, definitions: Mapping[str, Definition], folder: Path) -> None:
        self._definitions, self._folder = definitions, folder
        self.matrices: dict[str, Matrix] = {}
        self.imported: dict[str, Callable[..., float]] = {}

    def used_by(self, definition: Definition) -> Iterator[str]:
        """The keys of the definitions that this one uses."""
        local: list[str] = []
        for parameter in definition.parameters:
            if parameter.name in local:
                raise PathgraphError(f"two arguments are called {parameter.name!r}", parameter.place, "rename one")
            local.append(parameter.name)
        for node in walk(definition.body):
            if isinstance(node, Call):
                self._check_call(node)
                if f"{node.name}()" in self._definitions:
                    yield f"{node.name}()"
            elif isinstance(node, Name) and node.name not in local:
                if node.name in self._definitions:
                    yield node.name
                else:
                    self._load_matrix(node, local)

    def _load_matrix(self, node: Name, local: list[str]) -> None:
        if node.name in registered("matrices"):
            self.matrices[node.name] = find_matrix(node.name, self._folder)
            return
        known = [*local, *(key for key in self._definitions if not key.endswith("()")), "inf"]
        hint = suggest(node.name, [*known, *registered("matrices")], f"known here: {', '.join(known)}")
        if f"{node.name}()" in self._definitions or node.name in BUILT_IN:
            hint = f"{node.name!r} is a function: write {node.name}(...)"
        raise PathgraphError(f"unknown name {node.name!r}", node.place, hint)

    def _check_call(self, call: Call) -> None:
        own = {d.name.name: len(d.parameters) for d in self._definitions.values() if d.parameters}
        wanted: int | None
        if call.name in own or call.name in BUILT_IN:
            wanted = {**BUILT_IN, **own}[call.name]
        elif call.name in registered("functions"):
            self.imported[call.name] = registered("functions")[call.name]
            wanted = len(inspect.signature(self.imported[call.name]).parameters)
        else:
            known = [*own, *BUILT_IN, *registered("functions")]
            hint = "did you mean 'log'?" if call.name == "ln" else suggest(call.name, known)
            raise PathgraphError(f"unknown function {call.name!r}", call.place, hint)
        if len(call.operands) != wanted if wanted else len(call.operands) < 2:
            count = "1 argument" if wanted == 1 else f"{wanted or 'at least 2'} arguments"
            raise PathgraphError(f"{call.name!r} takes {count}", call.place, f"it has {len(call.operands)} here")
        if call.name == "load" and "load" not in own:
            if not isinstance(path := call.operands[0], Text):
                raise PathgraphError("'load' takes a path in quotes", path.place, 'like this: load("mine.txt")')
            self.matrices[path.value] = find_matrix(path.value, self._folder, path.place)
