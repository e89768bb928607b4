"""What this package registers."""

from pathgraph import hookimpl


@hookimpl
def register_tasks() -> dict[str, str]:
    modules = {
        "stored_tasks": ["build", "find", "count", "extract"],
        "structure_tasks": ["suffixes", "tree", "bwt", "kmers"],
        "comparing_tasks": ["repeats", "mums", "common", "windows", "matching-statistics"],
    }
    return {
        f"index {name}": f"pathgraph_index.{module}:{name.replace('-', '_')}"
        for module, names in modules.items()
        for name in names
    }
