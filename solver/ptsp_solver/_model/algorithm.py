"""An entry of the registry. It describes an algorithm without importing Numba."""

import difflib
import inspect
import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, cast

from ptsp_solver._errors import SolverError
from ptsp_solver._model.arrays import Tour
from ptsp_solver._model.objectives import Kind
from ptsp_solver._model.parameter import Parameter, Value
from ptsp_solver._model.problem import Problem
from ptsp_solver._model.signatures import Untyped, plain_value, read_signature


@dataclass(frozen=True)
class Algorithm:
    """A named method, with its parameters and its source."""

    name: str
    function: str | Callable[..., Any]
    """A function, or its `module:name`. `function(problem, control, **parameters)` gives a tour."""
    summary: str
    source: str
    parameters: tuple[Parameter, ...] = ()
    kind: Kind = Kind.PTSP
    constructs: bool = False
    """It builds one tour from nothing. It takes no start, and can feed any improver."""
    needs_coordinates: bool = False
    needs_symmetry: bool = False
    max_nodes: int | None = None
    needs_round_trip: bool = field(default=False, kw_only=True)
    """It takes no problem with an end, and no open one."""
    _untyped: Untyped = field(default=Untyped(), repr=False)

    @staticmethod
    def of(
        function: Callable[..., Any], name: str | None = None, kind: Kind = Kind.PTSP
    ) -> "Algorithm":
        """The entry for a function. Its arguments after the first two are the parameters."""
        inner = getattr(function, "func", function)
        name = name or str(getattr(inner, "__name__", type(inner).__name__))
        typed, untyped = read_signature(function, name)
        summary = (inspect.getdoc(inner) or "").partition("\n")[0]
        return Algorithm(name, function, summary, "", typed, kind, _untyped=untyped)

    def parse(self, name: str, given: object) -> Value:
        """One parameter's valid value."""
        for parameter in self.parameters:
            if parameter.name == name:
                return parameter.parse(given)
        if name in self._untyped.names or self._untyped.any_other:
            return plain_value(name, given)
        names = [*(parameter.name for parameter in self.parameters), *self._untyped.names]
        close = difflib.get_close_matches(name.lower(), names, n=1)
        known = f"it takes: {', '.join(names)}" if names else "it takes none"
        hint = f". Did you mean {close[0]}?" if close else ""
        raise SolverError(f"{self.name} has no parameter {name!r}; {known}{hint}")

    def resolve(self, given: Mapping[str, object]) -> dict[str, Value]:
        """Every parameter's value: validated where given, and the default elsewhere."""
        defaults = {parameter.name: parameter.default for parameter in self.parameters}
        values = {name: self.parse(name, value) for name, value in {**defaults, **given}.items()}
        if missing := [name for name in self._untyped.required if name not in values]:
            raise SolverError(f"{self.name} needs a value for its parameter {missing[0]!r}")
        return values

    def check(self, problem: Problem, *, has_start: bool = False) -> None:
        """Refuse a problem that this method can't take, with the reason."""
        if self.kind != problem.kind:
            raise SolverError(
                f"{self.name} is an algorithm for {self.kind.upper()}, "
                f"and this problem is {problem.kind.upper()}"
            )
        if has_start and self.constructs:
            raise SolverError(f"{self.name} builds its own tour, so it takes no start")
        if self.needs_coordinates and problem.coordinates is None:
            raise SolverError(f"{self.name} needs coordinates, and this instance is a matrix")
        if (self.needs_round_trip or self.needs_symmetry) and not problem.round_trip:
            need = (
                "plans only round trips" if self.needs_round_trip else "needs symmetric distances"
            )
            raise SolverError(f"{self.name} {need}, so it takes no end and no open route")
        if self.needs_symmetry and not problem.symmetric:
            raise SolverError(f"{self.name} needs symmetric distances")
        if self.max_nodes is not None and problem.n > self.max_nodes:
            raise SolverError(
                f"{self.name} takes at most {self.max_nodes:,} nodes, not {problem.n:,}"
            )

    def _load(self) -> Callable[..., Tour]:
        if callable(self.function):
            return self.function
        return cast(Callable[..., Tour], pkgutil.resolve_name(self.function))
