"""What the core itself registers, through the same hooks as any plugin."""

from pathgraph.hooks import hookimpl


@hookimpl
def register_tasks() -> dict[str, str]:
    return {"plugins": "pathgraph.listing:plugins", "run": "pathgraph.experiment.task:run"}


@hookimpl
def register_alphabets() -> dict[str, str]:
    return {"text": "pathgraph.scheme.alphabet:TEXT"}


@hookimpl
def register_solvers() -> dict[str, str]:
    return {
        "simd": "pathgraph.kernels.simd_solver:SimdSolver",
        "runs": "pathgraph.kernels.run_solver:RunSolver",
        "reference": "pathgraph.kernels.solver:Interpreter",
    }


@hookimpl
def register_semirings() -> dict[str, str]:
    names = ("best", "count", "optima", "log-sum")
    return {name: f"pathgraph.dag.semirings:{name.upper().replace('-', '_')}" for name in names}
