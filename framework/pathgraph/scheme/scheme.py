"""A scheme: checked text, with values for its params."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile
from pathlib import Path
from typing import Literal, Self

import numpy as np

from pathgraph.errors import PathgraphError, Place, suggest
from pathgraph.files import read_text
from pathgraph.model import Mode, Scores
from pathgraph.registry import registered
from pathgraph.scheme.alphabet import Alphabet
from pathgraph.scheme.check import Program, check, cost_is_not_local, find_matrix
from pathgraph.scheme.evaluate import Array, Evaluator, Value
from pathgraph.scheme.gaps import cheapest_division
from pathgraph.scheme.matrix import Matrix, parse_number
from pathgraph.scheme.parser import parse

Side = Literal["insertion", "deletion"]


@dataclass(frozen=True, eq=False)
class Scheme:
    """A scoring model as its author wrote it. Make one with `load` or `from_text`.

    >>> Scheme.load("blosum62").with_params({"open": 10}).gap_costs("insertion", 3).tolist()
    [0.0, 11.0, 12.0, 13.0]
    """

    name: str
    text: str = field(repr=False)
    path: Path | None = field(repr=False)
    _program: Program = field(repr=False)
    _settings: Mapping[str, Value] = field(default_factory=dict, repr=False)
    _constants: dict[str, Value] = field(init=False, default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        """Evaluate the constants, and each rule a little, so that most faults show at once."""
        for name, definition in self._program.constants.items():
            if name in self._settings:
                self._constants[name] = self._settings[name]
                continue
            value = self._constants[name] = Evaluator(self._program, self._constants).constant(definition)
            if definition.kind == "param" and not isinstance(value, Matrix) and value.dtype == object:
                raise PathgraphError("a param is a number or a matrix", definition.body.place, "use 'let' for letters")
        letters = () if self.alphabet.open else self.alphabet.letters
        self.pair_scores(letters, letters)
        self.space_costs(letters)
        self.gap_costs("insertion", 1)
        self.gap_costs("deletion", 1)

    @classmethod
    def from_text(cls, text: str, name: str = "scheme") -> Self:
        """Check the text of a scheme. Paths in it are relative to the working folder."""
        return cls(name, text, None, check(parse(text, name), name, Path()))

    @classmethod
    def load(cls, source: str | os.PathLike[str], folder: Path = Path()) -> Self:
        """The registered scheme called `source`, or else the file of that name in `folder`."""
        path = registered("schemes").path_of(source, folder) if isinstance(source, str) else folder / source
        text = read_text(path)
        return cls(path.stem, text, path, check(parse(text, str(path)), str(path), path.parent))

    def with_params(self, params: Mapping[str, object], folder: Path = Path()) -> Self:
        """A copy with other values for some params. A matrix is given as itself, by name, or by a path in `folder`."""
        settings, current = dict(self._settings), self.params
        for name, value in params.items():
            if name not in current:
                raise PathgraphError(f"the scheme {self.name} has no param {name!r}", hint=suggest(name, current))
            if not isinstance(current[name], Matrix):
                settings[name] = np.array([parse_number(value, f"the param {name!r}")])
            else:
                settings[name] = value if isinstance(value, Matrix) else find_matrix(str(value), folder)
        return replace(self, _settings=settings)

    @property
    def description(self) -> str:
        """The leading comment."""
        comments = takewhile(lambda line: line.startswith("#"), map(str.strip, self.text.strip().split("\n")))
        return " ".join(line.lstrip("#").strip() for line in comments).strip()

    @property
    def alphabet(self) -> Alphabet:
        """The letters that it accepts."""
        return self._program.alphabet

    @property
    def is_distance(self) -> bool:
        """Whether it has `cost`, so that totals are minimised."""
        return self._program.rule("cost") is not None

    @property
    def splits_gaps(self) -> bool:
        """Whether it says `gaps split`."""
        return self._program.split

    @property
    def params(self) -> dict[str, float | Matrix]:
        """The value of each param, in the order of the file."""
        written = sorted(self._program.constants.values(), key=lambda definition: definition.name.place.line)
        values = {d.name.name: self._constants[d.name.name] for d in written if d.kind == "param"}
        return {name: v if isinstance(v, Matrix) else float(v[0]) for name, v in values.items()}

    @property
    def files(self) -> list[Path]:
        """The scheme's own file and those of its matrices."""
        values = (*self._program.matrices.values(), *self._settings.values())
        paths = (self.path, *(value.path for value in values if isinstance(value, Matrix)))
        return [path for path in paths if path is not None]

    def mode(self, name: str | None = None, free_ends: str | Sequence[str] = ()) -> Mode:
        """The mode called `name`. Without one it is the scheme's own, or global where `free_ends` are given."""
        mode = Mode.parse(name or ("global" if free_ends else self._program.mode), free_ends)
        if mode.local and self.is_distance:
            raise cost_is_not_local(Place(self.name))
        return mode

    def pair_scores(self, query: Sequence[str], target: Sequence[str]) -> Scores:
        """The table of each query letter over each target letter. Costs come negated, so more is always better."""
        a, b = np.array(list(query), object), np.array(list(target), object)
        values = self._rule(("score", "cost"), a.repeat(len(b)), np.tile(b, len(a))).reshape(len(a), len(b))
        return -values if self.is_distance else values

    def gap_costs(self, side: Side, longest: int) -> Scores:
        """The cost of a maximal run of each length from 0 to `longest`, without `space`."""
        costs = np.concatenate([[0], self._rule((side, "gap"), np.arange(1.0, longest + 1))])
        return cheapest_division(costs) if self.splits_gaps else costs

    def space_costs(self, letters: Sequence[str]) -> Scores:
        """The extra cost of each letter when it stands in a gap."""
        return self._rule(("space",), np.array(list(letters), object))

    def _rule(self, names: tuple[str, ...], *arguments: Array) -> Scores:
        if definition := self._program.rule(*names):
            return Evaluator(self._program, self._constants).rule(definition, *arguments)
        return np.zeros(len(arguments[0]))
