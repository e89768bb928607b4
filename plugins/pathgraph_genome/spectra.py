"""The k-mers of a text, their de Bruijn graph, and the way back to the text. Letters may be any characters."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import chain, pairwise

from pathgraph import PathgraphError
from pathgraph_genome.euler import another_walk, eulerian_path

Spectrum = Iterable[str] | Mapping[str, int]
"""K-mers as often as they occur, or each with its count."""

_LONGEST_TEXT = 10_000_000


@dataclass(frozen=True)
class Reconstruction:
    """A text that has a given spectrum, and another such text if there is one."""

    text: str
    other: str | None

    @property
    def unique(self) -> bool:
        return self.other is None


def spectrum(text: str, k: int, circular: bool = False) -> Counter[str]:
    """How often each substring of length `k` occurs, in sorted order. O(nk log n).

    >>> dict(spectrum("TATGCTAT", 3))
    {'ATG': 1, 'CTA': 1, 'GCT': 1, 'TAT': 2, 'TGC': 1}
    """
    if k < 1 or (circular and k > len(text)):
        raise PathgraphError(f"k must be at least 1{f' and at most the length, {len(text):,}' * circular}, not {k}")
    text += text[: k - 1] * circular
    counts = Counter(text[at : at + k] for at in range(len(text) - k + 1))
    return Counter({kmer: counts[kmer] for kmer in sorted(counts)})


def de_bruijn_graph(kmers: Spectrum) -> Counter[tuple[str, str]]:
    """How often each edge stands. A k-mer leads from its first k - 1 letters to its last k - 1. O(nk).

    >>> dict(de_bruijn_graph(["ATG", "TGC", "ATG"]))
    {('AT', 'TG'): 2, ('TG', 'GC'): 1}
    """
    counts = Counter(kmers)
    first = next(iter(counts), "")
    if len(first) < 2:
        raise PathgraphError("a de Bruijn graph needs k-mers of two or more letters")
    if (odd := next((kmer for kmer in counts if len(kmer) != len(first)), None)) is not None:
        raise PathgraphError(f"the k-mers differ in length: {first!r:.70} and {odd!r:.70}")
    return Counter({(kmer[:-1], kmer[1:]): count for kmer, count in counts.items() if count > 0})


def reconstruct(kmers: Spectrum, circular: bool = False) -> Reconstruction:
    """A text with exactly these k-mers. The rotations of a `circular` one count as the same. O(nk).

    >>> reconstruct(spectrum("ATGGCGTGCA", 3))
    Reconstruction(text='ATGCGTGGCA', other='ATGGCGTGCA')
    """
    graph = de_bruijn_graph(kmers)
    if not 0 < graph.total() <= _LONGEST_TEXT:
        raise PathgraphError(f"a spectrum must have 1 to {_LONGEST_TEXT:,} k-mers, not {graph.total():,}")
    try:
        walk = eulerian_path(graph.elements(), circular)
    except PathgraphError as error:
        error.hint = "a k-mer is missing, wrong or miscounted there; 'pathgraph assemble' takes reads with such faults"
        raise
    other = _another_circle(walk, graph) if circular else another_walk(walk)
    return Reconstruction(_spelt(walk, circular), None if other is None else _spelt(other, circular))


def _another_circle(walk: list[str], graph: Counter[tuple[str, str]]) -> list[str] | None:
    """A closed walk that is no rotation of `walk`.

    If some edge stands once, every circle can be turned to start with it, and the rest is an open walk. If none does,
    a node with two ways out starts two or more loops by each, and those of one way can stand together or apart.
    """
    if (once := next((at for at, edge in enumerate(pairwise(walk)) if graph[edge] == 1), None)) is not None:
        rest = another_walk(["", *walk[once + 1 : -1], *walk[: once + 1]])
        return rest and [walk[once], *rest[1:]]
    fork, ways = Counter(tail for tail, _ in graph).most_common(1)[0]
    if ways == 1:
        return None
    turned = walk[walk.index(fork) : -1] + walk[: walk.index(fork) + 1]
    visits = (at for at, node in enumerate(turned) if node == fork)
    first, *middle, last = sorted(turned[start:end] for start, end in pairwise(visits))
    together, apart = ([*chain(*loops), fork] for loops in ((first, *middle, last), (first, last, *middle)))
    return apart if _spelt(together, circular=True) in _spelt(walk, circular=True) * 2 else together


def _spelt(walk: list[str], circular: bool) -> str:
    return "".join(node[0] for node in walk[:-1]) + ("" if circular else walk[-1])
