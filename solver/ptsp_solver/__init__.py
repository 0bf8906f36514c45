"""Solvers for the PTSP and HPPIT: arrays in, tours out.

The names in `__all__` are the public interface, with those of the module `kernels`. Importing the
package doesn't import Numba.
"""

from ptsp_solver._bounds.a_posteriori import a_posteriori_length
from ptsp_solver._bounds.lower import lower_bound, tsp_lower_bound
from ptsp_solver._carry.entry import carry
from ptsp_solver._carry.moved import moved_nodes
from ptsp_solver._checks.contract import Finding, check_algorithm
from ptsp_solver._errors import SolverError
from ptsp_solver._evaluation.enumeration import enumerated_length
from ptsp_solver._evaluation.estimate import Estimate
from ptsp_solver._evaluation.exact import expected_length, objective, tour_length
from ptsp_solver._evaluation.simulation import sampled_length
from ptsp_solver._hppit.cases import hppit_case
from ptsp_solver._model.algorithm import Algorithm
from ptsp_solver._model.budget import Budget
from ptsp_solver._model.control import Control
from ptsp_solver._model.generators import (
    beta_probabilities,
    clustered_points,
    liu_problem,
    uniform_points,
    uniform_probabilities,
)
from ptsp_solver._model.metric import Metric
from ptsp_solver._model.objectives import Kind, Objective
from ptsp_solver._model.outcome import Improvement, Outcome, Progress
from ptsp_solver._model.parameter import Parameter
from ptsp_solver._model.problem import Problem
from ptsp_solver._registry import algorithms, find_algorithm, register
from ptsp_solver._solve import solve

__all__ = [
    "Algorithm",
    "Budget",
    "Control",
    "Estimate",
    "Finding",
    "Improvement",
    "Kind",
    "Metric",
    "Objective",
    "Outcome",
    "Parameter",
    "Problem",
    "Progress",
    "SolverError",
    "a_posteriori_length",
    "algorithms",
    "beta_probabilities",
    "carry",
    "check_algorithm",
    "clustered_points",
    "enumerated_length",
    "expected_length",
    "find_algorithm",
    "hppit_case",
    "liu_problem",
    "lower_bound",
    "moved_nodes",
    "objective",
    "register",
    "sampled_length",
    "solve",
    "tour_length",
    "tsp_lower_bound",
    "uniform_points",
    "uniform_probabilities",
]
