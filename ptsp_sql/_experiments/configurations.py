"""An experiment file's [[algorithms]], expanded over their grids."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ptsp_solver import Algorithm, Budget, Kind, algorithms, find_algorithm
from ptsp_sql._experiments.section import Section, grid
from ptsp_sql._model.configuration import Configuration
from ptsp_sql._model.errors import PtspError

RUN_KEYS = ("seeds", "time_limit", "iterations", "threads", "tags")
"""The file gives these for all algorithms, and an algorithm may give its own."""


@dataclass(frozen=True)
class Entrant:
    """A configuration, with its repetitions."""

    configuration: Configuration
    seeds: Sequence[int]
    tags: Sequence[str]


def read_entrants(file: Section, kinds: Collection[Kind]) -> list[Entrant]:
    """Each algorithm enters for those of the problems `kinds` that it solves."""
    entrants = []
    for section in file.sections("algorithms", "name"):
        with section.checking():
            for algorithm in _named(section, kinds):
                entrants += _expanded(file, section, algorithm)
    return entrants


def _named(section: Section, kinds: Collection[Kind]) -> list[Algorithm]:
    name = section.text("name")
    if name is None:
        raise PtspError("the key name is missing; `ptsp algorithms` lists the choices")
    fitting = [entry for entry in algorithms() if entry.name == name and entry.kind in kinds]
    return fitting or [find_algorithm(name, max(kinds))]


def _expanded(file: Section, section: Section, algorithm: Algorithm) -> list[Entrant]:
    parameters = {parameter.name: parameter for parameter in algorithm.parameters}
    nested = section.values.get("parameters", {})
    if not isinstance(nested, dict):
        raise PtspError(f"parameters must be a table, not {nested!r}")
    if twice := [key for key in nested if key in section]:
        raise PtspError(f"{twice[0]} is given twice")
    flat = {key: value for key, value in section.values.items() if key != "parameters"}
    own = replace(section, values=flat | nested)
    own.allow(["name", *parameters, *RUN_KEYS])

    axes = {name: own.parsed(name, spec.parse) for name, spec in parameters.items() if name in own}
    for name in axes.get("construction", ()):
        with own.checking("construction"):
            find_algorithm(name, algorithm.kind, constructs=True)
    budget = own.over(file, "time_limit", "iterations")
    limits = {
        "time_limit": _limits(budget, "time_limit"),
        "iterations": _limits(budget, "iterations"),
        "threads": _limits(own.over(file, "threads"), "threads"),
    }
    seeds, tags = own.over(file, "seeds").seeds(), [*file.tags(), *own.tags()]
    entrants = []
    for point in grid(axes | limits):
        chosen = {key: point.pop(key) for key in limits}
        resolved = algorithm.resolve(point)
        configuration = Configuration(algorithm.kind, algorithm.name, resolved, Budget(**chosen))
        entrants.append(Entrant(configuration, seeds, tags))
    return entrants


def _limits(section: Section, key: str) -> list[Any]:
    """The valid values for one field of a budget, or else its default."""
    valid = section.parsed(key, lambda value: getattr(Budget(**{key: value}), key))
    return valid or [getattr(Budget(), key)]
