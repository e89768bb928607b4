"""The Python API."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any

from pathgraph import PathgraphError
from pathgraph.kernels import Planner
from pathgraph.model import Scores, Trace
from pathgraph_align.alignment import Alignment
from pathgraph_align.inputs import SchemeLike, SequenceLike, as_letters, as_scheme, as_sequence


class Aligner:
    """Exact pairwise alignment under one scheme. Threads may share one.

    Args:
        scheme: A name, a path or a `Scheme`.
        mode: global, local, fit or overlap. Default: the scheme's own.
        params: Other values for the scheme's params.
        free_ends: Any of query_start, query_end, target_start and target_end, to stay unaligned at no cost.
        memory: The budget for tables, in bytes or like `"256M"`.
        solver: The name of a solver, in place of the planner's choice.

    >>> alignment = Aligner("blosum62", mode="local").align("HEAGAWGHEE", "PAWHEAE")
    >>> alignment.score, alignment.rows
    (17, ('HEA', 'HEA'))
    """

    def __init__(
        self,
        scheme: SchemeLike,
        mode: str | None = None,
        params: Mapping[str, object] | None = None,
        *,
        free_ends: str | Sequence[str] = (),
        memory: str | int = "1G",
        solver: str | None = None,
    ) -> None:
        self.scheme = as_scheme(scheme, params)
        self.mode = self.scheme.mode(mode, free_ends)
        self._options = {"mode": mode, "free_ends": free_ends, "memory": memory, "solver": solver}
        self._planner = Planner(self.scheme, self.mode, memory, solver)

    def __repr__(self) -> str:
        return f"<Aligner {self.scheme.name}, {self.mode}>"

    def __getstate__(self) -> dict[str, Any]:
        """Kernels do not pickle, so a copy plans afresh."""
        return {"scheme": self.scheme, **self._options}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Aligner.__init__(self, **state)

    def score(self, query: SequenceLike, target: SequenceLike) -> float | None:
        """The best score, or least distance; None when infinite penalties leave no alignment.

        O(m + n) memory, except for arbitrary gap costs. `pathgraph explain` gives the time.
        """
        if type(query) is str and type(target) is str:
            return self._planner.score(query, target)
        return self._planner.score(as_letters(as_sequence(query)), as_letters(as_sequence(target)))

    def align(self, query: SequenceLike, target: SequenceLike) -> Alignment | None:
        """A best alignment, or None when there is none. O(mn) memory."""
        query, target = as_sequence(query), as_sequence(target)
        return self._alignment(query, target, self._planner.trace(as_letters(query), as_letters(target)))

    def scores(
        self,
        queries: Iterable[SequenceLike],
        targets: Iterable[SequenceLike],
        threads: int = 1,
        *,
        paired: bool = False,
    ) -> Scores:
        """A float matrix of each query against each target, with NaN for no alignment.

        With `paired` it is a vector, of the n-th against the n-th. `threads=0` uses every core.

        >>> Aligner("edit").scores(["shot"], ["spot", "shots", "hour"]).tolist()
        [[1.0, 1.0, 3.0]]
        """
        rows, columns = (list(map(as_letters, _many(side))) for side in (queries, targets))
        return self._planner.scores(rows, columns, paired, threads)

    def alignments(
        self,
        queries: Iterable[SequenceLike],
        targets: Iterable[SequenceLike],
        threads: int = 1,
        *,
        paired: bool = False,
    ) -> Iterator[Alignment | None]:
        """`align` for the pairs of `scores`, row by row, computed as they are read."""
        rows, columns = _many(queries), _many(targets)
        traces = self._planner.traces(list(map(as_letters, rows)), list(map(as_letters, columns)), paired, threads)
        pairs = zip(rows, columns, strict=True) if paired else product(rows, columns)
        return (self._alignment(query, target, trace) for (query, target), trace in zip(pairs, traces, strict=True))

    def _alignment(self, query: Sequence[Any], target: Sequence[Any], trace: Trace | None) -> Alignment | None:
        return None if trace is None else Alignment(query, target, *trace, self.scheme.alphabet)


def _many(sequences: Iterable[SequenceLike]) -> list[str | tuple[Any, ...]]:
    if isinstance(sequences, str | bytes) or hasattr(sequences, "reverse_complement"):
        raise PathgraphError("one sequence stands where a list of them is expected", hint="put it in brackets")
    return list(map(as_sequence, sequences))
