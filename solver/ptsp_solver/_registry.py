"""The registry of algorithms, which the command line, experiment files and the docs all read."""

import difflib

from ptsp_solver._auto.catalog import ALGORITHMS as AUTO
from ptsp_solver._errors import SolverError
from ptsp_solver._hppit.catalog import ALGORITHMS as HPPIT
from ptsp_solver._model.algorithm import Algorithm
from ptsp_solver._model.objectives import Kind
from ptsp_solver._papers.catalog import ALGORITHMS as PAPERS

_REGISTRY = {(entry.kind, entry.name): entry for entry in (*AUTO, *PAPERS, *HPPIT)}


def register(algorithm: Algorithm) -> None:
    """Add an algorithm that is defined outside this package."""
    if _REGISTRY.setdefault((algorithm.kind, algorithm.name), algorithm) != algorithm:
        raise SolverError(f"an algorithm named {algorithm.name!r} is registered already")


def algorithms(kind: Kind | str | None = None) -> list[Algorithm]:
    """The registered algorithms, for one problem or for both."""
    return [entry for entry in _REGISTRY.values() if kind in (None, entry.kind)]


def find_algorithm(
    name: str, kind: Kind | str = Kind.PTSP, *, constructs: bool = False
) -> Algorithm:
    """The algorithm of that name for a problem. One for the other problem is refused.

    With `constructs`, so is one that doesn't build a tour from nothing.
    """
    for entry in algorithms(kind):
        if entry.name == name:
            if constructs and not entry.constructs:
                choices = ", ".join(other.name for other in algorithms(kind) if other.constructs)
                raise SolverError(f"{name} is not a construction; choose from: {choices}")
            return entry
    for entry in algorithms():
        if entry.name == name:
            raise SolverError(
                f"{name} is an algorithm for {entry.kind.upper()}, "
                f"and this problem is {kind.upper()}"
            )
    names = [entry.name for entry in algorithms(kind)]
    close = difflib.get_close_matches(name.lower(), names, n=1)
    hint = f"did you mean {close[0]}?" if close else f"choose from: {', '.join(names)}"
    raise SolverError(f"there is no algorithm {name!r}; {hint}")
