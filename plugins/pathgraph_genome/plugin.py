"""What this package registers."""

from pathgraph import hookimpl


@hookimpl
def register_tasks() -> dict[str, str]:
    groups = (
        ("assembly", "assembly_tasks", ("simulate", "accuracy")),
        ("assembly", "word_tasks", ("spectrum", "graph", "reconstruct", "overlaps", "superstring")),
        ("reversals", "reversal_tasks", ("breakpoints", "distance", "sort", "matrix")),
    )
    tasks = {
        f"{group} {name}": f"pathgraph_genome.{module}:{name}" for group, module, names in groups for name in names
    }
    return {"assemble": "pathgraph_genome.assembly_tasks:assemble"} | tasks
