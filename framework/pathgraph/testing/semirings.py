"""Checking a semiring: its laws, and its totals against those of listed paths."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import astuple, is_dataclass
from functools import reduce
from itertools import combinations
from random import Random
from typing import Any

import numpy as np

from pathgraph.dag import Dag, Semiring, total
from pathgraph.registry import registered

Edge = tuple[int, int, float]

_MOST_NODES = 7


def check_semiring(
    semiring: Semiring[Any] | str,
    *,
    weights: Sequence[float] = (-2, -1, 0, 0.5, 1, 3),
    equal: Callable[[Any, Any], bool] | None = None,
    cases: int = 200,
    seed: int = 0,
) -> None:
    """Check that the engines' total over a graph is the sum, over its listed paths, of the product along each.

    That holds for every graph only if the semiring's laws do, so those are checked too. `times` need not commute.
    Edges take their weights from `weights`. Unless `equal` is given, floats may differ by 1e-9 of their size.

    >>> check_semiring(Semiring(-math.inf, math.inf, max, min, float))  # The widest path.
    """
    ring: Semiring[Any] = registered("semirings").require(semiring) if isinstance(semiring, str) else semiring
    random, equal, values = Random(seed), equal or _close, [ring.zero, ring.one, *map(ring.lift, weights)]
    for case in range(cases):
        a, b, c = random.choices(values, k=3)
        for law, left, right in _laws(ring, a, b, c):
            if not equal(left, right):
                raise AssertionError(f"{law} fails for a={a!r}, b={b!r}, c={c!r}: {left!r} is not {right!r}")
        last = 1 + case * (_MOST_NODES - 1) // cases
        links = [link for link in combinations(range(last + 1), 2) for _ in range(random.randrange(3))]
        edges = [(*link, random.choice(weights)) for link in random.sample(links, len(links))]
        products = (reduce(ring.times, map(ring.lift, path), ring.one) for path in _paths(edges, 0, last))
        listed = reduce(ring.plus, products, ring.zero)
        if not equal(found := total(Dag.from_edges(edges, nodes=range(last + 1)), 0, last, ring), listed):
            raise AssertionError(f"from 0 to {last} along {edges}, the total is {found!r}; the paths give {listed!r}")
        values.append(found)


def _laws(ring: Semiring[Any], a: Any, b: Any, c: Any) -> Iterator[tuple[str, Any, Any]]:
    plus, times = ring.plus, ring.times
    yield "a + zero = a", plus(a, ring.zero), a
    yield "a * one = a", times(a, ring.one), a
    yield "one * a = a", times(ring.one, a), a
    yield "a * zero = zero", times(a, ring.zero), ring.zero
    yield "zero * a = zero", times(ring.zero, a), ring.zero
    yield "a + b = b + a", plus(a, b), plus(b, a)
    yield "(a + b) + c = a + (b + c)", plus(plus(a, b), c), plus(a, plus(b, c))
    yield "(a * b) * c = a * (b * c)", times(times(a, b), c), times(a, times(b, c))
    yield "a * (b + c) = a * b + a * c", times(a, plus(b, c)), plus(times(a, b), times(a, c))
    yield "(a + b) * c = a * c + b * c", times(plus(a, b), c), plus(times(a, c), times(b, c))


def _paths(edges: Sequence[Edge], source: int, sink: int) -> Iterator[list[float]]:
    """The weights along each path."""
    if source == sink:
        yield []
    for tail, head, weight in edges:
        if tail == source:
            yield from ([weight, *rest] for rest in _paths(edges, head, sink))


def _close(a: Any, b: Any) -> bool:
    a, b = (x.tolist() if isinstance(x, np.ndarray) else astuple(x) if _is_record(x) else x for x in (a, b))
    if isinstance(a, tuple | list) and isinstance(b, tuple | list):
        return len(a) == len(b) and all(map(_close, a, b))
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(_close(a[key], b[key]) for key in a)
    if isinstance(a, float) or isinstance(b, float):
        return math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-12)
    return bool(a == b)


def _is_record(value: Any) -> bool:
    return is_dataclass(value) and not isinstance(value, type)
