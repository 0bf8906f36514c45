"""An algorithm's typed and validated parameters."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import TypeAlias

from ptsp_solver._errors import SolverError

Value: TypeAlias = bool | int | float | str

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True)
class Parameter:
    """A setting, whose type is that of its default. The bounds are inclusive."""

    name: str
    default: Value
    help: str
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()

    @property
    def domain(self) -> str:
        """The allowed values, in words."""
        if self.choices:
            return "one of " + ", ".join(self.choices)
        if isinstance(self.default, bool):
            return "true or false"
        if isinstance(self.default, str):
            return "text"
        noun = "a whole number" if isinstance(self.default, int) else "a number"
        if self.minimum is not None and self.maximum is not None:
            return f"{noun} from {self.minimum:,.15g} to {self.maximum:,.15g}"
        if self.minimum is not None:
            return f"{noun} of at least {self.minimum:,.15g}"
        return noun if self.maximum is None else f"{noun} of at most {self.maximum:,.15g}"

    def parse(self, given: object) -> Value:
        """The typed value of a Python object, or of text from the command line."""
        value = self._typed(given)
        if value is None or not self._allows(value):
            raise SolverError(f"{self.name} must be {self.domain}, not {given!r}")
        return value

    def _typed(self, given: object) -> Value | None:
        if isinstance(self.default, bool):
            return _TRUTH.get(str(given).lower())
        if isinstance(self.default, str):
            return given if isinstance(given, str) else None
        accepted = Integral if isinstance(self.default, int) else Real
        if isinstance(given, bool) or not isinstance(given, str | accepted):
            return None
        try:
            return type(self.default)(str(given))
        except ValueError:
            return None

    def _allows(self, value: Value) -> bool:
        if isinstance(value, str):
            return not self.choices or value in self.choices
        return (
            (abs(value) < 2**63 if isinstance(value, int) else math.isfinite(value))
            and (self.minimum is None or value >= self.minimum)
            and (self.maximum is None or value <= self.maximum)
        )


def construction(default: str) -> Parameter:
    """The parameter by which an improver names the algorithm that builds its first tour."""
    return Parameter("construction", default, "Builds the starting tour, unless one is given.")
