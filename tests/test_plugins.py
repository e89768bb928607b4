"""The plugin core, with strangers' plugins that are really installed (on PYTHONPATH)."""

import ast
import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

GOOD = """
from pathgraph import Table, hookimpl

@hookimpl
def register_tasks():
    return {"greet loudly": "stranger_tasks:greet", "align": "stranger_tasks:greet"}

@hookimpl
def register_functions():
    return {"triple": "stranger_tasks:triple"}

@hookimpl
def register_solvers():
    return {"lost": "nowhere:Solver"}
"""
TASKS = '''
import sys
from pathgraph import Table

print("imported the task", file=sys.stderr)

def greet(name: str, *, times: int = 1, polite: bool = True) -> Table:
    """Greet someone.

    Args:
        times: How often
            to do so.
    """
    return Table(("text",), [{"text": "dear " * polite + name}] * times)

def triple(x: float) -> float:
    return 3 * x
'''
BROKEN = {
    "crashes": "raise RuntimeError('boom')",
    "misspelt": "from pathgraph import hookimpl\n@hookimpl\ndef register_taks(): return {}",
    "fails_late": "from pathgraph import hookimpl\n@hookimpl\ndef register_tasks(): return 1 / 0",
}


@pytest.fixture
def pathgraph(folder):
    modules = {"stranger": GOOD, **BROKEN}
    for name, text in (modules | {"stranger_tasks": TASKS}).items():
        Path(f"{name}.py").write_text(text)
    (info := Path("stranger-1.2.dist-info")).mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: stranger\nVersion: 1.2\n")
    (info / "entry_points.txt").write_text("[pathgraph]\n" + "".join(f"{name} = {name}\n" for name in modules))

    def run(*arguments):
        command, settings = ([sys.executable, "-m", "pathgraph", *arguments], os.environ | {"PYTHONPATH": str(folder)})
        return subprocess.run(command, env=settings, capture_output=True, text=True, check=True)

    return run


def test_a_task_becomes_a_command_and_is_imported_only_to_run(pathgraph):
    listed = pathgraph("greet", "--help")
    assert "Greet someone." in listed.stdout and "imported the task" not in listed.stderr
    assert "How often to do so." in pathgraph("greet", "loudly", "--help").stdout
    assert pathgraph("greet", "loudly", "you", "--times", "2", "--no-polite").stdout == "text\nyou\nyou\n"


def test_broken_plugins_warn_once_each_and_the_rest_work(pathgraph):
    Path("s.scheme").write_text("alphabet dna\nscore(a, b) = triple(2)\ngap(k) = 1 + k")
    done = pathgraph("align", "AC", "AC", "--scheme", "s.scheme", "--score-only")
    assert done.stdout.endswith("\t12\n")
    assert all(sum(f"'{name}'" in line for line in done.stderr.splitlines()) == 1 for name in (*BROKEN, "lost"))
    assert "plugin 'stranger' cannot register the task 'align'" in done.stderr
    listing = pathgraph("plugins").stdout
    assert "stranger\tstranger 1.2\tfunctions\ttriple" in listing and "broken\tRuntimeError: boom" in listing


@pytest.mark.parametrize("arguments", [["--help"], ["plugins"], ["align", "--help"], ["run", "--help"]])
def test_help_and_listing_import_nothing_heavy(arguments):
    script = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); import pathgraph.cli as c; c.main()"
    done = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True, check=True)
    heavy = {"numba", "llvmlite", "Bio", "matplotlib", *(("numpy", "lark") if len(arguments) == 1 else ())}
    assert "pluggy" in done.stdout and not heavy & set(done.stdout.splitlines()[-1].split())


def test_built_in_plugins_import_only_public_names_of_others():
    root, checked = Path(__file__).parent.parent / "plugins", 0
    for path in root.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            package = node.module.split(".")[0] if isinstance(node, ast.ImportFrom) else ""
            if package.startswith("pathgraph") and package != path.relative_to(root).parts[0]:
                assert {alias.name for alias in node.names} <= set(import_module(node.module).__all__), path
                checked += 1
    assert checked > 20
