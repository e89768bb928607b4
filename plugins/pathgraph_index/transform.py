"""The Burrows-Wheeler transform of one text, and its inverse."""

from typing import Any

import numpy as np

from pathgraph import PathgraphError, compiled
from pathgraph_index.sorting import sort_suffixes
from pathgraph_index.text import Codes, Numbers, as_string, join


def bwt(text: str, sentinel: str = "$") -> str:
    """The letter before each suffix of `text` and a `sentinel`, which sorts first, in their sorted order. O(n) time.

    >>> bwt("banana")
    'annb$aa'
    """
    if _occurrences(sentinel, text := as_string(text)):
        raise PathgraphError(f"the text holds the sentinel {sentinel!r}", hint="choose another with --sentinel")
    catalogue, codes = join(text, "text")
    sort_suffixes(codes, catalogue.size, last := np.empty_like(codes))
    return catalogue.decode(last, 2 * sentinel)


def inverse_bwt(transform: str, sentinel: str = "$") -> str:
    """The text that has this transform. O(n) time.

    >>> inverse_bwt("annb$aa")
    'banana'
    """
    if (count := _occurrences(sentinel, transform := as_string(transform))) != 1:
        raise PathgraphError(f"a transform holds the sentinel {sentinel!r} once, and this one {count:,} times")
    catalogue, _ = join(transform.replace(sentinel, ""), "text")
    last = catalogue.encode(transform)  # The sentinel becomes a BREAK, which sorts first too.
    text = np.empty(len(last) - 1, np.uint8)
    if not _unwind(last, last_to_first(last), transform.index(sentinel), text):
        raise PathgraphError("this is not the transform of any text: its rows form more than one cycle")
    return catalogue.decode(text)


def last_to_first(last: Codes) -> Numbers:
    """For each row, the row of the suffix that is one letter longer. Equal letters keep their order."""
    rows = np.empty(len(last), np.int64)
    rows[np.argsort(last, kind="stable")] = np.arange(len(last))
    return rows


def _occurrences(sentinel: str, text: str) -> int:
    if len(sentinel) != 1:
        raise PathgraphError(f"the sentinel must be one character, not {sentinel!r}")
    return text.count(sentinel)


@compiled
def _unwind(last: Any, longer: Any, whole: int, text: Any) -> bool:
    """Spell the text backwards from the empty suffix. Return whether it is full before the row of the `whole` comes."""
    row = 0
    for at in range(len(text) - 1, -1, -1):
        if row == whole:
            return False
        text[at], row = last[row], longer[row]
    return True
