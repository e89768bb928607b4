"""What this package registers."""

from pathgraph import hookimpl


@hookimpl
def register_tasks() -> dict[str, str]:
    modules = {
        "web_tasks": ["summary", "links", "levels", "chains", "dominators", "remove"],
        "niche_tasks": ["overlap", "intervals", "boxicity", "competition_number"],
    }
    return {
        f"foodweb {name.replace('_', '-')}": f"pathgraph_foodweb.{module}:{name}"
        for module, names in modules.items()
        for name in names
    }
