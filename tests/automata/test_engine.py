"""Random automata against enumeration. `Nfa.accepts` shares no code with the compiled loops."""

import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate, combinations, product

import numpy as np
import pytest

from pathgraph import PathgraphError
from pathgraph import automata as fa
from pathgraph.automata import Dfa, Nfa, Scanner, Searcher

LONGEST = 5


def random_nfa(rng, letters="ab"):
    states = range(rng.randint(1, 6))
    moves = [(rng.choice(states), rng.choice([*letters * 2, None]), rng.choice(states)) for _ in range(3 * len(states))]
    return Nfa.from_moves(moves, rng.choices(states, k=2), rng.choices(states, k=rng.randint(0, 2)), letters)


def all_words(letters):
    return ["".join(word) for length in range(LONGEST + 1) for word in product(letters, repeat=length)]


def language(automaton):
    return {word for word in all_words(automaton.alphabet) if automaton.accepts(word)}


def joined(first, second):
    return {a + b for a in first for b in second if len(a + b) <= LONGEST}


def nth_from_last(n):
    """Words whose n-th letter from the end is a. Its DFA has 2^n states."""
    moves = [(0, "a", 0), (0, "b", 0), (0, "a", 1), *((at, x, at + 1) for at in range(1, n) for x in "ab")]
    return Nfa.from_moves(moves, [0], [n])


@pytest.mark.parametrize("seed", range(30))
def test_operations_are_those_of_sets(seed):
    rng = random.Random(seed)
    first, second = random_nfa(rng), random_nfa(rng, rng.choice(["ab", "ba", "cb"]))
    a, b = language(first), language(second)
    first = fa.determinise(first) if seed % 2 else first
    repeated = a
    for _ in range(LONGEST):
        repeated = repeated | joined(repeated, a)
    assert language(first) == language(fa.minimise(first)) == a
    assert language(fa.union(first, second)) == a | b
    assert language(fa.intersection(first, second)) == a & b
    assert language(fa.difference(first, second)) == a - b
    assert language(fa.complement(first)) == set(all_words("ab")) - a
    assert language(fa.concatenation(first, second)) == joined(a, b)
    assert (language(fa.plus(first)), language(fa.star(first))) == (repeated, repeated | {""})
    assert language(fa.reversal(first)) == {word[::-1] for word in a}
    assert ["".join(word) for word in fa.words(first, LONGEST)] == [word for word in all_words("ab") if word in a]
    assert [fa.count_words(first, n) for n in range(LONGEST + 1)] == [
        sum(len(word) == n for word in a) for n in range(LONGEST + 1)
    ]
    if a != b:
        word = "".join(fa.counter_example(first, second))
        assert word in a ^ b and len(word) == min(map(len, a ^ b))
    assert fa.counter_example(first, fa.reversal(fa.reversal(first))) is None


@pytest.mark.parametrize("seed", range(40))
def test_a_minimal_automaton_has_one_state_for_each_future(seed):
    rng = np.random.default_rng(seed)
    dfa = Dfa.from_table(rng.integers(0, 6, (6, 2)), [[[], [], [1], [2]][k] for k in rng.integers(0, 4, 6)], "ab")
    words = all_words("ab")
    prefixes = {dfa.run(word)[-1]: word for word in words}.values()
    futures = {str([dfa.outputs_of(dfa.run(prefix + word)[-1]) for word in words]) for prefix in prefixes}
    small = fa.minimise(dfa)
    assert small.size == len(futures)
    assert all(small.outputs_of(small.run(word)[-1]) == dfa.outputs_of(dfa.run(word)[-1]) for word in words)


def test_the_subset_construction_can_double_with_each_state():
    assert [fa.minimise(nth_from_last(n)).size for n in (1, 5, 10)] == [2, 32, 1024]
    with pytest.raises(PathgraphError, match="outgrows the budget of 250,000 states"):
        fa.determinise(nth_from_last(31))


def test_known_runs():
    dfa = Dfa.from_table([[0, 1], [0, 1]], [[], [0]], "01")
    words = ["10110", "101101", ""]
    assert [dfa.run(word) for word in words] == [[0, 1, 0, 1, 1, 0], [0, 1, 0, 1, 1, 0, 1], [0]]
    assert [pickle.loads(pickle.dumps(dfa)).accepts(word) for word in words] == [False, True, False]


def test_letters_may_be_anything_and_there_may_be_none():
    nfa = Nfa.from_moves([("s", ("go", 1), "t"), ("t", 2.5, "s")], ["s"], ["t"])
    assert list(fa.words(nfa, 3)) == [(("go", 1),), (("go", 1), 2.5, ("go", 1))]
    nothing, empty_word = fa.union(), fa.concatenation()
    assert (fa.shortest_word(nothing), fa.counter_example(nothing, empty_word)) == (None, ())
    assert [fa.count_words(fa.minimise(empty_word), n) for n in (0, 1)] == [1, 0]


