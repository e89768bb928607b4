"""The statistics of any scheme."""

import math
from collections.abc import Mapping
from functools import partial

import numpy as np

from pathgraph import PathgraphError, progress
from pathgraph.scheme import Scheme
from pathgraph_stats.cache import cached, fingerprint
from pathgraph_stats.chance import LOCAL_COVERAGE, Chance
from pathgraph_stats.gumbel import fit_gumbel, fit_spans
from pathgraph_stats.statistics import Statistics

_LENGTHS = (300, 600, 1200)
_PILOT_PAIRS = 32
_FEWEST_PAIRS = 256
_TRACED_CELLS = 120_000_000
_SCANNED_CELLS = 3_000_000_000  # On top of those, where the solver has SIMD lanes.


def score_statistics(
    scheme: Scheme,
    *,
    seed: int = 0,
    threads: int = 1,
    composition: Mapping[str, float] | None = None,
    effort: float = 1,
) -> Statistics:
    """The statistics of the scheme's local scores, whatever its own mode. A scheme in the linear regime is refused.

    Without gaps they are exact. With gaps they are fitted to random pairs in a few seconds, and kept on disk.

    Args:
        composition: Counts or frequencies of letters. Default: those usual in proteins, and else equal ones.
        effort: Align this many times the usual number of pairs. Errors fall as its square root.

    >>> ungapped = Scheme.load("blosum62").ungapped()
    >>> print(f"{score_statistics(ungapped).lambda_:.4f} {score_statistics(ungapped).k:.3f}")
    0.3176 0.134
    """
    if not 0 < effort <= 1000:
        raise PathgraphError(f"the effort must be above 0 and at most 1,000, not {effort:g}")
    chance = Chance(scheme, composition, threads)
    if not scheme.is_machine:
        if reason := (walk := chance.walk()).refusal:
            hint = "E-values need a negative mean score for letter pairs, and some positive scores"
            raise PathgraphError(f"the scheme {scheme.name} has no E-values: {reason}", hint=hint)
        if all(np.isposinf(scheme.gap_costs(side, _LENGTHS[-1])[1:]).all() for side in ("insertion", "deletion")):
            return walk.statistics()
    key = fingerprint(chance, max(chance.lengths(_LENGTHS[-1])), seed, float(effort))
    return cached(key, partial(_simulate, chance, seed, effort))


def _simulate(chance: Chance, seed: int, effort: float) -> Statistics:
    random = generator(seed)
    length = _local_length(chance, random)
    cells, has_lanes = math.prod(chance.lengths(length)), chance.solver(length) in ("simd", "machine")
    pairs = max(round(effort * _TRACED_CELLS / cells), _FEWEST_PAIRS)
    blocks = round(effort * _SCANNED_CELLS / cells / 512) if has_lanes else 0
    sample = chance.sample(random, length, pairs)
    scores = [sample.scores]
    with progress("fitting score statistics", blocks) as advance:
        for block in chance.score_blocks(random, length, blocks):
            scores.append(block.ravel())
            advance(1)
    return fit_gumbel(np.concatenate(scores), sample.lengths, fit_spans(sample))


def generator(seed: int) -> np.random.Generator:
    """The source of random numbers for `seed`."""
    if seed < 0:
        raise PathgraphError(f"a seed cannot be negative, as {seed} is")
    return np.random.default_rng(seed)


def _local_length(chance: Chance, random: np.random.Generator) -> int:
    """The least length at which chance alignments are short beside their sequences."""
    for length in _LENGTHS:
        if (coverage := chance.sample(random, length, _PILOT_PAIRS).coverage) <= LOCAL_COVERAGE:
            return length
    cause = (
        f"the scheme {chance.scheme.name} has no E-values: it is in the linear regime, or at its edge, since "
        f"alignments of random sequences of {length:,} letters cover {coverage:.0%} of them"
    )
    raise PathgraphError(cause, hint="make gaps or mismatches cost more; 'pathgraph stats phases' shows how much")
