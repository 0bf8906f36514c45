"""An experiment file's [[algorithms]], expanded over their grids."""

import difflib
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ptsp_solver import Budget, Kind, SolverError, find_algorithm
from ptsp_sql._experiments.budgets import Limits, parse_limit
from ptsp_sql._experiments.section import Section, check_size, grid
from ptsp_sql._model.configuration import Configuration, Method
from ptsp_sql._model.errors import PtspError
from ptsp_sql._solving.outside.choice import choose
from ptsp_sql._solving.outside.functions import PickledFunction, Portable
from ptsp_sql._solving.outside.programs import Program
from ptsp_sql._solving.outside.sources import digest
from ptsp_sql._store.records.names import checked_name

RUN_KEYS = ("seeds", "time_limit", "iterations", "threads", "tags")
"""The file gives these for all algorithms, and an algorithm may give its own."""
_CODE_KEYS = ("function", "command", "version")


@dataclass(frozen=True)
class Variant:
    """One point of an algorithm's grid, with its repetitions."""

    method: Method
    parameters: Mapping[str, object]
    limits: Limits
    seeds: Sequence[int]
    tags: Sequence[str]

    def configuration(self, n: int) -> Configuration:
        return Configuration(*self.method, self.parameters, self.limits.budget(n))


def read_variants(file: Section, folder: Path, kinds: Collection[Kind]) -> list[Variant]:
    """Each algorithm takes part for those of the problems `kinds` that it solves."""
    variants = []
    for section in file.sections("algorithms", "name"):
        with section.checking():
            for method in _methods(section, folder, sorted(kinds, reverse=True)):
                variants += _expanded(file, section, _for_workers(method, section))
    return variants


def _methods(section: Section, folder: Path, kinds: Sequence[Kind]) -> list[Method]:
    name = section.text("name")
    if "function" in section and "command" in section:
        raise PtspError("give a function or a command, not both")
    if isinstance(section.values.get("command"), str):
        raise PtspError('the command runs with no shell, so write it as a list: ["./solver", ...]')
    if (code := section.text("function") or section.values.get("command")) is not None:
        if isinstance(code, str) and ":" not in code:
            raise PtspError(f"name a function as file.py:function or module:function, not {code!r}")
        return [choose(code, kind, folder, name and checked_name(name)) for kind in kinds]
    if name is None:
        raise PtspError("the key name is missing; `ptsp algorithms` lists the choices")
    methods, refusals = [], []
    for kind in kinds:
        try:
            methods.append(choose(name, kind, folder))
        except SolverError as error:
            refusals.append(error)
    if refusals and not methods:
        raise refusals[0]
    return methods


def _for_workers(method: Method, section: Section) -> Method:
    algorithm, code = method
    if code is None:
        return method
    if (version := section.values.get("version")) is not None:
        code = digest(code, str(version))
    if callable(algorithm.function) and not isinstance(algorithm.function, Portable | Program):
        try:
            algorithm = replace(algorithm, function=PickledFunction.of(algorithm.function))
        except Exception as error:
            raise PtspError(f"{algorithm.name} can't be sent to a worker: {error}") from error
    return Method(algorithm, code)


def _expanded(file: Section, section: Section, method: Method) -> list[Variant]:
    nested = section.values.get("parameters", {})
    if not isinstance(nested, dict):
        raise PtspError(f"parameters must be a table, not {nested!r}")
    if twice := [key for key in nested if key in section]:
        raise PtspError(f"{twice[0]} is given twice")
    flat = {key: value for key, value in section.values.items() if key != "parameters"}
    own, algorithm = replace(section, values=flat | nested), method.algorithm
    reserved = ["name", *RUN_KEYS, *(_CODE_KEYS if method.code else ())]
    # Under `parameters`, a user's function may have one that is named like a key of ours.
    names = [key for key in flat if key not in reserved]
    names += [key for key in nested if method.code or key not in reserved]
    declared = [parameter.name for parameter in algorithm.parameters]
    # A function with `**parameters` takes any name, but a misspelt `time_limit` is a slip.
    slips = [key for key in flat if difflib.get_close_matches(key, reserved, 1, 0.85)]
    known = [name for name in names if name in declared or (method.code and name not in slips)]
    own.allow(dict.fromkeys([*reserved, *declared, *known]))
    axes = {name: own.parsed(name, partial(algorithm.parse, name)) for name in known}
    for name in axes.get("construction", ()) if method.code is None else ():
        with own.checking("construction"):
            find_algorithm(name, algorithm.kind, constructs=True)
    own = replace(own, values={k: v for k, v in own.values.items() if k not in known})
    budget, threads = own.over(file, "time_limit", "iterations"), own.over(file, "threads")
    limits = {
        key: holder.parsed(key, partial(parse_limit, key)) or [getattr(Budget(), key)]
        for key, holder in zip(Limits._fields, (budget, budget, threads), strict=True)
    }
    seeds, tags = own.over(file, "seeds").seeds(), [*file.tags(), *own.tags()]
    check_size(math.prod(map(len, [*axes.values(), *limits.values()])))
    variants = [
        Variant(method, algorithm.resolve(point), Limits(**chosen), seeds, tags)
        for point in grid(axes)
        for chosen in grid(limits)
    ]
    if variants and isinstance(algorithm.function, Program):
        algorithm.function.check(variants[0].limits.budget(100), has_start=False)
    return variants
