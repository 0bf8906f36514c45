"""Algorithms of installed packages. Each is imported only when it is named or listed."""

from dataclasses import replace
from typing import Any

from ptsp_solver._errors import SolverError
from ptsp_solver._model.algorithm import Algorithm
from ptsp_solver._model.objectives import Kind

_GROUP = "ptsp_sql.algorithms"


def plugin_names() -> list[str]:
    return sorted(_entry_points().names)


def load_plugin(name: str) -> list[Algorithm]:
    """An entry point is an `Algorithm`, or a function, which then serves for every problem."""
    points = list(_entry_points().select(name=name))
    if len({point.value for point in points}) > 1:
        packages = " and ".join(point.dist.name for point in points)
        raise SolverError(f"{packages} both have a plug-in named {name}; uninstall one")
    if not points:
        return []
    point = points[0]
    try:
        loaded = point.load()
        if isinstance(loaded, Algorithm):
            return [replace(loaded, name=name)]
        entry, source = Algorithm.of(loaded, name), f"{point.dist.name} {point.dist.version}"
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}"
        raise SolverError(f"can't load the plug-in {name} ({point.value}): {cause}") from error
    function = f"{point.module}:{point.attr}"
    return [replace(entry, function=function, source=source, kind=kind) for kind in Kind]


def _entry_points() -> Any:
    # Importing this, and searching the packages, would slow down every solve.
    from importlib.metadata import entry_points

    return entry_points(group=_GROUP)
