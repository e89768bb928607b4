"""Database search against ssearch36 and blastp, as whole commands run once, and its recall."""

import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from inputs import genome_file, program, proteins_file
from pathgraph import cache_folder
from pathgraph_seq import Record, read_sequences, reverse_complement
from timing import Result

_QUERIES = 50
_SLOW_PEER_STRIDE = 4
_STRONG = 1e-5

Lines = list[list[str]]


@contextmanager
def _files(**contents: Iterable[Record]) -> Iterator[list[Path]]:
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{name}.fa") for name in contents]
        for path, records in zip(paths, contents.values(), strict=True):
            path.write_text("".join(f">{record.name}\n{record.letters}\n" for record in records))
        yield paths


def _timed(*command: object) -> tuple[float, Lines]:
    """Python may keep bytecode, as an installed package has it. A checkout would else be compiled in every run."""
    settings = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(cache_folder() / "bytecode")}
    start = time.perf_counter()
    done = subprocess.run(list(map(str, command)), capture_output=True, check=True, text=True, env=settings)
    seconds = time.perf_counter() - start
    if "compiling" in done.stderr:
        return _timed(*command)
    return seconds, [line.split("\t") for line in done.stdout.splitlines()]


_ours = partial(_timed, sys.executable, "-m", "pathgraph", "search", "--format", "blast6")


def _recall(title: str, exact: Lines, found: Lines, target: str = "") -> str:
    """The share of exact hits with a low E-value that a hit of the same pair overlaps in the target."""
    spans: dict[tuple[str, str], list[list[int]]] = {}
    for line in found:
        spans.setdefault((line[0], line[1]), []).append(sorted(map(int, line[8:10])))
    wanted = [((line[0], line[1]), sorted(map(int, line[8:10]))) for line in exact if float(line[10]) <= _STRONG]
    count = sum(any(a <= end and start <= b for a, b in spans.get(pair, ())) for pair, (start, end) in wanted)
    return f"{title:36}{count / len(wanted):9.1%} of {len(wanted):,} exact hits with E <= {_STRONG:g}  {target}"


def proteins() -> Iterator[Result | str]:
    """blastp's database is made beforehand. ssearch36 gets every fourth target, and its time is scaled by letters."""
    queries, targets = read_sequences(proteins_file("QUERY"))[:_QUERIES], read_sequences(proteins_file("DB"))
    some = targets[::_SLOW_PEER_STRIDE]
    share = sum(len(record.letters) for record in some) / sum(len(record.letters) for record in targets)
    with _files(queries=queries, targets=targets, some=some, one=queries[:1]) as (query, database, part, one):
        _timed(program("makeblastdb", "ncbi-blast+"), "-in", database, "-dbtype", "prot")
        _ours(one, part, "--fast")  # The first search under a scheme fits its statistics.
        blast, theirs = _timed(program("blastp", "ncbi-blast+"), "-query", query, "-db", database, "-outfmt", 6)
        exact, lines = _ours(query, database)
        fast, found = _ours(query, database, "--fast")
        ssearch, _ = _timed(program("ssearch36", "fasta3"), "-q", "-T", 1, "-s", "BP62", "-m", 8, query, part)
    yield Result("50 x 20,000 proteins, exact", exact, "ssearch36", ssearch / share, 3)
    yield Result("50 x 20,000 proteins, exact", exact, "blastp", blast, 1)
    yield Result("50 x 20,000 proteins, --fast", fast, "blastp", blast, 1)
    yield Result("50 x 20,000 proteins, --fast", fast, "exact search", exact, 1)
    yield _recall("Found by --fast", lines, found, ">= 95%")
    yield _recall("Found by blastp", lines, theirs)


def _genes(genome: str, count: int) -> list[Record]:
    """Stretches of 1 kb from either strand, with 5% to 30% of their letters edited, a tenth of those by gaps."""
    rng, records = random.Random(0), []
    for number in range(count):
        start, edited = rng.randrange(len(genome) - 1000), rng.uniform(0.05, 0.3)
        letters = list(genome[start : start + 1000])
        for at in rng.sample(range(1000), round(1000 * edited)):
            other = rng.choice("ACGT".replace(letters[at], ""))
            letters[at] = other if rng.random() < 0.9 else rng.choice(["", letters[at] + other])
        records.append(
            Record(f"gene{number}", reverse_complement("".join(letters)) if number % 2 else "".join(letters))
        )
    return records


def genome() -> Iterator[Result | str]:
    """Start-up is timed as a search of ten letters, and taken off both sides for the second figure."""
    records = read_sequences(genome_file())
    with _files(queries=_genes(records[0].letters, _QUERIES), genome=records) as (query, database):
        idle = min(_ours("GATTACAGCA", "GATTACAGCA")[0] for _ in range(3))
        exact, lines = _ours(query, database)
        fast, found = min(_ours(query, database, "--fast") for _ in range(3))
    yield Result("50 x 1 kb in E. coli, --fast", fast, "exact search", exact, 20)
    yield Result("The same, without start-up", fast - idle, "exact search", exact - idle, 20)
    yield _recall("Found by --fast", lines, found, ">= 95%")


BENCHMARKS = (proteins, genome)
