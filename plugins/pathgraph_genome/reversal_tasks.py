"""The tasks `reversals ...`."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import KW_ONLY, dataclass
from typing import Any

from pathgraph import PathgraphError, PathOrText, Table, is_path, suggest
from pathgraph_genome import reversals
from pathgraph_genome.orders import GeneOrder, read_orders
from pathgraph_trees import DistanceTable

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Orders:
    """The gene orders.

    Args:
        orders: A GRIMM file, a file with an order on each line, - for standard input, or the genes themselves,
            in brackets if the first has a minus sign.
        signed: Count strands, even if no gene has a sign.
        unsigned: Ignore the signs.
    """

    orders: PathOrText
    _: KW_ONLY
    signed: bool = False
    unsigned: bool = False

    def read(self) -> list[GeneOrder]:
        if is_path(self.orders):
            return read_orders(self.orders)
        if len((order := GeneOrder.parse(self.orders)).genes) == 1:
            log.warning("there is no file %r, so it is taken as one gene", self.orders[:40])
        return [order]

    def use_signs(self, orders: list[GeneOrder]) -> bool:
        if self.signed and self.unsigned:
            raise PathgraphError("give --signed or --unsigned, not both")
        if self.signed or self.unsigned or any(order.has_signs for order in orders):
            return not self.unsigned
        log.warning("no gene has a sign, so the orders are unsigned; --signed puts every gene on the plus strand")
        return False

    def against(self, name: str | None) -> tuple[list[GeneOrder], GeneOrder, bool]:
        """The other orders, the target, and whether signs count."""
        orders = self.read()
        named = {order.name: order for order in orders}
        if name is None:
            target = orders[0] if len(orders) > 1 else orders[0].in_order()
        elif name in named:
            target = named[name]
        elif len((target := GeneOrder.parse(name, "target")).genes) == 1 < len(orders[0].genes):
            raise PathgraphError(f"there is no order {name!r}", hint=suggest(name, named))
        others = [order for order in orders if order is not target] or orders
        for order in others:
            order.relative_to(target)
        return others, target, self.use_signs([*orders, target])


def breakpoints(source: Orders, *, target: str | None = None) -> Table:
    """Count the breakpoints of gene orders, and show the strips between them.

    Example: pathgraph reversals breakpoints "2 1 3 4 5 8 7 6"

    Args:
        target: The name of an order, or its genes. Default: the first of several orders, or for one 1, 2, 3 and so on.
    """
    orders, goal, signed = source.against(target)

    def row(order: GeneOrder) -> dict[str, Any]:
        cuts, spans = reversals.breakpoints(order, goal, signed=signed), reversals.strips(order, goal, signed=signed)
        strips = " ".join(_written(order.genes[start:end]) for start, end in spans)
        return {"order": order.name, "target": goal.name, "breakpoints": len(cuts), "positions": cuts, "strips": strips}

    columns = ("order", "target", "breakpoints", "positions", "strips")
    return Table(columns, map(row, orders), ("order",), {"breakpoints": False})


def distance(source: Orders, *, target: str | None = None, method: str = "exact", circular: bool = False) -> Table:
    """Count the reversals that turn each gene order into the target.

    Example: pathgraph reversals distance "1 -7 6 -10 9 -8 2 -11 -3 5 4"

    Args:
        target: The name of an order, or its genes. Default: the first of several orders, or for one 1, 2, 3 and so on.
        method: exact, or the greedy heuristics prefix and breakpoint.
        circular: The chromosome is a circle, which may be read from any gene and either way.
    """
    orders, goal, signed = source.against(target)
    counts = (
        (order, reversals.reversal_distance(order, goal, signed=signed, circular=circular, method=method))
        for order in orders
    )
    rows = ({"order": order.name, "target": goal.name, "distance": count} for order, count in counts)
    return Table(("order", "target", "distance"), rows, ("order",), {"distance": False})


def sort(source: Orders, *, target: str | None = None, method: str = "exact", circular: bool = False) -> Table:
    """Show a series of reversals that turns each gene order into the target. Step 0 is the order itself.

    Example: pathgraph reversals sort "6 1 2 3 4 5" --method prefix

    Args:
        target: The name of an order, or its genes. Default: the first of several orders, or for one 1, 2, 3 and so on.
        method: exact for a shortest series, or the greedy heuristics prefix and breakpoint.
        circular: The chromosome is a circle, which may be read from any gene and either way.
    """
    orders, goal, signed = source.against(target)

    def steps(order: GeneOrder) -> Iterator[dict[str, Any]]:
        spans = reversals.sort_by_reversals(order, goal, signed=signed, circular=circular, method=method)
        genes = [gene.lstrip("+" if signed else "+-") for gene in order.genes]
        yield {"order": order.name, "step": 0, "start": None, "end": None, "genes": _written(genes)}
        for step, (start, end) in enumerate(spans, 1):
            genes[start:end] = [f"-{gene}".removeprefix("--") if signed else gene for gene in genes[start:end][::-1]]
            yield {"order": order.name, "step": step, "start": start, "end": end, "genes": _written(genes)}

    rows = (row for order in orders for row in steps(order))
    return Table(("order", "step", "start", "end", "genes"), rows, ("order", "step"))


def matrix(orders: Orders, *, method: str = "exact", circular: bool = False) -> DistanceTable:
    """Give the reversal distances between all gene orders, as a matrix for 'tree build'.

    Example: pathgraph reversals matrix genomes.txt --output genomes.dist

    Args:
        method: exact, or the greedy heuristics prefix and breakpoint.
        circular: The chromosome is a circle, which may be read from any gene and either way.
    """
    if len(found := orders.read()) < 2:
        raise PathgraphError("a matrix needs two or more orders", found[0].place)
    return DistanceTable.of(
        reversals.reversal_distances(found, signed=orders.use_signs(found), circular=circular, method=method)
    )


def _written(genes: Iterable[str]) -> str:
    """In brackets, so that neither a spreadsheet nor a command line takes a first minus sign for something else."""
    return f"({' '.join(genes)})"
