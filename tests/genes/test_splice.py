import json
import random
from functools import cache
from pathlib import Path

import pytest
from Bio import Align, SeqIO
from Bio.Seq import translate

from pathgraph_genes import Splicer
from pathgraph_seq import reverse_complement

RANDOM = random.Random(0)
CODONS = [codon for codon in (a + b + c for a in "ACGT" for b in "ACGT" for c in "ACGT") if translate(codon) != "*"]
CDS = "ATG" + "".join(RANDOM.choices(CODONS, k=89)) + "TAA"
QUERIES = {"dna": CDS, "protein": translate(CDS)}
CUTS = 0, 60, 130, 200, len(CDS)  # An intron in each phase.
both = pytest.mark.parametrize("kind", QUERIES)


def filler(length):
    return "".join(random.Random(length).choices("ACGT", k=length))


def gene(cds=CDS, before=50):
    """The letters of a gene and what flanks it, and its exons."""
    letters, exons = filler(before), []
    for start, end in zip(CUTS, (*CUTS[1:-1], len(cds))):
        letters += "GT" + filler(40 + start % 17) + "AG" if start else ""
        exons.append((len(letters), len(letters := letters + cds[start:end])))
    return letters + filler(31), tuple(exons)


@cache
def splicer(kind, **options):
    return Splicer(f"splice-{kind}", **options)


@both
@pytest.mark.parametrize("strand", "+-")
def test_exons_are_exact_on_either_strand(kind, strand):
    letters, exons = gene()
    phases = (0, 0, 2, 1)
    if strand == "-":
        letters, phases = reverse_complement(letters), phases[::-1]
        exons = tuple((len(letters) - end, len(letters) - start) for start, end in exons[::-1])
    (found,) = splicer(kind).find(QUERIES[kind].lower(), {"empty": "", "other": filler(99), "chr": letters.lower()})
    assert (found.target, found.strand, found.exons, found.identity, found.flags) == ("chr", strand, exons, 1, ())
    assert found.phases == (phases if kind == "protein" else None)
    if kind == "dna":
        assert found.score == 2 * len(CDS) - 3 * 22


@both
@pytest.mark.parametrize(
    ("copy", "flags"),
    [
        (CDS[:100] + CDS[101:], ("frameshift",)),
        (CDS[:100] + "C" + CDS[100:], ("frameshift",)),
        (CDS[:99] + "TGA" + CDS[102:], ("stop",)),
        (CDS[:99] + CDS[102:], ()),
        (CDS[:99] + "GCTGCT" + CDS[99:], ()),
    ],
    ids=["lost base", "gained base", "stop", "lost codon", "gained codons"],
)
def test_a_copy_that_has_lost_its_frame_is_flagged(kind, copy, flags):
    (found,) = splicer(kind).find(QUERIES[kind], {"chr": filler(40) + copy + filler(41)})
    assert (found.exons, found.flags) == (((40, 40 + len(copy)),), ("intronless", *flags))
    assert 0.96 < found.identity < 1


@both
def test_a_copy_that_has_lost_its_introns_is_flagged(kind):
    letters, exons = gene()
    found = splicer(kind).find(QUERIES[kind], {"chr": letters + CDS})
    assert [(g.exons, g.flags) for g in found] == [
        (((len(letters), len(letters + CDS)),), ("intronless", "lost_introns")),
        (exons, ()),
    ]
    assert len(splicer(kind, max_hits=1).find(QUERIES[kind], {"chr": letters + CDS})) == 1


@pytest.mark.parametrize("before", [50, 1400, 1700, 1900, 3300])
def test_windows_find_a_gene_once_and_whole(before):
    letters, exons = gene(before=before)
    found = splicer("dna", max_span=500, min_share=0).find(CDS, {"chr": letters + filler(2500)})
    assert [each.exons for each in found] == [exons]


def test_a_short_intron_is_a_deletion():
    letters = CDS[:100] + "GT" + "C" * 12 + "AG" + CDS[100:]
    (found,), (split,) = (splicer("dna", min_intron=least).find(CDS, {"chr": letters}) for least in (20, 16))
    assert (len(found.exons), found.flags) == (1, ("intronless", "frameshift"))
    assert (len(split.exons), split.flags) == (2, ())


@pytest.fixture
def files(folder):
    Path("genome.fa").write_text(f">chr;1\n{reverse_complement(gene()[0])}\n")
    for kind, letters in QUERIES.items():
        Path(f"{kind}.fa").write_text(f">a=b,c\n{letters}\n")


@pytest.mark.usefixtures("files")
def test_gff3_and_bed12_give_back_the_coding_sequence(cli):
    genome = SeqIO.read("genome.fa", "fasta").seq
    lines = [line.split("\t") for line in cli("splice", "protein.fa", "genome.fa", "--format", "gff3").out.splitlines()]
    assert lines[0] == ["##gff-version 3"] and {(len(c), c[0], c[6]) for c in lines[1:]} == {(9, "chr%3B1", "-")}
    assert lines[1][8] == "ID=mRNA1;Name=a%3Db%2Cc;Target=a%3Db%2Cc 1 90;identity=1.0"
    parts = [(genome[int(c[3]) - 1 : int(c[4])].reverse_complement(), int(c[7])) for c in lines[1:] if c[2] == "CDS"]
    assert "".join(str(part) for part, _ in parts[::-1]) == CDS
    assert all(translate(str(part[phase : phase + 30])) in QUERIES["protein"] for part, phase in parts)
    cli("splice", "dna.fa", "genome.fa", "--format", "bed12", "--output", "genes.bed")
    blocks = Align.read("genes.bed", "bed").aligned[0].tolist()
    assert reverse_complement("".join(str(genome[a:b]) for a, b in sorted(map(sorted, blocks)))) == CDS


@pytest.mark.usefixtures("files")
def test_a_scheme_can_be_replaced_and_no_copy_is_an_ordinary_result(cli):
    options = "--scheme", "splice-dna", "--set", "intron=30", "--threads", 2, "--format", "jsonl"
    assert json.loads(cli("splice", "dna.fa", "genome.fa", *options).out)["score"] == 2 * len(CDS) - 3 * 30
    Path("other.fa").write_text(f">x\n{filler(200)}\n")
    done = cli("splice", "other.fa", "genome.fa", *options)
    assert not done.out and "no copy of 'x'" in done.err


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("dna.fa protein.fa", "looks like a protein, but the genome must be DNA"),
        ("protein.fa genome.fa --scheme splice-dna", "looks like a protein"),
        ("dna.fa genome.fa --scheme splice-protein", "looks like DNA"),
        ("dna.fa genome.fa --scheme dna", "labelled 'as intron'"),
        ("protein.fa genome.fa --scheme blosum62", "protein / dna"),
        ("dna.fa genome.fa --max-span 0", "at least 1"),
        ("dna.fa genome.fa --min-share 2", "share"),
    ],
)
def test_bad_input_is_explained(cli, arguments, message):
    assert message in cli("splice", *arguments.split(), fails=True).err


def test_a_real_gene_from_a_cdna_that_differs(data):
    records = {record.name: record for record in SeqIO.parse(data / "genes/cor6_6.gb", "genbank")}
    (found,) = splicer("dna").find(str(records["ATCOR66M"].seq), {"kin2": str(records["ATKIN2"].seq)})
    # The entry ends its introns at 319 and 503, which is two bases and one before their AG.
    assert [end for exon in found.exons for end in exon][1:-1] == [160, 321, 390, 504]
    assert records["ATKIN2"].seq[319:321] == records["ATKIN2"].seq[502:504] == "AG"
