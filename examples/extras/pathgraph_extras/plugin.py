"""What this package registers."""

from pathgraph import hookimpl

PATHGRAPH_HOOKS = 1


@hookimpl
def register_functions() -> dict[str, str]:
    return {"charge": "pathgraph_extras.charges:charge"}


@hookimpl
def register_tasks() -> dict[str, str]:
    return {"net-charge": "pathgraph_extras.charges:net_charge"}


@hookimpl
def register_metrics() -> dict[str, str]:
    return {"near-recall": "pathgraph_extras.metrics:near_recall"}


@hookimpl
def register_solvers() -> dict[str, str]:
    return {"diagonal": "pathgraph_extras.diagonal:Diagonal"}
