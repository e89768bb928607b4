"""Checks for a plugin's own tests. Each tries seeded cases, smallest first, and raises `AssertionError` at one."""

from pathgraph.testing.semirings import check_semiring
from pathgraph.testing.solvers import check_solver

__all__ = ["check_semiring", "check_solver"]
