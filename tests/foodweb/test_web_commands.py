"""The commands, as a user types them."""

import json
from pathlib import Path

import pytest

WEB = (
    "prey,predator,flow\ngrass,hare,1\ngrass,vole,1\nseed,vole,3\nhare,fox,1\nvole,fox,2\nseed,fox,1\nfox,$<flea>$,1\n"
)


@pytest.fixture
def ask(cli):
    Path("web.csv").write_text(WEB)
    Path("square.csv").write_text("from to\na b\nb c\nc d\nd a\n")

    def run(command, fields):
        lines = cli("foodweb", *command.split(), "--format", "jsonl").out.splitlines()
        return [tuple(json.loads(line)[field] for field in fields.split()) for line in lines]

    return run


def test_levels(ask):
    assert ("fox", 2, 3, 2.75, 6) in ask("levels web.csv", "species shortest longest prey_averaged status")
    assert ("fox", pytest.approx(8 / 3)) in ask("levels web.csv --unweighted", "species prey_averaged")
    assert ("fox", 2) in ask("levels web.csv --reverse", "species longest")


def test_paths(ask):
    assert ask("summary web.csv", "species links basal top omnivory chains") == [(6, 7, 2, 1, 1 / 6, 4)]
    assert ask("chains web.csv", "length chains") == [(2, 1), (3, 3)]
    assert ask("chains web.csv --k 9", "species")[-1] == (["seed", "fox", "$<flea>$"],)
    assert {("hare", "grass", 0), ("fox", None, 1)} < set(ask("dominators web.csv", "species dominator dependants"))
    assert ask("remove web.csv --species grass", "species fate diet_lost")[:3] == [
        ("grass", "removed", 0),
        ("hare", "extinct", 1),
        ("vole", "survives", 0.25),
    ]


def test_niches(ask):
    assert ask("overlap web.csv", "source target shared") == [("hare", "vole", ["grass"]), ("vole", "fox", ["seed"])]
    assert len(ask("overlap web.csv --graph common-enemy --unweighted", "source")) == 4
    assert ask("intervals web.csv", "witness") == [(None,)] * 4
    assert ask("intervals square.csv --graph links", "witness") == [("chordless cycle",)] * 4
    assert ask("boxicity square.csv --graph links", "boxicity exact") == [(2, True)]
    assert ask("competition-number square.csv --graph links", "competition_number exact") == [(2, True)]


@pytest.mark.parametrize("format", ["tsv", "gml", "graphml"])
def test_links_read_back(ask, cli, format):
    cli("foodweb", "links", "web.csv", "--format", format, "--output", "copy")
    assert sorted(ask("links copy", "resource consumer flow")) == sorted(ask("links web.csv", "resource consumer flow"))


def test_columns_can_be_named(ask):
    Path("odd.csv").write_text("Esser;Menge;Futter\nb;0,5;a\n")
    assert ask("links odd.csv --resource Futter --consumer Esser --flow Menge", "resource flow") == [("a", 0.5)]


@pytest.mark.parametrize(
    "command",
    ["remove web.csv --species seed", "chains web.csv", "intervals web.csv", "intervals square.csv --graph links"],
)
def test_pictures(ask, command):
    ask(f"{command} --plot p.svg", "")
    assert "<svg" in (text := Path("p.svg").read_text()) and "<flea>" not in text


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("levels square.csv", "square.csv: the web has no basal species"),
        ("remove web.csv --species gras", "did you mean 'grass'?"),
        ("levels web.csv --flow flux", "there is no column 'flux'"),
        ("levels web.csv --resource prey", "give both"),
        ("levels web.csv --plot p.doc", "PNG, SVG or PDF"),
    ],
)
def test_wrong_input(ask, cli, command, message):
    assert message in cli("foodweb", *command.split(), fails=True).err
