"""String indices."""

from typing import TYPE_CHECKING

from pathgraph import lazy_exports

if TYPE_CHECKING:
    from pathgraph_index.kmers import KmerIndex
else:
    __getattr__ = lazy_exports(__name__, KmerIndex="kmers")

__all__ = ["KmerIndex"]
