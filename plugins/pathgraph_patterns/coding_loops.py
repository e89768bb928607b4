"""Coding ASCII text straight into an array, which is faster than `bytes.translate`."""

import numpy as np
from numpy.typing import NDArray

from pathgraph import compiled


@compiled
def look_up(table: NDArray[np.uint8], letters: NDArray[np.uint8], codes: NDArray[np.uint8]) -> None:
    for at in range(len(letters)):
        codes[at] = table[letters[at]]
