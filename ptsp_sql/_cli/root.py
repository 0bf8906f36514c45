"""The command's root: it finds subcommands, and turns errors and warnings into short messages."""

import difflib
import errno
import functools
import gc
import io
import pkgutil
import sys
import warnings
from typing import Any, NoReturn

import click

from ptsp_sql._cli.printing import note
from ptsp_sql._cli.progress import announcing_compilation, reporting_roads
from ptsp_sql._cli.table_of_commands import COMMANDS, GROUPS
from ptsp_sql._model.errors import PtspError, PtspWarning

INTERRUPTED = 130
"""The exit status by which shells know that Ctrl-C ended a command."""


class _Group(click.Group):
    """The commands under one first word, or all of them. Each is imported when it is needed."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        words = (key.removeprefix(self._prefix) for key in COMMANDS if key.startswith(self._prefix))
        return list(dict.fromkeys(rest.split()[0] for rest in words))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        key = self._prefix + cmd_name
        if key in GROUPS:
            return _Group(key, help=GROUPS[key])
        if key in COMMANDS:
            command: click.Command = pkgutil.resolve_name(f"ptsp_sql._cli.commands.{COMMANDS[key]}")
            return command
        if ctx.resilient_parsing or cmd_name.startswith("-"):
            return None
        named = [known for known in COMMANDS if known.endswith(f" {cmd_name}")]
        close = named or difflib.get_close_matches(key, [*COMMANDS, *GROUPS], n=1)
        hint = f" Did you mean 'ptsp {close[0]}'?" if close else ""
        ctx.fail(f"No such command {key!r}.{hint}")

    @property
    def _prefix(self) -> str:
        return f"{self.name} " if self.name in GROUPS else ""


class _Root(_Group):
    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings(), announcing_compilation(), reporting_roads():
            warnings.simplefilter("always", PtspWarning)
            # A command may meet one cause several times, as when it opens the store twice.
            once = functools.cache(note)
            warnings.showwarning = lambda message, *_, **__: once(f"Note: {message}")
            try:
                return super().invoke(ctx)
            except KeyboardInterrupt:
                _fail("Interrupted.", INTERRUPTED)
            except click.NoSuchOption as error:
                if error.option_name != "--db":
                    raise
                message = "--db goes before the command: ptsp --db PATH COMMAND ..."
                raise click.UsageError(message, ctx) from None
            except PtspError as error:
                _fail(f"Error: {error}")
            except MemoryError:
                _fail("Error: there is not enough memory for this")
            except OSError as error:
                if error.errno == errno.EPIPE:
                    raise  # Click ends quietly when a reader such as `head` has had enough.
                _fail(f"Error: {error}")


@click.group("ptsp", cls=_Root, context_settings={"help_option_names": ["-h", "--help"]})
@click.option("--db", metavar="PATH", help="The store.  [default: $PTSP_DB, or ./ptsp.duckdb]")
@click.version_option(package_name="ptsp-sql", message="ptsp-sql %(version)s")
@click.pass_context
def ptsp(ctx: click.Context, db: str | None) -> None:
    """Solve the Probabilistic Travelling Salesman Problem, and query the results in SQL."""
    ctx.obj = db


def main() -> None:
    """The entry point of the command `ptsp`."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write to a file or pipe in its ANSI code page, which lacks most letters.
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    # The imports make many objects that live to the end. Searching them for garbage, as they
    # arrive and again at exit, would be much of a short command's time.
    gc.set_threshold(200_000)
    try:
        ptsp(prog_name="ptsp")
    finally:
        gc.freeze()


# A frame this large makes CPython map room for all deeper ones at once. Nested imports would
# otherwise map and unmap a small chunk over a thousand times.
main.__code__ = main.__code__.replace(co_stacksize=1 << 16)


def _fail(message: str, status: int = 1) -> NoReturn:
    note(message)
    raise click.exceptions.Exit(status)
