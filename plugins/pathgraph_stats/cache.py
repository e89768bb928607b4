"""Fits on disk, found by what a scheme scores and not by how it is written."""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict

import numpy as np

from pathgraph import PathgraphError, atomic_writer, cache_folder
from pathgraph_stats.chance import Chance
from pathgraph_stats.statistics import Span, Statistics

_METHOD = 3  # Raise it with any change to how fits are made.
_PROBES = 4096


def fingerprint(chance: Chance, longest: int, *details: object) -> str:
    """A name for all that decides the scores of random pairs of up to `longest` letters, and for `details`."""
    model, sides = chance.model(longest), chance.sides
    parts: list[object] = [_METHOD, details, model.start, model.end, *(side.chances for side in sides)]
    for move in model.moves:
        parts += [move.sources, move.into, move.step, move.constant, move.literal, move.letters, move.run]
        if move.formula:  # It has no table, so it is known by its text and by its values in many cases.
            random = np.random.default_rng(0)
            sizes = [len(sides[0].letters)] * move.step[0] + [len(sides[1].letters)] * move.step[1]
            letters = [random.integers(size, size=_PROBES) for size in sizes]
            i, j, k = random.integers(1, longest, (3, _PROBES))
            parts += [chance.scheme.text, repr(chance.scheme.params), move.formula.function(letters, i, j, k)]
    digest = hashlib.sha256()
    for part in parts:
        digest.update(
            repr(part.shape).encode() + part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode()
        )
    return digest.hexdigest()[:32]


def cached(key: str, fit: Callable[[], Statistics]) -> Statistics:
    """What `fit` returns, now or in an earlier run.

    A damaged entry fails its digest and is fitted again. Writers need no lock: each puts the same whole file in place.
    """
    path = cache_folder() / f"statistics_{key}"
    with suppress(OSError, ValueError):
        seal, text = path.read_text(encoding="utf-8").split("\n", 1)
        if seal == _seal(key, text):
            stored = json.loads(text)
            return Statistics(**stored | {name: Span(**stored[name]) for name in ("query_span", "target_span")})
    text = json.dumps(asdict(statistics := fit()))
    with suppress(PathgraphError), atomic_writer(path) as stream:  # A full disk only costs the next run its time.
        stream.write(f"{_seal(key, text)}\n{text}")
    return statistics


def _seal(key: str, text: str) -> str:
    return hashlib.sha256((key + text).encode()).hexdigest()
