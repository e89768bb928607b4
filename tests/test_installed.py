"""What a user gets: the wheel, the demo and the examples."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parent.parent


def test_the_shipped_spec_runs_by_name_from_a_wheel(folder):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall("site")
        assert sum(entry.file_size for entry in archive.infolist() if "specs/data/" in entry.filename) < 300_000
    for slow in "SMC_N", "Patched", "Pkinase":
        Path(f"site/pathgraph_specs/data/pfam/{slow}.afa").unlink()
    command = [sys.executable, "-m", "pathgraph", "run", "gap-models"]
    done = subprocess.run(
        command, env=os.environ | {"PYTHONPATH": str(folder / "site")}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    ranking = [line.split("\t")[0] for line in done.stdout.splitlines() if "\trecall\t" in line]
    assert len(ranking) == 6 and ranking.index("affine") < ranking.index("linear")
    assert str(folder / "site") in Path("runs/gap-models/run.json").read_text()
    assert "Gap costs" in Path("runs/gap-models/report.html").read_text()


def test_the_example_compares_its_schemes():
    done = subprocess.run([sys.executable, ROOT / "examples/compare_gap_models.py"], capture_output=True, text=True)
    recalls = [float(line.split()[-1]) for line in done.stdout.splitlines() if "recall" in line]
    assert len(set(recalls)) == 3 and all(0.5 < recall < 1 for recall in recalls), done.stderr
