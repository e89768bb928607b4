"""The command line: one Typer command for each registered task."""

import inspect
import logging
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from importlib.metadata import version
from itertools import islice
from pathlib import Path
from typing import Annotated, Any, get_origin

import typer

from pathgraph.errors import PathgraphError, suggest
from pathgraph.files import atomic_writer
from pathgraph.registry import registered, use_plugins
from pathgraph.tasks import REQUIRED, Parameter, Task, summary

_INTERRUPTED = 130
_LINES_HELD_BACK = 1000


def main(argv: Sequence[str] | None = None) -> None:
    """Run a command and exit: with 1 for bad input, 2 for bad usage, and 130 after Ctrl-C."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    log, handler = logging.getLogger(), logging.StreamHandler()
    handler.setFormatter(logging.Formatter("note: %(message)s"))
    handler.addFilter(_OnceEach())
    log.addHandler(handler)
    sys.set_int_max_str_digits(0)  # A count of alignments can have any number of digits.
    try:
        files, without = _take(arguments, "--plugin"), _take(arguments, "--no-plugin")
        with use_plugins(*files, without=without) if files or without else nullcontext():
            _application(arguments)(args=arguments, prog_name="pathgraph")
    except PathgraphError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(1)
    except SystemExit as stop:
        if stop.code == _INTERRUPTED:  # Outputs are already cleaned up. Do not wait for a thread that is compiling.
            sys.stdout.flush()
            os._exit(_INTERRUPTED)
        raise
    except MemoryError:
        print("error: this machine ran out of memory\n  use shorter sequences or fewer threads", file=sys.stderr)
        sys.exit(1)
    finally:
        log.removeHandler(handler)


class _OnceEach(logging.Filter):
    """A sweep would repeat each note about its input for every setting."""

    def __init__(self) -> None:
        super().__init__()
        self._seen: set[str] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        is_new = record.getMessage() not in self._seen
        self._seen.add(record.getMessage())
        return is_new


def _take(arguments: list[str], flag: str) -> list[str]:
    """Remove each use of an option that decides which commands exist, wherever it stands. Return its values."""
    values, at = [], 0
    while at < len(arguments) and arguments[at] != "--":
        if arguments[at].startswith(flag + "="):
            values.append(arguments.pop(at).partition("=")[2])
        elif arguments[at] == flag and at + 1 < len(arguments):
            values.append(arguments[at + 1])
            del arguments[at : at + 2]
        else:
            at += 1
    return values


def _application(arguments: list[str]) -> typer.Typer:
    """Only the task that `arguments` name is imported. Without one, the others are just listed."""
    root = typer.Typer(
        add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    root.callback()(_root)
    groups: dict[tuple[str, ...], typer.Typer] = {(): root}

    def group(words: tuple[str, ...]) -> typer.Typer:
        if words not in groups:
            groups[words] = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help=_members(words))
            group(words[:-1]).add_typer(groups[words], name=words[-1])
        return groups[words]

    tasks = {name: name.split() for name in sorted(registered("tasks"))}
    chosen = max((name for name, words in tasks.items() if arguments[: len(words)] == words), key=len, default=None)
    for name in tasks if chosen is None else [chosen]:
        *parents, last = tasks[name]
        if chosen is None:
            if " ".join(parents) in tasks:  # A command with others under it is not listed as a group.
                parents, last = [], name
            group(tuple(parents)).command(last, short_help=summary(name))(lambda: None)
        else:
            task = Task.load(name)
            group(tuple(parents)).command(last, help=task.description)(_command(task))
    return root


def _members(words: tuple[str, ...]) -> str:
    prefix = " ".join(words) + " "
    return (
        "Commands: "
        + ", ".join(name.removeprefix(prefix) for name in registered("tasks") if name.startswith(prefix))
        + "."
    )


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"pathgraph {version('pathgraph')}")
        raise typer.Exit


def _root(
    _: Annotated[bool, typer.Option("--version", help="Show the version.", callback=_show_version)] = False,
    plugin: Annotated[Path | None, typer.Option(help="Load the plugin in this Python file. May be repeated.")] = None,
    no_plugin: Annotated[str | None, typer.Option(help="Turn off the plugin of this name. May be repeated.")] = None,
) -> None:
    """Align sequences under any scoring model, and compare models."""


def _command(task: Task) -> Callable[..., None]:
    formats = task.result.formats()

    def command(**given: Any) -> None:
        output, form = None if "output" in task.parameters else given.pop("output"), given.pop("format")
        form = form or ("table" if output is None and sys.stdout.isatty() else task.result.piped)
        if form not in formats:
            raise PathgraphError(f"unknown format {form!r}", hint=suggest(form, formats))
        for name, parameter in task.parameters.items():
            if get_origin(parameter.kind) is dict:
                given[name] = _assignments(name, given[name] or [])
        try:
            with nullcontext(sys.stdout) if output in (None, Path("-")) else atomic_writer(output) as stream:
                table = task.call(task.bind(given, Path()))
                lines = table.lines(form)
                # A program reading a pipe should not take the start of a failed run for a result.
                stream.writelines([] if stream.isatty() else list(islice(lines, _LINES_HELD_BACK)))
                stream.writelines(lines)
                stream.flush()
            if table.failure is not None:
                raise table.failure
        except BrokenPipeError:  # The reader has all that it wants. Keep the flush at exit quiet too.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

    default = f"table on a terminal, otherwise {task.result.piped}"
    common = (
        Parameter("format", str | None, None, False, f"One of {', '.join(formats)}. Default: {default}."),
        Parameter("output", Path | None, None, False, "Write to this file, whole or not at all."),
    )
    options = [_option(p) for p in (*task.parameters.values(), *(p for p in common if p.name not in task.parameters))]
    command.__signature__ = inspect.Signature(options)  # type: ignore[attr-defined]
    command.__annotations__ = {option.name: option.annotation for option in options}
    return command


def _option(parameter: Parameter) -> inspect.Parameter:
    kind, default = parameter.written_as, parameter.default
    if get_origin(kind) is dict:
        kind, default = list[str] | None, None
    if parameter.positional:
        info = typer.Argument(help=parameter.help, metavar=parameter.name.upper())
    else:
        flag = "--" + parameter.spelling.replace("_", "-")
        names = f"{flag}/--no-{flag[2:]}" if default is True else flag
        info = typer.Option(names, help=parameter.help, show_default=default not in (None, False, "", REQUIRED))
    annotation = Annotated[kind, info]  # type: ignore[valid-type]
    return inspect.Parameter(parameter.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _assignments(option: str, texts: list[str]) -> dict[str, str]:
    for text in texts:
        if "=" not in text:
            raise PathgraphError(f"--{option} {text} gives no value", hint=f"write it like this: --{option} NAME=VALUE")
    return {name.strip(): value.strip() for name, _, value in (text.partition("=") for text in texts)}
