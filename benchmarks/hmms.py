"""Hidden Markov models against hmmlearn, and profile search against HMMER."""

import random
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from inputs import data, proteins_file
from pathgraph_hmm import Hmm, align_to_profile, build_profile, read_profiles, search_profiles
from pathgraph_seq import Record, read_sequences
from timing import Result, race

STATES, LETTERS = 8, 1_000_000
SIGNIFICANT = 1e-5


def decoding() -> Iterator[Result]:
    """A random model in which every state can follow every other, against the faster of hmmlearn's two methods."""
    from hmmlearn.hmm import CategoricalHMM

    rng = np.random.default_rng(0)
    moves, emissions = rng.dirichlet(np.ones(STATES), STATES), rng.dirichlet(np.ones(4), STATES)
    hmm = Hmm("abcdefgh", "dna", np.full(STATES, 1 / STATES), (moves + 4 * np.eye(STATES)) / 5, emissions)
    letters, _ = hmm.sample(LETTERS)
    codes = np.frombuffer(b"ACGT", np.uint8).searchsorted(np.frombuffer(letters.encode(), np.uint8))[:, None]

    def peer() -> Any:
        model = CategoricalHMM(STATES, n_features=4, implementation="scaling")
        model.startprob_, model.transmat_, model.emissionprob_ = hmm.start, hmm.transitions, hmm.emissions
        return model

    contests: dict[str, tuple[Any, Any]] = {
        "Viterbi": (lambda: hmm.viterbi(letters).log_probability, lambda: peer().decode(codes)[0]),
        "posteriors": (lambda: hmm.posteriors(letters), lambda: peer().predict_proba(codes)),
    }
    for title, (ours, theirs) in contests.items():
        np.testing.assert_allclose(ours(), theirs(), rtol=1e-8)
        times = race({"ours": ours, "theirs": theirs}, rounds=5, same=False)
        yield Result(f"HMM {title}, 8 x 1M", times["ours"], "hmmlearn", times["theirs"], 3)


def profile_search() -> Iterator[Result]:
    """Both sides have read their files. The peer has also encoded its sequences, which we do on the clock."""
    records, path = read_sequences(proteins_file("DB")), data("profiles/Pkinase.hmm")
    profiles, hmm, block = read_profiles(path), _peer_profile(path), _block(records)
    entrants = {"ours": lambda: search_profiles(profiles, records), "theirs": lambda: _hmmsearch(hmm, block)}
    times = race(entrants, rounds=3, same=False)
    yield Result("profile search, Pkinase", times["ours"], "pyhmmer", times["theirs"], 1)


def profile_recall() -> Iterator[str]:
    """Each protein profile against the proteins, and against each of them shuffled."""
    records, rng = read_sequences(proteins_file("DB")), random.Random(0)
    shuffled = [Record(r.name, "".join(rng.sample(r.letters, len(r.letters)))) for r in records]
    block = _block(records)
    for path in sorted(data("profiles").glob("*.hmm")):
        if (profiles := read_profiles(path))[0].alphabet == "protein":
            theirs = {hit.name for hit in _hmmsearch(_peer_profile(path), block) if hit.evalue <= SIGNIFICANT}
            ours = {hit.target for hit in search_profiles(profiles, records, SIGNIFICANT)}
            best = min((hit.evalue for hit in search_profiles(profiles, shuffled)), default=np.inf)
            verdict = "met " if len(ours & theirs) >= 0.98 * len(theirs) and best > 1e-3 else "MISS"
            found = f"{len(ours & theirs)} of hmmsearch's {len(theirs)} hits, and {len(ours - theirs)} more"
            yield f"{'profile recall, ' + path.stem:36}{verdict}  {found}; best shuffled E-value {best:.2g}"


def profile_building() -> Iterator[str]:
    """Profiles of every other row of a seed, ours and HMMER's: their hits, and how well they place the other rows."""
    import pyhmmer

    records, amino = read_sequences(proteins_file("DB")), pyhmmer.easel.Alphabet.amino()
    block = _block(records)
    for name in ("fn3", "Pkinase", "RRM_1"):
        rows = read_sequences(data(f"profiles/{name}.sto"), keep_gaps=True)
        known = [pyhmmer.easel.TextSequence(name=row.name, sequence=row.letters) for row in rows[::2]]
        msa = pyhmmer.easel.TextMSA(name=name, sequences=known).digitize(amino)
        hmm, *_ = pyhmmer.plan7.Builder(amino).build_msa(msa, pyhmmer.plan7.Background(amino))
        profile, others = build_profile(rows[::2]), [Record(r.name, r.letters.replace("-", "")) for r in rows[1::2]]
        hits = len(search_profiles([profile], records, SIGNIFICANT))
        peer_hits = sum(hit.evalue <= SIGNIFICANT for hit in _hmmsearch(hmm, block))
        ours = _placed([each.row for each in align_to_profile(profile, others)], list(profile.notes["MAP"]), rows[1::2])
        peer_rows = pyhmmer.hmmalign(hmm, _block(others), all_consensus_cols=True).alignment
        theirs = _placed([row.replace(".", "") for row in peer_rows], _columns(hmm), rows[1::2])
        yield f"{'profile build, ' + name:36}{hits} hits to HMMER's {peer_hits}; {ours:.3f} placed to its {theirs:.3f}"


def _placed(aligned: list[str], columns: list[Any], truth: list[Record]) -> float:
    """The share of the letters in the seed's match columns that A2M rows put on their own column's node."""
    right = count = 0
    for row, seed in zip(aligned, truth, strict=True):
        true = [column for column, letter in enumerate(seed.letters, 1) if letter != "-"]
        nodes = iter(map(int, columns))
        places = [(letter, None if letter.islower() else next(nodes)) for letter in row]
        found = [column for letter, column in places if letter != "-"]
        right += sum(a == b for a, b in zip(found, true, strict=True))
        count += len(set(true) & set(map(int, columns)))
    return right / count


def _columns(hmm: Any) -> list[int]:
    """The alignment column of each node, which pyhmmer tells only its files."""
    with TemporaryDirectory() as folder:
        with (path := Path(folder, "peer.hmm")).open("wb") as stream:
            hmm.write(stream)
        return list(map(int, read_profiles(path)[0].notes["MAP"]))


def _peer_profile(path: Path) -> Any:
    import pyhmmer

    with pyhmmer.plan7.HMMFile(path) as stream:
        return stream.read()


def _block(records: list[Record]) -> Any:
    from pyhmmer import easel

    texts = (easel.TextSequence(name=record.name, sequence=record.letters) for record in records)
    return easel.TextSequenceBlock(texts).digitize(easel.Alphabet.amino())


def _hmmsearch(hmm: Any, block: Any) -> Any:
    import pyhmmer

    return next(pyhmmer.hmmsearch([hmm], block, cpus=1))


BENCHMARKS = (decoding, profile_search, profile_recall, profile_building)
