import json
import random
from itertools import product

import numpy as np
import pytest
from scipy.special import betaln, gammaln
from scipy.stats import chisquare

from pathgraph import PathgraphError
from pathgraph_motifs import Motif, exact, find_motifs, median_strings, read_motifs
from pathgraph_motifs.gibbs import Sampler
from pathgraph_motifs.windows import Windows
from pathgraph_seq import reverse_complement

STRINGS = ["TTACGTA", "GACCTGG", "CCAACGT", "ATGTCAG", "GGTACGA"]


def windows(text, width, both_strands=False):
    strands = [text, reverse_complement(text)][: 1 + both_strands]
    return [w for s in strands for at in range(len(s) - width + 1) if "N" not in (w := s[at : at + width])]


def planted(word, count, length, share=1.0, letters="ACGT", flipped=False):
    """Sequences, and the start of each copy of the word, which has up to one change."""
    rng, sequences, starts = random.Random(count), [], {}
    for index in range(count):
        sequence, site = rng.choices(letters, k=length), list(word)
        if index < share * count:
            site[rng.randrange(len(word))] = rng.choice(letters)
            start = starts[index] = rng.randrange(length - len(word) + 1)
            sequence[start : start + len(word)] = reverse_complement("".join(site)) if flipped and index % 2 else site
        sequences.append("".join(sequence))
    return sequences, starts


def test_known_answer():
    assert median_strings(STRINGS, 4) == (["ACGT"], 3)
    (found,) = find_motifs(STRINGS, 4, exact=True)
    assert (found.motif.score, [site.start for site in found.sites]) == (17, [2, 1, 3, 0, 3])


@pytest.mark.parametrize("seed", range(12))
def test_exact_searches_against_enumeration(seed, monkeypatch):
    monkeypatch.setattr(exact, "_WORK_PER_CALL", 200)  # So that the searches stop and go on.
    rng = random.Random(seed)
    width, both = rng.randint(1, 4), seed % 3 == 0
    lengths = [rng.choice([width, 9, 45]) for _ in range(rng.randint(1, 4))]
    strings = ["".join(rng.choices("ACGT", k=width) + rng.choices("ACGTACGTN", k=n - width)) for n in lengths]
    distances = {
        "".join(word): sum(min(sum(map(str.__ne__, word, w)) for w in windows(s, width, both)) for s in strings)
        for word in product("ACGT", repeat=width)
    }
    least = min(distances.values())
    medians = [word for word, distance in distances.items() if distance == least]
    assert median_strings(strings, width, both_strands=both, alphabet="dna", limit=999, effort=99) == (medians, least)
    assert median_strings(strings, width, both_strands=both, alphabet="dna", limit=2, effort=99)[0] == medians[:2]
    places = Windows.of(strings, width, "dna", both)
    for starts in (exact.best_starts(places, 99), exact.best_sites(places, 99)):
        sites = list(map(places.spelt, starts))
        assert all(site in windows(s, width, both) for site, s in zip(sites, strings, strict=True))
        assert Motif.from_sites(sites, alphabet="dna").score == width * len(strings) - least


def test_an_exact_search_gives_up():
    with pytest.raises(PathgraphError, match="gives up"):
        median_strings(planted("A", 20, 100)[0], 20, effort=0.001)


@pytest.mark.parametrize("optional", [False, True])
def test_the_sampler_visits_states_in_proportion_to_their_evidence(optional):
    places = Windows.of(["ACGTA", "CGNCGTT", "ACG"], 3, "dna", False)
    sampler, prior = Sampler(places, optional), 2 * places.background
    choices = [[*own, *[-1] * optional] for own in np.split(places.starts, places.sizes.cumsum()[:-1])]
    weights = {}
    for state in product(*choices):
        starts = np.array([start for start in state if start >= 0], int)
        counts, n = places.counts(starts), len(starts)
        letters = (gammaln(counts + prior) - gammaln(prior) - counts * np.log(places.background)).sum()
        evidence = letters - 3 * gammaln(n + 2) - np.log(places.sizes[np.array(state) >= 0]).sum()
        weights[state] = evidence + optional * betaln(n + 1, 3 - n + 1)
        assert sampler.evidence(starts) == pytest.approx(weights[state], abs=1e-6)
    step, rng, visits, sites = sampler._stepper(), np.random.default_rng(0), dict.fromkeys(weights, 0), np.full(3, -1)
    for number in range(8000):
        _, sites = step(sites, rng.random(3), sampler._absence)
        visits[tuple(sites)] += number % 4 == 3
    expected = np.exp(list(weights.values()))
    assert chisquare(list(visits.values()), 2000 * expected / expected.sum()).pvalue > 0.01


