"""The kernels that sweep a grid row by row in scalars, under any semiring.

`forward` fills a table with the value of all paths into each node. `backward` goes the other way and, with
that table, gives the value of all paths *through* each edge. `counting` goes back along the tight edges only.
Each supplies a body for `_ways`, which writes the guards, loops and weights of an arc for all three.

Node (i, j) exists for `lows[i] <= j <= highs[i]`, and its states lie from `bases[i] + j * STATES`. So a band, a
triangle and a ring of a few rows are all just other values in those arrays.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from typing import Literal

from pathgraph.kernels.emit import fill, snippet
from pathgraph.kernels.grid import Arc, Weight, Wiring


@dataclass(frozen=True)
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

Wanted = Literal["total", "pairs", "usage"]


@dataclass(frozen=True)
class Extras:
    """What a forward sweep does besides."""

    bans: bool = False
    """Leave out the letter pairs marked in `banned`."""
    drops: bool = False
    """Drop nodes that fall `drop` below the best so far, and record what is left in `lows` and `highs`."""
    wraps: bool = False
    """Make each row periodic, by copying its last `period` columns to the left."""
    lists: tuple[str | None, ...] = ()
    """For each run, the function of `candidates` that finds its best length, if any does."""


_KERNEL = '''
"""$title, row by row."""

from math import inf

from pathgraph.kernels.candidates import concave, convex
from pathgraph.kernels.scalars import add_limbs, larger, log_add, raw

STATES, ZERO, ONE = $states, $zero, $one


def kernel(
    row_classes, column_classes, costs, rows, columns, tables, runs, run_index, lows, highs, bases, values, tilt,
    $parameters, first, last,
):
    m, n, peak = len(rows[0]) - 1, len(columns[0]) - 1, 0.0
    into, classes = raw(values), raw(column_classes)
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

_LIST = """
if $position == 0:
    heads[$run, 2 * $line] = heads[$run, 2 * $line + 1] = 0
else:
    before = $before
    found, _ = $function(
        store[store_index[$run] :], heads[$run], $line, $depth, runs[run_index[$run, 0] :], $position, $last, $sources, -1.0
    )
    value = larger(value, $found)
"""

_OPEN_DROPPING = """
low0, high0, limit = (0 if i == 0 else n + 1), n, 0
for row in range(max(0, i - $down), i):
    if lows[row] <= highs[row]:
        low0, limit = min(low0, lows[row]), max(limit, highs[row] + $right)
lows[i], highs[i], first_live, last_live = low0, n, 1, 0
"""

_DROP = """
if $top >= best[0] - drop:
    first_live, last_live = (first_live if first_live <= last_live else j), j
    best[0], limit = max(best[0], total), max(limit, j + $right)
else:
    for state in range(STATES):
        into[at + state] = ZERO
    if j >= limit:
        break