@pytest.mark.parametrize(
    ("size", "letters", "cycles"), [(5, 3, False), (7, 2, True), (3000, 4, False), (9, 300, False)]
)
def test_the_scanner_equals_a_plain_run(size, letters, cycles):
    """Where each letter permutes the states, a lane's wrong guess never meets the true run."""
    rng = np.random.default_rng(size)
    table = np.array([rng.permutation(size) if cycles else rng.integers(0, size, size) for _ in range(letters)]).T
    outputs = [rng.integers(0, 99, rng.choice([0, 0, 0, 1, 3])).tolist() for _ in range(size)]
    dfa, text = Dfa.from_table(table, outputs, start=2), rng.integers(0, letters, 30_000)
    expected = [(end, output) for end, state in enumerate(dfa.run(text.tolist())) for output in outputs[state] if end]
    scanner = Scanner(dfa)
    assert list(zip(*scanner.scan(text))) == expected
    assert [hit for hits in scanner.stream(np.split(text, [0, 1, 70, 70, 20_000])) for hit in zip(*hits)] == expected


@pytest.mark.parametrize("budget", [2, 3, 100, 20_000])
def test_a_lazy_scanner_forgets_and_stays_right(budget):
    scanner, texts = Scanner(nth_from_last(31), budget), np.random.default_rng(1).integers(0, 2, (4, 1500))
    with ThreadPoolExecutor(2) as pool:
        found = pool.map(lambda text: [e for hits in scanner.stream(np.split(text, 5)) for e in hits.ends], texts)
    assert scanner.is_lazy and list(found) == [(np.flatnonzero(text[:-30] == 0) + 31).tolist() for text in texts]


@pytest.mark.parametrize("seed", range(40))
def test_the_searcher_gives_the_longest_match_from_each_start(seed):
    rng = random.Random(seed)
    nfa, text = random_nfa(rng, "abc"), "".join(rng.choices("abc", k=rng.randrange(16)))
    expected = {start: end for start, end in combinations(range(len(text) + 1), 2) if nfa.accepts(text[start:end])}
    found = Searcher(nfa, rng.choice([2, 100])).spans(["abc".index(letter) for letter in text])
    assert found.tolist() == list(map(list, expected.items()))


def test_long_runs_are_searched_in_pieces():
    lengths = [500_000, 1, 3]
    text = np.concatenate([[0] * length + [1] for length in lengths])
    spans = Searcher(Nfa.from_moves([(0, "a", 1), (1, "a", 1)], [0], [1], "ab")).spans(text)
    assert (spans[:, 0] == np.flatnonzero(text == 0)).all()
    assert (spans[:, 1] == np.repeat([end - 1 for end in accumulate(n + 1 for n in lengths)], lengths)).all()


def test_dot_keeps_text_as_text():
    drawn = fa.dot(Nfa.from_moves([(0, '"', 1), (0, "\\", 1), (1, None, 0)], [0], [1]), ["<b>&", "end"])
    assert r's0 -> s1 [label="\", \\"]' in drawn and 's0 [label="<b>&amp;", shape=circle]' in drawn
    assert 's1 -> s0 [label="ε"' in drawn and "doublecircle" in drawn


ONE = Dfa.from_table([[0, 0]], [[0]], "ab")


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (lambda: Dfa.from_table([[1]], [[]]), "names one outside"),
        (lambda: Dfa.from_table([[0]], [[]], start=-1), "names one outside"),
        (lambda: Dfa.from_table([[-1]], [[]]), "whole numbers"),
        (lambda: Dfa.from_table([[2**32]], [[]]), "whole numbers"),
        (lambda: Dfa.from_table([[0]], [[], []]), "outputs for each"),
        (lambda: Dfa.from_table([[0]], [[]], "ab"), "a column for each letter"),
        (lambda: Dfa.from_table([[0, 0]], [[]], "aa"), "only once"),
        (lambda: Nfa(("a",), 1, [(0, None, 1)], frozenset(), frozenset()), "names one outside"),
        (lambda: Nfa(("a",), 1, [(0, frozenset([1]), 0)], frozenset(), frozenset()), "run from 0 to 0"),
        (lambda: ONE.run("abc"), "'c' at position 3"),
        (lambda: Scanner(ONE).scan([0, 2]), "run from 0 to 1"),
        (lambda: Scanner(ONE).scan([-256]), "run from 0 to 1"),
        (lambda: Scanner(ONE).scan("ab"), "array of letter codes"),
        (lambda: Scanner(nth_from_last(2), 1), "budget of states"),
        (lambda: fa.count_words(ONE, -1), "cannot have -1"),
        (lambda: fa.count_words(ONE, 10**6), "over 1G"),
        (lambda: fa.intersection(*map(fa.determinise, map(nth_from_last, (3, 4))), 5), "budget of 5"),
    ],
)
def test_what_is_wrong_is_refused(wrong, message):
    with pytest.raises(PathgraphError, match=message):
        wrong()