@pytest.mark.parametrize(
    ("word", "data", "options"),
    [
        ("TTGACAGCTAGCC", {}, {}),
        ("TTGACAGCTAGCCA", {"flipped": True}, {"both_strands": True}),
        ("TTGACAGCTAGCCA", {"share": 0.5}, {"optional": True}),
        ("HEAGWKC", {"letters": "ACDEFGHIKLMNPQRSTVWY"}, {}),
    ],
)
def test_planted_sites_are_found(word, data, options):
    sequences, starts = planted(word, 30, 150, **data)
    (found,) = find_motifs(sequences, len(word), **options)
    assert found.motif.name in (word, reverse_complement(word)) and found.evidence > 50
    assert {site.sequence: site.start for site in found.sites} == starts
    for index, start, strand, letters in found.sites:
        assert sequences[index][start : start + len(word)] == (
            letters if strand == "+" else reverse_complement(letters)
        )


def test_further_motifs_follow_and_noise_has_no_evidence():
    halves = planted("TTGACAGCTAGC", 20, 50)[0], planted("GGATCCATATCG", 21, 50, flipped=True)[0]
    sequences = [a + b for a, b in zip(*halves)]
    found = find_motifs(sequences, 12, 3, both_strands=True, effort=0.5)
    names = {min(each.motif.name, reverse_complement(each.motif.name)) for each in found[:2]}
    assert names == {"GCTAGCTGTCAA", "CGATATGGATCC"} and found[2].evidence < 0
    again = find_motifs(sequences, 12, 3, both_strands=True, effort=0.5, threads=2)
    assert [each.sites for each in again] == [each.sites for each in found]


@pytest.mark.parametrize("options", [{}, {"exact": True}, {"optional": True}])
def test_odd_sequences_are_ordinary_input(options, caplog):
    found = find_motifs(["", "acgu", "AC", "NNNNNN", "acgu", "ACGU"], 4, 5, **options)
    assert [(each.motif.name, [site.sequence for site in each.sites]) for each in found] == [("ACGU", [1, 4, 5])]
    assert "the record '0', like 2 others, has no room" in caplog.text
    assert find_motifs(["AAAAAA"], 1, **options | {"optional": False})[0].motif.name == "A"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--width", 0), "the width must be"),
        (("--width", 9), "no sequence has 9 unambiguous letters"),
        (("--width", 3, "--both-strands"), "a protein has no other strand"),
        (("--width", 3, "--alphabet", "dna"), "p.fa:1: the record 'p' has 'E' at position 2"),
        (("--width", 3, "--exact", "--optional"), "a site from every sequence"),
        (("--width", 3, "--plot", "logo.gif"), "PNG, SVG or PDF"),
    ],
)
def test_bad_input(cli, folder, options, cause):
    (folder / "p.fa").write_text(">p\nHEAGAWEE\n")
    assert cause in cli("motif", "find", "p.fa", *options, fails=True).err


def test_commands(cli, folder):
    (folder / "s.fa").write_text("".join(f">same\n{s}\n" for s in STRINGS))
    assert cli("motif", "median", "s.fa", "--width", 4).out == "word\tdistance\nACGT\t3\n"
    assert "more than 1 words are tied" in cli("motif", "median", "s.fa", "--width", 1, "--limit", 1).err
    cli("motif", "find", "s.fa", "--width", 4, "--exact", "--format", "meme", "--output", "m.meme", "--plot", "l.png")
    assert [(m.name, m.score) for m in read_motifs("m.meme")] == [("ACGT", 17)] and (folder / "l.png").exists()
    assert cli("motif", "find", "s.fa", "--width", 4, "--exact", "--format", "bed").out.startswith("same\t2\t6\tACGT\t")


@pytest.mark.parametrize("options", [(), ("--both-strands",), ("--optional",)])
def test_the_crp_motif_is_recovered(cli, data, options):
    path = data / "motifs" / "crp0.fna"
    headers = [line[1:].split() for line in path.read_text().splitlines() if line.startswith(">")]
    cores = {name: [int(start) - 1 + 3 for start in starts] for name, *starts in headers}
    rows = list(
        map(json.loads, cli("motif", "find", path, "--width", 16, *options, "--format", "jsonl").out.splitlines())
    )
    assert rows[0]["motif"].startswith("TGTGA") and rows[0]["motif"].endswith("TCACA") and rows[0]["evidence"] > 5
    assert sum(row["start"] in cores[row["record"]] for row in rows) >= 15
