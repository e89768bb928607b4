"""Reading a spec. YAML supplies only the structure: the task's signature decides what each value means."""

import logging
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any

from yaml import Node

from pathgraph.errors import PathgraphError, Place, suggest
from pathgraph.experiment.sweep import MOST_SETTINGS, swept_values
from pathgraph.tasks import REQUIRED, Parameter, Task
from pathgraph.yaml_reader import YamlReader, typed

log = logging.getLogger(__name__)

_KEYS = ("title", "task", "with", "variants", "sweep", "seed")


@dataclass(frozen=True)
class Setting:
    """A variant at one point of the sweep: one set of arguments for the task, and where each stands."""

    variant: str
    place: Place
    given: Mapping[str, Any] = field(default_factory=dict)
    places: Mapping[str, Place] = field(default_factory=dict)
    """By the name of an argument, and by `set.open` for an entry of one."""
    point: Mapping[str, str] = field(default_factory=dict)
    """The value of each swept argument, as it is written."""

    @property
    def name(self) -> str:
        return ", ".join([self.variant, *(f"{axis}={value}" for axis, value in self.point.items())])

    def blamed(self, cause: str) -> Place:
        """The place of the argument whose name or value an error gives, or else the variant's."""
        quoted, mentioned = [], []
        for name, place in self.places.items():
            argument, _, entry = name.partition(".")
            value = self.given[argument][entry] if entry else self.given[argument]
            quoted += [place] * (repr(entry or argument) in cause or repr(str(value)) in cause)
            mentioned += [place] * (f"the {argument} " in cause)
        return (quoted or mentioned or [self.place])[-1]

    def changed(self, name: str, value: Any, place: Place) -> "Setting":
        """A copy with another value for an argument, or for an entry of one."""
        argument, dot, entry = name.partition(".")
        value = {**self.given.get(argument, {}), entry: value} if dot else value
        return replace(self, given={**self.given, argument: value}, places={**self.places, name: place})


@dataclass(frozen=True)
class Spec:
    """An experiment. The first variant is the baseline."""

    path: Path
    title: str
    task: Task
    settings: tuple[Setting, ...]
    sweep: Mapping[str, list[str]]
    seed: int

    @property
    def variants(self) -> list[str]:
        return list(dict.fromkeys(setting.variant for setting in self.settings))

    def baseline_of(self, index: int) -> int:
        """The index of the first variant at the same point, or with one variant that of the first point."""
        points = math.prod(map(len, self.sweep.values()))
        return index % points if len(self.settings) > points else 0


def read_spec(path: Path) -> Spec:
    """Read and check a spec. Files that it names are not yet opened."""
    yaml, whole = YamlReader(path), Place(str(path))
    top = {name: value for name, (_, value) in yaml.mapping(yaml.root, "a spec", "key", _KEYS).items()}
    if "task" not in top:
        raise PathgraphError("the spec names no task", whole, "add a line like 'task: accuracy'")
    task = Task.load(" ".join(yaml.text(top["task"], "task").split()), yaml.place(top["task"]))
    if task.name == "run":
        raise PathgraphError("a spec cannot run specs", yaml.place(top["task"]), "name the task itself")
    seed = yaml.value(top["seed"], "seed", int) if "seed" in top else 0
    if seed < 0:
        raise PathgraphError("the seed cannot be negative", yaml.place(top["seed"]))
    arguments = _Arguments(yaml, task)
    shared = arguments.extend(Setting("default", whole), top.get("with"))
    variants = [
        arguments.extend(replace(shared, variant=name, place=yaml.place(key)), value)
        for name, (key, value) in yaml.mapping(top.get("variants"), "'variants'", "variant").items()
    ] or [shared]
    axes = list(arguments.axes(top.get("sweep")))
    if (size := len(variants) * math.prod(len(axis.values) for axis in axes)) > MOST_SETTINGS:
        cause = f"this makes {size:,} settings, and the most is {MOST_SETTINGS:,}"
        raise PathgraphError(cause, yaml.place(top["sweep" if axes else "variants"]), "sweep fewer values")
    for axis, variant in product(axes, variants):
        if (place := variant.places.get(axis.argument)) != shared.places.get(axis.argument):
            log.warning("%s: the sweep of %s replaces this value of the variant %r", place, axis.name, variant.variant)
    settings = tuple(setting for variant in variants for setting in _crossed(variant, axes))
    for setting, (name, parameter) in product(settings, task.parameters.items()):
        if parameter.default is REQUIRED and name not in setting.given and name != "seed":
            hint = "give it under 'with', or in each variant"
            raise PathgraphError(f"the task {task.name!r} needs {parameter.spelling!r}", setting.place, hint)
    title = yaml.text(top["title"], "title") if "title" in top else path.stem
    return Spec(path, title, task, settings, {axis.name: list(axis.values) for axis in axes}, seed)


