"""Finding patterns in the E. coli genome, through the public API, on one thread."""

import random
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import edlib
import re2
from ahocorasick_rs import AhoCorasick, Implementation

from inputs import genome_file
from pathgraph_patterns import Finder
from pathgraph_seq import read_sequences
from timing import Result, against, race

_AUTOMATA = ("DFA", "ContiguousNFA", "NoncontiguousNFA")
_PROMOTER = "TTGAC[AT].{15,19}TA[AT]AAT"


@cache
def _genome() -> str:
    return read_sequences(genome_file())[0].letters


def _windows(count: int, length: int) -> list[str]:
    """Distinct stretches of the genome, from seeded places."""
    genome, rng, found = _genome(), random.Random(count), dict[str, None]()
    while len(found) < count:
        found[genome[(at := rng.randrange(len(genome) - length)) : at + length]] = None
    return list(found)


def keywords() -> Iterator[Result]:
    """10,000 20-mers with overlaps, against the fastest of the peer's three automata: built before, and not."""
    genome, words = _genome(), _windows(10_000, 20)
    kinds = {f"ahocorasick-rs ({kind})": getattr(Implementation, kind) for kind in _AUTOMATA}

    def ours(finder: Finder) -> list[int]:
        return [match.start for match in finder.find(genome)]

    def theirs(automaton: AhoCorasick) -> list[int]:
        return [start for _, start, _ in automaton.find_matches_as_indexes(genome, overlapping=True)]

    finder, built = Finder(words), {name: AhoCorasick(words, implementation=kind) for name, kind in kinds.items()}
    peers = {name: partial(theirs, automaton) for name, automaton in built.items()}
    yield against("10,000 20-mers, scan", partial(ours, finder), peers, 1.5, rounds=5)
    afresh = {
        name: partial(lambda k: theirs(AhoCorasick(words, implementation=k)), kind) for name, kind in kinds.items()
    }
    yield against("10,000 20-mers, build and scan", lambda: ours(Finder(words)), afresh, 1.5, rounds=5)


def regex() -> Iterator[Result]:
    """A promoter, and a looser one that has many matches. The peer gets bytes, which is its faster input."""
    genome, options = _genome(), re2.Options()
    data, options.longest_match = genome.encode(), True

    def ours(finder: Finder) -> list[tuple[int, int]]:
        return [(match.start, match.end) for match in finder.find(genome)]

    def theirs(compiled: Any) -> list[tuple[int, int]]:
        return [match.span() for match in compiled.finditer(data)]

    for title, pattern in {"promoter regex": _PROMOTER, "loose promoter regex": "TTG[AC].{15,21}TA[AT]A"}.items():
        finder, compiled = Finder(pattern, "regex"), re2.compile(pattern.encode(), options)
        yield against(title, partial(ours, finder), {"google-re2": partial(theirs, compiled)}, 1, rounds=9)


def edits() -> Iterator[Result]:
    """The fewest edits, up to 3, with which each of some changed 30-mers occurs."""
    genome = _genome()
    for count in (1, 20):
        words = [word[:7] + word[8:20] + "A" + word[20:] for word in _windows(count, 30)]

        def ours(words: list[str] = words) -> list[int]:
            found = Finder(words, alphabet="dna", edits=3).find(genome)
            return [min(match.errors for match in found if match.pattern == word) for word in words]

        def theirs(words: list[str] = words) -> list[int]:
            return [edlib.align(word, genome, mode="HW", k=3)["editDistance"] for word in words]

        yield against(f"{count} x 30 bases within 3 edits", ours, {"edlib": theirs}, 1, rounds=3)


def lazy() -> Iterator[Result]:
    """A DFA of 2^31 states, on random A and C: nearly every letter leads to a new one."""
    text, finder = "".join(random.Random(0).choices("AC", k=2_000_000)), Finder("(A|C)*A(A|C){30}", "regex")
    times = race({"long": lambda: finder.find(text), "short": lambda: finder.find(text[:200_000])}, 2, same=False)
    yield Result("lazy states, 10x the text", times["long"], "200,000 letters", times["short"], 12, at_most=True)


BENCHMARKS = (keywords, regex, edits, lazy)
