import csv
import hashlib
import json
from html.parser import HTMLParser
from pathlib import Path
from statistics import fmean, stdev

import pytest

from oracles import seeded
from pathgraph.experiment.statistics import bootstrap

FAMILIES = {"one": ("ACGTA-", "AC-GTA"), "two": ("ACGTAC", "ACGTAC"), "three": ("AACCGGTT--", "--CCGGTTAA")}
SPEC = """\
title: A test
task: accuracy
with:
  references: families/*.afa
  scheme: mine.scheme
  set: {extend: 1}
variants:
  dear: {set: {open: 50}}
  cheap:
    set: {open: 1}
"""


@pytest.fixture
def spec(folder):
    Path("study/families").mkdir(parents=True)
    for name, (top, bottom) in FAMILIES.items():
        Path(f"study/families/{name}.afa").write_text(f">a\n{top}\n>b\n{bottom}\n")
    lines = ["alphabet dna", "param open = 9", "param extend = 9", "score(a, b) = 2 * (a == b) - 1"]
    Path("study/mine.scheme").write_text("\n".join([*lines, "gap(k) = open + extend * k  # <script>x</script>"]))
    Path("study/spec.yaml").write_text(SPEC)
    return Path("study/spec.yaml")


def table(path):
    return list(csv.DictReader(Path(path).read_text().splitlines(), delimiter="\t"))


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.sources, self.text = set(), [], ""
        self.feed(Path(path).read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_a_run_ranks_the_variants_and_writes_its_folder(cli, spec):
    lines = cli("run", spec, "--out", "out", "--format", "table").out.splitlines()
    assert [line.split()[:2] for line in lines[3:]] == [["1", "cheap"], ["2", "dear"]]
    recalls = {(row["variant"], row["family"]): float(row["recall"]) for row in table("out/results.tsv")}
    assert recalls == {
        ("dear", "one"): 0.5,
        ("dear", "two"): 1,
        ("dear", "three"): 0,
        ("cheap", "one"): 0.5,
        ("cheap", "two"): 1,
        ("cheap", "three"): 1,
    }
    dear, cheap = (row for row in table("out/summary.tsv") if row["metric"] == "recall")
    assert (float(dear["value"]), dear["difference"]) == (0.5, "")
    assert [float(cheap[key]) for key in ("difference", "difference_low", "difference_high")] == [1 / 3, 0, 1]
    record = json.loads(Path("out/run.json").read_text())
    assert record["format_version"] == 1 and record["schemes"]["dear"]["params"] == {"open": 50, "extend": 1}
    assert len(record["inputs"]) == 5
    assert all(hashlib.sha256(Path(path).read_bytes()).hexdigest() == found for path, found in record["inputs"].items())


def test_the_tables_depend_only_on_the_spec(cli, spec):
    cli("run", spec, "--threads", 1)
    cli("run", spec.resolve(), "--out", "again", "--threads", 2)
    for name in ("results.tsv", "summary.tsv"):
        assert Path("runs/spec", name).read_bytes() == Path("again", name).read_bytes()


def test_names_stay_text_and_the_report_needs_no_network(cli, spec):
    name = r"=1+<b>$\x$</b>"
    spec.write_text(SPEC.replace("cheap", f"'{name}'").replace("A test", "<i>title</i>"))
    cli("run", spec, "--out", "out")
    page = Page("out/report.html")
    assert not page.tags & {"script", "b", "i"}
    assert all(text in page.text for text in (name, "<i>title</i>", "<script>x</script>"))
    assert len(page.sources) == 4 and all(source.startswith("data:image/svg+xml") for source in page.sources)
    assert table("out/summary.tsv")[-1]["variant"] == "'" + name


def test_any_task_runs_and_yaml_retypes_nothing(cli):
    Path("s.yaml").write_text("task: align\nwith: {query: NO, target: 1e3, scheme: edit, score-only: yes}")
    cli("run", "s.yaml", "--out", "out")
    assert table("out/results.tsv") == [{"variant": "default", "query": "query", "target": "target", "score": "3"}]


def test_many_items_are_plotted_against_the_baseline(cli):
    Path("s.fa").write_text("".join(f">same\n{'ACGT'[: 1 + n % 4] * n}\n" for n in range(8)))
    Path("s.yaml").write_text(
        "task: align\nwith: {query: s.fa, target: s.fa, scheme: dna}\nvariants:\n  a:\n  b: {mode: local}"
    )
    assert cli("run", "s.yaml", "--out", "out").out.splitlines()[1].startswith("b\tscore")
    assert len(table("out/results.tsv")) == 128 and len(Page("out/report.html").sources) == 3


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("task: accuracy", "task: acuracy", "spec.yaml:2:7: unknown task 'acuracy'"),
        ("task: accuracy", "", "names no task"),
        ("variants", "varients", "did you mean 'variants'"),
        ("references", "refs", "spec.yaml:4:3: unknown argument 'refs'"),
        ("  scheme: mine.scheme\n", "", "needs 'scheme'"),
        ("mine.scheme", "min.scheme", "did you mean 'mine.scheme'"),
        ("*.afa", "*.sto", "no file matches"),
        ("families/*.afa", "*.afa", "spec.yaml:4:16: this is not valid YAML"),
        ("cheap", "dear", "spec.yaml:9:3: the variant 'dear' is given twice"),
        ("open: 1}", "opne: 1}", "spec.yaml:10:11: the scheme mine has no param 'opne'"),
        ("open: 1}", "open: [1, 2]}", "'open' takes a single value"),
        ("set: {open: 1}", "mode: lokal", "spec.yaml:10:11: unknown mode 'lokal'"),
        ("set: {open: 1}", "threads: many", "spec.yaml:10:14: 'threads' should be a valid integer"),
        ("title: A test", "seed: -1", "cannot be negative"),
        (SPEC, "- a list", "must be written as 'name: value' pairs"),
    ],
)
def test_a_bad_spec_is_placed_and_writes_nothing(cli, spec, old, new, message):
    spec.write_text(SPEC.replace(old, new))
    assert message in cli("run", spec, "--out", "out", fails=True).err
    assert not Path("out").exists()


def test_a_folder_that_cannot_be_written_keeps_its_earlier_run(cli, spec):
    Path("out/report.html").mkdir(parents=True)
    Path("out/results.tsv").write_text("earlier")
    assert "report.html: cannot write it" in cli("run", spec, "--out", "out", fails=True).err
    assert Path("out/results.tsv").read_text() == "earlier" and not list(Path("out").glob("*.tmp"))


def test_the_bootstrap_agrees_with_the_normal_interval():
    rng = seeded("bootstrap")
    values = [rng.gauss(0, 1) for _ in range(400)]
    mean, margin = fmean(values), 1.96 * stdev(values) / 20
    assert bootstrap(values, 1) == pytest.approx((mean, mean - margin, mean + margin), abs=0.006)
    assert bootstrap(values, 1) == bootstrap(values, 1) != bootstrap(values, 2)
