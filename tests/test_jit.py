import os
import subprocess
import sys

SCRIPT = """
from pathgraph.jit import Kernel
print(Kernel("test", "def kernel(x):\\n    return x + 1").run(41))
"""


def start(cache, **settings):
    environment = os.environ | {"PATHGRAPH_CACHE_DIR": str(cache), **settings}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-c", SCRIPT], env=environment, text=True, **pipes)


def compiled(process):
    out, err = process.communicate()
    assert out == "42\n", err
    return "compiling" in err


def test_rivals_compile_once_and_damage_is_repaired(tmp_path):
    assert sorted(map(compiled, [start(tmp_path) for _ in range(4)])) == [False, False, False, True]
    for pattern in ("*.nbc", "kernel.py"):
        (victim,) = tmp_path.rglob(pattern)
        victim.write_bytes(victim.read_bytes()[:20])
        assert compiled(start(tmp_path))
    assert not compiled(start(tmp_path))


def test_with_nowhere_to_write_a_private_folder_is_used_and_removed(tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "tmp").mkdir()
    blocked = str(tmp_path / "file" / "below")
    assert compiled(start(blocked, HOME=blocked, XDG_CACHE_HOME=blocked, TMPDIR=str(tmp_path / "tmp")))
    assert not list((tmp_path / "tmp").iterdir())
