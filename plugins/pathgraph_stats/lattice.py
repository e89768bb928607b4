"""The spacing of scores."""

import numpy as np

from pathgraph.model import Scores

_MOST_PARTS = 1000


def lattice(scores: Scores) -> float:
    """The largest number of which all `scores` are multiples, or 0 if it would be tiny beside every one of them.

    >>> lattice(np.array([1.5, -2.5, 0])), lattice(np.array([1, np.pi]))
    (0.5, 0.0)
    """
    sizes = np.unique(np.abs(scores))
    sizes = sizes[sizes > 1e-9 * sizes.max(initial=0)]
    for parts in range(1, _MOST_PARTS + 1) if len(sizes) else ():
        multiples = sizes * (parts / sizes[0])
        if np.abs(multiples - multiples.round()).max() < 1e-7:
            return float(sizes[0] / parts)
    return 0.0
