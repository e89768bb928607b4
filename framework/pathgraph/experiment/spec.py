"""Reading a spec. YAML supplies only the structure: the task's signature decides what each value means."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, get_origin

import yaml
from pydantic import TypeAdapter, ValidationError

from pathgraph.errors import PathgraphError, Place, suggest
from pathgraph.files import read_text
from pathgraph.tasks import REQUIRED, Parameter, Task

_KEYS = ("title", "task", "with", "variants", "seed")
_NULL = "tag:yaml.org,2002:null"


@dataclass(frozen=True)
class Variant:
    """One set of arguments for the task, as the spec gives them, and where each stands."""

    name: str
    place: Place
    given: Mapping[str, Any] = field(default_factory=dict)
    places: Mapping[str, Place] = field(default_factory=dict)


@dataclass(frozen=True)
class Spec:
    """An experiment. The first variant is the baseline."""

    path: Path
    title: str
    task: Task
    variants: tuple[Variant, ...]
    seed: int


def read_spec(path: Path) -> Spec:
    """Read and check a spec. Files that it names are not yet opened."""
    return _Reader(path).spec()


class _Reader:
    def __init__(self, path: Path) -> None:
        self._path, self._text = path, read_text(path)
        self._lines = self._text.split("\n")

    def spec(self) -> Spec:
        whole = Place(str(self._path))
        top = {name: value for name, (_, value) in self._mapping(self._compose(), "a spec", "key", _KEYS).items()}
        if "task" not in top:
            raise PathgraphError("the spec names no task", whole, "add a line like 'task: accuracy'")
        task = Task.load(self._scalar(top["task"], "task"), self._place(top["task"]))
        seed = self._typed(top["seed"], Parameter("seed", int, 0, False, "")) if "seed" in top else 0
        if seed < 0:
            raise PathgraphError("the seed cannot be negative", self._place(top["seed"]))
        shared = self._extend(Variant("default", whole), top.get("with"), task)
        variants = [
            self._extend(Variant(name, self._place(key), shared.given, shared.places), value, task)
            for name, (key, value) in self._mapping(top.get("variants"), "'variants'", "variant").items()
        ] or [shared]
        for variant in variants:
            for name, parameter in task.parameters.items():
                if parameter.default is REQUIRED and name not in variant.given:
                    hint = "give it under 'with', or in each variant"
                    raise PathgraphError(f"the task {task.name!r} needs {name!r}", variant.place, hint)
        title = self._scalar(top["title"], "title") if "title" in top else self._path.stem
        return Spec(self._path, title, task, tuple(variants), seed)

    def _compose(self) -> yaml.Node | None:
        try:
            node: yaml.Node | None = yaml.compose(self._text, yaml.SafeLoader)
        except yaml.MarkedYAMLError as error:
            mark = error.problem_mark
            place = self._at(mark.line, mark.column, 1) if mark else Place(str(self._path))
            found = place.text[place.column - 1 : place.column]
            hint = "indent with spaces" if found == "\t" else "check the indents, and quote values that hold * : # or {"
            raise PathgraphError(f"this is not valid YAML: {error.problem}", place, hint) from None
        except (yaml.YAMLError, RecursionError) as error:
            cause = "it is nested too deeply" if isinstance(error, RecursionError) else str(error).split("\n")[0]
            raise PathgraphError(f"this is not valid YAML: {cause}", Place(str(self._path))) from None
        return node

    def _extend(self, base: Variant, node: yaml.Node | None, task: Task) -> Variant:
        """`base` with the arguments of `node` laid over it. Params under `set` are merged one by one."""
        given, places = dict(base.given), dict(base.places)
        known = [*task.parameters, *(name.replace("_", "-") for name in task.parameters)]
        written: set[str] = set()
        for spelling, (key, value) in self._mapping(node, "the arguments", "argument", known).items():
            if (name := spelling.replace("-", "_")) in written:
                raise PathgraphError(f"the argument {name!r} is given twice", self._place(key), "remove one")
            written.add(name)
            typed, places[name] = self._typed(value, task.parameters[name]), self._place(value)
            given[name] = given.get(name, {}) | typed if name == "set" else typed
        return Variant(base.name, base.place, given, places)

    def _typed(self, node: yaml.Node, parameter: Parameter) -> Any:
        name, kind = parameter.name, parameter.written_as
        value: object
        if get_origin(kind) is dict:
            value = {key: self._scalar(v, key) for key, (_, v) in self._mapping(node, repr(name), "param").items()}
        elif get_origin(kind) is list:
            value = [self._scalar(v, name) for v in (node.value if isinstance(node, yaml.SequenceNode) else [node])]
        elif node.tag == _NULL and parameter.default is None:
            value = None
        else:
            value = self._scalar(node, name)
        try:
            return TypeAdapter(kind).validate_python(value)
        except ValidationError as error:
            reason = error.errors()[0]["msg"].split(", unable")[0].removeprefix("Input ")
            raise PathgraphError(f"{name!r} {reason}, not {value!r}", self._place(node)) from None

    def _mapping(
        self, node: yaml.Node | None, what: str, noun: str, known: Collection[str] | None = None
    ) -> dict[str, tuple[yaml.Node, yaml.Node]]:
        """The key and value nodes of a mapping, which may be absent or empty."""
        if node is None or node.tag == _NULL:
            return {}
        if not isinstance(node, yaml.MappingNode):
            raise PathgraphError(f"{what} must be written as 'name: value' pairs", self._place(node))
        entries: dict[str, tuple[yaml.Node, yaml.Node]] = {}
        for key, value in node.value:
            name = self._scalar(key, noun)
            if known is not None and name not in known:
                choices = dict.fromkeys(spelling.replace("-", "_") for spelling in known)
                raise PathgraphError(f"unknown {noun} {name!r}", self._place(key), suggest(name, choices))
            if name in entries:
                hint = f"remove this one or the one on line {entries[name][0].start_mark.line + 1}"
                raise PathgraphError(f"the {noun} {name!r} is given twice", self._place(key), hint)
            entries[name] = key, value
        return entries

    def _scalar(self, node: yaml.Node, name: str) -> str:
        if not isinstance(node, yaml.ScalarNode):
            raise PathgraphError(f"{name!r} takes a single value", self._place(node))
        if node.tag == _NULL and not node.value:
            raise PathgraphError(f"{name!r} has no value", self._place(node))
        return str(node.value)

    def _place(self, node: yaml.Node) -> Place:
        start, end = node.start_mark, node.end_mark
        return self._at(start.line, start.column, end.column - start.column if end.line == start.line else 1)

    def _at(self, line: int, column: int, width: int) -> Place:
        return Place(str(self._path), line + 1, column + 1, width, "".join(self._lines[line : line + 1]))
