"""Routes that end at another node, or at their last stop, against their definition."""

import itertools

import numpy as np
import pytest

import ptsp_solver
import truth
from ptsp_solver import Problem, SolverError

ENDINGS = [{"end": 1}, {"open": True}]
METRICS = ["euclidean", "euc_2d", "geo", "manhattan", "explicit"]


def case(metric, ending, n=7, seed=0, p=None):
    """A problem with node 3 as its depot, and the true distances between its places."""
    rng = np.random.default_rng(seed)
    p = rng.uniform(0.1, 0.9, n) if p is None else p
    if metric == "explicit":
        matrix = rng.uniform(1, 50, (n, n))
        return Problem(matrix=matrix, p=p, depot=3, **ending), matrix
    points = rng.uniform(0, 50, (n, 2))
    problem = Problem(points, metric=metric, p=p, depot=3, **ending)
    return problem, truth.distance_matrix(metric, points)


def value(problem, matrix, tour, p=None):
    return truth.route_length(matrix, problem.p if p is None else p, list(tour), problem.end)


def orders(problem):
    customers = sorted(set(range(problem.n)) - {problem.depot, problem.end})
    last = [] if problem.end is None else [problem.end]
    return ([problem.depot, *order, *last] for order in itertools.permutations(customers))


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("metric", METRICS)
def test_every_evaluator_agrees_with_the_days_themselves(metric, ending):
    problem, matrix = case(metric, ending)
    given = np.random.default_rng(1).permutation(problem.n)
    tour = problem.checked_tour(given)
    assert tour[0] == 3
    assert problem.open or tour[-1] == 1
    expected, whole = value(problem, matrix, tour), value(problem, matrix, tour, [1] * 7)
    assert ptsp_solver.objective(problem, given) == pytest.approx(expected)
    assert ptsp_solver.expected_length(problem, given) == pytest.approx(expected)
    assert ptsp_solver.enumerated_length(problem, given) == pytest.approx(expected)
    assert ptsp_solver.tour_length(problem, given) == pytest.approx(whole)
    estimate = ptsp_solver.sampled_length(problem, given, confidence=0.9999)
    assert estimate.low < expected < estimate.high
    closed = problem.distance_matrix()
    assert truth.expected_length(closed, problem.p, given) == pytest.approx(expected)


@pytest.mark.parametrize("ending", ENDINGS)
def test_blocks_of_a_long_tour_find_the_depot_anywhere(ending):
    problem, _ = case("euclidean", ending, n=300, p=0.02)
    closed, tour = problem.distance_matrix(), np.random.default_rng(2).permutation(300)
    assert problem.distances.matrix.size == 0
    expected = truth.expected_length(closed.tolist(), problem.p.tolist(), tour.tolist())
    for shift in (0, 1, 127, 128, 200):
        assert problem.objective.value(problem, np.roll(tour, shift)) == pytest.approx(expected)


def test_the_end_takes_none_of_the_depth():
    problem, _ = case("euclidean", {"end": 1}, p=1)
    whole = ptsp_solver.tour_length(problem, range(7))
    assert ptsp_solver.expected_length(problem, range(7), depth=0) == pytest.approx(whole)


def test_a_day_without_customers_costs_nothing():
    problem = Problem([[0, 0], [3, 4]], depot=0, end=1)
    outcome = ptsp_solver.solve(problem)
    assert (outcome.objective, outcome.tour_length) == (0, 0)


def test_an_end_at_the_depot_is_a_round_trip():
    problem = Problem([[0, 0], [3, 4]], depot=1, end=1)
    assert (problem.end, problem.round_trip, problem.symmetric) == (None, True, True)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({"end": 1}, "needs a depot"),
        ({"open": True}, "needs a depot"),
        ({"depot": 0, "end": 1, "open": True}, "not both"),
        ({"depot": 0, "end": 3}, "from 0 to 2"),
        ({"depot": 0, "end": 1.5}, "from 0 to 2"),
        ({"depot": 0, "open": True, "profits": np.ones((3, 3))}, "HPPIT"),
    ],
)
def test_an_ending_without_sense_is_refused(arguments, reason):
    with pytest.raises(SolverError, match=reason):
        Problem(np.eye(3), **arguments)
