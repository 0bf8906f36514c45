"""The solver's errors."""


class SolverError(ValueError):
    """A request that the solver refuses. The message tells the user why."""
