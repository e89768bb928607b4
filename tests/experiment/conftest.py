from pathlib import Path

import pytest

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

# Each chunk notes its call. Those from `hold` on wait while the file `gate` is there, after noting their process.
SQUARES = '''
import os, time
from pathlib import Path
from pathgraph import Chunk, OutputPath, Table, Work, chunked, hookimpl

def square(n, gate):
    if gate:
        Path(gate).with_name(f"waiting-{os.getpid()}").touch()
    while gate and Path(gate).exists():
        time.sleep(0.02)
    return {"n": n, "square": n * n // (n != 13)}

@chunked
def squares(*, count: int = 8, hold: int = 99, gate: str = "") -> Work[Table]:
    """Square some numbers."""
    chunks = [Chunk(f"number {n}", square, (n, gate * (n >= hold))) for n in range(count)]
    return Work(chunks, lambda rows: Table(("n", "square"), rows, ("n",), {"square": True}))

def copy(file: Path, *, to: OutputPath) -> Table:
    """Copy a file."""
    to.write_text(file.read_text())
    return Table(("file", "to"), [{"file": str(file), "to": str(to)}])

@hookimpl
def register_tasks():
    return {"squares": squares, "copy": copy}
'''


@pytest.fixture
def spec(folder):
    Path("study/families").mkdir(parents=True)
    for name, (top, bottom) in FAMILIES.items():
        Path(f"study/families/{name}.afa").write_text(f">a\n{top}\n>b\n{bottom}\n")
    lines = ["alphabet dna", "param open = 9", "param extend = 9", "score(a, b) = 2 * (a == b) - 1"]
    Path("study/mine.scheme").write_text("\n".join([*lines, "gap(k) = open + extend * k  # <script>x</script>"]))
    Path("study/spec.yaml").write_text(SPEC)
    return Path("study/spec.yaml")


@pytest.fixture
def squares(folder):
    """The options that load a plugin with two small tasks."""
    Path("squares.py").write_text(SQUARES)
    return "--plugin", "squares.py"
