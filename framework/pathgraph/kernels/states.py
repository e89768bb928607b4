"""Replacing a model's runs by a few states, where their costs allow it."""

from dataclasses import replace

import numpy as np

from pathgraph.kernels.shapes import MOST_PIECES, Piece, gap_shape
from pathgraph.model import Model, Move, Scores


def runs_as_states(model: Model) -> Model | str:
    """An equal model for best-path questions that has no runs and rewards no gap, or the reason that none is.

    A run that costs the least of p affine costs becomes p states, each opened and extended: for
    p = 1 this is Gotoh's recurrence. Where cutting a gap in two never pays, a state may also be
    opened from itself. That changes no best score, and lets every move share one maximum.
    """
    pieces: dict[str, tuple[Piece, ...]] = {}
    spaces: dict[str, Scores | None] = {}
    for move in model.moves:
        if move.run is None:
            continue
        if sum(other.into == move.into for other in model.moves) > 1:
            return "a state is entered both by a run and by another move"
        spaces[move.into], costs = _without_rewarded_letters(move.letters, move.run + (move.constant or 0))
        shape = gap_shape(costs)
        if shape.pieces is None:
            return f"the gap cost is {shape.kind}, not the least of up to {MOST_PIECES} affine costs"
        if any(min(piece) < 0 for piece in shape.pieces):
            return "opening or lengthening a gap can raise the score"
        pieces[move.into] = shape.pieces

    order = list(dict.fromkeys((*model.start, *(move.into for move in model.moves))))

    def expand(*states: str) -> tuple[str, ...]:
        names = ([f"{s}{p}" for p in range(len(pieces[s]))] if s in pieces else [s] for s in order if s in states)
        return tuple(name for group in names for name in group)

    moves: list[Move] = []
    ambiguous = model.ambiguous
    for move in model.moves:
        if move.run is None:
            moves.append(replace(move, sources=expand(*move.sources)))
            continue
        own = pieces[move.into]
        reopens = bool(own) and own[0].further <= own[0].first
        sources = expand(*move.sources, move.into) if reopens else expand(*move.sources)
        ambiguous |= reopens or len(own) > 1
        for state, (first, further) in zip(expand(move.into), own, strict=True):
            step = replace(move, into=state, letters=spaces[move.into], run=None)
            moves.append(replace(step, sources=sources, constant=-first))
            if not (reopens and first == further):
                moves.append(replace(step, sources=(state,), constant=-further))
    return Model(tuple(moves), model.start, expand(*model.end), ambiguous)


def _without_rewarded_letters(letters: Scores | None, run: Scores) -> tuple[Scores | None, Scores]:
    """Letter scores that are never positive, and the run's costs with what was taken from them."""
    reward = 0.0 if letters is None else max(0.0, letters.max())
    return None if letters is None else letters - reward, -run - reward * np.arange(len(run))
