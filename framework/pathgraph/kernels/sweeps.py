"""What the scalar kernels share that sweep a grid row by row, under any semiring.

`forward`, `backward` and `counting` each supply a body for `each_way`, which writes the guards, loops and weights of
an arc for all three.

Node (i, j) exists for `lows[i] <= j <= highs[i]`, and its states lie from `bases[i] + j * STATES`. So a band, a
triangle and a ring of a few rows are all just other values in those arrays.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce

from pathgraph.kernels.emit import fill, snippet
from pathgraph.kernels.grid import Arc, Weight, Wiring


@dataclass(frozen=True, eq=False)
class Spelling:
    """A semiring as source code."""

    name: str
    zero: str
    one: str
    plus: str
    times: str

    def sum(self, terms: Iterable[str]) -> str:
        terms = list(terms)
        return reduce(self.plus.format, terms) if terms else "ZERO"

    def product(self, factors: Iterable[str]) -> str:
        factors = [factor for factor in factors if factor != "ONE"]
        return reduce(self.times.format, factors) if factors else "ONE"


BEST = Spelling("best paths", "-inf", "0.0", "larger({}, {})", "({} + {})")
LOG_SUM = Spelling("sums of logarithms", "-inf", "0.0", "log_add({}, {})", "({} + {})")
SUM = Spelling("sums", "0.0", "1.0", "({} + {})", "({} * {})")
"""Ten times as fast as `LOG_SUM`, for as long as floats have the range. Each row down also multiplies by `tilt`."""


_KERNEL = '''
"""$title, row by row."""

from math import inf

from pathgraph.kernels.candidates import concave, convex
from pathgraph.intrinsics import pointer
from pathgraph.kernels.scalars import add_limbs, larger, log_add

STATES, ZERO, ONE = $states, $zero, $one


def kernel(
    row_classes, column_classes, costs, rows, columns, tables, runs, run_index, lows, highs, bases, values, tilt,
    $parameters, first, last,
):
    m, n, peak = len(rows[0]) - 1, len(columns[0]) - 1, 0.0
    into, classes = pointer(values), pointer(column_classes)
    $prologue
    for i in $rows:
        $open_row
        for j in $columns:
            at, b = base0 + j * STATES, classes[j]
            $cell
        $close_row
    return peak
'''

_STEP = """
if low$down <= j - $right <= high$down:
    before = base$down + (j - $right) * STATES
    $body
"""

_RUN = """
steps, reached = ONE, 0
for k in range(1, $longest + 1):
    steps, reached = $steps, k
    $clear
    if lows[$row] <= $column <= highs[$row]:
        before = bases[$row] + ($column) * STATES
        entry = run_index[$run, 0] + ($row) * run_index[$run, 1] + ($column) * run_index[$run, 2] + k
        $body
"""


def weight_at(weight: Weight, row: str = "i", column: str = "j") -> str:
    kind, slot = weight
    if kind == "row":
        return f"row{slot}" if row == "i" else f"rows[{slot}, {row}]"
    return {"cost": f"cost{slot}", "column": f"column{slot}[{column}]", "table": f"table{slot}[b]"}[kind]


def border_term(ring: Spelling, terms: tuple[tuple[Weight, Weight], ...]) -> str:
    """Most rows neither start nor end paths, which the compiler can see outside the loop over columns."""
    rows = " or ".join(f"{weight_at(row)} != ZERO" for row, _ in terms)
    return f"({ring.sum(ring.product(map(weight_at, term)) for term in terms)} if {rows} else ZERO)"


def sources_before(ring: Spelling, arc: Arc) -> str:
    return ring.sum(f"into[before + {source}]" for source in arc.sources)


def origin_of(arc: Arc) -> tuple[str, str]:
    """The row and column that an arc leaves from."""
    down, right = arc.step if arc.run is None else ("k" if count else 0 for count in arc.step)
    return f"i - {down}" if down else "i", f"j - {right}" if right else "j"


def is_in_registers(arc: Arc) -> bool:
    """Each node of a row waits for the one before, so what passes between them must not wait for memory too."""
    return arc.run is None and arc.step in ((0, 0), (0, 1))


def kth_step(arc: Arc) -> tuple[str, str]:
    """The row and column at which the k-th last step of a run arrives."""
    return ("i - k + 1", "j") if arc.step[0] else ("i", "j - k + 1")


def each_way(ring: Spelling, arc: Arc, body: list[str], clear: Iterable[str] = ()) -> list[str]:
    """Run `body` for each node from which `arc` reaches (i, j), with it at `before` and the score in `weight`."""
    down, right = arc.step
    tilt = ["tilt"] * down * (ring is SUM)
    if arc.run is None:
        weight = ring.product([*map(weight_at, arc.weights), *tilt])
        return snippet(_STEP, down=down, right=right, body=[f"weight = {weight}", *body])
    row, column = origin_of(arc)
    return snippet(
        _RUN,
        longest="i" if down else "j - low0",
        steps=ring.product(["steps", *(weight_at(weight, *kth_step(arc)) for weight in arc.weights), *tilt]),
        clear=clear,
        row=row,
        column=column,
        run=arc.run,
        body=[f"weight = {ring.product(['steps', 'runs[entry]'])}", *body],
    )


def sweep_kernel(
    wiring: Wiring, ring: Spelling, title: str, parameters: str, forwards: bool, **parts: list[str]
) -> str:
    prologue = [f"cost{slot} = costs[{slot}]" for slot in range(wiring.count("cost"))]
    prologue += [f"column{slot} = pointer(columns[{slot}])" for slot in range(wiring.count("column"))]
    open_row = [f"row{slot} = rows[{slot}, i]" for slot in range(wiring.count("row"))]
    open_row += [f"table{slot} = pointer(tables[{slot}, row_classes[i]])" for slot in range(wiring.count("table"))]
    for down in sorted({0, *(arc.step[0] for arc in wiring.arcs)}):
        row = f"i - {down}" if down else "i"
        window = f"lows[{row}], highs[{row}], bases[{row}]"
        open_row.append(
            f"low{down}, high{down}, base{down} = " + (f"({window}) if i >= {down} else (1, 0, 0)" if down else window)
        )
    return fill(
        _KERNEL,
        title=title,
        states=wiring.states,
        zero=ring.zero,
        one=ring.one,
        parameters=parameters,
        prologue=prologue + parts.get("prologue", []),
        rows="range(first, last)" if forwards else "range(last - 1, first - 1, -1)",
        columns="range(low0, high0 + 1)" if forwards else "range(high0, low0 - 1, -1)",
        open_row=open_row + parts.get("open_row", []),
        cell=parts["cell"],
        close_row=parts.get("close_row", []),
    )
