"""The versions of the code that could change a result."""

from importlib.metadata import version

from pathgraph.registry import installed


def versions() -> dict[str, str]:
    """Those of the plugins in use and of the libraries that compute."""
    registry = installed()
    plugins = {o.distribution: o.version for name, o in registry.origins.items() if name not in registry.without}
    return plugins | {name: version(name) for name in ("numpy", "numba", "scipy", "biopython")}
