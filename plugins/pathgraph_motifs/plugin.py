"""What this package registers."""

from pathgraph import hookimpl


@hookimpl
def register_tasks() -> dict[str, str]:
    modules = {"show_tasks": ("show", "profile"), "find_tasks": ("find", "median"), "scan_task": ("scan",)}
    return {f"motif {name}": f"pathgraph_motifs.{module}:{name}" for module, names in modules.items() for name in names}
