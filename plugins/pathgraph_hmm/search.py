"""Searching sequences with profiles.

Each stage takes only what passed the one before: the best ungapped match in bytes; the same less what composition
alone would score; the forward score; and the `domains`.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pathgraph import PathgraphError, progress
from pathgraph.kernels import in_order, parse_size, thread_count
from pathgraph.model import Codes
from pathgraph_hmm.calibration import calibrated
from pathgraph_hmm.domains import Part, Score, Target
from pathgraph_hmm.profile import Calibration, Profile
from pathgraph_hmm.scoring import Frame, Scorer
from pathgraph_hmm.symbols import Letters, alphabet_of, as_records, check_kind, encode, title
from pathgraph_seq import Record, reverse_complement

_DIAGONAL_PASS, _FORWARD_PASS = 0.02, 1e-4  # The shares of unrelated sequences that the filters let through.
_WORTH_REPEATING = 2  # Bits. Such matches add up, so the best alone may not be held against a whole composition.
_LETTERS_PER_BATCH = 1 << 20


@dataclass(frozen=True)
class Domain:
    """One match of a profile. Spans are 0-based and half-open, and on the forward strand."""

    bits: float
    bias: float
    evalue: float
    """As if it were the target's only domain."""
    target_span: tuple[int, int]
    profile_span: tuple[int, int]
    cigar: str
    """Its best path, along the profile: I is a letter in an insert state, and D a delete state."""
    envelope: tuple[int, int]
    """Where it may lie, given all its paths."""


@dataclass(frozen=True)
class Hit:
    """A target that a profile finds. `bits` is the sum over all paths, less the `bias` of its composition."""

    profile: str
    target: str
    index: int
    """The target's place among those searched."""
    strand: str
    bits: float
    bias: float
    evalue: float
    domains: tuple[Domain, ...]


class _Batch(NamedTuple):
    """Records end to end, from the `first` of the search on. The spans of any minus strands follow the others."""

    first: int
    records: list[Record]
    codes: Codes
    spans: NDArray[np.intp]

    @classmethod
    def of(cls, first: int, records: list[Record], name: str, both_strands: bool) -> "_Batch":
        alphabet, texts = alphabet_of(name), [record.letters for record in records]
        if not first:
            check_kind(records[0], name)
        try:
            codes = alphabet.encode("".join(texts))
        except PathgraphError:  # There are blanks to skip, or a record to blame.
            codes = np.concatenate([encode(record, alphabet) for record in records])
            texts = ["".join(text.split()) for text in texts]
        ends = np.cumsum([0, *map(len, texts)])
        spans = np.column_stack([ends[:-1], ends[1:]])
        if both_strands:
            codes = np.append(codes, alphabet.encode(reverse_complement("".join(texts))))
            spans = np.vstack([spans, len(codes) - spans[:, ::-1]])
        return cls(first, records, codes.astype(np.uint32), spans)


class _Found(NamedTuple):
    number: int
    name: str
    strand: str
    length: int
    score: Score
    parts: list[Part]


def search_profiles(
    profiles: Sequence[Profile],
    sequences: Iterable[Letters],
    evalue: float = 10,
    *,
    both_strands: bool = False,
    filter: bool = True,
    database_size: int | None = None,
    memory: str | int = "1G",
    threads: int = 1,
) -> list[Hit]:
    """The targets with an E-value of at most `evalue`: profile by profile, the best first.

    The sequences are read once, in batches. Each takes O(nK) time for n letters and K nodes. `database_size` is the
    number of targets that E-values reckon with, if they are part of a larger search. Each thread may use `memory`.

    >>> from pathgraph_hmm import build_profile
    >>> profile = build_profile(["WHCEYKMWDF", "WHCDYKMWEF"])
    >>> hits = search_profiles([profile], ["GASLT", "GGWHCEYKMWEFAA"], evalue=0.01)
    >>> [(hit.index, hit.domains[0].target_span) for hit in hits]
    [(1, (2, 12))]
    """
    alphabet = _shared_alphabet(profiles, both_strands)
    if not evalue > 0 or (database_size is not None and not 0 < database_size < 1e300):
        raise PathgraphError("the E-value and the database size must be above 0")
    profiles = [profile if profile.calibration else calibrated(profile) for profile in profiles]
    found, searched, budget = [list[_Found]() for _ in profiles], 0, parse_size(memory)
    # Preparing a profile costs about as much as filtering a tenth of a batch, so only a few are kept ready.
    ready = [Scorer(profile, budget) for profile in profiles[:64]]

    def job(number: int, batch: _Batch) -> tuple[int, int, list[_Found]]:
        scorer = ready[number] if number < len(ready) else Scorer(profiles[number], budget)
        return number, len(batch.spans), list(_search(scorer, batch, filter))

    batches = _batches(sequences, alphabet, both_strands)
    jobs = (partial(job, number, batch) for batch in batches for number in range(len(profiles)))
    with progress("searching") as advance:
        for number, count, some in in_order(jobs, thread_count(threads)):
            found[number] += some
            searched += count * (number == 0)
            advance(count)
    size = database_size * (1 + both_strands) if database_size else searched
    return [hit for pair in zip(profiles, found, strict=True) for hit in _hits(*pair, size, evalue)]


