"""What this package registers."""

from pathgraph import hookimpl

_TASKS = {
    "stats fit": "evalue_tasks:fit",
    "stats evalue": "evalue_tasks:evalue",
    "stats shuffle": "shuffle_task:shuffle",
    "stats growth": "regime_tasks:growth",
    "stats phases": "regime_tasks:phases",
    "matrix blosum": "matrix_tasks:from_blocks",
    "matrix pam": "matrix_tasks:from_mutations",
    "matrix describe": "matrix_tasks:describe",
}


@hookimpl
def register_tasks() -> dict[str, str]:
    return {name: f"pathgraph_stats.{path}" for name, path in _TASKS.items()}
