"""The commands beyond `align`, including those for a user's own graph."""

import json
import math
from pathlib import Path

import pytest

UNIT = ("--scheme", "dna", "--set", "match=1", "--set", "mismatch=-1", "--set", "open=0", "--set", "extend=1")
EDGES = "from,to,weight\ns,a,3\ns,b,5\na,b,4\na,c,-1\nb,c,-2\nb,t,1\nc,t,4\nu,t,20\n"


@pytest.fixture
def ask(cli):
    def run(*arguments, fields):
        rows = map(json.loads, cli(*arguments, "--format", "jsonl").out.splitlines())
        return [tuple(row[field] for field in fields.split()) for row in rows]

    return run


@pytest.mark.parametrize(
    ("arguments", "fields", "expected"),
    [
        (["count", "AGA", "ACA", *UNIT, "--mode", "local"], "query target score count", [("query", "target", 1, 4)]),
        (["count", "A", "CC", "--ungapped"], "score count", [(None, 0)]),
        (["optima", "AA", "A", "--limit", 1], "cigar", [("1I1M",)]),
        (["k-best", "A", "C", *UNIT, "--k", 5], "score", [(-1,), (-2,), (-2,)]),
        (
            ["near-optimal", "AAC", "AC"],
            "query_position target_position in_all",
            [(0, 0, False), (1, 0, False), (2, 1, True)],
        ),
        (["partition", "A", "A", *UNIT], "log_partition", [(pytest.approx(math.log(math.e + 2 * math.exp(-2))),)]),
        (["posteriors", "A", "A", *UNIT], "probability", [(pytest.approx(1 / (1 + 2 * math.exp(-3))),)]),
        (["mea", "ACGT", "AGT", *UNIT, "--temperature", 0.01], "cigar score", [("1M1I2M", pytest.approx(3))]),
        (["sample", "ACGT", "AGT", *UNIT, "--temperature", 0.01, "--count", 2], "cigar score", [("1M1I2M", 2)] * 2),
        (
            ["gradient", "AA", "AC", "--ungapped"],
            "param derivative",
            [("match", pytest.approx(1)), ("mismatch", pytest.approx(1)), ("open", 0), ("extend", 0)],
        ),
        (["table", "A", "C", "--scheme", "edit"], "i j value", [(0, 0, 0), (0, 1, 1), (1, 0, 1), (1, 1, 1)]),
        (["locals", "ACGTACGT", "TTACGTT", "--threshold", 8], "score query_start", [(10, 3), (8, 0)]),
        (["repeats", "ACGTTTACG", "--threshold", 6], "query_start target_start", [(0, 6)]),
        (["occurrences", "ACG", "TACGTACG", "--scheme", "edit", "--threshold", 0], "target_end", [(4,), (8,)]),
        (["extend", "ACGTAAAA", "ACGTCCCC", "--drop", 5], "score heuristic", [(8, True)]),
        (["align", "ACGTAAAA", "ACGTCCCC", "--band", 0, "--score-only"], "score heuristic", [(-4, True)]),
        (["tandem", "TTACGACGAC", "GAC"], "query_start copies", [(2, pytest.approx(8 / 3))]),
        (["circular", "ACGTT", "TTACG"], "rotation score", [(2, 10)]),
        (["dotplot", "GACGT", "ACGA", "--window", 3], "query_start target_start", [(1, 0)]),
        (["lis", "2,4,3,5.5,1"], "length count values", [(3, 2, [2, 3, 5.5])]),
        (
            ["align", "AAAAAAACCCCCCC", "AAAAAAAGTTTTTTTTTTTTAGCCCCCCC", "--scheme", "intron"],
            "segments",
            [([["intron", 7, 7, 7, 22]],)],
        ),
    ],
    ids=lambda value: value[0] if isinstance(value, list) and isinstance(value[0], str) else "",
)
def test_commands(ask, arguments, fields, expected):
    assert ask(*arguments, fields=fields) == expected


def test_a_count_of_thousands_of_digits_is_printed_whole(cli):
    Path("s.scheme").write_text(
        "alphabet dna\nstart M\nend M\n" + "".join(f"M -> M a / - : 0 as x{n}\n" for n in range(10))
    )
    assert cli("count", "A" * 5000, "", "--scheme", "s.scheme").out.split()[-1] == "1" + "0" * 5000


@pytest.mark.parametrize(
    ("command", "name", "start"),
    [("posteriors", "p.png", b"\x89PNG"), ("table", "t.svg", b"<?xml"), ("dotplot", "d.pdf", b"%PDF")],
)
def test_pictures(cli, command, name, start):
    Path("q.fa").write_text(">$\\x$<b>\nACGTACGTACGT\n")
    cli(command, "q.fa", "ACGTACGTTACG", "--plot", name)
    assert Path(name).read_bytes().startswith(start) and b"<b>" not in Path(name).read_bytes()
    assert "must be PNG, SVG or PDF" in cli(command, "A", "A", "--plot", "x.doc", fails=True).err


