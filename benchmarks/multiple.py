"""Multiple alignment: quality on reference sets that nothing was tuned on, speed beside Clustal Omega, and memory."""

import os
import random
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import fmean

from inputs import AMINO_ACIDS, data, program
from pathgraph_compare import read_family
from pathgraph_msa import MultipleAligner, read_alignment
from pathgraph_seq import read_sequences
from timing import Result, race

_ONE_THREAD = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
_MSA = sys.executable, "-m", "pathgraph", "msa"


def _quality(title: str, folder: str, target: float, accurate: bool) -> str:
    aligner = MultipleAligner("family", accurate=accurate)
    families = map(read_family, sorted(data(f"reference-alignments/{folder}").glob("*.afa")))
    found = [aligner.align(member.record for member in family).agreement(family) for family in families]
    q, tc = map(fmean, zip(*found, strict=True))
    return f"{title:36}{q:8.3f}  mean Q    >= {target:<6.2f}{'met ' if q >= target else 'MISS'}  TC {tc:.3f}"


def sabre() -> Iterator[str]:
    yield _quality("SABRE, default", "sabre", 0.56, accurate=False)
    yield _quality("SABRE, accurate", "sabre", 0.60, accurate=True)


def balibase() -> Iterator[str]:
    yield _quality("BAliBASE RV11 and RV12, accurate", "balibase3", 0.85, accurate=True)


def _run(*command: str | Path, scratch: str) -> tuple[float, float]:
    """The seconds and, on Linux, the peak megabytes of a command. Python keeps bytecode, as it does once installed."""
    environment = _ONE_THREAD | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": scratch}
    start = time.perf_counter()
    with subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise AssertionError(f"{command} failed")
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6


def balifam() -> Iterator[Result | str]:
    """Every fourth family, from file to file: within one process, and as a command for each, start-up included."""
    clustalo, folder = program("clustalo", "clustalo"), data("reference-alignments/balifam100")
    paths, aligner = sorted((folder / "in").iterdir())[::4], MultipleAligner("family")
    seconds, found = defaultdict[str, float](float), defaultdict[str, list[float]](list)
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "out.afa")
        _run(*_MSA, paths[0], "--output", out, scratch=scratch)
        for path in paths:
            reference = next((folder / "ref").glob(path.name.partition(".")[0] + "*"))
            work = partial(_file_to_file, aligner, path, out)
            seconds["process"] += race({"ours": work}, rounds=1)["ours"]
            commands = {
                "ours": (*_MSA, path, "--output"),
                "theirs": (clustalo, "--threads=1", "--force", "-i", path, "-o"),
            }
            for name, command in commands.items():
                seconds[name] += _run(*command, out, scratch=scratch)[0]
                found[name].append(read_alignment(out).agreement(reference).q)
    yield Result(f"balifam100, {len(paths)} families", seconds["process"], "Clustal Omega", seconds["theirs"], 1)
    yield Result("The same, a command for each", seconds["ours"], "Clustal Omega", seconds["theirs"], 1)
    yield f"{'':36}{fmean(found['ours']):8.3f}  mean Q, against {fmean(found['theirs']):.3f} for Clustal Omega"


def _file_to_file(aligner: MultipleAligner, path: Path, out: Path) -> None:
    out.write_text(aligner.align(read_sequences(path)).text())


def thousands() -> Iterator[Result]:
    """The members of one balifam100 family and their descendants, each with a tenth of its parent's letters edited."""
    rng = random.Random(0)
    family = [record.letters for record in read_sequences(data("reference-alignments/balifam100/in/PF00009.100.fa"))]
    while len(family) < 2000:
        edits = rng.choices((1, 0, 2), (90, 5, 5), k=len(parent := rng.choice(family)))
        letters = zip(parent, edits, strict=True)
        family.append("".join(c if rng.random() > 0.1 else "".join(rng.choices(AMINO_ACIDS, k=k)) for c, k in letters))
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch, "in.fa")).write_text("".join(f">{at}\n{text}\n" for at, text in enumerate(family)))
        seconds, peak = _run(*_MSA, path, "--output", Path(scratch, "out.afa"), scratch=scratch)
    yield Result(f"2,000 proteins in {seconds:.0f} s, peak memory", peak, "the limit", 2000, 1, True, is_memory=True)


BENCHMARKS = (sabre, balibase, balifam, thousands)
