import random
import re
from itertools import combinations, count

import pytest

from pathgraph_patterns import Subsequences, interweavings, subsequences


def holds(text, pattern):
    rest = iter(text)
    return all(letter in rest for letter in pattern)


def is_shuffle(window, first, second):
    for chosen in combinations(range(len(window)), len(first)):
        others = "".join(letter for at, letter in enumerate(window) if at not in chosen)
        if ("".join(window[at] for at in chosen), others) == (first, second):
            return True
    return False


def test_known_answers():
    text = Subsequences("0120002112022220110001")
    assert [text.stutter(pattern) for pattern in ("0", "01", "012", "20", "3")] == [9, 4, 2, 4, 0]
    assert interweavings("abac", "bbc", "cabbabccdw") == [(1, 8)]


@pytest.mark.parametrize("seed", range(40))
def test_against_the_definitions(seed, monkeypatch):
    monkeypatch.setattr(subsequences, "_WINDOW", 7)
    rng = random.Random(seed)
    text, first, second = ("".join(rng.choices("aé", k=rng.randint(*sizes))) for sizes in ((0, 30), (1, 4), (0, 3)))
    leftmost = re.search(".*?".join(f"({letter})" for letter in first), text)
    assert Subsequences(text).places(first) == (leftmost and [start for start, _ in leftmost.regs[1:]])
    too_many = next(times for times in count(1) if not holds(text, "".join(letter * times for letter in first)))
    assert Subsequences(text).stutter(first) == too_many - 1
    windows = [(start, start + len(first + second)) for start in range(len(text) - len(first + second) + 1)]
    assert interweavings(first, second, text) == [w for w in windows if is_shuffle(text[slice(*w)], first, second)]
