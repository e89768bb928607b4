"""Finding the installed plugins and what they register."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

import pluggy

from pathgraph import hooks
from pathgraph.errors import PathgraphError, Place, suggest
from pathgraph.files import exists
from pathgraph.lazy import resolve

log = logging.getLogger(__name__)

KINDS = tuple(name.removeprefix("register_") for name in vars(hooks) if name.startswith("register_"))


@dataclass(frozen=True)
class Entry:
    """One registered thing, or its import path, and the plugin that it came from."""

    plugin: str
    value: object


class Catalogue(Mapping[str, Any]):
    """The things of one kind, by name. Each is imported when it is looked up."""

    def __init__(self, kind: str, entries: dict[str, Entry]) -> None:
        self._noun = "matrix" if kind == "matrices" else kind.removesuffix("s")
        self.entries = entries

    def __iter__(self) -> Iterator[str]:
        return iter(self.entries)

    def __len__(self) -> int:
        return len(self.entries)

    def __contains__(self, name: object) -> bool:
        return name in self.entries

    def __getitem__(self, name: str) -> Any:
        entry = self.entries[name]
        if not isinstance(entry.value, str):
            return entry.value
        try:
            return resolve(entry.value)
        except Exception as error:
            cause = f"plugin {entry.plugin!r} cannot load its {self._noun} {name!r}: {_describe(error)}"
            raise PathgraphError(cause) from error

    def require(self, name: str, place: Place | None = None) -> Any:
        """The thing that a user named, or an error with a suggestion."""
        if name not in self:
            raise PathgraphError(f"unknown {self._noun} {name!r}", place, suggest(name, self))
        return self[name]

    def path_of(self, name: str, folder: Path = Path()) -> Path:
        """The file that is registered as `name`, or else the one of that name in `folder`."""
        is_bare_word = not Path(name).suffix and Path(name).name == name != "-"
        if name in self or (is_bare_word and not exists(folder / name)):
            return Path(self.require(name))
        return folder / name

    def working(self) -> dict[str, Any]:
        """Every thing that can be imported. One that cannot is dropped with a warning."""
        loaded = {}
        for name in list(self):
            try:
                loaded[name] = self[name]
            except PathgraphError as error:
                log.warning("%s", error)
                del self.entries[name]
        return loaded


class Registry:
    """A set of plugins. One that fails gives one warning and is left out from then on."""

    def __init__(self, points: Iterable[EntryPoint]) -> None:
        self._manager = pluggy.PluginManager("pathgraph")
        self._manager.add_hookspecs(hooks)
        self._catalogues: dict[str, Catalogue] = {}
        self.points = {point.name: point for point in points}
        self.failures: dict[str, str] = {}
        for name, point in self.points.items():
            try:
                self._manager.register(point.load(), name)
                self._manager.check_pending()
            except Exception as error:
                self._drop(name, error)

    def catalogue(self, kind: str) -> Catalogue:
        """What the plugins register through the hook `register_<kind>`. The first to use a name keeps it."""
        if kind not in self._catalogues:
            entries: dict[str, Entry] = {}
            for hook in getattr(self._manager.hook, f"register_{kind}").get_hookimpls():
                try:
                    offered = dict(hook.function())
                except Exception as error:
                    self._drop(hook.plugin_name, error)
                    continue
                for name, value in offered.items():
                    owner = entries.setdefault(name, Entry(hook.plugin_name, value)).plugin
                    if owner != hook.plugin_name:
                        log.warning("plugin %r cannot register %r: %r already has", hook.plugin_name, name, owner)
            self._catalogues[kind] = Catalogue(kind, entries)
        return self._catalogues[kind]

    def _drop(self, name: str, error: Exception) -> None:
        if self._manager.has_plugin(name):
            self._manager.unregister(name=name)
        self.failures[name] = _describe(error)
        log.warning("plugin %r is broken and was skipped: %s", name, self.failures[name])


def _describe(error: Exception) -> str:
    return f"{type(error).__name__}: {' '.join(str(error).split())}"


@cache
def installed() -> Registry:
    """The plugins of the `pathgraph` entry-point group: ours first, so that no other takes our names."""

    def order(point: EntryPoint) -> tuple[bool, str]:
        return point.dist is None or point.dist.name != "pathgraph", point.name

    return Registry(sorted(entry_points(group="pathgraph"), key=order))


def registered(kind: str) -> Catalogue:
    """What the installed plugins register of one kind, such as `"schemes"`.

    >>> "align" in registered("tasks")
    True
    """
    return installed().catalogue(kind)
