import csv
import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import truth
from ptsp_solver import Problem, objective, solve, uniform_points
from ptsp_solver._model.control import Control
from ptsp_solver._papers.weiler.deltas import swap_neighbors
from ptsp_solver._papers.weiler.sweeper import Sweeper

chances = st.sampled_from([0, 1, 1e-9]) | st.floats(0.01, 0.99)
scenarios = st.lists(chances, min_size=1, max_size=9) | st.just([1e-9] * 6)


def shifts(tour):
    n = len(tour)
    for i, k in itertools.product(range(n), range(n - 1)):
        others = [*tour[i + 1 :], *tour[:i]]
        yield (i, k), [*others[: k + 1], tour[i], *others[k + 1 :]]


def reversals(tour):
    for i, j in itertools.combinations(range(1, len(tour)), 2):
        yield (j, i), [*tour[:i], *tour[i : j + 1][::-1], *tour[j + 1 :]]


NEIGHBORS = {"1-shift": [shifts], "2-p-opt": [reversals], "vnd": [shifts, reversals]}
both_sweeps = pytest.mark.parametrize(
    ("sweep", "moves"), [("1-shift", shifts), ("2-p-opt", reversals)]
)


def swept(sweep, problem, tour):
    return Sweeper(problem, Control(problem)).deltas(tour, sweep)


@both_sweeps
@given(p=scenarios, symmetric=st.booleans(), seed=st.integers(0, 999))
def test_every_delta_is_the_difference_of_two_evaluations(
    random_problem, sweep, moves, p, symmetric, seed
):
    problem, tour = (
        random_problem(p, symmetric, seed),
        np.random.default_rng(seed).permutation(len(p)),
    )
    matrix = problem.distances.matrix
    before, expected = truth.expected_length(matrix, p, tour), np.zeros((len(p), len(p)))
    for index, after in moves(tour):
        expected[index] = truth.expected_length(matrix, p, after) - before
    assert np.abs(swept(sweep, problem, tour) - expected).max() <= 1e-12 * before


@both_sweeps
@pytest.mark.parametrize("symmetric", [True, False])
def test_deltas_stay_exact_where_the_weights_vanish(random_problem, sweep, moves, symmetric):
    problem, tour = random_problem(np.resize([0.9, 0.6, 0.99], 60), symmetric, 0), np.arange(60)
    deltas, before = swept(sweep, problem, tour), objective(problem, tour)
    for index, after in itertools.islice(moves(tour), 0, None, 7):
        assert deltas[index] == pytest.approx(objective(problem, after) - before, abs=1e-11)


@given(p=scenarios, symmetric=st.booleans(), seed=st.integers(0, 999))
def test_neighbours_are_swapped_exactly_when_that_gains(random_problem, p, symmetric, seed):
    problem, n = random_problem(p, symmetric, seed), len(p)
    tour, expected = np.arange(n), np.arange(n)
    tolerance = 1e-10 * objective(problem, tour)
    for i in range(n):
        swapped = expected.copy()
        swapped[[i, (i + 1) % n]] = swapped[[(i + 1) % n, i]]
        if objective(problem, swapped) < objective(problem, expected) - tolerance:
            expected = swapped
    swap_neighbors(Sweeper(problem, Control(problem)).arcs, tour, tolerance)
    assert np.array_equal(tour, expected)


@pytest.mark.parametrize("name", NEIGHBORS)
@pytest.mark.parametrize("strategy", ["first", "best"])
@pytest.mark.parametrize("symmetric", [True, False])
def test_a_descent_ends_in_a_local_optimum(random_problem, name, strategy, symmetric):
    problem = random_problem(np.linspace(0.1, 1, 18), symmetric, 1)
    outcome = solve(problem, name, {"strategy": strategy}, start=np.arange(18))
    for moves in NEIGHBORS[name]:
        nearby = min(objective(problem, tour) for _, tour in moves(outcome.tour))
        assert nearby >= outcome.objective * (1 - 1e-9)


def test_best_improvement_takes_the_best_move():
    problem = Problem(uniform_points(20), p=0.5)
    start = solve(problem, "nearest-neighbor").tour
    while swap_neighbors(Sweeper(problem, Control(problem)).arcs, start, 1e-6):
        pass
    for name in ("1-shift", "2-p-opt"):
        best = min(objective(problem, tour) for _, tour in NEIGHBORS[name][0](start))
        outcome = solve(problem, name, {"strategy": "best"}, start=start, iterations=1)
        assert outcome.objective == pytest.approx(best)
        assert best < objective(problem, start)


def test_vns_stops_after_twenty_shakes_without_a_gain():
    outcome = solve(Problem(uniform_points(150), p=0.6), "vns")
    assert outcome.trace[-1].iteration > 0
    assert outcome.iterations == outcome.trace[-1].iteration + 20


def test_almost_nearest_neighbor_follows_equation_5(random_problem):
    p = np.random.default_rng(2).random(12)
    problem, tour = random_problem(p, False, 2), [0]

    def added(v):
        weights = [p[u] * np.prod(1 - p[tour[i + 1 :]]) for i, u in enumerate(tour)]
        return p[v] * np.dot(weights, problem.distances.matrix[tour, v])

    while len(tour) < 12:
        tour.append(min(set(range(12)) - set(tour), key=added))
    assert solve(problem, "almost-nearest-neighbor").tour.tolist() == tour


def test_the_curve_never_jumps():
    grid = np.array(list(itertools.product(range(16), repeat=2))) + np.array([0.6, 0.73])
    points = np.vstack([[0, 0], [16, 16], grid])
    visited = points[solve(Problem(points), "space-filling-curve").tour]
    assert np.linalg.norm(visited - np.roll(visited, 1, axis=0), axis=1).max() < 2.3


@pytest.mark.parametrize(
    ("column", "name", "tolerance"),
    [
        ("RS", "radial-sort", 0),
        ("NN", "nearest-neighbor", 0),
        ("ANN", "almost-nearest-neighbor", 0),
        ("NI", "nearest-insertion", 0),
        ("FI", "farthest-insertion", 0),
        ("SFC", "space-filling-curve", 0.01),
        ("PNI", "probabilistic-nearest-insertion", 0.03),
        ("PFI", "probabilistic-farthest-insertion", 0.03),
    ],
)
def test_the_published_table(shared, column, name, tolerance):
    with (shared / "reference" / "weiler-constructions.csv").open() as table:
        rows = list(csv.DictReader(table))
    for row in rows[:10]:
        lines = (shared / "data" / "tsplib" / f"{row['instance']}.tsp").read_text().splitlines()
        points = np.loadtxt([line for line in lines if line.strip()[:1].isdigit()])[:, 1:]
        value = solve(Problem(points, p=float(row["p"])), name).objective
        assert value == pytest.approx(float(row[column]), abs=0.05, rel=tolerance)
