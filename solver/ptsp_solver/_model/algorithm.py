"""An entry of the registry. It describes an algorithm without importing Numba."""

import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import cast

from ptsp_solver._errors import SolverError
from ptsp_solver._model.arrays import Tour
from ptsp_solver._model.objectives import Kind
from ptsp_solver._model.parameter import Parameter, Value
from ptsp_solver._model.problem import Problem


@dataclass(frozen=True)
class Algorithm:
    """A named method, with its parameters and its source."""

    name: str
    function: str
    """`module:function`, called as `function(problem, control, **parameters)` for a tour."""
    summary: str
    source: str
    parameters: tuple[Parameter, ...] = ()
    kind: Kind = Kind.PTSP
    constructs: bool = False
    """It builds one tour from nothing. It takes no start, and can feed any improver."""
    needs_coordinates: bool = False
    needs_symmetry: bool = False
    max_nodes: int | None = None

    def resolve(self, given: Mapping[str, object]) -> dict[str, Value]:
        """Every parameter's value: validated where given, and the default elsewhere."""
        names = [parameter.name for parameter in self.parameters]
        for name in given:
            if name not in names:
                known = f"it takes: {', '.join(names)}" if names else "it takes none"
                raise SolverError(f"{self.name} has no parameter {name!r}; {known}")
        return {p.name: p.parse(given.get(p.name, p.default)) for p in self.parameters}

    def check(self, problem: Problem) -> None:
        """Refuse a problem that this method can't take, with the reason."""
        if self.needs_coordinates and problem.coordinates is None:
            raise SolverError(f"{self.name} needs coordinates, and this instance is a matrix")
        if self.needs_symmetry and not problem.symmetric:
            raise SolverError(f"{self.name} needs symmetric distances")
        if self.max_nodes is not None and problem.n > self.max_nodes:
            raise SolverError(
                f"{self.name} takes at most {self.max_nodes:,} nodes, not {problem.n:,}"
            )

    def _load(self) -> Callable[..., Tour]:
        return cast(Callable[..., Tour], pkgutil.resolve_name(self.function))