def _shared_alphabet(profiles: Sequence[Profile], both_strands: bool) -> str:
    if not profiles:
        raise PathgraphError("there are no profiles to search with")
    first = profiles[0]
    if other := next((p for p in profiles if (p.alphabet == "protein") != (first.alphabet == "protein")), None):
        cause = f"the profile {first.name!r} is for {first.alphabet}, but {other.name!r} is for {other.alphabet}"
        raise PathgraphError(cause, hint="search with each kind on its own")
    if both_strands and first.alphabet == "protein":
        raise PathgraphError(f"the profile {first.name!r} is for proteins, which have no second strand")
    return first.alphabet


def _batches(sequences: Iterable[Letters], alphabet: str, both_strands: bool) -> Iterator[_Batch]:
    records, first, letters = [], 0, 0
    for record in as_records(sequences):
        records.append(record)
        if (letters := letters + len(record.letters) + 1) >= _LETTERS_PER_BATCH:
            yield _Batch.of(first, records, alphabet, both_strands)
            records, first, letters = [], first + len(records), 0
    if records:
        yield _Batch.of(first, records, alphabet, both_strands)


def _search(scorer: Scorer, batch: _Batch, filter: bool) -> Iterator[_Found]:
    laws = scorer.profile.calibration
    assert laws is not None
    candidates = _candidates(scorer, batch, laws) if filter else ((at, 0.0) for at in range(len(batch.spans)))
    for at, composition in candidates:
        codes = batch.codes[slice(*batch.spans[at])]
        frame = Frame.of(len(codes))
        sums = scorer.sums.rough_sums(codes, frame.flanks)
        bits = frame.bits(sums.total)
        if bits > -math.inf and not (filter and laws.chance(bits - composition) > _FORWARD_PASS):
            strand, index = divmod(at, len(batch.records))
            record = batch.records[index]
            try:
                score, parts = Target(scorer, codes, *sums.borders()).parse(bits)
            except PathgraphError as error:
                raise PathgraphError(f"in {title(record)}, {error.cause}", record.place, error.hint) from None
            if parts:
                yield _Found(batch.first + index, record.name, "+-"[strand], len(codes), score, parts)


def _candidates(scorer: Scorer, batch: _Batch, laws: Calibration) -> Iterable[tuple[int, float]]:
    """The targets that pass the first two stages, each with what its composition alone scores."""
    least = laws.diagonal - math.log(-math.log1p(-_DIAGONAL_PASS)) / laws.slope
    bits = scorer.diagonal_bits(batch.codes, batch.spans)
    passed = np.flatnonzero(bits >= least)
    composition = scorer.composition_bits(batch.codes, batch.spans[passed])
    kept = (bits[passed] - composition >= least) | (bits[passed] > _WORTH_REPEATING)
    return zip(passed[kept].tolist(), composition[kept].tolist(), strict=True)


def _hits(profile: Profile, found: list[_Found], size: int, evalue: float) -> Iterator[Hit]:
    """A hit lists its best domain, and any other that would be significant among just the hits."""
    assert profile.calibration is not None
    chance = profile.calibration.chance
    found = sorted((f for f in found if size * chance(f.score.bits) <= evalue), key=lambda f: -f.score.bits)
    for index, name, strand, length, (bits, bias), parts in found:
        best, domains = max(part.score.bits for part in parts), []
        for (own, own_bias), trace, envelope, *_ in parts if strand == "+" else parts[::-1]:
            if own == best or len(found) * chance(own) <= evalue:
                spans = [
                    (a, b) if strand == "+" else (length - b, length - a) for a, b in (trace.target_span, envelope)
                ]
                cigar = trace.cigar.translate(str.maketrans("ID", "DI"))
                domains.append(Domain(own, own_bias, size * chance(own), spans[0], trace.query_span, cigar, spans[1]))
        yield Hit(profile.name, name, index, strand, bits, bias, size * chance(bits), tuple(domains))
