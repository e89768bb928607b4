"""Everything beyond the best path that can be asked of a model and two sequences.

An `Asker` binds a scheme and a mode to sequences, which gives a `Pair`. Each question is a function of a pair:

- `best`: counting and listing the best alignments, the k best, those near the best, and the table itself.
- `ensemble`: all alignments, weighted by exp(score / temperature).
- `searches`: several local alignments, repeats, occurrences of a pattern, and X-drop extension.

`Positional` asks for the best alignment and for posteriors where scores are given by position, not by a scheme.

They all run on one table (`kernels.table`), under one semiring or another, and the walks of the DAG engine.
"""

from pathgraph.questions.best import arrows, count, dp_table, near_optimal, optima, ranked
from pathgraph.questions.ensemble import expected_pairs_path, gradient, log_partition, posteriors, sample
from pathgraph.questions.pair import Asker, Pair
from pathgraph.questions.positional import Gaps, Positional
from pathgraph.questions.searches import end_scores, extension, local_alignments, occurrences, tandem

__all__ = [
    "Asker",
    "Gaps",
    "Pair",
    "Positional",
    "arrows",
    "count",
    "dp_table",
    "end_scores",
    "expected_pairs_path",
    "extension",
    "gradient",
    "local_alignments",
    "log_partition",
    "near_optimal",
    "occurrences",
    "optima",
    "posteriors",
    "ranked",
    "sample",
    "tandem",
]
