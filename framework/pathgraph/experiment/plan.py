"""From a spec to the chunks of each setting. Everything that can be checked without working is checked here."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pathgraph.errors import PathgraphError
from pathgraph.experiment import whole
from pathgraph.experiment.fingerprint import Fingerprints, files_in
from pathgraph.experiment.outputs import output_folders
from pathgraph.experiment.spec import Setting, Spec
from pathgraph.experiment.versions import versions
from pathgraph.scheme import Scheme
from pathgraph.table import Table
from pathgraph.work import Work


@dataclass(frozen=True)
class Planned:
    """One setting, ready to run."""

    setting: Setting
    arguments: Mapping[str, Any]
    work: Work[Table]
    keys: list[str]
    """The fingerprint of each chunk."""
    inputs: dict[Path, str]
    """The SHA-256 of each file that it reads."""
    outputs: list[Path]


def plan(spec: Spec, out: Path, threads: int) -> list[Planned]:
    """The work of each setting. What its task writes goes to a folder of its own in `out`."""
    prints, planned, written = Fingerprints(), [], set[Path]()
    code = prints.of(versions())
    for setting, folder in zip(spec.settings, output_folders([s.name for s in spec.settings], out), strict=True):
        with _blaming(setting):
            given = {"threads": threads, "seed": spec.seed, **setting.given}
            arguments = spec.task.bind(given, spec.path.parent, setting.places, folder)
            if isinstance(scheme := arguments.get("scheme"), Scheme) and "mode" in setting.given:
                scheme.mode(arguments["mode"])
            outputs = [path for name, path in arguments.items() if path and spec.task.parameters[name].is_output]
            for path in written.intersection(outputs):
                raise PathgraphError(f"two settings would write {path}", hint="give a relative name, or one for each")
            written.update(outputs)
            inputs = {file: prints.of_file(file) for path in _inputs(spec, arguments) for file in files_in(path)}
            work = spec.task.plan(arguments) if spec.task.is_chunked else whole.as_work(spec.task, arguments, folder)
            keys = [prints.of((code, chunk.function, chunk.arguments)) for chunk in work.chunks]
        planned.append(Planned(setting, arguments, work, keys, inputs, outputs))
    return planned


@contextmanager
def _blaming(setting: Setting) -> Iterator[None]:
    """Give an error without a place that of the argument whose name or value it quotes, or else the variant's."""
    try:
        yield
    except PathgraphError as error:
        error.place = error.place or setting.blamed(error.cause)
        raise


def _inputs(spec: Spec, arguments: Mapping[str, Any]) -> Iterator[Path]:
    for name, value in arguments.items():
        if isinstance(value, Scheme):
            yield from value.files
        elif spec.task.parameters[name].names_a_file(value):
            yield Path(value)
        elif not spec.task.parameters[name].is_output:
            parts = value.values() if isinstance(value, dict) else value if isinstance(value, list) else [value]
            yield from (path for path in parts if isinstance(path, Path))
