"""The median string and the sites of best consensus score, by branch and bound.

They are one problem: the letters of the best sites that disagree with their consensus are just the median's total
distance. So the search may branch on the letters of a word, or on the window of each sequence, whichever tree is
smaller. Either way it first solves the problem for the last level alone, then for the last two, and so on, and each
optimum bounds what those levels must add in the later searches.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from pathgraph import PathgraphError, progress
from pathgraph.model import Codes
from pathgraph_motifs.exact_loops import LANES, search_starts, search_words
from pathgraph_motifs.windows import Indices, Windows
from pathgraph_seq import Record

Stage = Callable[[int], tuple[Callable[..., int], tuple[object, ...]]]
"""For the levels from a given one on: a search of `exact_loops`, and its last arguments."""

_WORK_PER_CALL = 1 << 25  # About 0.05 s.
_CALLS = 1000  # At an effort of 1.
_LARGEST_TABLE = 1 << 29


def median_strings(
    sequences: Sequence[str | Record],
    width: int,
    *,
    both_strands: bool = False,
    alphabet: str | None = None,
    limit: int = 100,
    effort: float = 1,
) -> tuple[list[str], int]:
    """The words whose Hamming distances to the nearest window of each sequence add up to the least, and that sum.

    Of tied words it gives the first `limit` in the alphabet. The time is exponential in the width, and it gives up with
    an error after about `effort` minutes' worth of steps.

    >>> median_strings(["TTACGTA", "GACCTGG", "CCAACGT", "ATGTCAG", "GGTACGA"], 4)
    (['ACGT'], 3)
    """
    if limit < 1:
        raise PathgraphError(f"the limit must be 1 or more, not {limit}")
    windows = Windows.of(sequences, width, alphabet, both_strands)
    words, distance = best_words(windows, limit, effort)
    return ["".join(windows.alphabet.core[code] for code in word) for word in words], distance


def best_sites(windows: Windows, effort: float) -> Indices:
    """A window of each record that has one, such that their consensus score is the greatest."""
    if np.log(windows.sizes[windows.sizes > 0]).sum() < windows.width * math.log(len(windows.alphabet.core)):
        return best_starts(windows, effort)
    (word,), _ = best_words(windows, 1, effort)
    letters, ends = _table(windows)
    parts = zip(np.split(windows.starts, ends[:-1]), np.split((letters != word).sum(axis=1), ends[:-1]), strict=True)
    return np.array([starts[misses.argmin()] for starts, misses in parts])


def best_words(windows: Windows, limit: int, effort: float) -> tuple[list[Indices], int]:
    """Branch on letters."""
    letters, ends = _table(windows)
    # Each record's last window is repeated to fill its last vector.
    repeats, padding = np.ones(len(letters), int), -np.diff(ends, prepend=0) % LANES
    repeats[ends - 1] += padding
    ends, codes = ends + padding.cumsum(), np.arange(len(windows.alphabet.core), dtype=np.uint8)
    _check_size(int(ends[-1]) * len(codes), windows)
    matches = np.ascontiguousarray(letters.repeat(repeats, axis=0).T[:, None] == codes[:, None]).view(np.int8)
    sums = np.zeros((windows.width + 1, ends[-1]), np.int8)

    def stage(first: int) -> tuple[Callable[..., int], tuple[object, ...]]:
        return search_words, (matches[first:], ends, sums)

    return _solve(stage, windows.width, len(ends), int(ends[-1]) // LANES + 2 * len(ends), limit, effort)


def best_starts(windows: Windows, effort: float) -> Indices:
    """Branch on windows."""
    letters, ends = _table(windows)
    firsts, shape = np.concatenate([[0], ends[:-1]]), (len(ends), windows.width, len(windows.alphabet.core))
    counts, gains = np.zeros(shape, np.int32), np.ones(shape, np.uint8)

    def stage(first: int) -> tuple[Callable[..., int], tuple[object, ...]]:
        return search_starts, (letters[firsts[first] :], ends[first:] - firsts[first], counts, gains)

    (path,), _ = _solve(stage, len(ends), windows.width, windows.width + 4, 1, effort)
    return np.asarray(windows.starts[firsts + path])


def _table(windows: Windows) -> tuple[Codes, Indices]:
    """The letters of each window, and where those of each record end."""
    _check_size(len(windows.starts), windows)
    letters = np.lib.stride_tricks.sliding_window_view(windows.text, windows.width)[windows.starts]
    return letters, windows.sizes[windows.sizes > 0].cumsum()


def _check_size(rows: int, windows: Windows) -> None:
    if rows * windows.width > _LARGEST_TABLE:
        cause = f"an exact search cannot hold {len(windows.starts):,} windows of {windows.width} letters"
        raise PathgraphError(cause, hint="sample with 'pathgraph motif find', without --exact")


def _solve(stage: Stage, levels: int, worst: int, work: int, limit: int, effort: float) -> tuple[list[Indices], int]:
    """The first `limit` paths of least cost, and that cost. A level adds at most `worst`, and a node takes `work`."""
    if not 0 < effort < math.inf:
        raise PathgraphError(f"the effort must be above 0, not {effort:g}")
    rest, steps, best = np.zeros(levels + 1, int), max(_WORK_PER_CALL // work, 1), list[Indices]()
    with progress("searching, at most", effort * _CALLS) as advance:
        pause = partial(next, _budget(math.ceil(effort * _CALLS), advance))
        for first in reversed(range(levels)):
            (search, tables), size = stage(first), levels - first
            path, costs, depth = np.full(size, -1), np.zeros(size + 1, int), 0
            best, least, wanted = [], int(rest[first + 1]) + worst, limit if first == 0 else 1
            while (
                depth := search(path, depth, steps, least + (len(best) < wanted), rest[first:], costs, *tables)
            ) >= 0:
                if depth < size:
                    pause()
                else:
                    best = [*best, path.copy()] if costs[-1] == least else [path.copy()]
                    least, depth = int(costs[-1]), size - 1
            rest[first] = least
    return best, int(rest[0])


def _budget(calls: int, advance: Callable[[float], None]) -> Iterator[None]:
    """One item for each call of a kernel that is allowed, and then an error."""
    for _ in range(calls):
        advance(1)
        yield
    hint = "lower the width, raise --effort, or sample with 'pathgraph motif find', without --exact"
    raise PathgraphError("the exact search is not finished, and gives up", hint=hint)
