"""From what a user names as the algorithm to one that can run."""

import os
import sys
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import ptsp_sql._solving.sql_methods  # noqa: F401 (registers its algorithms)
from ptsp_solver import Algorithm, Kind, algorithms, find_algorithm
from ptsp_sql._model.configuration import Method
from ptsp_sql._model.errors import PtspError
from ptsp_sql._solving.outside.functions import FileFunction, InstalledFunction, Portable
from ptsp_sql._solving.outside.live_code import code_of
from ptsp_sql._solving.outside.programs import Program

AlgorithmLike: TypeAlias = str | Algorithm | Callable[..., Any] | Sequence[str | os.PathLike[str]]
"""A name, `file.py:function` or `module:function`; a function or an `Algorithm`; or a command."""


def choose(given: AlgorithmLike, kind: Kind, folder: Path, name: str | None = None) -> Method:
    """`folder` is where files are looked for, and where a command runs. `name` replaces its own."""
    if name is not None and built_in(name, kind) and given not in (name, built_in(name, kind)):
        raise PtspError(f"{name} is the name of a built-in algorithm; give yours another")
    if isinstance(given, str) and (":" in given or given.endswith(".py")):
        portable = _named_function(given, folder)
        algorithm = Algorithm.of(_loaded(portable, given), name or Path(given).name, kind)
        return Method(replace(algorithm, function=portable), portable.code)
    if isinstance(given, list | tuple):
        program = Program.of(given, folder)
        words = [word for word in program.command if word != "{python}"]
        algorithm = Algorithm.of(program, name or Path(words[0]).name, kind)
        # A TSPLIB file has no way to tell a program that the route ends elsewhere.
        return Method(replace(algorithm, needs_round_trip=True), program.code)
    if isinstance(given, str):
        algorithm = find_algorithm(given, kind)
    elif isinstance(given, Algorithm):
        algorithm = given
    elif callable(given):
        algorithm = Algorithm.of(given, name, kind)
        if built_in(algorithm.name, kind):
            algorithm = replace(algorithm, name=f"{given.__module__}:{algorithm.name}")
    else:
        raise PtspError(f"an algorithm is a name, a function or a command's list, not {given!r}")
    if _is_ours(algorithm):
        if name not in {None, algorithm.name}:
            raise PtspError(f"{algorithm.name} is built in, and keeps its name")
        return Method(algorithm)
    algorithm = replace(algorithm, name=name or algorithm.name)
    if not isinstance(algorithm.function, str):
        return Method(algorithm, code_of(algorithm.function))
    portable = _named_function(algorithm.function, folder if algorithm is given else None)
    return Method(replace(algorithm, function=portable), portable.code)


def built_in(name: str, kind: Kind) -> Algorithm | None:
    """Our algorithm of that name. Looking for it loads no plug-in."""
    ours = (entry for entry in algorithms(kind, plugins=False) if _is_ours(entry))
    return next((entry for entry in ours if entry.name == name), None)


def _is_ours(algorithm: Algorithm) -> bool:
    function = algorithm.function
    return isinstance(function, str) and function.startswith(("ptsp_solver.", "ptsp_sql."))


def _named_function(given: str, folder: Path | None) -> Portable:
    place, _, attribute = given.rpartition(":")
    if (
        not place
        or not all(part.isidentifier() for part in attribute.split("."))
        or given.endswith(".py")
    ):
        raise PtspError(f"name a function as file.py:function or module:function, not {given!r}")
    file = (folder or Path()) / os.path.expanduser(place.removesuffix(".py") + ".py")  # noqa: PTH111
    try:
        if place.endswith(".py") or (folder is not None and file.is_file()):
            return FileFunction.of(file, attribute)
        return InstalledFunction.of(given)
    except OSError as error:
        raise PtspError(f"can't read {file}: {error.strerror}") from error
    except (ImportError, ValueError) as error:
        raise PtspError(f"{given} is no file in {file.parent.absolute()}, and {error}") from error


def _loaded(portable: Portable, given: str) -> Callable[..., Any]:
    try:
        # What the file prints as it is imported must not land in a command's JSON.
        with redirect_stdout(sys.stderr):
            return portable.load()
    except (Exception, SystemExit) as error:
        raise PtspError(f"can't load {given}: {type(error).__name__}: {error}") from error
