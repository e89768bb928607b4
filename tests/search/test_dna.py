import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from Bio import SeqIO
from Bio.Seq import Seq

from pathgraph.scheme import Scheme
from pathgraph_search import open_reading_frames
from pathgraph_search.masking import low_complexity
from pathgraph_seq import Record, read_sequences


def test_reverse_complement_and_translate(cli, make):
    letters = make.dna(130) + "ryN"
    file = make.save("in.fa", [Record("a", letters), Record("empty", "")])
    cli("reverse-complement", file, "--output", "out.fa")
    assert [str(record.seq) for record in SeqIO.parse("out.fa", "fasta")] == [Seq(letters).reverse_complement(), ""]
    cli("translate", file, "--six-frames", "--genetic-code", 4, "--output", "out.fa")
    found = {record.id: record.seq for record in SeqIO.parse("out.fa", "fasta")}
    assert len(found) == 12 and found["a_frame-2"] == Seq(letters).reverse_complement()[1:].translate(4)
    assert cli("translate", "CATGGCCTGA", "--frame", 2).out == ">sequence\nMA*\n"


def by_enumeration(letters, code, starts, partial):
    found = {}
    for sign, strand in ((1, Seq(letters)), (-1, Seq(letters).reverse_complement())):
        for start in reversed(range(len(strand) - 2)):
            protein, stop, _ = str(strand[start:][: (len(strand) - start) // 3 * 3].translate(code)).partition("*")
            if (stop or partial) and len(protein) >= 4 and (starts is None or strand[start : start + 3] in starts):
                end = start + 3 * len(protein + stop)
                span = (start, end) if sign > 0 else (len(strand) - end, len(strand) - start)
                found[sign, end] = span, sign * (start % 3 + 1), "M" + protein[1:] if starts else protein, bool(stop)
    return sorted(found.values())


@pytest.mark.parametrize(
    ("code", "starts", "partial"), [(1, ["ATG"], False), (2, ["ATG", "GTG"], True), (11, None, True)]
)
def test_open_reading_frames_by_enumeration(make, code, starts, partial):
    letters = make.dna(700)
    found = open_reading_frames(letters.lower().replace("t", "u"), code, starts=starts, min_length=10, partial=partial)
    assert sorted(tuple(vars(orf).values()) for orf in found) == by_enumeration(letters, code, starts, partial) != []


def test_the_formats_of_orfs(cli):
    arguments = "orfs", "GCTAAAATTTCATGG", "--min-length", 9, "--format"
    row = json.loads(cli(*arguments, "jsonl").out)
    assert list(row.values()) == ["sequence", 1, 13, "-", -3, 9, True, "MKF"]
    assert cli(*arguments, "fasta").out == ">sequence:2-13(-)\nMKF\n"
    assert cli(*arguments, "bed").out == "sequence\t1\t13\tsequence:2-13(-)\t0\t-\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        *(([task, "MKWVTFISLLFLF"], "looks like protein") for task in ("translate", "orfs", "reverse-complement")),
        (["translate", "ATG", "--frame", 4], "no frame 4"),
        (["translate", "ATG", "--genetic-code", 99], "no genetic code 99"),
        (["orfs", "ATG", "--starts", "AT"], "'AT' is not a codon"),
        (["seed-sensitivity", "11", "--identity", 70], "write 70% as 0.7"),
        (["seed-sensitivity", "12"], "not a shape"),
        (["neighbourhood", "P1G"], "'1' at position 2"),
    ],
)
def test_bad_input(cli, arguments, message):
    assert message in cli(*arguments, fails=True).err


@pytest.mark.parametrize(("program", "scheme"), [("segmasker", "blosum62"), ("dustmasker", "dna")])
def test_masking_agrees_with_ncbis(folder, make, program, scheme):
    if not shutil.which(program):
        pytest.skip("install Debian's ncbi-blast+")
    plain = make.dna if scheme == "dna" else make.protein
    repeats = (make.edited(plain(make.randint(1, 4)) * make.randint(4, 20), 0.15, plain(9)) for _ in range(60))
    letters = "".join(plain(90) + repeat for repeat in repeats)
    file = make.save("in.fa", [Record("a", letters)])
    Path("out.fa").write_bytes(subprocess.check_output([program, "-in", file, "-outfmt", "fasta"]))
    theirs = np.array([letter.islower() for letter in read_sequences("out.fa")[0].letters])
    ours = low_complexity(letters, Scheme.load(scheme).alphabet)
    assert theirs.sum() > 1000 and (ours != theirs).sum() < 0.03 * theirs.sum()


@pytest.mark.parametrize("scheme", ["dna", "blosum62"])
def test_short_sequences_are_not_masked(scheme):
    assert not any(low_complexity("ACGT"[:length], Scheme.load(scheme).alphabet).any() for length in range(5))
