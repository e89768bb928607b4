"""What this package registers."""

from pathgraph import hookimpl


@hookimpl
def register_tasks() -> dict[str, str]:
    names = ("fold", "score", "optima", "count", "partition", "sample", "probabilities", "find", "accuracy")
    return {f"rna {name}": f"pathgraph_rna.tasks:{name}" for name in names}