@pytest.fixture
def tracked(folder):
    Path("q.fa").write_text(">one\nWCAAAAAAWC\n>two\nWCAAAAAAWC\n")
    Path("s.bg").write_text("track type=bedGraph\none\t4\t10\t1\ntwo 0 6 1\nelse 0 99 1\n")
    return "align", "q.fa", "WCAAAAWC", "--scheme", "secondary-structure", "--track", "structure=s.bg"


def test_each_record_gets_its_own_track_also_from_a_spec(ask, cli, tracked):
    assert ask(*tracked, fields="cigar") == [("2M2I6M",), ("6M2I2M",)]
    Path("s.yaml").write_text(
        "task: count\nwith: {query: q.fa, target: WCAAAAWC, scheme: secondary-structure, track: {structure: s.bg}}"
    )
    assert ask("run", "s.yaml", "--out", "out", fields="metric value") == [("count", 1.5)]
    assert "s.bg" in json.loads(Path("out/run.json").read_text())["inputs"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("one 0 11 1", "s.bg:1: the interval ends at 11, but 'one' has 10 letters"),
        ("one 0 5 1\none 4 6 1", "s.bg:2: the interval overlaps"),
        ("one 0 5", "s.bg:1: this is not NAME START END VALUE"),
        ("onne 0 5 1", "did you mean 'one'?"),
    ],
)
def test_bad_tracks(cli, tracked, text, message):
    Path("s.bg").write_text(text)
    assert message in cli(*tracked, fails=True).err


def test_explain_shows_machines(cli):
    assert "M, I       -> D  - / run(k) : -gap(k)" in cli("explain", "dna").out
    assert "machine: 5 states" in cli("explain", "intron").out
    assert cli("explain", "intron", "--format", "dot").out.count("->") == 14


def test_a_users_graph(ask):
    Path("e.csv").write_text(EDGES)
    ends = "e.csv", "--source", "s", "--sink", "t"
    assert ask("dag", "path", *ends, "--k", 2, fields="weight nodes") == [(9, list("sabct")), (8, list("sabt"))]
    assert ask("dag", "path", "e.csv", fields="nodes") == [(["u", "t"],)]
    assert ask("dag", "path", *ends, "--shortest", fields="weight") == [(6,)]
    assert ask("dag", "count", *ends, fields="paths longest longest_paths") == [(5, 9, 1)]
    assert sum(
        p for tail, p in ask("dag", "marginals", *ends, fields="tail probability") if tail == "s"
    ) == pytest.approx(1)
    assert ask("dag", "order", "e.csv", fields="node")[-1] == ("t",)
    Path("down").write_text("1 0 2\n4 6 5\n")
    Path("right").write_text("3 2\n3 2\n0 7\n")
    assert ask("dag", "grid", "down", "right", fields="weight moves") == [(17, "DRDR")]


def test_an_exported_path_graph_reads_back(ask, cli):
    cli("graph", "HEAGAW", "PAW", "--output", "g.tsv")
    ((score, count),) = ask("count", "HEAGAW", "PAW", fields="score count")
    assert ask("dag", "count", "g.tsv", "--source", "source", "--sink", "sink", fields="longest longest_paths") == [
        (score, count)
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a b\nb c\nc a\n", "e: the graph has a cycle: a -> b -> c -> a"),
        ("a b 1\nb c x\n", "e:2: the weight must be a number"),
        ("a b 1\nb c\n", "e:2: this line has 2 cells"),
    ],
)
def test_bad_edge_lists(cli, text, message):
    Path("e").write_text(text)
    assert message in cli("dag", "path", "e", fails=True).err


@pytest.mark.parametrize("text", ["a b 2", "x;y;Weight;\na;b;2;", 'note,weight,To,From\n"1, 2",2,b,a', "# c\na\tb\t2"])
def test_edge_lists_as_people_write_them(ask, text):
    Path("e").write_text(text)
    assert ask("dag", "path", "e", fields="weight nodes") == [(2, ["a", "b"])]


def test_threads_change_nothing_even_where_their_share_of_memory_is_too_small(cli):
    Path("s.fa").write_text("".join(f">s{n}\n{'ACGTTGCA' * n}\n" for n in (1, 25, 3, 2)))
    command = "k-best", "s.fa", "s.fa", "--k", 2, "--memory"
    assert cli(*command, "1500K", "--threads", 2).out == cli(*command, "1500K").out
    assert "200 with 200 letters needs" in cli(*command, "750K", "--threads", 2, fails=True).err
