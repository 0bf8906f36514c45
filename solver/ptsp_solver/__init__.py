"""Solvers for the PTSP and HPPIT: arrays in, tours out.

The names in `__all__` are the public interface. Importing the package doesn't import Numba.
"""

from ptsp_solver._algorithm import Algorithm
from ptsp_solver._errors import SolverError
from ptsp_solver._evaluate import expected_length, objective, tour_length
from ptsp_solver._metric import Metric
from ptsp_solver._outcome import Improvement, Outcome, Progress
from ptsp_solver._parameter import Parameter
from ptsp_solver._problem import Kind, Problem
from ptsp_solver._registry import algorithms, find_algorithm
from ptsp_solver._solve import solve

__all__ = [
    "Algorithm",
    "Improvement",
    "Kind",
    "Metric",
    "Outcome",
    "Parameter",
    "Problem",
    "Progress",
    "SolverError",
    "algorithms",
    "expected_length",
    "find_algorithm",
    "objective",
    "solve",
    "tour_length",
]
