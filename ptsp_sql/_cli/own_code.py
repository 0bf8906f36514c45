"""The options by which a user names an algorithm, or their own code."""

import functools
import os
import shlex
from typing import Any

import click

from ptsp_sql._cli.options import Command, stacked


def chooses_algorithm(function: Command) -> Command:
    """Give a command --algorithm and --command, which it receives as one argument, `algorithm`."""

    @functools.wraps(function)
    def choosing(*args: Any, algorithm: str | None, command: str | None, **given: Any) -> Any:
        if command is None:
            return function(*args, algorithm=algorithm, **given)
        if algorithm is not None:
            raise click.UsageError("Give either --algorithm or --command.")
        try:
            # On Windows a backslash belongs to a path.
            words = shlex.split(command.replace("\\", "\\\\") if os.name == "nt" else command)
        except ValueError as error:
            raise click.BadParameter(str(error), param_hint="--command") from error
        return function(*args, algorithm=words, **given)

    return stacked(
        click.option(
            "--algorithm", metavar="A", help="One of `ptsp algorithms`, or your FILE.py:FUNCTION."
        ),
        click.option(
            "--command", metavar="LINE", help="Your program, such as './solver {instance} {tour}'."
        ),
    )(choosing)
