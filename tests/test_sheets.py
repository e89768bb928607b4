"""Tables as people save them."""

import contextlib
import csv
import io
import random
from pathlib import Path

import pytest

from pathgraph import PathgraphError, Sheet


def cells(text):
    return [row.cells for row in Sheet.parse(text, "t").rows]


def numbers(text):
    sheet = Sheet.parse(text, "t")
    return [sheet.number(row, 1) for row in sheet.rows]


@pytest.mark.parametrize(
    "text",
    [
        "name,mass,note\ncod,1.5,x\nling,2",
        "name;mass;note;\ncod;1,5;x;\n;;;\nling;2;;\n",
        "sep=|\nname|mass|note\ncod|1.5|x\nling|2\n",
        'Catch, by mass\n\n"name"\t"mass"\t"note"\ncod\t1,5\tx\nling\t2\t\n',
        "Catch;;\nname ; mass ; note\ncod ; 1,5 ; x\nling ; 2 ;\n",
        '# a "remark\nname   mass note\n  cod  1.5  x\n  ling 2\n',
        'Catch\n,name,mass,note\n,"cod" ,"1,5",x\n,ling,2,\n',
    ],
)
def test_every_way_to_save_a_table_reads_alike(text):
    sheet = Sheet.parse(text, "t")
    assert sheet.rows[0].cells == ["name", "mass", "note"]
    assert [(row.cell(0), sheet.number(row, 1), row.cell(2)) for row in sheet.rows[1:]] == [
        ("cod", 1.5, "x"),
        ("ling", 2, ""),
    ]


@pytest.mark.parametrize("separator", "\t;,")
def test_what_the_csv_module_writes_comes_back(separator):
    rng = random.Random(1)
    for _ in range(100):
        rows = [["a" + "".join(rng.choices('b,;\t"\n|', k=2)) + "z" for _ in range(3)] for _ in range(4)]
        csv.writer(text := io.StringIO(), delimiter=separator, quoting=csv.QUOTE_ALL, lineterminator="\n").writerows(
            rows
        )
        assert cells(text.getvalue()) == rows


def test_marks_within_cells_do_not_split_them():
    assert cells("name,lineage\ncod,a;b;c\nling,a;b;d\n")[1] == ["cod", "a;b;c"]
    assert cells('name\tsize\ncod, young\t5" long\n')[1] == ["cod, young", '5" long']


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a;1,234\nb;5", [1.234, 5]),
        ("a\t1,234\nb\t0,5", [1.234, 0.5]),
        ("a\t1,234\nb\t0.5", [1234, 0.5]),
        ("a;1.234\nb;0,5", [1234, 0.5]),
        ("a;1.234,5\nb;\u22122", [1234.5, -2]),
        ('a,"1,234,567"\nb,1.234', [1234567, 1.234]),
        ("a;1,5E-03\nb;-inf", [0.0015, float("-inf")]),
    ],
)
def test_the_decimal_mark_is_that_of_the_whole_file(text, expected):
    assert numbers(text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a\t1\nb\t1,234", "t:2: it is not clear what ',' means"),
        ("a;1,5\nb;2.5", "t:2: it is not clear what '.' means"),
        ("a,1\nb,1e999", "t:2: a cell must be a number"),
        ("a,1\nb,1.2.3", "t:2: a cell must be a number"),
        ('a,1\n"b,2\nc,3', "t:2: cannot split"),
        ("\n# only\n;;\n", "the file is empty"),
    ],
)
def test_doubt_is_an_error(text, message):
    with pytest.raises(PathgraphError, match=message):
        numbers(text)


def test_only_our_error_escapes():
    rng = random.Random(2)
    for _ in range(3000):
        with contextlib.suppress(PathgraphError):
            sheet = Sheet.parse("".join(rng.choices([*'1,.;\t "#\n-e', "to", "from"], k=rng.randrange(14))), "t")
            sheet = sheet.headed(["from"], ["to"]) or sheet
            assert all(row.cells for row in sheet.rows)
            sheet.number(sheet.rows[-1], 0)


@pytest.mark.parametrize(
    "text",
    ["resource,consumer\na,b\nb,c", "Predator;Prey\nb;a\nc;b", "Made,today\nfrom,to\na,b\nb,c", "#to from\nb a\nc b"],
)
def test_a_header_is_no_edge(cli, text):
    Path("e").write_text(text)
    assert cli("dag", "order", "e").out.split() == ["node", "a", "b", "c"]


def test_an_edge_is_no_header(cli):
    Path("e").write_text("source a\nsource target\na target\n")
    assert cli("dag", "count", "e").out.splitlines()[1].startswith("2\t")


def test_an_unknown_header_is_refused(cli):
    Path("e").write_text("before,after\na,b\nb,c\n")
    assert "e:1: it is not clear whether this line is a header" in cli("dag", "order", "e", fails=True).err
