"""General models, against known answers, enumeration and hmmlearn."""

import math
import pickle
from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hmmlearn.hmm import CategoricalHMM

from pathgraph import PathgraphError
from pathgraph_hmm import Hmm, train

COINS = Hmm("FB", "01", [0.5, 0.5], [[0.9, 0.1], [0.1, 0.9]], [[0.5, 0.5], [0.25, 0.75]])
TOSSES = "01011101001"
# The silent states come first and last, and the later one leads to the earlier.
SILENT = Hmm(
    ("late", "x", "y", "early"),
    "AB",
    start=[0, 0.5, 0.2, 0.3],
    transitions=[[0, 0.3, 0.5, 0], [0.1, 0.4, 0.1, 0.3], [0, 0.2, 0.5, 0.2], [0.6, 0.4, 0, 0]],
    emissions=[[0, 0], [0.8, 0.2], [0.3, 0.7], [0, 0]],
    end=[0.2, 0.1, 0.1, 0],
)


def paths(hmm, letters, path=(), chance=1.0):
    """Every path of a model with an end state, and its probability."""
    if path and not letters:
        yield path, chance * hmm.end[path[-1]]
    for state, move in enumerate(hmm.transitions[path[-1]] if path else hmm.start):
        if move and not hmm.emits[state]:
            yield from paths(hmm, letters, (*path, state), chance * move)
        elif move and letters:
            emission = hmm.emissions[state, hmm.alphabet.index(letters[0])]
            yield from paths(hmm, letters[1:], (*path, state), chance * move * emission)


def random_model(states, zeros):
    random = np.random.default_rng(states)
    tables = [random.random(shape) * (random.random(shape) >= zeros) for shape in ((states, states), (states, 4))]
    tables[0][np.arange(states), (np.arange(states) + 1) % states] += 0.1
    tables[1][np.arange(states), np.arange(states) % 4] += 0.1
    moves, emissions = (table / table.sum(axis=1, keepdims=True) for table in tables)
    return Hmm([f"s{at}" for at in range(states)], "dna", np.full(states, 1 / states), moves, emissions)


def peer_of(hmm, **options):
    peer = CategoricalHMM(len(hmm.states), n_features=hmm.emissions.shape[1], init_params="", **options)
    peer.startprob_, peer.transmat_, peer.emissionprob_ = hmm.start.copy(), hmm.transitions.copy(), hmm.emissions.copy()
    return peer


def column(letters, alphabet="ACGT"):
    return np.searchsorted(np.frombuffer(alphabet.encode(), np.uint8), np.frombuffer(letters.encode(), np.uint8))[
        :, None
    ]


def test_known_answers():
    joints = [math.exp(COINS.joint(TOSSES, path)) for path in ("FFFBBBBBFFF", "FFFBBBFFFFF", "BBBBBBBBBBB")]
    assert joints == pytest.approx([2.6602054e-06, 3.5469405e-06, 3.0301402e-05])
    for letters, path, chance in ((TOSSES, "F" * 11, 8.5126572e-05), ("0000011111111", "FFFFFBBBBBBBB", 4.9088271e-05)):
        best = COINS.viterbi(letters)
        assert "".join(best.path) == path and math.exp(best.log_probability) == pytest.approx(chance)
    assert math.exp(COINS.log_likelihood(TOSSES)) == pytest.approx(0.0003457701)
    biased = [0.364257, 0.407061, 0.399542, 0.467489, 0.484902, 0.455593, 0.373148, 0.366803, 0.307631, 0.314323]
    assert COINS.posteriors(TOSSES)[:, 1] == pytest.approx([*biased, 0.390599], abs=1e-6)
    assert COINS.log_odds("0000011111111", "F", "B", window=13) == pytest.approx([0.3203], abs=1e-4)


def test_known_estimates():
    step = train(COINS, [TOSSES], iterations=1).hmm
    assert np.allclose(step.start, [0.635743, 0.364257], atol=1e-6)
    assert np.allclose(step.transitions, [[0.909537, 0.090463], [0.13241, 0.86759]], atol=1e-6)
    assert np.allclose(step.emissions, [[0.48602, 0.51398], [0.406086, 0.593914]], atol=1e-6)
    for method in ("baum-welch", "viterbi"):
        counted = train(COINS, [TOSSES], ["FFFBBBBBFFF"], method=method)
        assert counted.converged and np.allclose(counted.hmm.transitions, [[0.8, 0.2], [0.2, 0.8]])
        assert np.allclose(counted.hmm.emissions, [[2 / 3, 1 / 3], [0.2, 0.8]])
    smoothed = train(COINS, [TOSSES], ["FFFBBBBBFFF"], pseudocount=1).hmm
    assert np.allclose(smoothed.emissions, [[5 / 8, 3 / 8], [2 / 7, 5 / 7]]) and np.allclose(
        smoothed.start, [2 / 3, 1 / 3]
    )


