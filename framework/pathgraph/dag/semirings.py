"""Semirings: each is one question about all the paths of a graph."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

Value = TypeVar("Value")

TOLERANCE = 1e-9
"""Scores that are not whole numbers are tied when they differ by less than this share."""


@dataclass(frozen=True)
class Semiring(Generic[Value]):
    """How values combine along a path (`times`) and across paths (`plus`)."""

    zero: Value
    """The value of no path."""
    one: Value
    """The value of the path with no edges."""
    plus: Callable[[Value, Value], Value]
    times: Callable[[Value, Value], Value]
    lift: Callable[[float], Value]
    """The value of one edge, from its weight."""


def beats(a: float, b: float) -> bool:
    """Whether `a` is greater than `b` by more than a tie."""
    whole = float(a).is_integer() and float(b).is_integer()
    return a > b if whole else a - TOLERANCE * abs(a) > b


def _log_add(a: float, b: float) -> float:
    high, low = max(a, b), min(a, b)
    return high if low == -math.inf else high + math.log1p(math.exp(low - high))


def _possible(weight: float) -> int:
    return int(weight > -math.inf)


def _best_of(a: tuple[float, int], b: tuple[float, int]) -> tuple[float, int]:
    if beats(a[0], b[0]):
        return a
    return b if beats(b[0], a[0]) else (max(a[0], b[0]), a[1] + b[1])


def _chain(a: tuple[float, int], b: tuple[float, int]) -> tuple[float, int]:
    return a[0] + b[0], a[1] * b[1]


def _one_path(weight: float) -> tuple[float, int]:
    return weight, _possible(weight)


BEST = Semiring[float](-math.inf, 0.0, max, operator.add, float)
"""The weight of the heaviest path."""

COUNT = Semiring[int](0, 1, operator.add, operator.mul, _possible)
"""The number of paths."""

OPTIMA = Semiring[tuple[float, int]]((-math.inf, 0), (0.0, 1), _best_of, _chain, _one_path)
"""The weight of the heaviest path, and how many paths have it."""

LOG_SUM = Semiring[float](-math.inf, 0.0, _log_add, operator.add, float)
"""The logarithm of the sum of exp(weight) over all paths."""
