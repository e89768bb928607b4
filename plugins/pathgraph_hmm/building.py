"""Estimating a profile from a multiple alignment."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from pathgraph import PathgraphError, Place, registered, suggest
from pathgraph.model import Scores
from pathgraph_hmm.calibration import calibrated
from pathgraph_hmm.profile import DD, DM, FROM_STATE, II, IM, MD, MI, MM, MOVES, Profile, background, mean_information
from pathgraph_hmm.symbols import Letters, alphabet_of, as_records, encode, stands_for, title
from pathgraph_seq import Record, guess_alphabet

Cells = NDArray[np.uint8]
"""An alignment's codes by row and column. The code after the alphabet's last is the gap."""
Mask = NDArray[np.bool_]

_GAPS = "-.~"
_WITHOUT_GAPS = str.maketrans("", "", _GAPS)
_FEWEST_BITS = 45  # That a whole match should be worth, beyond the choice of where it starts and ends.
_INFORMATION = {"protein": 0.59, "dna": 0.62, "rna": 0.62}
_TRANSITION_PRIOR = np.array([0.8, 0.028, 0.014, 0.155, 0.133, 0.9, 0.56])
_MATRIX_PSEUDOCOUNTS = {"protein": 5.0, "dna": 2.0, "rna": 2.0}


def build_profile(
    rows: Iterable[Letters],
    name: str = "profile",
    *,
    alphabet: str | None = None,
    columns: str = "gaps",
    occupancy: float = 0.5,
    weights: str = "position",
    prior: str = "matrix",
    pseudocount: float = 1,
    information: float | None = None,
    seed: int = 0,
) -> Profile:
    """The calibrated profile of aligned `rows`. The options are those of `pathgraph profile build`. O(rows * columns).

    >>> build_profile(["AC-GT", "AC-GT", "ACAG-"], weights="equal").consensus.upper()
    'ACGT'
    """
    options = {"columns": (columns, ("gaps", "case")), "weights": (weights, ("position", "equal"))}
    for option, (value, known) in (options | {"prior": (prior, ("matrix", "flat"))}).items():
        if value not in known:
            raise PathgraphError(f"unknown {option} {value!r}", hint=suggest(value, known))
    if not (0 <= occupancy <= 1 and 0 <= pseudocount < 1e100 and (information or 0) >= 0 and seed >= 0):
        raise PathgraphError("the occupancy must be from 0 to 1, and the pseudocount, information and seed 0 or more")
    records = _rectangle(rows)
    alphabet = alphabet or _guess(records)
    background(alphabet)
    cells, gap = _cells(records, alphabet), len(alphabet_of(alphabet).letters)
    filled, seen = cells != gap, _seen(cells != gap)
    shares = (
        np.ones(len(cells)) if weights == "equal" else _position_weights(cells, gap, _occupied(filled, seen, 1, 0.5))
    )
    chosen = _upper_case(records) if columns == "case" else _occupied(filled, seen, shares[:, None], occupancy)
    if not chosen.any():
        hint = "no column is in upper case" if columns == "case" else "lower --occupancy"
        raise PathgraphError("the alignment has no match column", _file(records), hint)
    letters, moves = _letter_counts(cells[:, chosen], shares, alphabet), _move_counts(filled, seen, chosen, shares)
    matches = _estimator(letters, alphabet, prior, pseudocount)
    if information is None:
        information = max(
            _INFORMATION[alphabet], (_FEWEST_BITS + math.log2(math.comb(len(letters) + 1, 2))) / len(letters)
        )
    scale = _scale(lambda scale: mean_information(matches(scale), alphabet), information) if information else 1.0
    extra = pseudocount * (_TRANSITION_PRIOR if prior == "matrix" else 1)
    header = ("NSEQ", str(len(records))), ("EFFN", f"{max(scale * len(records), 1e-6):.6f}")
    inserts, notes = [background(alphabet)] * (len(letters) + 1), {"MAP": list(map(str, np.flatnonzero(chosen) + 1))}
    parts = matches(scale), np.array(inserts), _transitions(scale * moves + extra)
    return calibrated(Profile(name, alphabet, *parts, None, header, notes), seed)


def _rectangle(rows: Iterable[Letters]) -> list[Record]:
    if not (records := list(as_records(rows))):
        raise PathgraphError("a profile needs one or more aligned rows")
    records = [
        replace(record, name=record.name or f"row {number}", letters="".join(record.letters.split()))
        for number, record in enumerate(records, 1)
    ]
    for record in records:
        if len(record.letters) != len(records[0].letters):
            cause = (
                f"{title(record)} has {len(record.letters):,} columns, but the first has {len(records[0].letters):,}"
            )
            raise PathgraphError(cause, record.place, "align the sequences first, with 'pathgraph msa'")
    return records


def _file(records: list[Record]) -> Place | None:
    return records[0].place and replace(records[0].place, line=0)


def _guess(records: list[Record]) -> str:
    letters = "".join(record.letters for record in records[:1000]).translate(_WITHOUT_GAPS).upper()
    kind = guess_alphabet([letters])
    return "rna" if kind == "dna" and letters.count("U") > letters.count("T") else kind


def _cells(records: list[Record], name: str) -> Cells:
    plain = alphabet_of(name)
    alphabet = replace(plain, extra={**plain.extra, "-": ""}, aliases={**plain.aliases, **dict.fromkeys(_GAPS, "-")})
    return np.array([encode(record, alphabet) for record in records], np.uint8)


def _seen(filled: Mask) -> Mask:
    """All cells, but for the ends of fragments: rows that span less than half of the alignment."""
    spanned = np.logical_or.accumulate(filled, axis=1) & np.logical_or.accumulate(filled[:, ::-1], axis=1)[:, ::-1]
    return np.asarray(spanned | (2 * spanned.sum(axis=1, keepdims=True) >= filled.shape[1]))


def _occupied(filled: Mask, seen: Mask, shares: Scores | int, occupancy: float) -> Mask:
    letters, cells = (np.broadcast_to(shares, mask.shape).sum(axis=0, where=mask) for mask in (filled, seen))
    return np.asarray(filled.any(axis=0) & (letters >= occupancy * cells * (1 - 1e-9)))


def _upper_case(records: list[Record]) -> Mask:
    text = np.array([np.frombuffer(record.letters.encode("ascii", "replace"), np.uint8) for record in records])
    return np.asarray((((text >= ord("A")) & (text <= ord("Z"))) | (text == ord("-"))).all(axis=0))


def _position_weights(cells: Cells, gap: int, columns: Mask) -> Scores:
    """Each column is shared equally among its kinds of letter (Henikoff and Henikoff 1994). The weights average 1."""
    totals, lengths = np.zeros(len(cells)), np.zeros(len(cells))
    for column in cells.T[columns]:
        counts, is_letter = np.bincount(column, minlength=gap + 1), column != gap
        totals += is_letter / (counts[column] * np.count_nonzero(counts[:gap]))
        lengths += is_letter
    means = totals / np.maximum(lengths, 1)
    return np.asarray(means / means.mean()) if means.any() else np.ones(len(cells))


def _letter_counts(cells: Cells, shares: Scores, alphabet: str) -> Scores:
    """By node and core letter. An ambiguous letter is divided among those that it stands for."""
    meant = stands_for(alphabet_of(alphabet))
    counts = np.array([np.bincount(column, shares, meant.shape[1] + 1)[:-1] for column in cells.T])
    return np.asarray((counts[:, None] * (meant / meant.sum(axis=0))).sum(axis=2))


def _move_counts(filled: Mask, seen: Mask, chosen: Mask, shares: Scores) -> Scores:
    """After each of 0 to K nodes. A profile has no moves between insert and delete states, so those are left out."""
    borders, counts = [-1, *np.flatnonzero(chosen).tolist(), len(chosen)], np.zeros((chosen.sum() + 1, len(MOVES)))
    matched, known = np.pad(filled, ((0, 0), (1, 1)), constant_values=True), np.pad(seen, ((0, 0), (1, 1)), "edge")
    for row, left, right in zip(counts, borders, borders[1:], strict=False):
        inserted, before, after = filled[:, left + 1 : right].sum(axis=1), matched[:, left + 1], matched[:, right + 1]
        weights, direct = shares * known[:, left + 1] * known[:, right + 1], inserted == 0
        uses = {MM: before & direct & after, MD: before & direct & ~after, MI: before & ~direct}
        uses |= {DM: ~before & direct & after, DD: ~before & direct & ~after, IM: ~direct & after}
        for move, used in (uses | {II: np.maximum(inserted - 1, 0)}).items():
            row[move] = (weights * used).sum()
    return counts


def _transitions(counts: Scores) -> Scores:
    counts[0, DD] = counts[-1, DD] = counts[-1, MD] = (
        0  # There is no delete state before the first node or after the last.
    )
    for part in FROM_STATE.values():
        counts[:, part.start] += ~counts[:, part].any(axis=1)
        counts[:, part] /= counts[:, part].sum(axis=1, keepdims=True)
    return counts


def _estimator(counts: Scores, alphabet: str, prior: str, pseudocount: float) -> Callable[[float], Scores]:
    """From how much of the counts to believe, to the match emissions."""
    totals = counts.sum(axis=1, keepdims=True)
    observed = np.divide(counts, totals, out=np.tile(background(alphabet), (len(counts), 1)), where=totals > 0)
    if prior == "flat":
        extra = np.full(counts.shape, pseudocount, np.float64)
    else:
        extra = (
            pseudocount * _MATRIX_PSEUDOCOUNTS[alphabet] * (observed[:, :, None] * _substitutions(alphabet)).sum(axis=1)
        )

    def matches(scale: float) -> Scores:
        mixed = scale * counts + extra + 1e-300 * observed
        return np.asarray(mixed / mixed.sum(axis=1, keepdims=True))

    return matches


@cache
def _substitutions(alphabet: str) -> Scores:
    """For each letter, the chances of what stands in its place in a relative: by BLOSUM62, or else any base alike."""
    odds = np.ones((4, 4))
    if alphabet == "protein":
        matrix = registered("matrices").require("BLOSUM62")()
        order = [matrix.rows.index(letter) for letter in alphabet_of(alphabet).core]
        odds = 2 ** (np.array(matrix.values)[np.ix_(order, order)] / 2)
    chances = odds * background(alphabet)
    return np.asarray(chances / chances.sum(axis=1, keepdims=True))


def _scale(information_at: Callable[[float], float], wanted: float) -> float:
    """The largest share of the counts, up to all, that leaves the match states no more information than `wanted`."""
    if information_at(1) <= wanted or information_at(0) == information_at(1):
        return 1.0
    low, high = 0.0, 1.0
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (middle, high) if information_at(middle) <= wanted else (low, middle)
    return high
