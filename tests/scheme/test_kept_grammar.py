import pytest

from pathgraph import PathgraphError
from pathgraph.scheme import parser

TEXT = "alphabet dna\nscore(a, b) = if a == b then 1 else -1\ngap(k) = 2 + k"


@pytest.fixture
def start(monkeypatch, tmp_path):
    """Parses as a new process would, with a cache of its own."""
    monkeypatch.setattr(parser, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(parser, "_parser", parser._parser.__wrapped__)
    return lambda text: parser.parse(text, "mine")


def test_kept_tables_parse_alike_and_damaged_ones_are_rebuilt(start, tmp_path):
    built = start(TEXT)
    [path] = tmp_path.glob("grammar_*")
    written = path.stat().st_ino
    assert start(TEXT) == built and path.stat().st_ino == written
    with pytest.raises(PathgraphError, match="ends too early") as caught:
        start(TEXT + " +")
    assert caught.value.place.line == 3 and "a number" in caught.value.hint
    path.write_bytes(path.read_bytes()[:500])
    assert start(TEXT) == built and path.stat().st_size > 500
