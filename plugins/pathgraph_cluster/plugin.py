"""What this package registers."""

from pathgraph import hookimpl


@hookimpl
def register_tasks() -> dict[str, str]:
    modules = {
        "distance_tasks": ["distances", "tree", "cut", "kmeans", "kmedian", "kcentre"],
        "graph_tasks": ["graph", "cast", "pcc", "cliques"],
    }
    return {
        f"cluster {name}": f"pathgraph_cluster.{module}:{name}" for module, names in modules.items() for name in names
    }
