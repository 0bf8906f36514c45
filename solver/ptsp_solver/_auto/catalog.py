"""The registry entry of `auto`."""

from ptsp_solver._model.algorithm import Algorithm
from ptsp_solver._model.parameter import Parameter

ALGORITHMS = (
    Algorithm(
        "auto",
        "ptsp_solver._auto.search:run",
        "Multilevel iterated search on the expected length; exact for tiny instances.",
        "This project",
        (Parameter("exact", True, "Solve tiny instances by enumeration."),),
    ),
)
