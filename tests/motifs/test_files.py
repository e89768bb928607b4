import io
import json
import random

import numpy as np
import pytest
from Bio import motifs as peer

from pathgraph import PathgraphError
from pathgraph_motifs import Motif, read_motifs

COUNTS = [[3, 1, 0, 0], [0, 0, 4, 0], [0, 1, 1, 2]]
MEME = """MEME version 4
ALPHABET= ACGT
Background letter frequencies (from a file):
A 0.3 C 0.2
G 0.2 T 0.3
MOTIF m MEME-1\twidth = 3
letter-probability matrix: alength= 4 w= 3 nsites= 4 E= 1e-3
0.75 0.25 0 0
0 0 1 0
0 0.25 0.25 0.5
URL elsewhere
"""
FORMS = {
    "meme": MEME,
    "jaspar": ">m\nA [3 0 0]\nC [1 0 1]\nG [0 4 1]\nT [0 0 2]",
    "other order": "# m\nt | 0 0 2\na | 3 0 0\n\ng | 0 4 1\nc | 1 0 1\n",
    "bare": "3 0 0\n1 0 1\n0 4 1\n0 0 2\n",
    "commas": "A,3,0,0\nC,1,0,1\nG,0,4,1\nT,0,0,2\n",
    "decimal commas": "A;3,0;0;0\nC;1,0;0;1\nG;0;4;1\nT;0;0;2\n",
    "by position": ">m\n3 1 0 0\n0 0 4 0\n0 1 1 2\n",
    "transfac": "ID m\nXX\nP0 A C G T\n01 3 1 0 0 A\n02 0 0 4 0 G\n03 0 1 1 2 B\nXX\n//\n",
    "sites": "AGT\nagt\nAGC\nCGG\n",
    "flanked sites": ">1 x\nccAGTa\n>2\nAGT\n>3\nAGCtt\n>4\ntCGG\n",
    "clustal": "CLUSTAL W\n\na AGT\nb AGT\nc AGC\nd CGG\n",
}


def read(folder, text):
    (folder / "m.txt").write_text(text)
    return read_motifs("m.txt")


def as_counts(motif):
    return np.array([motif.counts[letter] for letter in "ACGT"]).T


def test_profile_consensus_and_score():
    motif = Motif.from_sites(["AGT", "AGT", "AGC", "CGG"])
    assert (motif.counts.tolist(), motif.consensus, motif.score, motif.sites) == (COUNTS, "AGT", 9, 4)
    assert motif.profile(1)[0].tolist() == [0.5, 0.25, 0.125, 0.125] and motif.information[1:].tolist() == [2, 0.5]
    assert motif.reverse_complement().consensus == "ACT"
    assert Motif.from_sites(["ACGR", "ACGN"]).counts[3].tolist() == [0.75, 0.25, 0.75, 0.25]
    with pytest.raises(PathgraphError, match="position 2"):
        Motif("m", [[1, 0, 0, 0], [0, 0, 0, 0]])


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_counts(folder, form):
    (motif,) = read(folder, FORMS[form])
    assert motif.counts.tolist() == COUNTS and motif.name.split()[0] == "m"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "m.txt: this holds no motifs"),
        (MEME.replace("0.75", "0.65"), r"m.txt:8: position 1 of the motif 'm MEME-1' adds up to 0.9, not 1"),
        (MEME.replace("0 0 1 0", "0 1 0"), "m.txt:9: this row has 3 numbers, not 4"),
        (MEME.replace("0 0 1 0\n", ""), "m.txt:7: .* has 2 rows, not 3"),
        (MEME.replace("A 0.3", "A 0.9"), "m.txt:4: the background adds up to 1.6"),
        ("3 0 0\n1 0\n0 4 1\n0 0 2", "m.txt:2: this row has 2 numbers, not 3"),
        ("3 0 0\n1 0 1\n0 4 1", "m.txt:1: .* has 3 rows, not 4"),
        ("3 0 0\n1 0 1\n0 0 1\n0 0 2", "position 2 .* has no counts"),
        ("3 0 0\n1 0 1\n0 4 -1\n0 0 2", "m.txt:3: '-1' is not a count"),
        (".5 .1 1\n.5 .1 0\n0 .1 0\n0 .1 0", "position 2 .* adds up to 0.4"),
        ("A 1 2\nC 1 2\nC 1 2\nT 1 2", "has the letters ACCT"),
        (">a\n>b\n1\n2\n3\n4", "m.txt:1: the motif 'a' has no matrix"),
        ("P0 A C G T\n01 1 1 1 1\n03 1 1 1 1", "m.txt:3: position 2 should stand here"),
        ("ACGT\nACG\n", "m.txt:2: the site 'ACG' has 3 letters"),
    ],
)
def test_faults_are_named_with_their_place(folder, text, cause):
    with pytest.raises(PathgraphError, match=cause):
        read(folder, text)


