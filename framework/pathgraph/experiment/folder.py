"""The files of a run folder."""

import hashlib
import json
import platform
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from importlib.metadata import version
from pathlib import Path

from pathgraph.errors import PathgraphError, Place
from pathgraph.experiment.runner import Outcome
from pathgraph.experiment.spec import Spec
from pathgraph.experiment.statistics import Standing
from pathgraph.files import atomic_writer, exists
from pathgraph.registry import installed
from pathgraph.scheme import Matrix, Scheme
from pathgraph.table import Table, json_value
from pathgraph.tasks import PathOrText

FORMAT_VERSION = 1
SUMMARY_COLUMNS = ("variant", "metric", "value", "low", "high", "difference", "difference_low", "difference_high")


def create(folder: Path) -> None:
    """Make the folder, so that a place that cannot be written is known before the work."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise PathgraphError(f"cannot make this folder: {error.strerror}", Place(str(folder))) from error


def write(folder: Path, texts: dict[str, str]) -> None:
    """Write every file in full before any replaces an earlier run's."""
    with ExitStack() as stack:
        for name, text in texts.items():
            stream = stack.enter_context(atomic_writer(folder / name))
            stream.write(text)
            stream.flush()


def tsv(table: Table) -> str:
    return "".join(line + "\n" for line in table.as_tsv())


def results(outcomes: Sequence[Outcome]) -> Table:
    """A row for each variant and item."""
    columns = tuple(dict.fromkeys(["variant", *(column for outcome in outcomes for column in outcome.table.columns)]))
    blank = dict.fromkeys(columns)
    return Table(columns, [blank | row | {"variant": outcome.name} for outcome in outcomes for row in outcome.rows])


def summary_rows(standings: Sequence[Standing]) -> list[dict[str, object]]:
    """A row for each variant and metric."""
    rows = (
        (standing.name, metric, *mean, *standing.differences.get(metric, (None, None, None)))
        for standing in standings
        for metric, mean in standing.means.items()
    )
    return [dict(zip(SUMMARY_COLUMNS, row, strict=True)) for row in rows]


def provenance(spec: Spec, outcomes: Sequence[Outcome]) -> str:
    """The text of `run.json`: all that is needed to repeat the run."""
    variants = {o.name: {name: _plain(value) for name, value in o.arguments.items()} for o in outcomes}
    inputs = dict.fromkeys([spec.path, *(path for outcome in outcomes for path in _inputs(spec, outcome))])
    record = {
        "format_version": FORMAT_VERSION,
        "spec": {"title": spec.title, "task": spec.task.name, "seed": spec.seed, "variants": variants},
        "schemes": {o.name: _scheme(o.scheme) for o in outcomes if o.scheme},
        "inputs": {str(path): _sha256(path) for path in inputs if path.is_file()},
        "versions": versions(),
        "seconds": {outcome.name: round(outcome.seconds, 3) for outcome in outcomes},
    }
    return json.dumps(record, indent=2) + "\n"


def versions() -> dict[str, str]:
    """Python, the plugins, and the libraries that could change a result."""
    plugins = {origin.distribution: origin.version for origin in installed().origins.values()}
    libraries = {name: version(name) for name in ("numpy", "numba", "biopython")}
    return {**plugins, "python": platform.python_version(), **libraries}


def _scheme(scheme: Scheme) -> dict[str, object]:
    return {"name": scheme.name, "text": scheme.text, "params": {k: _plain(v) for k, v in scheme.params.items()}}


def _plain(value: object) -> object:
    if isinstance(value, list | tuple):
        return [_plain(part) for part in value]
    if isinstance(value, dict):
        return {name: _plain(part) for name, part in value.items()}
    if isinstance(value, Scheme | Matrix):
        return value.name
    return json_value(value) if isinstance(value, str | int | float | None) else str(value)


def _inputs(spec: Spec, outcome: Outcome) -> Iterator[Path]:
    for name, value in outcome.arguments.items():
        if isinstance(value, Scheme):
            yield from value.files
        elif spec.task.parameters[name].kind is PathOrText and exists(value):
            yield Path(value)
        else:
            parts = value.values() if isinstance(value, dict) else value if isinstance(value, list) else [value]
            yield from (path for path in parts if isinstance(path, Path))


def _sha256(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
