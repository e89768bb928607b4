import json
from pathlib import Path

import jsonschema
import pytest
import yaml

from pathgraph import registered
from runs import Page, table

ALIGN = "task: align\nwith: {query: AAACC, target: AAA, scheme: s.scheme, score_only: true}\n"


@pytest.fixture(autouse=True)
def scheme(folder):
    lines = "alphabet dna", "param open = 0", "param match = 1", "score(a, b) = match * (a == b)", "gap(k) = open + k"
    Path("s.scheme").write_text("\n".join(lines))


def test_a_grid_is_crossed_with_the_variants_and_paired_at_each_point(cli):
    sweep = "sweep:\n  set.open: [1, 3]\n  set: {match: {from: 1, to: 4, factor: 2}}"
    Path("s.yaml").write_text(ALIGN + "variants: {global: , local: {mode: local}}\n" + sweep)
    cli("run", "s.yaml", "--out", "out")
    rows = table("out/summary.tsv")
    assert list(rows[0])[:5] == ["variant", "set.open", "set.match", "metric", "value"] and len(rows) == 12
    for row in rows:
        gap, pairs, local = int(row["set.open"]) + 2, 3 * int(row["set.match"]), row["variant"] == "local"
        assert (float(row["value"]), row["difference"]) == ((pairs, f"{gap}.0") if local else (pairs - gap, ""))
    assert [row["set.match"] for row in table("out/results.tsv")] == ["1", "2", "4"] * 4
    text = Page("out/report.html").text
    assert "Score by set.open and set.match" in text and "Along set.open" in text


@pytest.mark.parametrize(
    ("written", "values"),
    [
        ("{from: 0, to: 0.3, step: 0.1}", "0 0.1 0.2 0.3"),
        ("{from: 1, to: -1}", "1 0 -1"),
        ("{from: 1e-3, to: 1e-1, factor: 10}", "0.001 0.01 0.1"),
        ("{from: 5, to: 5}", "5"),
        ("[1e-3, 010]", "1e-3 010"),
        ("7", "7"),
    ],
)
def test_a_dry_run_shows_each_setting_and_writes_nothing(cli, written, values):
    Path("s.yaml").write_text(ALIGN + f"sweep: {{set.open: {written}}}")
    rows = [line.split("\t") for line in cli("run", "s.yaml", "--dry-run").out.splitlines()[1:]]
    assert rows == [["default", value, "1", "0", "1", "calls"] for value in values.split()]
    assert not Path("runs").exists()


def test_a_dry_run_counts_cells_and_finds_bad_items(cli, spec):
    assert "work: 250 cells" in cli("run", spec, "--dry-run").err  # Two variants of 5 x 5, 6 x 6 and 8 x 8.
    Path("study/families/two.afa").write_text(">a\nAC\n>b\nA\n")
    assert "two.afa:3: the row 'b' has 1 columns" in cli("run", spec, "--dry-run", fails="after output").err


def test_swept_text_is_not_retyped_and_no_column_is_lost(cli):
    Path("s.yaml").write_text("task: align\nwith: {target: NO, scheme: edit}\nsweep: {query: [NO, no, NULL, =1]}")
    cli("run", "s.yaml", "--out", "out")
    found = [(row["sweep.query"], row["query"], row["score"]) for row in table("out/results.tsv")]
    assert found == [("NO", "query", "0"), ("no", "query", "2"), ("NULL", "query", "3"), ("'=1", "query", "2")]
    assert [row["difference"] for row in table("out/summary.tsv")] == ["", "2.0", "3.0", "2.0"]


def test_the_schema_accepts_the_shipped_specs_and_refuses_mistakes(cli):
    jsonschema.Draft7Validator.check_schema(schema := json.loads(cli("schema").out))
    validator = jsonschema.Draft7Validator(schema)
    for path in registered("specs").values():
        validator.validate(yaml.safe_load(path.read_text()))
    mistakes = [
        "task: acuracy",
        "task: accuracy\nvarients: {}",
        "task: accuracy\nvariants: {a: {shceme: dna}}",
        "task: accuracy\nwith: {decoding: psoterior}",
        "task: accuracy\nsweep: {threads: [many]}",
    ]
    assert not any(validator.is_valid(yaml.safe_load(text)) for text in mistakes)
