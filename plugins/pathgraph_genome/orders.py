"""Gene orders, and their files."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from pathgraph import PathgraphError, Place, read_text

_TOKEN = re.compile(r'[$@]|[^\s,;()\[\]"$@]+')
_MINUS = str.maketrans("\N{MINUS SIGN}\N{EN DASH}", "--")


@dataclass(frozen=True)
class GeneOrder:
    """The genes along one chromosome, each once. A gene may start with + or - for its strand.

    >>> GeneOrder.parse("cox1 -nad2 atp6").relative_to(GeneOrder.parse("nad2 -atp6 cox1"))
    [3, -1, -2]
    """

    name: str
    genes: tuple[str, ...]
    place: Place | None = field(default=None, compare=False)
    places: tuple[Place, ...] = field(default=(), compare=False, repr=False)
    """Where each gene stands, if that is known."""

    def __post_init__(self) -> None:
        if not self.genes:
            raise PathgraphError(f"the order {self.name!r} has no genes", self.place)
        seen: dict[str, int] = {}
        for at, gene in enumerate(self.genes):
            if not (label := _label(gene)) or label[0] in "+-":
                raise self._fault(at, f"has {gene!r}, which is no gene,", "put one sign right before its gene")
            if seen.setdefault(label, at) != at:
                raise self._fault(at, f"has the gene {label} at position {seen[label] + 1} and again")

    @classmethod
    def parse(cls, text: str, name: str = "order") -> Self:
        """From genes between blanks or commas."""
        return cls.of_tokens(name, None, list(_tokens(Place(f"the {name}", 1, text=text))))

    @classmethod
    def of_tokens(cls, name: str, place: Place | None, tokens: list[tuple[str, Place]]) -> Self:
        """GRIMM's `$` may end the chromosome."""
        tokens = tokens[:-1] if tokens and tokens[-1][0] == "$" else tokens
        for token, where in tokens:
            if token in ("$", "@"):
                what = "several chromosomes" if token == "$" else "the mark of a circle"
                hint = "reversals work within one chromosome" if token == "$" else "leave it out, and give --circular"
                raise PathgraphError(f"the order {name!r} has {what}", where, hint)
        return cls(name, tuple(token for token, _ in tokens), place, tuple(where for _, where in tokens))

    @property
    def has_signs(self) -> bool:
        return any(gene[0] in "+-" for gene in self.genes)

    def relative_to(self, target: "GeneOrder | None" = None) -> list[int]:
        """The signed permutation that this is if `target` reads 1, 2, 3 and so on. The default is `in_order`."""
        target = target or self.in_order()
        numbers = {_label(gene): -n if gene[0] == "-" else n for n, gene in enumerate(target.genes, 1)}
        present = set(map(_label, self.genes))
        missing = next((f"lacks the gene {label}" for label in numbers if label not in present), "")
        for at, gene in enumerate(self.genes):
            if _label(gene) not in numbers:
                what = f"{missing} and " * bool(missing) + f"has {gene}, which is not in {target.name!r},"
                raise self._fault(at, what)
        if missing:
            raise PathgraphError(f"the order {self.name!r} {missing} of {target.name!r}", self.place)
        return [numbers[_label(gene)] * (-1 if gene[0] == "-" else 1) for gene in self.genes]

    def in_order(self) -> "GeneOrder":
        """Numbered genes counting up from 1, or from 0 if that is one of them. Named genes by the alphabet."""
        labels = sorted(map(_label, self.genes))
        if all(map(str.isdecimal, labels)):
            first = int(labels[0] != "0")
            labels = [str(number) for number in range(first, first + len(labels))]
        return GeneOrder(f"{labels[0]}..{labels[-1]}", tuple(labels))

    def _fault(self, at: int, what: str, hint: str | None = None) -> PathgraphError:
        place = self.places[at] if self.places else self.place
        return PathgraphError(f"the order {self.name!r} {what} at position {at + 1}", place, hint)


OrderLike = GeneOrder | str | Iterable[int | str]


def as_order(order: OrderLike, name: str = "order") -> GeneOrder:
    if isinstance(order, str):
        return GeneOrder.parse(order, name)
    return order if isinstance(order, GeneOrder) else GeneOrder(name, tuple(map(str, order)))


def read_orders(path: str | Path) -> list[GeneOrder]:
    """The orders of a GRIMM file, where each follows a line `>name`, or of a file with one on each line."""
    found: list[tuple[str, Place, list[tuple[str, Place]]]] = []
    lines = [line.partition("#")[0] for line in read_text(path).split("\n")]
    named = any(line.lstrip().startswith(">") for line in lines)
    for number, line in enumerate(lines, 1):
        place = Place(str(path), number, text=line)
        if line.lstrip().startswith(">"):
            found.append((line.strip()[1:].strip() or f"line{number}", place, []))
        elif tokens := list(_tokens(place)):
            if not named:
                found.append((f"line{number}", place, []))
            elif not found:
                raise PathgraphError("genes stand before the first header", place, "add a line '>name'")
            found[-1][2].extend(tokens)
    if not found:
        raise PathgraphError("this holds no gene orders", Place(str(path)))
    orders: dict[str, GeneOrder] = {}
    for name, place, tokens in found:
        if name in orders:
            raise PathgraphError(f"two orders are called {name!r}", place)
        orders[name] = GeneOrder.of_tokens(name, place, tokens)
    return list(orders.values())


def _tokens(line: Place) -> Iterator[tuple[str, Place]]:
    for token in _TOKEN.finditer(line.text.translate(_MINUS)):
        yield token[0], Place(line.file, line.line, token.start() + 1, len(token[0]), line.text)


def _label(gene: str) -> str:
    """Without its sign, and if it is a number without leading zeros."""
    label = gene[1:] if gene.startswith(("+", "-")) else gene
    return label.lstrip("0") or "0" if label.isdecimal() else label