def test_damaged_files_raise_only_our_error(folder):
    rng, refused = random.Random(0), 0
    pieces = [*"\n\n >#-,;[]0129.eAZ=", "", "nan", "1e999", "MOTIF", "P0 ", "²"]
    for _ in range(1500):
        text = list(rng.choice(list(FORMS.values())))
        for _ in range(rng.randint(1, 3)):
            text[(at := rng.randrange(len(text) + 1)) : at + rng.choice([0, 1, 1, 9])] = [rng.choice(pieces)]
        try:
            assert all(np.isfinite(motif.profile()).all() for motif in read(folder, "".join(text)))
        except PathgraphError:
            refused += 1
    assert 300 < refused < 1400


@pytest.mark.parametrize(("ours", "theirs"), [("jaspar", "jaspar"), ("meme", "minimal")])
def test_what_we_write_is_read_here_and_by_biopython(cli, folder, ours, theirs):
    (folder / "two.txt").write_text(FORMS["jaspar"] + "\n" + FORMS["jaspar"])
    text = cli("motif", "show", "two.txt", "--format", ours).out
    assert [motif.counts.tolist() for motif in read(folder, text)] == [COUNTS] * 2
    assert [as_counts(motif).tolist() for motif in peer.parse(io.StringIO(text), theirs)] == [COUNTS] * 2


@pytest.mark.parametrize("form", ["jaspar", "meme"])
@pytest.mark.parametrize("sites", [["HEW", "HDF", "YEW"], ["ACGU", "UCGU", "ACGA"]])
def test_proteins_and_rna_are_kept(cli, folder, form, sites):
    (folder / "s.txt").write_text("\n".join(sites))
    (motif,) = read(folder, cli("motif", "show", "s.txt", "--format", form, "--plot", "logo.svg").out)
    assert motif.consensus == sites[0] and np.array_equal(motif.counts, Motif.from_sites(sites).counts)


def test_the_profile_command(cli, folder):
    (folder / "m.txt").write_text(MEME)
    last = json.loads(cli("motif", "profile", "m.txt", "--format", "jsonl").out.splitlines()[-1])
    shares = {"A": 0, "C": 0.25, "G": 0.25, "T": 0.5}
    assert last == {"motif": "m MEME-1", "position": 2, "consensus": "T", "bits": 0.5, **shares}


@pytest.mark.parametrize(
    ("name", "form"),
    [
        ("SRF.pfm", "pfm"),
        ("REB1.pfm", "pfm"),
        ("Arnt.sites", "sites"),
        ("MA0056.1.transfac", "transfac"),
        ("minimal_test.meme", "minimal"),
        ("fourrows.pfm", "pfm-four-rows"),
    ],
)
def test_real_files_read_as_in_biopython(data, name, form):
    with (data / "motifs" / name).open() as stream:
        theirs = list(map(as_counts, peer.parse(stream, form, strict=False)))
    ours = read_motifs(data / "motifs" / name)
    assert len(ours) == len(theirs) > 0
    for motif, counts in zip(ours, theirs):  # Biopython rounds the counts of a MEME file.
        if form == "minimal":
            assert np.array_equal(motif.counts.round(), counts)
        else:
            assert np.allclose(motif.profile(), counts / counts.sum(axis=1, keepdims=True))
