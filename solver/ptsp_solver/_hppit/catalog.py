"""Registry entries."""

from ptsp_solver._algorithm import Algorithm

ALGORITHMS: tuple[Algorithm, ...] = ()
