"""One pair in scalars, column by column, with a function of `candidates` for each run.

It bars the free borders and adds true infinities, so it also takes gaps that raise the score.
"""

from collections.abc import Mapping

from pathgraph.kernels.cell import Cell
from pathgraph.kernels.emit import BEST_BORDER, SCALARS, emit_cell, fill, snippet
from pathgraph.model.record import INSERTION

_KERNEL = '''
"""One pair, column by column. Each row and the current column keep the places where a run could begin."""

from math import inf, nan

from pathgraph.kernels.candidates import $imports


def kernel(
    query, target, pairs, query_spaces, target_spaces, down_run, right_run, free, side, top, tolerance,
    rows, down_store, right_store, heads, ends, bits, lengths, down_depth, right_depth, best, first, last,
):
    m, n = len(query), len(target)
    any_query_start, any_query_end, any_target_start, any_target_end = free
    zero = 0.0
    if first == 0:
        # Line i is row i, and line m + 1 is the current column. The last slot of `rows` is the target's `spent`.
        for i in range(m + 1):
            rows[2 * i], rows[2 * i + 1] = side, -inf
            heads[2 * i] = heads[2 * i + 1] = 0
        rows[2 * m + 2] = 0
    column_heads = heads[2 * m + 2 :]
    for j in range(first, last):
        b = target[j - 1] + 1 if j else 0
        diagonal0 = top if j else zero
        $open_column
        for i in range(m + 1):
            a = query[i - 1] + 1 if i else 0
            cell, decided = j * (m + 1) + i, 0
            table0, left0 = pairs[a, b], rows[2 * i]
            $runs
            $cell
            rows[2 * i] = left0
            $keep
        $close_column
    $result
    return score
'''

# `spent` sums the scores of the letters so far, so a run's letters add the difference between its ends.
_SPEND = """
$side_before, $side_barred = $spent, $side_spaces[$letter] == -inf
if not $side_barred:
    $spent += $side_spaces[$letter]
"""

_RUN = """
if $position == 0 or $barred:
    $carry, $heads[2 * $line] = -inf, 0
else:
    $carry, length = $shape(
        $way_store, $heads, $line, $way_depth, $way_run, $position, $last, $leaving, $tolerance
    )
    if $carry != $carry:
        return nan
    $after
"""


def columns_source(cell: Cell, shapes: Mapping[int, str], spaces: bool, trace: bool) -> str:
    """The kernel. `shapes` names the function of `candidates` for each carry that is a run."""
    open_column, runs, keep = [], [], []
    for carry, shape in shapes.items():
        down = cell.carries[carry].step == INSERTION
        side, name = ("query", f"above{carry}") if down else ("target", f"left{carry}")
        spent, leaving = ("spent", name) if down else ("rows[2 * m + 2]", "rows[2 * i + 1]")
        spend = snippet(_SPEND.replace("$side_", f"{side}_"), spaces, spent=spent, letter="a" if down else "b")
        if down:
            open_column += [f"{name}, spent = -inf, 0.0", "column_heads[1] = 0"]
            open_column.append("free_column = (j == 0 and any_query_start) or (j == n and any_query_end)")
            runs += spend
        else:
            open_column += spend
            runs.append("free_row = (i == 0 and any_target_start) or (i == m and any_target_end)")
            keep.append(f"rows[2 * i + 1] = {name}")
        runs += snippet(
            _RUN.replace("$way_", "down_" if down else "right_"),
            position="i" if down else "j",
            last="m" if down else "n",
            line=0 if down else "i",
            heads="column_heads" if down else "heads",
            barred=("free_column" if down else "free_row") + f" or {side}_barred" * spaces,
            carry=name,
            shape=shape,
            leaving=leaving + f" - {side}_before" * spaces,
            tolerance="tolerance" if trace else -1.0,
            after=snippet(f"{name} += {spent}", spaces) + snippet(f"lengths[2 * cell + {int(down)}] = length", trace),
        )
    keep += snippet("bits[cell] = decided", trace) + snippet("ends[n + 1 + i] = left0", not cell.ends_anywhere)
    return fill(
        _KERNEL,
        imports=", ".join(sorted({*shapes.values()} or {"concave"})),
        open_column=open_column,
        runs=runs,
        cell=emit_cell(cell, SCALARS, trace),
        keep=keep,
        close_column=f"ends[j] = {'best' if cell.ends_anywhere else 'rows[2 * m]'}",
        result=["score = best"] if cell.ends_anywhere else snippet(BEST_BORDER),
    )
