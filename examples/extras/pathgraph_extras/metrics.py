"""A metric for `accuracy --metrics`."""

from pathgraph_compare import Comparison


def near_recall(comparison: Comparison) -> float:
    """Recall that forgives a shift of up to four letters, about one turn of a helix."""
    true, predicted = comparison.true[comparison.true >= 0], comparison.predicted[comparison.true >= 0]
    return float(((predicted >= 0) & (abs(predicted - true) <= 4)).mean())
