"""The improvement-exchange heuristics (Janáček and Hurtík, 3)."""

import numpy as np

from ptsp_solver._model.arrays import Floats, Tour
from ptsp_solver._model.control import Control
from ptsp_solver._model.distance_kernels import dense
from ptsp_solver._model.objective_kernels import tour_length
from ptsp_solver._model.problem import Problem
from ptsp_solver._papers.janacek.chains import Rules, TourTables, rearranged, scan
from ptsp_solver._papers.janacek.true_gain import Gaps, gaps
from ptsp_solver._papers.shared.settings import TOLERANCE
from ptsp_solver._papers.shared.slices import slices


def inversion(
    problem: Problem, control: Control, *, construction: str, order: int, strategy: str, gain: str
) -> Tour:
    rules = Rules(False, order, strategy == "first", 0.0)
    return _improve(problem, control, control.starting_tour(construction), rules, gain == "exact")


def chain_exchange(
    problem: Problem, control: Control, *, construction: str, order: int, strategy: str, gain: str
) -> Tour:
    rules = Rules(True, order, strategy == "first", 0.0)
    return _improve(problem, control, control.starting_tour(construction), rules, gain == "exact")


def tables_of(problem: Problem, matrix: Floats, tour: Tour, exact: bool) -> TourTables:
    closed = np.append(tour, tour[0])
    distances, p = matrix.take(closed, axis=0).take(closed, axis=1), problem.p[closed]
    table = gaps(distances[:-1, :-1], p[:-1]) if exact else Gaps(np.empty((0, 0)), np.empty((0, 0)))
    return TourTables(distances, p, problem.symmetric, table)


def _improve(problem: Problem, control: Control, tour: Tour, rules: Rules, exact: bool) -> Tour:
    """Make admissible moves until there is none. The paper's gain can leave a worse tour."""

    def measure(tour: Tour) -> float:
        return (
            problem.objective.value(problem, tour)
            if exact
            else tour_length(problem.distances, tour)
        )

    matrix, move, value = dense(problem.distances), np.zeros(6, np.int64), measure(tour)
    moves = problem.n * (rules.order + 1) ** 2 if rules.exchange else rules.order
    while not control.should_stop():
        tables, best = tables_of(problem, matrix, tour, exact), 0.0
        rules = rules._replace(tolerance=TOLERANCE * value)
        for first, end in slices(control, 1, problem.n, moves * (50 if exact else 2)):
            best = scan(tables, rules, first, end, best, move)
            if best > 0 and rules.first_admissible:
                break
        following = rearranged(tour, move)
        # Rounding can show a gain where there is none, if the distances dwarf the objective.
        if best == 0 or (lower := measure(following)) >= value:
            break
        tour, value = following, lower
        control.iterations += 1
        control.offer(tour)
    return tour
