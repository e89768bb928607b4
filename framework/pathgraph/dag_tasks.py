"""The tasks `dag ...`, for a user's own graph."""

import csv
import math
from dataclasses import KW_ONLY, dataclass
from itertools import islice, pairwise
from pathlib import Path

from pathgraph import dag
from pathgraph.dag import Dag
from pathgraph.dag.paths import check_temperature
from pathgraph.errors import PathgraphError, Place, located
from pathgraph.files import read_text
from pathgraph.scheme.matrix import parse_number
from pathgraph.table import Table

_TITLES = (("from", "source", "tail"), ("to", "target", "head"), ("weight", "score", "cost", "length"))


@dataclass(frozen=True)
class Graph:
    """The inputs that the tasks share.

    Args:
        edges: A file with a line 'FROM TO [WEIGHT]' for each edge, between tabs, commas or blanks.
        source: Where paths start. Default: every node with no edge in.
        sink: Where paths end. Default: every node with no edge out.
    """

    edges: Path
    _: KW_ONLY
    source: str | None = None
    sink: str | None = None


def order(edges: Path) -> Table:
    """List a graph's nodes in topological order, or name a cycle.

    Args:
        edges: A file with a line 'FROM TO [WEIGHT]' for each edge, between tabs, commas or blanks.
    """
    return Table(("node",), [{"node": node} for node in _read_edges(edges).order])


def path(graph: Graph, *, k: int = 1, shortest: bool = False) -> Table:
    """Find the longest or shortest paths.

    Example: pathgraph dag path edges.tsv --source s --sink t --k 3

    Args:
        k: How many of the best paths to list.
        shortest: Rank the lightest first.
    """
    found = islice(dag.ranked_paths(_read_edges(graph.edges), graph.source, graph.sink, shortest), max(k, 0))
    rows = [{"rank": rank, "weight": each.weight, "nodes": list(each.nodes)} for rank, each in enumerate(found, 1)]
    return Table(("rank", "weight", "nodes"), rows, ("rank",), {"weight": not shortest})


def count(graph: Graph, *, temperature: float = 1) -> Table:
    """Count all paths and the longest ones, and sum exp(weight / temperature) over them."""
    check_temperature(temperature)
    whole, ends = _read_edges(graph.edges), (graph.source, graph.sink)
    longest, optima = dag.total(whole, *ends, "optima")
    log_sum = dag.total(Dag(whole.nodes, whole.tails, whole.heads, whole.weights / temperature), *ends, "log-sum")
    row = {"paths": dag.total(whole, *ends, "count"), "longest": longest, "longest_paths": optima, "log_sum": log_sum}
    return Table(tuple(row), [row if optima else row | {"longest": None, "log_sum": None}])


def marginals(graph: Graph, *, temperature: float = 1) -> Table:
    """Give each edge's chance of being on a path drawn by exp(weight / temperature)."""
    whole, columns = _read_edges(graph.edges), ("tail", "head", "weight", "probability")
    chances = dag.marginals(whole, graph.source, graph.sink, temperature).tolist()
    return Table(columns, [dict(zip(columns, (*e, p), strict=True)) for e, p in zip(whole.edges, chances, strict=True)])


def grid(down: Path, right: Path, *, diagonal: Path | None = None, k: int = 1, shortest: bool = False) -> Table:
    """Find the heaviest walks across a grid of weights, from its top left to its bottom right.

    Args:
        down: A table of numbers: the weight of going down from each node.
        right: Likewise, for going right.
        diagonal: Likewise, for going both ways at once. Such a move is written X.
        k: How many of the best walks to list.
        shortest: Rank the lightest first.
    """
    downs = _read_numbers(down)
    whole = Dag.from_grid(downs, _read_numbers(right), _read_numbers(diagonal) if diagonal else None)
    rows = []
    for rank, each in enumerate(islice(dag.ranked_paths(whole, shortest=shortest), max(k, 0)), 1):
        places = [divmod(whole.heads.item(edge), len(downs[0])) for edge in each.edges]
        moves = "".join("D" if a[1] == b[1] else "R" if a[0] == b[0] else "X" for a, b in pairwise([(0, 0), *places]))
        rows.append({"rank": rank, "weight": each.weight, "moves": moves})
    return Table(("rank", "weight", "moves"), rows, ("rank",), {"weight": not shortest})


def _read_cells(file: Path) -> list[tuple[Place, list[str]]]:
    """The cells of each line that is not blank or a comment. The first such line decides the separator."""
    lines = [(at, line) for at, line in enumerate(read_text(file).split("\n"), 1) if line.strip()[:1] not in ("", "#")]
    separator = next((mark for _, line in lines[:1] for mark in "\t;," if mark in line), " ")
    found = []
    for at, line in lines:
        try:
            cells = next(csv.reader([line.strip()], delimiter=separator, skipinitialspace=True, strict=True))
        except csv.Error as error:
            raise PathgraphError(f"cannot split this line: {error}", Place(str(file), at)) from None
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        found += [(Place(str(file), at), cells)] * bool(cells)
    if not found:
        raise PathgraphError("the file is empty", Place(str(file)))
    return found


def _read_edges(file: Path) -> Dag:
    lines, edges = _read_cells(file), []
    first = [cell.lower() for cell in lines[0][1]]
    titled = [next((first.index(title) for title in titles if title in first), None) for titles in _TITLES]
    has_header = None not in titled[:2] or titled[2] == 2
    columns = [at for at in titled if at is not None] if None not in titled[:2] else [0, 1, 2][: max(2, len(first))]
    if len(first) > len(columns) and (len(columns) < 3 or not has_header):
        hint = "add a header that calls the columns to read 'from', 'to' and 'weight'"
        raise PathgraphError(f"it is not clear which of {len(first)} columns to read", lines[0][0], hint)
    for place, cells in lines[has_header:]:
        chosen = [cell for at in columns for cell in cells[at : at + 1] if cell]
        if len(chosen) < len(columns) or len(cells) > len(first):
            hint = "every line needs FROM and TO, and all or none a WEIGHT"
            raise PathgraphError(f"this line has {sum(map(bool, cells))} cells", place, hint)
        if (weight := parse_number(chosen[2], "the weight", place) if chosen[2:] else 1) == math.inf:
            raise PathgraphError("the weight is infinite", place, "write -inf to take an edge out")
        edges.append((chosen[0], chosen[1], weight))
    if not edges:
        raise PathgraphError("this holds no edges", Place(str(file)))
    with located(Place(str(file))):
        return Dag.from_edges(edges)


def _read_numbers(file: Path) -> list[list[float]]:
    lines = _read_cells(file)
    for place, cells in lines:
        if len(cells) != len(lines[0][1]):
            raise PathgraphError(f"this line has {len(cells)} numbers, but the first has {len(lines[0][1])}", place)
    return [[parse_number(cell, "a weight", place) for cell in cells] for place, cells in lines]