"""


def _read(weight: Weight, row: str = "i", column: str = "j") -> str:
    kind, slot = weight
    if kind == "row":
        return f"row{slot}" if row == "i" else f"rows[{slot}, {row}]"
    return {"cost": f"cost{slot}", "column": f"column{slot}[{column}]", "table": f"table{slot}[b]"}[kind]


def _term(ring: Spelling, terms: tuple[tuple[Weight, Weight], ...]) -> str:
    return ring.sum(ring.product(map(_read, term)) for term in terms)


def _sources(ring: Spelling, arc: Arc) -> str:
    return ring.sum(f"into[before + {source}]" for source in arc.sources)


def _origin(arc: Arc) -> tuple[str, str]:
    """The row and column that an arc leaves from."""
    down, right = arc.step if arc.run is None else ("k" if count else 0 for count in arc.step)
    return f"i - {down}" if down else "i", f"j - {right}" if right else "j"


def _kth_step(arc: Arc) -> tuple[str, str]:
    """The row and column at which the k-th last step of a run arrives."""
    return ("i - k + 1", "j") if arc.step[0] else ("i", "j - k + 1")


def _ways(ring: Spelling, arc: Arc, body: list[str], clear: Iterable[str] = ()) -> list[str]:
    """Run `body` for each node from which `arc` reaches (i, j), with that node at `before` and the score in `weight`."""
    down, right = arc.step
    tilt = ["tilt"] * down * (ring is SUM)
    if arc.run is None:
        weight = ring.product([*map(_read, arc.weights), *tilt])
        return snippet(_STEP, down=down, right=right, body=[f"weight = {weight}", *body])
    row, column = _origin(arc)
    return snippet(
        _RUN,
        longest="i" if down else "j - low0",
        steps=ring.product(["steps", *(_read(weight, *_kth_step(arc)) for weight in arc.weights), *tilt]),
        clear=clear,
        row=row,
        column=column,
        run=arc.run,
        body=[f"weight = {ring.product(['steps', 'runs[entry]'])}", *body],
    )


def _kernel(wiring: Wiring, ring: Spelling, title: str, parameters: str, forwards: bool, **parts: list[str]) -> str:
    prologue = [f"cost{slot} = costs[{slot}]" for slot in range(wiring.count("cost"))]
    prologue += [f"column{slot} = raw(columns[{slot}])" for slot in range(wiring.count("column"))]
    open_row = [f"row{slot} = rows[{slot}, i]" for slot in range(wiring.count("row"))]
    open_row += [f"table{slot} = raw(tables[{slot}, row_classes[i]])" for slot in range(wiring.count("table"))]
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


def forward_source(wiring: Wiring, ring: Spelling, extras: Extras) -> str:
    """Fill `values`, and `totals[i]` with the paths that end in row i. Return the largest value, for `SUM`."""
    cell = []
    for state in range(wiring.states):
        cell.append(f"value = {_term(ring, wiring.start_terms) if state in wiring.starts else 'ZERO'}")
        for arc in wiring.into(state):
            if arc.run is not None and (function := extras.lists[arc.run] if extras.lists else None):
                cell += _listed(arc, function)
                continue
            body = [f"value = {ring.sum(['value', ring.product([_sources(ring, arc), 'weight'])])}"]
            if extras.bans and min(arc.step):
                pairs = (f"banned[i - {arc.step[0] - at}, j - {arc.step[1] - at}]" for at in range(min(arc.step)))
                body = snippet("if not ($pairs):\n    $body", pairs=" or ".join(pairs), body=body)
            cell += _ways(ring, arc, body)
        cell.append(f"into[at + {state}] = state{state} = value")
    ending = ring.product([ring.sum(f"state{state}" for state in wiring.ends), _term(ring, wiring.end_terms)])
    cell.append(f"total = {ring.sum(['total', ending])}")
    top = BEST.sum(f"state{state}" for state in range(wiring.states))
    down, right = wiring.reach
    cell += snippet(f"peak = larger(peak, {top})", ring is SUM) + snippet(_DROP, extras.drops, top=top, right=right)
    wrap = "for at in range(base0 + (n + 1 - period) * STATES - 1, base0 - 1, -1):\n    into[at] = into[at + period * STATES]"
    return _kernel(
        wiring,
        ring,
        f"The {ring.name} into each node",
        "totals, banned, best, drop, period, store, store_index, heads, down_depth, right_depth",
        True,
        open_row=["total = ZERO", *snippet(_OPEN_DROPPING, extras.drops, down=max(down, 1), right=right)],
        cell=cell,
        close_row=[
            "totals[i] = total",
            *snippet("lows[i], highs[i] = first_live, last_live", extras.drops),
            *snippet(wrap, extras.wraps),
        ],
    )


def _listed(arc: Arc, function: str) -> list[str]:
    """A run by its list of candidates. Its weights are the same all along the line, so they are added once."""
    down = arc.step[0]
    return snippet(
        _LIST,
        function=function,
        run=arc.run or 0,
        position="i" if down else "j",
        last="m" if down else "n",
        line="j" if down else 0,
        depth="down_depth" if down else "right_depth",
        before="bases[i - 1] + j * STATES" if down else "at - STATES",
        sources=_sources(BEST, arc),
        found=BEST.product(["found", *map(_read, arc.weights)]),
    )


def backward_source(wiring: Wiring, ring: Spelling, wanted: Wanted) -> str:
    """Hand the value of all paths from each node to the nodes before it, in `onward`. Return the largest, for `SUM`.

    `starts[i]` gets the paths that start in row i. For `pairs`, `paired[i, j]` gets the paths that pair those two
    letters, and `unpaired[i]` those that consume query letter i otherwise. For `usage`, each weight's twin gets the
    paths that use it, once for each use.
    """

    def gains(place: str, value: str = "through") -> str:
        return f"{place} = {ring.sum([place, value])}"

    cell = [f"ending, here = {_term(ring, wiring.end_terms)}, backs[i] + j * STATES"]
    for state in reversed(range(wiring.states)):
        cell.append(f"value = {ring.sum([f'back[here + {state}]', *['ending'] * (state in wiring.ends)])}")
        cell += [f"back[here + {state}] = ZERO", *snippet("peak = larger(peak, value)", ring is SUM)]
        if state in wiring.starts:
            cell.append(gains("started", ring.product(["value", _term(ring, wiring.start_terms)])))
        for arc in wiring.into(state):
            row, column = _origin(arc)
            body = [f"flow, there = {ring.product(['weight', 'value'])}, backs[{row}] + ({column}) * STATES"]
            body += [gains(f"back[there + {source}]", "flow") for source in arc.sources]
            once, each_step = _credited(arc, wanted)
            if once or each_step:
                body.append(f"through = {ring.product([_sources(ring, arc), 'flow'])}")
            body += [*map(gains, once), *snippet("by_length[k] = through", bool(each_step))]
            cell += _ways(ring, arc, body, snippet("by_length[k] = ZERO", bool(each_step)))
            cell += snippet(
                "through = ZERO\nfor k in range(reached, 0, -1):\n    $lines",
                bool(each_step),
                lines=[gains("through", "by_length[k]"), *map(gains, each_step)],
            )
    return _kernel(
        wiring,
        ring,
        f"The {ring.name} through each edge",
        "onward, backs, starts, paired, unpaired, used_costs, used_rows, used_columns, used_tables, used_runs, by_length",
        False,
        prologue=["back = raw(onward)"],
        open_row=["started = ZERO"],
        cell=cell,
        close_row=["starts[i] = started"],
    )


def _credited(arc: Arc, wanted: Wanted) -> tuple[list[str], list[str]]:
    """What gains the paths through an arc: once, and for each step of a run."""
    (down, right), is_run = arc.step, arc.run is not None
    row, column = _kth_step(arc) if is_run else ("i", "j")
    if wanted == "usage":
        indices = {"cost": "", "row": f", {row}", "column": f", {column}", "table": ", row_classes[i], b"}
        twins = [f"used_{kind}s[{slot}{indices[kind]}]" for kind, slot in arc.weights]
        return (["used_runs[entry]"], twins) if is_run else (twins, [])
    if wanted == "total" or is_run:
        return [], ["unpaired[i - k]"] * (wanted == "pairs" and down)
    letters = range(down)
    return [
        f"paired[i - {down - at}, j - {right - at}]" if at < right else f"unpaired[i - {down - at}]" for at in letters
    ], []


_COUNT_STATE = """
mine, value = (here + $state) * limbs, into[at + $state]
slack = tolerance * max(abs(value), abs(best))
$ending
if counts[mine]:
    $ways
    counts[mine] = 0
