"""bedGraph: numbers along sequences."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pathgraph import PathgraphError, Place, read_text, suggest


def read_bedgraph(path: str | Path, lengths: Mapping[str, int]) -> dict[str, NDArray[np.float64]]:
    """A number for each letter of the sequences whose `lengths` are given by name; 0 where the file has none.

    A line is NAME START END VALUE, 0-based and half-open. Lines for other names are skipped, unless all are.
    """
    found, others = {name: np.full(length, math.nan) for name, length in lengths.items()}, []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        cells, place = line.split(), Place(str(path), number)
        if not cells or cells[0].startswith("#") or (cells[0] in ("track", "browser") and cells[0] not in found):
            continue
        name, start, end, value = _interval(cells, place)
        if name not in found:
            others.append(name)
        elif end > lengths[name]:
            raise PathgraphError(f"the interval ends at {end}, but {name!r} has {lengths[name]} letters", place)
        elif not np.isnan(found[name][start:end]).all():
            raise PathgraphError("the interval overlaps an earlier one", place)
        else:
            found[name][start:end] = value
    if all(np.isnan(values).all() for values in found.values()):
        hint = (
            suggest(others[0], lengths, f"the sequences are called: {', '.join(list(lengths)[:5])}") if others else None
        )
        raise PathgraphError("no line gives a value for any of the sequences", Place(str(path)), hint)
    return {name: np.nan_to_num(values) for name, values in found.items()}


def _interval(cells: list[str], place: Place) -> tuple[str, int, int, float]:
    try:
        name, start, end, value = cells
        if 0 <= int(start) <= int(end) and math.isfinite(float(value)):
            return name, int(start), int(end), float(value)
    except ValueError:
        pass
    raise PathgraphError("this is not NAME START END VALUE", place, "START and END are whole, with 0 <= START <= END")