@dataclass(frozen=True)
class _Axis:
    name: str
    argument: str
    values: Mapping[str, tuple[Any, Place]]


def _crossed(variant: Setting, axes: list[_Axis]) -> Iterator[Setting]:
    for texts in product(*(axis.values for axis in axes)):
        setting = replace(variant, point={axis.name: text for axis, text in zip(axes, texts, strict=True)})
        for axis, text in zip(axes, texts, strict=True):
            setting = setting.changed(axis.argument, *axis.values[text])
        yield setting


class _Arguments:
    """Reads the arguments of one task."""

    def __init__(self, yaml: YamlReader, task: Task) -> None:
        self._yaml, self._known = yaml, {parameter.spelling: parameter for parameter in task.parameters.values()}

    def extend(self, setting: Setting, node: Node | None) -> Setting:
        """`setting` with the arguments of `node` laid over it. Entries such as params are merged one by one."""
        for name, parameter, key, value in self._named(node, "the arguments"):
            place = self._yaml.place(key if "." in name else value)
            setting = setting.changed(name, self._value(value, name, parameter), place)
        return setting

    def axes(self, node: Node | None) -> Iterator[_Axis]:
        for name, parameter, _, values in self._named(node, "'sweep'"):
            spelling = parameter.spelling + name.removeprefix(parameter.name)
            swept = swept_values(self._yaml, values, spelling).items()
            yield _Axis(spelling, name, {text: (_typed(text, name, parameter, at), at) for text, at in swept})

    def _named(self, node: Node | None, what: str) -> Iterator[tuple[str, Parameter, Node, Node]]:
        """Each argument's name, parameter, key and value. `set: {open: 1}` comes as `set.open: 1` would."""
        seen: set[str] = set()
        for written, (key, value) in self._yaml.mapping(node, what, "argument").items():
            argument, dot, entry = written.partition(".")
            parameter = self._known.get(argument.replace("-", "_"))
            if parameter is None or (dot and not parameter.takes(dict)):
                hint = suggest(written, self._known, "") or suggest(argument, self._known)
                if "set" in self._known and not hint.startswith("did"):
                    hint = f"a param of the scheme is written set.{written}; otherwise {hint}"
                raise PathgraphError(f"unknown argument {written!r}", self._yaml.place(key), hint)
            entries = {dot + entry: (key, value)}
            if parameter.takes(dict) and not dot:
                entries = {
                    f".{name}": nodes for name, nodes in self._yaml.mapping(value, repr(written), "param").items()
                }
            for suffix, (own_key, own_value) in entries.items():
                if (name := parameter.name + suffix) in seen:
                    raise PathgraphError(
                        f"the argument {name!r} is given twice", self._yaml.place(own_key), "remove one"
                    )
                seen.add(name)
                yield name, parameter, own_key, own_value

    def _value(self, node: Node, name: str, parameter: Parameter) -> Any:
        yaml, place = self._yaml, self._yaml.place(node)
        if yaml.is_null(node) and parameter.default is None and "." not in name:
            return None
        if parameter.takes(list):
            return typed([yaml.text(each, name) for each in yaml.sequence(node)], name, parameter.written_as, place)
        try:
            text = yaml.text(node, name.partition(".")[2] or name)
        except PathgraphError as error:
            error.hint = "to try several, list them under 'sweep'" if yaml.sequence(node) != [node] else error.hint
            raise
        return _typed(text, name, parameter, place)


def _typed(text: str, name: str, parameter: Parameter, place: Place) -> Any:
    """One value. It may stand for a list of one, or for an entry of a mapping."""
    if parameter.takes(dict):
        return typed({"": text}, name, parameter.written_as, place)[""]
    return typed([text] if parameter.takes(list) else text, parameter.spelling, parameter.written_as, place)
