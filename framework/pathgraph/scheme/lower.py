"""From a scheme to states and moves."""

from collections.abc import Sequence

from pathgraph.model import Mode, Model, Move
from pathgraph.model.record import DELETION, INSERTION, PAIR
from pathgraph.scheme.scheme import Scheme


def lower(scheme: Scheme, mode: Mode, longest: int, letters: Sequence[str] | None = None) -> Model:
    """The model of a scheme, for sequences of up to `longest` letters, coded as indices into `letters`.

    A gap is one run, and cannot follow a gap on the same side, so each alignment is exactly one
    path. A local path leaves a state of its own by a letter pair, and must end with one.
    """
    letters = scheme.alphabet.letters if letters is None else letters
    costs = scheme.space_costs(letters)
    spaces = -costs if costs.any() else None
    start = "S" if mode.local else "M"
    moves = (
        Move(tuple(dict.fromkeys((start, "M", "D", "I"))), "M", PAIR, letters=scheme.pair_scores(letters, letters)),
        Move(("M", "I"), "D", DELETION, letters=spaces, run=-scheme.gap_costs("deletion", longest)),
        Move(("M", "D"), "I", INSERTION, letters=spaces, run=-scheme.gap_costs("insertion", longest)),
    )
    return Model(moves, start=(start,), end=("M",) if mode.local else ("M", "D", "I"))
