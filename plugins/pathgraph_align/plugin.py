"""What this package registers."""

from importlib.resources import files
from pathlib import Path

from pathgraph import hookimpl


@hookimpl
def register_tasks() -> dict[str, str]:
    return {"align": "pathgraph_align.align_task:align", "explain": "pathgraph_align.explain_task:explain"}


@hookimpl
def register_schemes() -> dict[str, Path]:
    folder = Path(str(files("pathgraph_specs") / "schemes"))
    return {path.stem: path for path in sorted(folder.glob("*.scheme"))}
