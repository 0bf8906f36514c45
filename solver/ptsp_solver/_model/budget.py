"""What a run may spend."""

from dataclasses import dataclass

from ptsp_solver._model.parameter import Parameter

SEED = Parameter("the seed", 0, "", minimum=0)
_LIMITS = {
    "time_limit": Parameter("the time limit", 1.0, "", minimum=1e-6),
    "iterations": Parameter("iterations", 1, "", minimum=1),
    "threads": Parameter("threads", 1, "", minimum=1, maximum=256),
}


@dataclass(frozen=True)
class Budget:
    """Validated limits. With neither seconds nor iterations, an algorithm sets its own."""

    time_limit: float | None = None
    """Seconds for construction and search."""
    iterations: int | None = None
    threads: int = 1

    def __post_init__(self) -> None:
        for name, parameter in _LIMITS.items():
            given = getattr(self, name)
            value = getattr(Budget, name) if given is None else parameter.parse(given)
            object.__setattr__(self, name, value)
