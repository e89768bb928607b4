"""The loop that scores every window of a sequence."""

from typing import Any

from pathgraph import compiled

_TILE = 4096  # Windows whose totals stay in the first cache while every position of the motif is added.


@compiled
def window_totals(codes: Any, gains: Any, totals: Any) -> None:
    """totals[i] = the sum over k of gains[k, codes[i + k]], where a code without a column gains nothing.

    Comparing with four letters at a time takes the place of a lookup, which lets the loop run in SIMD lanes on any CPU.
    """
    for start in range(0, len(totals), _TILE):
        tile = totals[start : start + _TILE]
        tile[:] = 0
        for k in range(len(gains)):
            letters = codes[start + k :]
            for first in range(0, gains.shape[1], 4):
                a, b, c, d = gains[k, first], gains[k, first + 1], gains[k, first + 2], gains[k, first + 3]
                offset = codes.dtype.type(first)
                for i in range(len(tile)):
                    x = codes.dtype.type(letters[i] - offset)
                    tile[i] += (x == 0) * a + (x == 1) * b + (x == 2) * c + (x == 3) * d
