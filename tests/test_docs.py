"""The examples in the manual work."""

import doctest
import re
from pathlib import Path

import pytest

from pathgraph import registered
from pathgraph.scheme import Scheme

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", [page for page in PAGES if ">>>" in page.read_text()], ids=lambda page: page.name)
def test_python_examples(page):
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0


def test_scheme_examples_load():
    blocks = [block for page in PAGES for block in re.findall(r"```scheme\n(.*?)```", page.read_text(), re.DOTALL)]
    assert len(blocks) >= 2 and all(Scheme.from_text(block).description for block in blocks)


def test_every_shipped_scheme_is_in_the_manual():
    manual = "".join(page.read_text() for page in PAGES)
    assert [name for name in registered("schemes") if f"`{name}`" not in manual] == []
