"""Routes that end at another node, or at their last stop, against their definition."""

import itertools

import numpy as np
import pytest

import ptsp_solver
import ptsp_sql._solving.sql_methods  # noqa: F401 (registers its algorithms)
import truth
from ptsp_solver import Problem, SolverError, kernels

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


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("metric", ["euclidean", "explicit"])
def test_every_algorithm_gives_a_true_value_or_a_reason(metric, ending):
    problem, matrix = case(metric, ending)
    optimum = min(value(problem, matrix, order) for order in orders(problem))
    for entry in ptsp_solver.algorithms("ptsp", plugins=False):
        if entry.needs_coordinates and metric == "explicit":
            continue
        outcome = ptsp_solver.solve(problem, entry, iterations=3)
        assert outcome.tour.tolist() in list(orders(problem)), entry.name
        assert outcome.objective == pytest.approx(value(problem, matrix, outcome.tour)), entry.name
        assert outcome.optimal or entry.name not in {"auto", "sql-exact"}
        assert not outcome.optimal or outcome.objective == pytest.approx(optimum), entry.name
        if entry.name in {"2-p-opt", "sql-2-opt"}:
            # Wrong deltas would stop the descent short of a local optimum.
            outcome = ptsp_solver.solve(problem, entry)
            tour = outcome.tour[: 7 - (problem.end is not None)].tolist()
            for i, j in itertools.combinations(range(1, len(tour) + 1), 2):
                turned = tour[:i] + tour[i:j][::-1] + tour[j:]
                assert value(problem, matrix, turned) > outcome.objective - 1e-9, entry.name


@pytest.mark.parametrize("limit", ["needs_symmetry", "needs_round_trip"])
def test_an_algorithm_that_cannot_take_an_end_says_so(limit):
    entry = ptsp_solver.Algorithm("mine", lambda problem, _: range(7), "", "", **{limit: True})
    with pytest.raises(SolverError, match="takes no end and no open route"):
        ptsp_solver.solve(case("euclidean", {"end": 1})[0], entry)


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("metric", ["euclidean", "explicit"])
def test_public_kernels_take_the_end_anywhere(metric, ending):
    problem, matrix = case(metric, ending)
    packed, tour = kernels.pack(problem), np.array([5, 1, 0, 3, 6, 2, 4])

    def true(order, p=None):
        return value(problem, matrix, problem.checked_tour(order), p)

    assert kernels.expected_length(packed, tour) == pytest.approx(true(tour))
    assert kernels.tour_length(packed, tour) == pytest.approx(true(tour, [1] * 7))
    for move, delta, deltas in (
        (kernels.two_p_opt, kernels.two_p_opt_delta, kernels.two_p_opt_deltas),
        (kernels.one_shift, kernels.one_shift_delta, kernels.one_shift_deltas),
    ):
        table = deltas(packed, tour)
        for i, j in itertools.product(range(7), repeat=2):
            move(moved := tour.copy(), i, j)
            change = pytest.approx(true(moved) - true(tour), abs=1e-9)
            assert (delta(packed, tour, i, j), table[i, j]) == (change, change)


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("metric", ["euclidean", "explicit"])
def test_bounds(metric, ending):
    problem, matrix = case(metric, ending, p=1)
    shortest = min(value(problem, matrix, order) for order in orders(problem))
    assert 0.8 * shortest < ptsp_solver.lower_bound(problem) <= shortest
    assert ptsp_solver.lower_bound(problem, shortest, verify=True) == pytest.approx(shortest)
    with pytest.raises(SolverError, match="not the optimal TSP length"):
        ptsp_solver.lower_bound(problem, 1.01 * shortest, verify=True)

    problem, _ = case(metric, ending, p=[0.5, 1, 0.5, 1, 0, 0, 1])
    days = [[a, 1, b, 1, 0, 0, 1] for a, b in itertools.product([0, 1], repeat=2)]
    planned = [min(value(problem, matrix, order, day) for order in orders(problem)) for day in days]
    found = ptsp_solver.a_posteriori_length(problem, 2000, confidence=0.9999)
    assert found.low <= np.mean(planned) <= found.high


@pytest.mark.parametrize("ending", ENDINGS)
def test_roads_that_are_missing_and_a_place_far_away(ending):
    _, roads = case("explicit", ending)
    roads[:, 1] += 1e12
    roads[[3, 0, 5], [0, 5, 3]] = 1e12
    points = np.random.default_rng(0).uniform(0, 50, (7, 2))
    points[1] = 1e12
    for given, matrix in (
        ({"matrix": roads}, roads),
        ({"coordinates": points}, truth.distance_matrix("euclidean", points)),
    ):
        problem = Problem(**given, p=0.5, depot=3, **ending)
        optimum = min(value(problem, matrix, order) for order in orders(problem))
        assert ptsp_solver.solve(problem).objective == pytest.approx(optimum, rel=1e-14)
