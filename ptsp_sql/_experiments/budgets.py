"""An experiment file's budgets, which may grow with the number of nodes."""

import math
import re
from typing import NamedTuple

from ptsp_solver import Budget
from ptsp_sql._model.errors import PtspError

_NUMBER = r"[0-9]+\.?[0-9]*(?:e-?[0-9]+)?|\.[0-9]+"
_RULE = re.compile(
    rf"(?:(?P<factor>{_NUMBER})\*?)?n(?:(?:\^|\*\*)(?P<power>{_NUMBER}))?"
    rf"(?:\*(?P<times>{_NUMBER}))?(?:/(?P<divisor>{_NUMBER}))?"
)


class Rule(NamedTuple):
    """factor · n^power / divisor."""

    factor: float
    power: float
    divisor: float

    def __str__(self) -> str:
        factor, power, divisor = (f"{value:.15g}" for value in self)
        return (
            f"{factor}*" * (factor != "1")
            + "n"
            + f"^{power}" * (power != "1")
            + f"/{divisor}" * (divisor != "1")
        )


class Limits(NamedTuple):
    """The fields of a `Budget`, before the instance is known."""

    time_limit: float | Rule | None
    iterations: int | Rule | None
    threads: int

    @property
    def rules(self) -> dict[str, str]:
        """For a run's provenance, from which the views name its variant."""
        return {f"{k}_rule": str(v) for k, v in self._asdict().items() if isinstance(v, Rule)}

    def budget(self, n: int) -> Budget:
        def value(rule: Rule) -> float:
            # Twelve digits drop the rounding noise, which would end up in the run's key.
            return float(f"{rule.factor * n**rule.power / rule.divisor:.12g}")

        seconds, iterations = self.time_limit, self.iterations
        return Budget(
            value(seconds) if isinstance(seconds, Rule) else seconds,
            math.ceil(value(iterations)) if isinstance(iterations, Rule) else iterations,
            self.threads,
        )


def parse_limit(key: str, given: object) -> object:
    """A valid value for one field of `Limits`."""
    if key == "threads" or not isinstance(given, str) or "n" not in given:
        return getattr(Budget(**{key: given}), key)  # type: ignore[arg-type]
    if match := _RULE.fullmatch(given.replace(" ", "").replace("²", "^2")):
        factor, power, times, divisor = (float(part or 1) for part in match.groups())
        if all(0 < value < 1e15 for value in (factor * times, divisor)) and power <= 4:
            return Rule(factor * times, power, divisor)
    raise PtspError(f"{given!r} is no number, and no rule such as '0.01*n' or 'n^2/100'")