@pytest.mark.parametrize("letters", ["", "A", "BA", "ABBA"])
def test_silent_and_end_states_against_enumeration(letters):
    found = {path: chance for path, chance in paths(SILENT, letters) if chance}
    whole, best = sum(found.values()), SILENT.viterbi(letters)
    assert math.exp(SILENT.log_likelihood(letters)) == pytest.approx(whole)
    assert math.exp(best.log_probability) == pytest.approx(max(found.values())) == found[tuple(best.states.tolist())]
    chances, moves = np.zeros((len(letters), 4)), np.zeros((4, 5))
    for path, chance in found.items():
        assert math.exp(SILENT.joint(letters, [SILENT.states[s] for s in path])) == pytest.approx(chance)
        chances[range(len(letters)), [state for state in path if SILENT.emits[state]]] += chance / whole
        np.add.at(moves, (path, (*path[1:], 4)), chance)
    assert np.allclose(SILENT.posteriors(letters), chances)
    through = np.exp(SILENT.forward(letters) + SILENT.backward(letters)) / whole
    assert np.allclose(through[1:] * SILENT.emits, chances)
    step, used = train(SILENT, [letters], iterations=1).hmm, moves.any(axis=1)
    assert np.allclose(
        np.column_stack([step.transitions, step.end])[used], moves[used] / moves[used].sum(axis=1)[:, None]
    )
    only_x = sum(chance for path, chance in found.items() if 2 not in path)
    assert math.exp(SILENT.log_likelihood(letters, "x" * len(letters))) == pytest.approx(only_x)


@pytest.mark.parametrize(("states", "zeros", "length"), [(2, 0.3, 2_000_000), (8, 0.5, 100_000), (21, 0.7, 10_000)])
def test_long_sequences_against_hmmlearn(states, zeros, length):
    hmm = random_model(states, zeros)
    letters, _ = hmm.sample(length, seed=1)
    peer, codes = peer_of(hmm, implementation="scaling"), column(letters)
    total, chances = peer.score_samples(codes)
    assert hmm.log_likelihood(letters) == pytest.approx(total, rel=1e-10)
    assert np.abs(hmm.posteriors(letters) - chances).max() < 1e-9
    best = hmm.viterbi(letters)
    assert best.log_probability == pytest.approx(peer.decode(codes)[0], rel=1e-10)
    assert hmm.joint(letters, best.path) == pytest.approx(best.log_probability, rel=1e-10)


def test_a_path_that_plain_floats_would_lose():
    """After 20,000 letters the second state is 10^-15,000 as likely as the first, but only it can emit the last."""
    hmm = Hmm("xy", "ABC", [0.5, 0.5], np.eye(2), [[0.6, 0.4, 0], [0.1, 0.1, 0.8]])
    for letters in ("A" * 20_000 + "C", "C" + "A" * 20_000):
        assert hmm.log_likelihood(letters) == pytest.approx(peer_of(hmm).score(column(letters, "ABC")), rel=1e-10)
        assert np.allclose(hmm.posteriors(letters), [0, 1])
        assert np.allclose(train(hmm, [letters], iterations=1).hmm.emissions[1], np.array([20_000, 0, 1]) / 20_001)


def test_baum_welch_with_pseudocounts_against_hmmlearn():
    hmm = random_model(4, 0)
    sequences = [random_model(3, 0.3).sample(length, seed=length)[0] for length in (1, 40, 300, 9000)]
    peer = peer_of(hmm, n_iter=5, tol=-1, startprob_prior=1.5, transmat_prior=1.5, emissionprob_prior=1.5)
    peer.fit(column("".join(sequences)), list(map(len, sequences)))
    ours = train(hmm, sequences, pseudocount=0.5, iterations=5, tolerance=0)
    assert ours.history[:-1] == pytest.approx(list(peer.monitor_.history), rel=1e-10) and not ours.converged
    assert np.allclose(ours.hmm.transitions, peer.transmat_) and np.allclose(ours.hmm.emissions, peer.emissionprob_)
    assert train(hmm, sequences, pseudocount=0.5, iterations=5, tolerance=0, threads=2).history == ours.history


def test_viterbi_training_counts_the_best_paths():
    casino = Hmm.load("casino")
    letters, _ = casino.sample(3000)
    step = train(casino, [letters], method="viterbi", iterations=1).hmm
    counts = Counter(zip(casino.viterbi(letters).path, letters))
    table = np.array([[counts[state, face] for face in "123456"] for state in casino.states])
    assert np.allclose(step.emissions, table / table.sum(axis=1, keepdims=True))
    trained = train(casino, [letters], method="viterbi")
    assert trained.converged and trained.history == sorted(trained.history)


