"""Machines, long pairs, sums and graphs, through the public API, on one thread."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import edlib
import networkx as nx
import numpy as np

from inputs import AMINO_ACIDS, related_pair, sabre_pairs
from pairwise import biopython
from pathgraph.dag import Dag, longest_path
from pathgraph.scheme import Scheme
from pathgraph_align import Aligner
from timing import Result, against, race

_AFFINE = """
alphabet {}
start M
end M, I, D
M, I, D -> M  a / b : {}
M, D    -> I  a / - : -{first}
I       -> I  a / - : -{further}
M, I    -> D  - / b : -{first}
D       -> D  - / b : -{further}
"""

# The peak of a fresh process, above that of the same process after a short pair.
_PEAK_MEMORY = """
from inputs import related_pair
from pathgraph_align import Aligner
aligner, pair = Aligner("dna"), related_pair("ACGT", 100_000)
aligner.align("ACGT", "ACGT")
def peak():
    return int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
idle = peak()
aligner.align(*pair)
print((peak() - idle) * 1024 / 1e6)
"""


def machine() -> Iterator[Result]:
    """Affine gaps written out, against the short form; and a machine that only the general cell can run."""
    cases = {
        "dna": (_AFFINE.format("dna", "if a == b then 2 else -3", first=7, further=2), related_pair("ACGT", 5000)),
        "blosum62": (_AFFINE.format("protein", "BLOSUM62[a, b]", first=12, further=1), related_pair(AMINO_ACIDS, 300)),
    }
    for name, (text, pair) in cases.items():
        ours, short = (partial(Aligner(scheme).score, *pair) for scheme in (Scheme.from_text(text), name))
        yield against(f"{name} as a machine", ours, {"the short form": short}, 1.2, 30, calls=5, at_most=True)
    pair = cases["dna"][1]
    lanes, scalar = (partial(Aligner("intron", solver=solver).score, *pair) for solver in (None, "table"))
    yield against("The intron model, 5 kb", lanes, {"our scalar kernel": scalar}, 1, 5)


def long() -> Iterator[Result]:
    """Traceback in linear space. The memory figure needs Linux."""
    aligner, pair = Aligner("dna"), related_pair("ACGT", 100_000)

    def traced() -> float | None:
        return None if (found := aligner.align(*pair)) is None else found.score

    yield against("100 kb DNA pair, traceback", traced, {"the score": lambda: aligner.score(*pair)}, 3, 2, at_most=True)
    if sys.platform == "linux":
        peak = subprocess.check_output([sys.executable, "-c", _PEAK_MEMORY], cwd=Path(__file__).parent)
        yield Result("100 kb DNA pair, peak memory", float(peak), "the limit", 300, 1, at_most=True, is_memory=True)


def edit() -> Iterator[Result]:
    """Some edits change nothing, so the title gives the true divergence."""
    aligner = Aligner("edit")
    for title, length in (("100 kb", 100_000), ("1 Mb", 1_000_000)):
        pair = related_pair("ACGT", length, edited=0.05)
        peers = {"edlib": lambda pair=pair: edlib.align(*pair)["editDistance"]}
        yield against(
            f"Edit distance, {title}, {(aligner.score(*pair) or 0) / length:.1%}",
            partial(aligner.score, *pair),
            peers,
            1,
            3,
        )


def posteriors() -> Iterator[Result]:
    """Our matrices of posteriors against Biopython's best paths, at the default temperature."""
    pairs, aligner, peer = sabre_pairs(), Aligner("blosum62"), biopython()
    entrants = {
        "ours": lambda: sum(aligner.posteriors(*pair) is not None for pair in pairs),
        "Biopython": lambda: sum(peer.align(*pair)[0] is not None for pair in pairs),
    }
    times = race(entrants, 2)
    yield Result(
        "SABRE pairs, posteriors", times["ours"], "Biopython's best paths", times["Biopython"], 1, at_most=True
    )


def dag() -> Iterator[Result]:
    """We start from arrays, and our time includes sorting the graph. NetworkX's graph is already built."""
    random, nodes = np.random.default_rng(0), 100_000
    ends = np.unique(np.sort(random.integers(nodes, size=(1_001_000, 2))), axis=0)
    ends = random.permutation(ends[ends[:, 0] < ends[:, 1]])[:1_000_000]
    tails, heads = np.ascontiguousarray(random.permutation(nodes)[ends].T)
    weights, peer = random.integers(1, 100, len(tails)), nx.DiGraph()
    peer.add_weighted_edges_from(zip(tails.tolist(), heads.tolist(), weights.tolist(), strict=True))

    def ours() -> float | None:
        return None if (path := longest_path(Dag.from_arrays(tails, heads, weights))) is None else path.weight

    yield against("Longest path, a million edges", ours, {"NetworkX": lambda: nx.dag_longest_path_length(peer)}, 50, 3)


BENCHMARKS = (machine, long, edit, posteriors, dag)
