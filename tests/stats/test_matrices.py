import json
import math
import random
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from pathgraph import PathgraphError
from pathgraph.scheme import Matrix, Scheme
from pathgraph_align import Aligner
from pathgraph_stats import blosum, pam

DATA = Path(__file__).parents[2] / "specs" / "data"


def test_log_odds_from_a_block():
    odds = blosum([["BABA", "AAAC", "AACC", "AABA", "AACC", "AABC"]], None, alphabet="text")
    upper = np.triu_indices(3)
    assert np.allclose(odds.background * 24, [14, 4, 6])
    assert np.allclose((odds.pairs * 60 * (2 - np.eye(3)))[upper], [26, 8, 10, 3, 6, 7])
    scores = np.array(odds.matrix(rounded=False).values)[upper]
    assert np.allclose(scores, [0.697529, -1.088641, -1.61471, 1.695994, 0.526069, 1.800929])


@pytest.mark.parametrize("identity", [0.5, 0.625, 1])
def test_clustering_against_the_definition(identity):
    rng, expected = random.Random(0), np.zeros((4, 4))
    blocks = [["".join(rng.choices("ACGTN", (4, 2, 2, 2, 1), k=8)) for _ in range(7)] for _ in range(12)]
    blocks[0].append(blocks[0][0])
    for rows in blocks:
        graph = nx.empty_graph(len(rows))
        graph.add_edges_from(
            (i, j) for i, j in combinations(graph, 2) if sum(map(str.__eq__, rows[i], rows[j])) / 8 >= identity
        )
        for one, other in combinations(nx.connected_components(graph), 2):
            for a, b in (pair for i in one for j in other for pair in zip(rows[i], rows[j]) if "N" not in pair):
                expected["ACGT".index(a), "ACGT".index(b)] += 1 / len(one) / len(other)
    assert np.allclose(blosum(blocks, identity, alphabet="dna").pairs, (expected + expected.T) / 2 / expected.sum())


def test_pam_known_answer():
    step = Matrix("step", ("A", "B"), ("A", "B"), ((0.99, 0.01), (0.03, 0.97)))
    for background in (None, {"B": 1, "A": 3}):
        scores = pam(step, 50, background).matrix(1, rounded=False).values
        assert scores == ((0.061148, -0.200723), (-0.200723, 0.474729))


def test_pam_against_the_closed_form_of_kimura(cli):
    done = cli("matrix", "pam", DATA / "kimura.txt", "--distance", 80, "--bits", 1, "--no-round", "--format", "jsonl")
    found, x, y = json.loads(done.out), (1 - 4 * 0.002) ** 80, (1 - 2 * 0.008) ** 80
    odds = np.array([1 + x + 2 * y, 1 - x, 1 + x - 2 * y, 1 - x])
    assert found["letters"] == list("ACGTN") and np.allclose(found["scores"][0][:4], np.log2(odds), atol=1e-6)
    figures = [math.log(2), np.log2(odds).mean(), (odds * np.log2(odds)).mean(), odds[0] / 4]
    assert [found[key] for key in ("lambda", "expected_score", "entropy", "identity")] == pytest.approx(figures, 1e-4)


def test_a_table_in_the_layout_of_dayhoff_gives_the_same(cli, folder):
    (folder / "rows.txt").write_text("  A B\nA 0.99 0.01\nB 0.03 0.97\n")
    (folder / "columns.txt").write_text("  B A\nA 300 9900\nB 9700 100\n")
    rows, columns = (cli("matrix", "pam", name, "--distance", 9) for name in ("rows.txt", "columns.txt"))
    assert rows.out == columns.out and "columns add up to 10000" in columns.err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("  A B\nA 0.9 0.2\nB 0.3 0.7", "m.txt: the row 'A' adds up to 1.1, not 1"),
        ("  A B\nA 2 -1\nB -1 2", "has -1, which is not a chance"),
        ("  A B\nA 1 0\nC 0 1", "'B' must have both a row and a column"),
        ("  A B\nA 1 0\nB 0.5 0.5", "A can never become B"),
    ],
)
def test_bad_mutations(cli, folder, text, cause):
    (folder / "m.txt").write_text(text)
    assert cause in cli("matrix", "pam", "m.txt", "--distance", 2, fails=True).err


def test_a_matrix_from_pfam_is_like_blosum62_and_aligns(cli):
    cli("matrix", "blosum", DATA / "pfam" / "*.afa", "--output", "mine.txt")
    mine, letters = Scheme.load("blosum62").with_params({"matrix": "mine.txt"}), "ACDEFGHIKLMNPQRSTVWY"
    tables = [scheme.pair_scores(letters, letters).ravel() for scheme in (mine, Scheme.load("blosum62"))]
    assert np.corrcoef(tables)[0, 1] > 0.85 and Aligner(mine).score("WXW", "WAW") > 10
    assert json.loads(cli("matrix", "describe", "mine.txt", "--format", "jsonl").out)["expected_score"] < 0


def test_gaps_and_lower_case_end_blocks(cli, folder):
    (folder / "a.afa").write_text(">x\nACG-TTAaCCGT\n>y\nAGGATTCaCTGA\n")
    command = "matrix", "blosum", "a.afa", "--no-cluster", "--pseudocount", 1, "--no-round", "--format", "jsonl"
    for width, blocks in {3: [["ACG", "AGG"], ["TTA", "TTC"], ["CCGT", "CTGA"]], 4: [["CCGT", "CTGA"]]}.items():
        expected = blosum(blocks, None, alphabet="dna", pseudocount=1).matrix(rounded=False).values
        assert np.array_equal(json.loads(cli(*command, "--min-width", width).out)["scores"], expected)
    assert "lower --min-width" in cli(*command, fails=True).err
    (folder / "a.afa").write_text(">x\nACG\n>y\nAC\n")
    assert "a.afa:3: the row 'y' has 2 columns" in cli(*command, fails=True).err


def test_too_few_pairs_are_refused():
    with pytest.raises(PathgraphError, match="A is never paired with A"):
        blosum([["ACGT", "CCGT"]], None, alphabet="dna")
    with pytest.raises(PathgraphError, match="no letter pairs"):
        blosum([["ACGT", "CCGT"]], 0.62, alphabet="dna")


def test_describe_gives_the_entropy_that_blast_prints(cli):
    found = json.loads(cli("matrix", "describe", "BLOSUM62", "--format", "jsonl").out)
    assert round(found["entropy"] * math.log(2), 3) == 0.401
    assert "did you mean 'BLOSUM62'" in cli("matrix", "describe", "BLOSUM6", fails=True).err