def test_samples_have_the_models_probabilities():
    drawn = [SILENT.sample(seed=seed) for seed in range(3000)]
    counts = Counter(letters for letters, _ in drawn)
    for letters in ("", "A", "B", "AB", "BB"):
        expected = 3000 * math.exp(SILENT.log_likelihood(letters))
        assert abs(counts[letters] - expected) < 4 * math.sqrt(expected)
    assert all(path.log_probability == pytest.approx(SILENT.joint(letters, path.path)) for letters, path in drawn[:50])
    assert COINS.sample(2000, seed=3)[0].startswith(COINS.sample(500, seed=3)[0]) and len(COINS.sample(500)[0]) == 500


def test_an_ambiguous_letter_is_any_of_its_letters():
    hmm = random_model(3, 0)
    meant = ["".join(letters) for letters in product("A", "AG", "T", "ACGT")]
    chances = np.exp([hmm.log_likelihood(letters) for letters in meant])
    assert math.exp(hmm.log_likelihood("aRuN")) == pytest.approx(chances.sum())
    counts = sum(chance * hmm.posteriors(x).T @ np.eye(4)[column(x).ravel()] for chance, x in zip(chances, meant))
    assert np.allclose(train(hmm, ["ARTN"], iterations=1).hmm.emissions, counts / counts.sum(axis=1, keepdims=True))


def test_cpg_islands_are_found_and_runs_of_n_are_not():
    cpg = Hmm.load("cpg")
    drawn = (replace(cpg, start=np.eye(9)[1]).sample(400, seed) for seed in range(9))
    island = next(letters for letters, path in drawn if len(path.segments) == 1)
    plain = replace(cpg, start=np.eye(9)[4]).sample(2000, seed=2)[0]
    letters = plain + island + plain + "N" * 3000 + plain
    for segments in (cpg.viterbi(letters).segments, cpg.posterior_decoding(letters)):
        assert [s.label for s in segments] == ["background", "island", "background", "unknown", "background"]
        assert (
            abs(segments[1].start - 2000) < 60 and abs(segments[1].end - 2400) < 60 and segments[3][1:] == (4400, 7400)
        )
    # Within a label the model is a Markov chain, so the odds are those of the pairs of letters.
    expected = math.log2(0.426 / 0.285 * 0.339 / 0.246 * 0.274 / 0.078)
    assert cpg.log_odds("TAGCGN", "island", "background", 4)[1:] == pytest.approx([expected, math.nan], nan_ok=True)


def test_a_model_survives_files_and_pickling(folder):
    odd = replace(SILENT, states=("no", "1e3", 'a: "b" #', "null"), labels=("x", "é y", "é y", "~"), alphabet=":*")
    for hmm in (odd, Hmm.load("cpg"), random_model(5, 0.3)):
        hmm.save("model.yaml")
        assert hmm.log_likelihood("") <= 0  # A model that has been used holds kernels.
        for copy in (Hmm.load("model.yaml"), pickle.loads(pickle.dumps(hmm))):
            assert (copy.states, copy.labels, copy.alphabet) == (hmm.states, hmm.labels, hmm.alphabet)
            for name in ("start", "transitions", "emissions", "end"):
                assert np.array_equal(getattr(copy, name), getattr(hmm, name))


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (lambda: replace(COINS, start=[0.5, 0.6]), "the start probabilities sum to 1.1"),
        (lambda: replace(COINS, transitions=[[0.9, 0.1], [1]]), "'transitions' must be an array"),
        (lambda: replace(COINS, emissions=[[1], [1]]), r"'emissions' must have the shape \(2, 2\)"),
        (lambda: replace(COINS, emissions=[[math.nan, 1], [1, 0]]), "the emissions of 'F' include nan"),
        (lambda: COINS.joint("01", "F"), "the path emits 1 letters, but the sequence has 2"),
        (lambda: COINS.viterbi("012"), "'2' at position 3"),
        (lambda: COINS.sample(), "no end state"),
        (lambda: train(COINS, TOSSES), "put a sequence in brackets"),
        (lambda: train(COINS, ["01"], ["FX"]), "'X', which is no emitting state"),
        (lambda: train(replace(COINS, transitions=np.eye(2)), ["011"], ["FFB"]), "'1' in 'B' at position 3"),
    ],
)
def test_refusals(wrong, message):
    with pytest.raises(PathgraphError, match=message):
        wrong()
