"""The public surface, as one line for each thing that a user's program may rely on.

Running this adds the new lines to surface.txt. It never removes one.
"""

import dataclasses
import enum
import functools
import inspect
import pkgutil
import tempfile
from pathlib import Path

import ptsp_solver
import ptsp_sql
from ptsp_solver import kernels
from ptsp_sql._cli.table_of_commands import COMMANDS

FILE = Path(__file__).with_name("surface.txt")
# Our own folders share these, so they have no underscore. No page documents them.
INTERNAL = {
    "ptsp_solver.Control.clock",
    "ptsp_solver.Objective.checked_tour",
    "ptsp_solver.Objective.depot",
    "ptsp_solver.Objective.require_stochastic",
    "ptsp_solver.Problem.distances",
    "ptsp_solver.kernels.Packed.distances",
}


def _parameters(name, function):
    parameters = inspect.signature(function).parameters.values()
    for position, parameter in enumerate(each for each in parameters if each.name != "self"):
        is_positional = parameter.kind is parameter.POSITIONAL_OR_KEYWORD
        yield f"{name}({f'{position}: ' * is_positional}{parameter.name})"


def _members(full, cls):
    """Methods and properties, with those inherited from our own classes."""
    ours = [base for base in cls.__mro__ if base.__module__.startswith("ptsp_")]
    for name in {name for base in ours for name in vars(base) if name[0] != "_"}:
        member = getattr(cls, name)
        if inspect.isfunction(member) or inspect.ismethod(member):
            yield from [f"{full}.{name}", *_parameters(f"{full}.{name}", member)]
        elif isinstance(member, property | functools.cached_property):
            yield f"{full}.{name}"


def _attributes():
    """Those that a constructor sets, which only an object shows."""
    problem = ptsp_solver.Problem([[0, 0]])
    for thing in (problem, ptsp_solver.Control(problem)):
        names = {name for name in vars(thing) if name[0] != "_"}
        yield from (f"ptsp_solver.{type(thing).__name__}.{name}" for name in names)


def _python():
    yield from _attributes()
    for package in (ptsp_sql, ptsp_solver, kernels):
        for name in package.__all__:
            thing, full = getattr(package, name), f"{package.__name__}.{name}"
            thing = getattr(thing, "py_func", thing)
            yield full
            if inspect.isclass(thing):
                yield from _members(full, thing)
            if dataclasses.is_dataclass(thing):
                names = [field.name for field in dataclasses.fields(thing)]
                yield from (f"{full}.{n}" for n in names if n != "function" and n[0] != "_")
            elif isinstance(thing, enum.EnumType):
                yield from (f"{full}.{member.name}" for member in thing)
            elif hasattr(thing, "_fields"):
                yield from (f"{full}.{field}" for field in thing._fields)
            elif inspect.isfunction(thing) or thing is ptsp_solver.Problem:
                yield from _parameters(full, thing)
    for algorithm in ptsp_sql.list_algorithms():
        name = f"algorithm {algorithm.kind} {algorithm.name}"
        yield from [name, *(f"{name} {parameter.name}" for parameter in algorithm.parameters)]


def _commands():
    for words, target in COMMANDS.items():
        yield f"ptsp {words}"
        for parameter in pkgutil.resolve_name(f"ptsp_sql._cli.commands.{target}").params:
            yield from (f"ptsp {words} {flag}" for flag in parameter.opts if flag[0] == "-")


def _relations():
    with tempfile.TemporaryDirectory() as folder:
        db = Path(folder, "empty.duckdb")
        ptsp_sql.merge(db=db)
        for name, _, arguments, _ in ptsp_sql.schema(db=db).iter_rows():
            if arguments is None:
                columns = ptsp_sql.schema(name, db=db).to_series()
                yield from (f"sql {name}.{column}" for column in columns)
            else:
                yield f"sql {name}({arguments})"


def current():
    python = {line for line in _python() if line.partition("(")[0] not in INTERNAL}
    return {*python, *_commands(), *_relations()}


def promised():
    return set(FILE.read_text("utf-8").splitlines())


if __name__ == "__main__":
    FILE.write_text("".join(f"{line}\n" for line in sorted(promised() | current())), "utf-8")
