"""Tables in files, and the commands."""

import contextlib
import json
import random
from pathlib import Path

import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage

from pathgraph import PathgraphError
from pathgraph_cluster import hierarchical, read_expression

GENES = "gene,t0,t1,t2\na,0,1,2\nb,0,1.5,NA\n$<c>$,9,7,5\nd,9,8,5\n"
TABLES = [
    "gene,t0,t1,remark\na,1.5,,odd\nb,2,3\nTotal,3.5,3\n",
    "gene,t0,t1\na,1.5,\nb,2,3\n",
    "Heat shock;;\n\ngene;t0;t1\na;1,5;NA\nb;2;3\nc;;\n",
    "t0\tt1\na\t1.5\tNaN\nb\t2\t3\n",
    "ORF\tName\tt0\tt1\n1\ta\t\t1.5\tNA\n2\tb\tHSP\t2\t3\n",
    '"","ORF","t0","t1"\n"1","a",1.5,NA\n"2","b",2,3\n',
    "YORF\tNAME\tGWEIGHT\tt0\tt1\nEWEIGHT\t\t\t1\t1\na\tx\t1\t1.5\t\nb\ty\t1\t2\t3\n",
    "#1.2\n2\t2\nName\tDescription\tt0\tt1\na\tna\t1.5\t\nb\tna\t2\t3\n",
    "#gene\tt0\tt1\na\t1.5\t\nb\t2\t3\n",
]


@pytest.mark.parametrize("text", TABLES)
def test_tables_as_people_save_them(folder, text):
    Path("t").write_text(text)
    table = read_expression("t")
    assert (table.names, table.columns) == (("a", "b"), ("t0", "t1"))
    np.testing.assert_array_equal(table.values, [[1.5, np.nan], [2, 3]])


@pytest.mark.parametrize(
    ("text", "names", "columns"),
    [
        ("gene_id,0,15\n7157,1,2\n672,3,4", ("7157", "672"), ("0", "15")),
        ("gene,0,15\na,1,2\na,3,4", ("a", "a (2)"), ("0", "15")),
        ("x,y\n1,2\n3,4", ("1", "2"), ("x", "y")),
        ("a,1,2\nb,3,4", ("a", "b"), ("1", "2")),
        ("5\n7", ("1", "2"), ("1",)),
    ],
)
def test_names_and_titles_that_are_numbers_or_absent(folder, text, names, columns):
    Path("t").write_text(text)
    assert ((table := read_expression("t")).names, table.columns) == (names, columns)


def test_only_our_error_escapes(folder):
    rng = random.Random(1)
    for text in TABLES * 100:
        at = rng.randrange(len(text))
        Path("t").write_text(text[:at] + rng.choice(["", *'\n,\t"-0 x']) + text[at + rng.choice([0, 1, 5, 99]) :])
        with contextlib.suppress(PathgraphError):
            assert read_expression("t").values.size


@pytest.mark.parametrize(
    ("name", "shape", "first", "value"),
    [
        ("230genes_log_expression.txt", (230, 7), "YDR025W", 0.136061549576028),
        ("diauxic_raw_ratios.txt.gz", (6153, 7), "YHR007C", 1.12359550561798),
        ("cyano.txt", (90, 5), "sll0617", 0),
    ],
)
def test_real_tables(data, name, shape, first, value):
    table = read_expression(data / "expression" / name)
    assert (table.values.shape, table.names[0], table.values[0, 0]) == (shape, first, value)


def test_yeast_against_scipy(data):
    values = np.loadtxt(
        path := data / "expression/230genes_log_expression.txt", delimiter="\t", skiprows=1, usecols=range(3, 10)
    )
    found = hierarchical(read_expression(path), distance="correlation")
    assert found.heights == pytest.approx(linkage(values, "average", "correlation")[:, 2])


@pytest.fixture
def ask(cli):
    Path("genes.csv").write_text(GENES)

    def run(command, field):
        lines = cli("cluster", *command.split(), "--format", "jsonl").out.splitlines()
        return [json.loads(line)[field] for line in lines]

    return run


@pytest.mark.parametrize(
    "command",
    [
        "cut --k 2",
        "cut --height 1 --distance correlation --linkage single",
        "kmeans --k 2 --distance correlation",
        "kmeans --k 2 --method greedy",
        "kmedian --k 2 --standardise",
        "kcentre --k 2",
        "cast --threshold 2",
        "pcc --threshold 2 --k 2",
        "cliques --threshold 2",
    ],
)
def test_every_method_finds_the_two_pairs(ask, command):
    assert ask(f"{command} genes.csv", "cluster") == [0, 0, 1, 1]
    assert ask(f"{command} genes.csv --summary", "clusters") == [2]


@pytest.mark.parametrize("format", ["phylip", "csv", "tsv"])
def test_distances_read_back(ask, cli, format):
    cli("cluster", "distances", "genes.csv", "--format", format, "--output", "d")
    assert cli("cluster", "tree", "d").out == cli("cluster", "tree", "genes.csv").out != ""


def test_a_graph_reads_back(ask, cli):
    cli("cluster", "graph", "genes.csv", "--threshold", 2, "--output", "edges")
    assert ask("cliques edges", "cluster") == [0, 0, 1, 1]


def test_columns_can_be_clustered(ask):
    assert ask("cut genes.csv --transpose --k 2", "name") == ["t0", "t1", "t2"]


@pytest.mark.parametrize("command", ["cut --k 2", "distances"])
def test_pictures(ask, cli, command):
    cli("cluster", *command.split(), "genes.csv", "--plot", "p.svg")
    assert "$&lt;c&gt;$" in Path("p.svg").read_text()


@pytest.mark.parametrize(
    ("text", "command", "message"),
    [
        ("gene,x,y\na,1,2\nb,1O,3\nc,2,2", "tree", "t:3: the value under 'x' must be a number, not '1O'"),
        ("gene,x\na,1\nb,1,3\nc,2", "tree", "t:3: this line has 3 cells"),
        (GENES, "tree --log2", "the value 0 of 'a' under 't0' has no logarithm"),
        ("gene,x,y\na,(1),2\nb,(2),3", "tree", "t:2: the value under 'x' must be a number"),
        (GENES, "cast", "add --threshold"),
        (",a,b\na,0,1\nb,1,0", "kmeans --k 1", "k-means needs values"),
        (",a,b\na,0,1\nb,1,0", "tree --log2", "this holds distances"),
        ("a,b\nb,c", "tree", "this lists edges"),
    ],
)
def test_wrong_input(cli, text, command, message):
    Path("t").write_text(text)
    assert message in cli("cluster", *command.split(), "t", fails=True).err
