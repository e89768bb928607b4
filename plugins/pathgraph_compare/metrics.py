"""Measures of one predicted alignment against its reference."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Comparison:
    """What a metric sees of one pair of sequences. A metric returns a number of which more is better."""

    true: NDArray[np.intp]
    """For each query letter, the position of its true partner in the target, or -1. At least one has one."""
    predicted: NDArray[np.intp]
    """Likewise, for the alignment under test."""
    query_core: NDArray[np.bool_]
    """Which query letters the reference vouches for."""
    target_core: NDArray[np.bool_]

    @property
    def correct(self) -> int:
        """How many true pairs were predicted."""
        return int(np.count_nonzero((self.true == self.predicted) & (self.true >= 0)))


def recall(comparison: Comparison) -> float:
    """The share of true pairs that were predicted."""
    return comparison.correct / int(np.count_nonzero(comparison.true >= 0))


def precision(comparison: Comparison) -> float:
    """Of the predicted pairs with at least one core letter, the share that are true; 0 if there are none."""
    paired = comparison.predicted >= 0
    judged = np.count_nonzero(comparison.query_core[paired] | comparison.target_core[comparison.predicted[paired]])
    return comparison.correct / int(judged) if judged else 0.0
