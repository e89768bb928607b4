"""Finding patterns in sequences and text."""

from typing import TYPE_CHECKING

from pathgraph import lazy_exports

if TYPE_CHECKING:
    from pathgraph_patterns.reading import Pattern, read_patterns
    from pathgraph_patterns.report import Matches
else:
    __getattr__ = lazy_exports(__name__, Pattern="reading", read_patterns="reading", Matches="report")

__all__ = ["Matches", "Pattern", "read_patterns"]
