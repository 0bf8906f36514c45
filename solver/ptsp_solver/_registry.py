"""The registry of algorithms, which the command line, experiment files and the docs all read."""

import difflib
import warnings

from ptsp_solver._auto.catalog import ALGORITHMS as AUTO
from ptsp_solver._errors import SolverError
from ptsp_solver._hppit.catalog import ALGORITHMS as HPPIT
from ptsp_solver._model.algorithm import Algorithm
from ptsp_solver._model.objectives import Kind
from ptsp_solver._papers.catalog import ALGORITHMS as PAPERS
from ptsp_solver._plugins import load_plugin, plugin_names

_REGISTRY = {(entry.kind, entry.name): entry for entry in (*AUTO, *PAPERS, *HPPIT)}


def register(algorithm: Algorithm) -> None:
    """Add an algorithm, so that this process can name it in `solve` and in experiment files.

    A function replaces one of that name from the same module, as when a notebook's cell runs again.
    """
    key = algorithm.kind, algorithm.name
    known = _REGISTRY.get(key, algorithm)
    if known != algorithm and _origin(known) != _origin(algorithm):
        raise SolverError(f"an algorithm named {algorithm.name!r} is registered already")
    _REGISTRY[key] = algorithm


def _origin(algorithm: Algorithm) -> object:
    """The module of a function object. A function that is named by text is never replaced."""
    function = getattr(algorithm.function, "func", algorithm.function)
    return getattr(function, "__module__", object())


def algorithms(kind: Kind | str | None = None, *, plugins: bool = True) -> list[Algorithm]:
    """The registered algorithms, for one problem or for both.

    Unless `plugins` is false, this imports those of installed packages too, and warns of any that
    fail.
    """
    entries = list(_REGISTRY.values())
    taken = {entry.name for entry in entries}
    for name in plugin_names() if plugins else ():
        try:
            if name in taken:
                raise SolverError(f"the plug-in {name} is hidden by an algorithm of that name")
            entries += load_plugin(name)
        except SolverError as error:
            warnings.warn(str(error), stacklevel=2)
    return [entry for entry in entries if kind in (None, entry.kind)]


def find_algorithm(
    name: str, kind: Kind | str = Kind.PTSP, *, constructs: bool = False
) -> Algorithm:
    """The algorithm of that name for a problem. One for the other problem is refused.

    With `constructs`, so is one that doesn't build a tour from nothing.
    """
    known = algorithms(kind, plugins=False)
    named = [entry for entry in _REGISTRY.values() if entry.name == name] or load_plugin(name)
    for entry in named:
        if entry.kind == kind:
            if constructs and not entry.constructs:
                choices = ", ".join(other.name for other in known if other.constructs)
                raise SolverError(f"{name} is not a construction; choose from: {choices}")
            return entry
    if named:
        own = named[0].kind.upper()
        raise SolverError(f"{name} is an algorithm for {own}, and this problem is {kind.upper()}")
    names = [*(entry.name for entry in known), *plugin_names()]
    close = difflib.get_close_matches(name.lower(), names, n=1)
    hint = f"did you mean {close[0]}?" if close else f"choose from: {', '.join(names)}"
    raise SolverError(f"there is no algorithm {name!r}; {hint}")
