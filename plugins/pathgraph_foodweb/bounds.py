"""The answer to a question that may be too hard to settle."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Bounds:
    """The true number lies from `low` to `high`, both included."""

    low: int
    high: int

    @property
    def exact(self) -> bool:
        """Whether the bounds meet."""
        return self.low == self.high
