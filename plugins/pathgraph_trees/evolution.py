"""Distances between sequences: the share of differences, and estimates of how many changes lie behind it."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from pathgraph import PathgraphError, progress, suggest
from pathgraph.scheme import Alphabet, Scheme
from pathgraph_align import Aligner
from pathgraph_seq import Record
from pathgraph_trees.characters import NO_GAPS, Characters, Sequences, alphabet_of, as_tips
from pathgraph_trees.distances import Distances, Floats, check_count

log = logging.getLogger(__name__)

Model = Literal["p", "jukes-cantor", "kimura", "poisson"]

_CELLS_PER_BLOCK = 1 << 22


@dataclass(frozen=True)
class Differences:
    """For each pair, counts of the columns in which both have a plain letter: no gap, and no ambiguity."""

    names: Sequence[str]
    alphabet: Alphabet
    compared: Floats
    differing: Floats
    transversions: Floats
    """Only for DNA."""

    def model_or_default(self, model: Model | None) -> Model:
        if model is not None and model not in get_args(Model):
            raise PathgraphError(f"unknown model {model!r}", hint=suggest(model, get_args(Model)))
        return model or ("poisson" if self.alphabet.name == "protein" else "jukes-cantor")

    def estimates(self, model: Model | None) -> Floats:
        """Changes per column. Where a pair is saturated or has nothing to compare, that is not finite."""
        model, chance = self.model_or_default(model), 1 - 1 / max(len(self.alphabet.core), 2)
        with np.errstate(divide="ignore", invalid="ignore"):
            p = self.differing / self.compared
            if model == "jukes-cantor":
                values = -chance * np.log(1 - p / chance)
            elif model == "kimura" and self.alphabet.name == "dna":
                both = (self.differing * 2 - self.transversions) / self.compared
                values = -np.log(1 - both) / 2 - np.log(1 - 2 * self.transversions / self.compared) / 4
            elif model == "kimura":
                values = -np.log(1 - p - p * p / 5)
            else:
                values = p if model == "p" else -np.log(1 - p)
        np.fill_diagonal(values, 0)
        return np.asarray(values + 0.0)  # Not -0.0

    def distances(self, model: Model | None, saturated: float | None) -> Distances:
        """The `estimates`, with `saturated` where there is none."""
        values = self.estimates(model)
        if len(lacking := np.argwhere(np.triu(~np.isfinite(values)))):
            i, j = lacking[0]
            pair, hint = f"{self.names[i]!r} and {self.names[j]!r}", "give such pairs a distance with --saturated"
            if self.compared[i, j]:
                share = f"they differ in {self.differing[i, j]:,.0f} of {self.compared[i, j]:,.0f} columns"
                cause = f"the {self.model_or_default(model)} distance of {pair} is saturated: {share}"
                hint = "use --model p, or " + hint
            else:
                cause = f"{pair} have no column in which both have a letter, and so no distance"
            cause += f" ({len(lacking):,} pairs have none)" * (len(lacking) > 1)
            if saturated is None:
                raise PathgraphError(cause, hint=hint)
            log.warning("%s; using %g", cause, saturated)
        return Distances(np.where(np.isfinite(values), values, saturated or 0), self.names)


def sequence_distances(
    sequences: Sequences,
    model: Model | None = None,
    *,
    scheme: Scheme | str | None = None,
    saturated: float | None = None,
    threads: int = 1,
) -> Distances:
    """The distances between the rows of an alignment or, with a `scheme`, between sequences aligned pair by pair.

    The model defaults to jukes-cantor for DNA, poisson for proteins, and the cost itself under a scheme of costs.
    A pair too far apart for the model is an error, unless `saturated` gives its distance. O(n^2 L) for an alignment.

    >>> sequence_distances({"a": "ACGTACGT", "b": "ACGAAC-T"}, "p").values[0, 1] == 1 / 7
    np.True_
    >>> sequence_distances({"a": "kitten", "b": "sitting"}, scheme="edit").values[0].tolist()
    [0.0, 3.0]
    """
    check_count(len(records := as_tips(sequences)))
    if scheme is None:
        return column_differences(Characters.of(records)).distances(model, saturated)
    aligner = Aligner(scheme)
    records = [replace(record, letters=record.letters.translate(NO_GAPS)) for record in records]
    for record in records if not aligner.scheme.alphabets[0].open else ():
        aligner.scheme.alphabets[0].encode(record.letters, f"the record {record.name!r}", record.place)
    if model is None and aligner.scheme.is_distance:
        return _costs(records, aligner, threads)
    return _pair_differences(records, aligner, threads).distances(model, saturated)


def column_differences(characters: Characters) -> Differences:
    """Each count is a product of matrices of zeros and ones. Whole numbers this small are exact in any order."""
    (size, width), states = characters.patterns.shape, len(characters.alphabet.core)
    weights = characters.weights.astype(np.float32 if len(characters.columns) < 1 << 24 else np.float64)
    step = max(1, _CELLS_PER_BLOCK // size)

    def both_within(groups: Sequence[Sequence[int]]) -> Floats:
        counts = np.zeros((size, size))
        for group in groups:
            member = np.isin(np.arange(256), group).astype(weights.dtype)
            for start in range(0, width, step):
                block = member[characters.patterns[:, start : start + step]]
                counts += (block * weights[start : start + step]) @ block.T
        return counts

    compared, alike = both_within([range(states)]), both_within([[state] for state in range(states)])
    related = both_within([[0, 2], [1, 3]]) if characters.alphabet.name == "dna" else compared  # AG and CT
    return Differences(characters.names, characters.alphabet, compared, compared - alike, compared - related)


def _pair_differences(records: Sequence[Record], aligner: Aligner, threads: int) -> Differences:
    alphabet, letters = alphabet_of(records), [record.letters for record in records]
    codes = [alphabet.encode(record.letters, f"the record {record.name!r}", record.place) for record in records]
    counts = np.zeros((3, len(records), len(records)))
    with progress("aligning pairs", len(records) * (len(records) - 1) / 2) as advance:
        for i in range(1, len(records)):
            for j, alignment in enumerate(aligner.alignments([letters[i]], letters[:i], threads)):
                if alignment is not None:
                    mine, theirs = alignment.pairs.T
                    a, b = codes[i][mine], codes[j][theirs]
                    changes = (a ^ b)[np.maximum(a, b) < len(alphabet.core)]  # In ACGT, a transversion flips bit 0.
                    counts[:, i, j] = len(changes), np.count_nonzero(changes), np.count_nonzero(changes & 1)
            advance(i)
    return Differences([record.name for record in records], alphabet, *(counts + counts.transpose(0, 2, 1)))


def _costs(records: Sequence[Record], aligner: Aligner, threads: int) -> Distances:
    letters, costs = [record.letters for record in records], np.zeros((len(records), len(records)))
    with progress("aligning pairs", len(records) * (len(records) - 1) / 2) as advance:
        for i in range(1, len(records)):
            costs[i, :i] = aligner.scores([letters[i]], letters[:i], threads)[0]
            advance(i)
    return Distances(costs + costs.T, [record.name for record in records])
