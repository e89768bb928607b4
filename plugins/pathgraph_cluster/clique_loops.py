"""The loop of the exact corrupted-cliques search."""

from typing import Any

from pathgraph import compiled


@compiled
def divide(savings: Any, best: Any, chosen: Any) -> None:
    """best[S] = the greatest savings[C] + best[S - C], over the subsets C that hold the lowest node of S."""
    for nodes in range(1, len(savings)):
        lowest = nodes & -nodes
        others = nodes ^ lowest
        most, clique, rest = -1, 0, 0
        while True:
            saved = savings[rest | lowest] + best[others ^ rest]
            if saved > most:
                most, clique = saved, rest | lowest
            if rest == others:
                break
            rest = (rest - others) & others  # The next subset.
        best[nodes], chosen[nodes] = most, clique
