"""From a model to fast, exact code.

The `Planner` picks a `Solver` for each pair from the values that a scheme takes. The built-in
solvers generate their kernels:

    Model --states--> Model without runs --cell--> Cell --schedule--> source --jit--> kernel

A `Cell` is the recurrence at one node. The three schedules supply only the loops around it:
`stripes` spreads one pair across SIMD lanes, `scan` gives each lane its own target, and `columns`
is scalar, for gap costs that no few states can express. `walk` reads the decisions of any of them.
`relative` is the stripes in bytes, for the scores of long pairs.

Any other model is first bound to its sequences as a `Grid`, which has a cell too. A grid also has a
`Table`, filled by the scalar `sweeps` under any semiring, on which `pathgraph.questions` stands.

Two schedules under the same semirings read one sequence against a fixed machine: a `Trellis` for any graph of
states, and a `Ladder` for a chain of like nodes. `kernel_under` compiles any other recurrence under them.
"""

from pathgraph.kernels.ladder import Ladder
from pathgraph.kernels.ladder_stripes import Flanks
from pathgraph.kernels.memory import parse_size
from pathgraph.kernels.planner import Planner
from pathgraph.kernels.plans import Plan
from pathgraph.kernels.recurrences import kernel_under
from pathgraph.kernels.shapes import GapShape, gap_shape
from pathgraph.kernels.solver import Problem, Solver
from pathgraph.kernels.threads import in_order, thread_count
from pathgraph.kernels.trellis import Trellis

__all__ = [
    "Flanks",
    "GapShape",
    "Ladder",
    "Plan",
    "Planner",
    "Problem",
    "Solver",
    "Trellis",
    "gap_shape",
    "in_order",
    "kernel_under",
    "parse_size",
    "thread_count",
]