"""


def counting_source(wiring: Wiring, trims: bool) -> str:
    """Count best paths in integers of `limbs` words: slot 0 of `counts` holds 1, and slot 1 gets the answer.

    With `trims`, leave out those that could have ended earlier or started later with the same score. The
    result is not 0 if the words were too few.
    """
    cell = ["here = backs[i] + j * STATES"]
    for state in reversed(range(wiring.states)):
        arcs, ways = wiring.into(state), []
        if state in wiring.starts:
            starts = f"if {_term(BEST, wiring.start_terms)} >= value - slack:"
            ways += [starts, "    peak += add_limbs(counts, limbs, mine, limbs)"]
        for arc in arcs:
            row, column = _origin(arc)
            body = [f"there = backs[{row}] + ({column}) * STATES"]
            for source in arc.sources:
                tests = [f"into[before + {source}] + weight >= value - slack"]
                if trims and any(arc.step) and source not in wiring.fresh:
                    tests += [f"into[before + {source}] < best - slack"] * (source in wiring.ends)
                    if restart := _restart(wiring, arc, arcs):
                        tests.append(f"not (abs(into[before + {source}]) <= slack and ({restart}))")
                body += [
                    f"if {' and '.join(tests)}:",
                    f"    peak += add_limbs(counts, (there + {source}) * limbs, mine, limbs)",
                ]
            ways += _ways(BEST, arc, body)
        ending = f"if value + {_term(BEST, wiring.end_terms)} >= best - tolerance * abs(best):\n    peak += add_limbs(counts, mine, 0, limbs)"
        cell += snippet(_COUNT_STATE, state=state, ending=snippet(ending, state in wiring.ends), ways=ways)
    return _kernel(wiring, BEST, "The number of best paths", "counts, backs, limbs, best, tolerance", False, cell=cell)


def _restart(wiring: Wiring, arc: Arc, rivals: list[Arc]) -> str:
    """The test that a path which starts where `arc` leaves from does as well, by a step of the same size."""
    tests = []
    for rival in rivals:
        if rival is arc or (rival.step == arc.step and rival.run is None and arc.run is None):
            weight = "weight" if rival is arc else BEST.product(map(_read, rival.weights))
            tests += [f"into[before + {s}] + {weight} >= value - slack" for s in rival.sources if s in wiring.fresh]
    return " or ".join(tests)
