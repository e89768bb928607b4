"""`pathgraph splice` beside exonerate, on the annotated genes of an Arabidopsis BAC."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from Bio import SeqIO

from inputs import data, program
from timing import Result, race

Exons = set[tuple[int, int]]

_TIMED_GENES = 4  # Exonerate would take minutes for all.


class Annotated(NamedTuple):
    transcript: str
    protein: str
    strand: int
    exons: Exons


def speed() -> Iterator[Result]:
    """Whole commands, against both strands of the whole BAC.

    Exonerate 2.4.0 deadlocks with `--exhaustive`. `--refine full` fills the same table, but for one strand alone.
    """
    with TemporaryDirectory() as scratch:
        genome, genes = _write_genome(Path(scratch))
        first = list(genes)[:_TIMED_GENES]
        queries = _write(Path(scratch, "queries.fa"), {name: genes[name].transcript for name in first})
        ours, began = race({"ours": lambda: _splice(queries, genome)}, rounds=2)["ours"], time.perf_counter()
        _exonerate(queries, genome, "est2genome", "--refine", "full", "--subopt", "no")
        yield Result(f"splice, {len(first)} cDNAs on 86 kb", ours, "exonerate", time.perf_counter() - began, 5)


def accuracy() -> Iterator[str]:
    """The share of annotated exons that the best copy has with both ends exact. Exonerate runs with its heuristics."""
    with TemporaryDirectory() as scratch:
        genome, genes = _write_genome(Path(scratch))
        total = sum(len(gene.exons) for gene in genes.values())
        for kind, model, target in (("transcript", "est2genome", 0.95), ("protein", "protein2genome", 0.85)):
            queries = _write(Path(scratch, "queries.fa"), {name: getattr(gene, kind) for name, gene in genes.items()})
            ours, theirs = _splice(queries, genome), _exonerate(queries, genome, model)
            if kind == "protein":
                theirs = {name: _with_stop(exons, genes[name].strand) for name, exons in theirs.items()}
            mine, peer = (sum(len(found[name] & genes[name].exons) for name in found) for found in (ours, theirs))
            verdict = f">= {target:<6.0%}{'met ' if mine >= target * total else 'MISS'}"
            counts = f"{mine} of {total} against {peer} for exonerate's {model}"
            yield f"{f'exact exons from the {kind}':36}{mine / total:9.1%}{'':11}{verdict}  {counts}"


def _write_genome(folder: Path) -> tuple[Path, dict[str, Annotated]]:
    record, genes = SeqIO.read(data("genes/arab1.gb"), "genbank"), {}
    for cds in (f for f in record.features if f.type == "CDS" and len(f.location.parts) > 1):
        exons, (protein,) = (
            {(int(part.start), int(part.end)) for part in cds.location.parts},
            cds.qualifiers["translation"],
        )
        genes[cds.qualifiers["protein_id"][0]] = Annotated(
            str(cds.extract(record.seq)), protein, cds.location.strand, exons
        )
    return _write(folder / "genome.fa", {record.id: str(record.seq)}), genes


def _write(path: Path, sequences: Mapping[str, str]) -> Path:
    path.write_text("".join(f">{name}\n{letters}\n" for name, letters in sequences.items()))
    return path


def _output(*command: object) -> list[str]:
    return subprocess.run(
        list(map(str, command)), capture_output=True, text=True, check=True, timeout=900
    ).stdout.splitlines()


def _splice(queries: Path, genome: Path) -> dict[str, Exons]:
    rows = map(json.loads, _output(sys.executable, "-m", "pathgraph", "splice", queries, genome, "--format", "jsonl"))
    return {row["query"]: set(map(tuple, row["exons"])) for row in reversed(list(rows))}


def _exonerate(queries: Path, genome: Path, model: str, *options: str) -> dict[str, Exons]:
    shown = "--bestn", 1, "--showtargetgff", "yes", "--showalignment", "no", "--showvulgar", "no"
    lines = _output(program("exonerate", "exonerate"), "--model", model, *options, *shown, queries, genome)
    found, exons = dict[str, Exons](), Exons()
    for cells in (line.split("\t") for line in lines if line.count("\t") >= 8):
        if cells[2] == "gene":
            found.setdefault(cells[8].partition("sequence ")[2].split()[0], exons := Exons())
        elif cells[2] == "exon":
            exons.add((int(cells[3]) - 1, int(cells[4])))
    return found


def _with_stop(exons: Exons, strand: int) -> Exons:
    """The annotation counts the stop codon, and exonerate does not."""
    start, end = last = max(exons) if strand > 0 else min(exons)
    return exons - {last} | {(start, end + 3) if strand > 0 else (start - 3, end)}


BENCHMARKS = (speed, accuracy)
