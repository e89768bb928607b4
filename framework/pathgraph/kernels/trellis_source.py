"""The kernels of a `Trellis`, under any semiring. The graph is data, so each serves every machine."""

from functools import cache

from pathgraph.jit import Kernel
from pathgraph.kernels.emit import fill, snippet
from pathgraph.kernels.sweeps import BEST, SUM, Spelling

LANES = 8

_HEADER = """
from math import exp, inf, log

from pathgraph.kernels.floats import larger, log_add, mirrored, negated_positives, noted, shifted
from pathgraph.intrinsics import pointer
from pathgraph.kernels.simd import largest, last, load, shift, splat, store

LANES, ZERO, ONE = $lanes, $zero, $one
"""

_SOURCE = '''
"""The $name through a machine that reads one sequence. A row holds the states after one letter."""

$header


def sweep(codes, spans, blocks, sources, weights, emissions, values, choices, lasts, offsets):
    """For each span, fill the rows after the first of `values`, and keep the last. Return the least positive value.

    A block is up to LANES states that do not feed each other. Its spare lanes spill into those that come later.
    For best paths, `choices` gets the state that each was entered from.
    """
    width, into, letters, tails = values.shape[1], pointer(values), pointer(codes), pointer(sources)
    zero = splat(load(weights, 0, LANES), ZERO)
    faintest, undecided = splat(zero, -inf), load(sources, 0, LANES)
    for span in range(len(spans)):
        at, offset = 0, 0.0
        for i in range(spans[span, 0], spans[span, 1]):
            before, at, letter, peak = at, at + width, letters[i] * len(blocks), zero
            into[at] = ZERO
            for block in range(len(blocks)):
                row, value, other, chosen = before if blocks[block, 3] else at, zero, zero, undecided
                for arc in range(blocks[block, 1], blocks[block, 2]):
                    source, weight = splat(zero, into[row + tails[arc]]), load(weights, arc * LANES, LANES)
                    offer = $offer
                    $arrive
                emission = load(emissions, (letter + block) * LANES, LANES)
                value = $emit
                store(values, at + blocks[block, 0], value)
                $note
            $rescale
        offsets[span] = offset
        for state in range(width):
            lasts[span, state] = into[at + state]
    return -largest(faintest)


def walk(choices, rows, slot, emitting, states, path):
    """Follow `choices` back from a slot of row `rows` to row 0, and fill `path` from its end. Say where both stop."""
    width, at, step = choices.shape[1], rows * choices.shape[1], len(path)
    while at > 0:
        step -= 1
        pointer(path)[step] = pointer(states)[slot]
        slot, at = pointer(choices)[at + slot], at - width * (slot <= emitting)
    return step, slot


def posteriors(codes, forward, backward, undone, out):
    """Both sweeps count a state's own letter, so `undone` takes it out once."""
    rows, states = out.shape
    width, ahead, behind = forward.shape[1], pointer(forward), pointer(backward)
    inverse, chances = pointer(undone), pointer(out)
    for i in range(rows):
        here, there, letter, total = (i + 1) * width + 1, (rows - i) * width + 1, codes[i] * states, ZERO
        for state in range(states):
            chances[i * states + state] = through = $through_state
            total = $add_through
        $invert
        for at in range(i * states, (i + 1) * states):
            chances[at] = $share_of_state


def usage(codes, count, forward, backward, tails, heads, weights, loud, throughs, used, emitted):
    """Add the share of the paths that take each arc from the first `count` rows. Each takes one of the first `loud`."""
    width, ahead, behind = forward.shape[1], pointer(forward), pointer(backward)
    tail, head, weight = pointer(tails), pointer(heads), pointer(weights)
    kept, by_arc, by_letter = pointer(throughs), pointer(used), pointer(emitted)
    for i in range(count):
        here, there, total = i * width, (len(codes) - i) * width, ZERO
        for arc in range(len(tails)):
            kept[arc] = through = $through_arc
            if arc < loud:
                total = $add_through
        $invert
        letter = codes[i] * width if i < len(codes) else 0
        for arc in range(len(tails)):
            share = $share_of_arc
            by_arc[arc] += share
            by_letter[letter + head[arc]] += share
'''

_CHOOSE = "value, chosen = larger(offer, value), noted(chosen, tails[arc], offer, value)"
_WATCH = "peak, faintest = larger(peak, value), larger(faintest, negated_positives(value))"

_RESCALE = """
top = largest(peak)
if 0 < top < 1e-30 or top > 1e30:
    offset, factor = offset + log(top), 1 / top
    for state in range(width):
        into[at + state] *= factor
"""


def header(ring: Spelling, lanes: int = LANES) -> list[str]:
    """The imports and constants of a kernel on vectors of floats."""
    return snippet(_HEADER, lanes=lanes, zero=ring.zero, one=ring.one)


@cache
def trellis_kernel(ring: Spelling, function: str) -> Kernel:
    """`walk` is for best paths, and `posteriors` and `usage` for sums."""
    share = "{} * inverse_total" if ring is SUM else "exp({} - total)"
    source = fill(
        _SOURCE,
        name=ring.name,
        header=header(ring),
        offer=ring.product(["source", "weight"]),
        # Sums alternate between two totals, so that each arc need not wait for the one before.
        arrive=_CHOOSE if ring is BEST else f"value, other = other, {ring.sum(['value', 'offer'])}",
        emit=ring.product(["value" if ring is BEST else ring.sum(["value", "other"]), "emission"]),
        note={BEST: "store(choices, at + blocks[block, 0], chosen)", SUM: _WATCH}.get(ring, ""),
        rescale=snippet(_RESCALE, ring is SUM),
        through_state=ring.product(["ahead[here + state]", "inverse[letter + state]", "behind[there + state]"]),
        through_arc=ring.product(["ahead[here + tail[arc]]", "weight[arc]", "behind[there + head[arc]]"]),
        add_through=ring.sum(["total", "through"]),
        invert=snippet("inverse_total = 1 / total", ring is SUM),
        share_of_state=share.format("chances[at]"),
        share_of_arc=share.format("kept[arc]"),
    )
    return Kernel(f"{ring.name} along one sequence, {function}", source, function)
