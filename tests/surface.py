"""The public surface, as one line for each thing that a user's program may rely on.

Running this adds the new lines to surface.txt. It never removes one.
"""

import dataclasses
import enum
import inspect
import pkgutil
import tempfile
from pathlib import Path

import ptsp_solver
import ptsp_sql
from ptsp_sql._cli.table_of_commands import COMMANDS

FILE = Path(__file__).with_name("surface.txt")


def _parameters(name, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        is_positional = parameter.kind is parameter.POSITIONAL_OR_KEYWORD
        yield f"{name}({f'{position}: ' * is_positional}{parameter.name})"


def _python():
    for package in (ptsp_sql, ptsp_solver):
        for name in package.__all__:
            thing, full = getattr(package, name), f"{package.__name__}.{name}"
            yield full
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
    return {*_python(), *_commands(), *_relations()}


def promised():
    return set(FILE.read_text("utf-8").splitlines())


if __name__ == "__main__":
    FILE.write_text("".join(f"{line}\n" for line in sorted(promised() | current())), "utf-8")
