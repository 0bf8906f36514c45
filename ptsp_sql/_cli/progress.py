"""A search's progress on stderr: a bar in a terminal, and an occasional line in a log."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

from ptsp_sql._cli.printing import note

if TYPE_CHECKING:
    from ptsp_solver import Progress

_LONGEST_SILENCE = 60.0
_COMPILER_LOG = "ptsp_solver.compiler"


def announce_compilation() -> None:
    """For a compilation in a worker, whose log stays in its own process."""
    logging.getLogger(_COMPILER_LOG).info("compiling in a worker")


class _Announcer(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._said = False

    def emit(self, record: logging.LogRecord) -> None:
        if not self._said and not _is_quiet():
            note("Compiling this part of the solver. That happens once, and isn't search time.")
        self._said = True


class _Relay(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if not _is_quiet():
            note(record.getMessage())


def _is_quiet() -> bool:
    context = click.get_current_context(silent=True)
    return bool(context and context.params.get("quiet"))


@contextmanager
def announcing_compilation() -> Iterator[None]:
    """Say once that kernels are being compiled, whatever the command, unless it is quiet."""
    with _listening(_COMPILER_LOG, _Announcer()):
        yield


@contextmanager
def reporting_roads() -> Iterator[None]:
    """Say how far the requests to an OSRM server are, unless the command is quiet."""
    with _listening("ptsp_sql.roads", _Relay()):
        yield


@contextmanager
def _listening(name: str, handler: logging.Handler) -> Iterator[None]:
    log = logging.getLogger(name)
    level = log.level
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


@contextmanager
def progress_display(quiet: bool) -> Iterator["Callable[[Progress], None] | None"]:
    """The callback to give to a search."""
    if quiet or not sys.stderr.isatty():
        yield None if quiet else _lines()
        return
    from rich import console, progress

    columns = progress.BarColumn(), progress.TextColumn("{task.description}")
    screen = console.Console(file=sys.stderr)
    with progress.Progress(*columns, console=screen, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("starting", total=None)
        yield lambda state: bar.update(
            task,
            description=_described(state),
            total=None if state.fraction is None else 1,
            completed=state.fraction,
        )


def _lines() -> "Callable[[Progress], None]":
    due = 0.0

    def report(state: "Progress") -> None:
        nonlocal due
        if state.objective is not None and state.seconds >= due:
            due = state.seconds + min(max(state.seconds, 1.0), _LONGEST_SILENCE)
            note(_described(state))

    return report


def _described(state: "Progress") -> str:
    best = "no tour yet" if state.objective is None else f"best {state.objective:.10g}"
    done = f"{state.iterations:,} iteration{'s' * (state.iterations != 1)}"
    return f"{state.seconds:.1f} s, {done}, {best}"
