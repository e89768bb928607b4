import gc
import os
from dataclasses import dataclass
from pathlib import Path

import pytest

from pathgraph.cli import main


def pytest_collection_finish():
    """Spare every later collection the objects of all the imports."""
    gc.freeze()
    gc.set_threshold(50_000)


@dataclass
class Finished:
    status: int
    out: str
    err: str


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(folder, capsys):
    """Run `pathgraph` in this process. Any exception other than an exit fails the test."""

    def run(*arguments, fails=False):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        done = Finished(stop.value.code or 0, *capsys.readouterr())
        assert (done.status != 0) == bool(fails), done.err
        assert not fails or bool(done.out) == (fails == "after output")
        return done

    return run


@pytest.fixture
def data():
    """The folder of public data sets, which is not part of the repository."""
    if "PATHGRAPH_DATA" not in os.environ:
        pytest.skip("set PATHGRAPH_DATA to run checks on real data")
    return Path(os.environ["PATHGRAPH_DATA"])
