import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import truth
from ptsp_solver import Problem, objective, solve, uniform_points
from ptsp_solver._papers.janacek.chains import _true_gain
from ptsp_solver._papers.janacek.improvement import tables_of

scenarios = st.lists(st.sampled_from([0, 1]) | st.floats(0.01, 0.99), min_size=4, max_size=8)


def moves(name, n, order):
    """Each move of the tour 0, 1, …: its chains, its results, and the nodes at its seams."""
    tour = list(range(n))
    chains = [(g, h) for g in range(1, n + 1) for h in range(g, min(n, g + order) + 1)]
    if name == "inversion":
        pairs = [(g, h, h, h) for g, h in chains if h - g > 1]
    else:
        pairs = [(*a, *b) for a, b in itertools.combinations(chains, 2) if a[1] < b[0]]
    for g1, h1, g2, h2 in pairs:
        if g1 < h1 or g2 < h2:
            results = [
                tour[:g1] + tour[g2:h2][::b] + tour[h1:g2] + tour[g1:h1][::a] + tour[h2:]
                for a, b in itertools.product((1, -1), repeat=2)
            ]
            seams = {(edge - side) % n for edge in (g1, h1, g2, h2) for side in (0, 1)}
            yield (g1, h1, g2, h2), results, list(seams)


both_methods = pytest.mark.parametrize("name", ["inversion", "chain-exchange"])


@both_methods
@given(p=scenarios, symmetric=st.booleans(), seed=st.integers(0, 999))
def test_every_true_gain_is_the_difference_of_two_evaluations(
    random_problem, name, p, symmetric, seed
):
    problem, tour = random_problem(p, symmetric, seed), np.arange(len(p))
    matrix = problem.distances.matrix.tolist()
    tables = tables_of(problem, problem.distances.matrix, tour, True)
    before = truth.expected_length(matrix, p, tour)
    for chains, results, _ in moves(name, len(p), 3):
        gains = [before - truth.expected_length(matrix, p, result) for result in results]
        gain, turns = _true_gain(tables, *chains)
        assert gain == pytest.approx(max(gains), abs=1e-12)
        assert gain == pytest.approx(gains[2 * (turns % 2) + turns // 2], abs=1e-12)


@both_methods
@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("seed", range(8))
def test_the_move_that_each_strategy_takes(random_problem, name, symmetric, seed):
    p, start = np.random.default_rng(seed).uniform(0.1, 1, 9), np.arange(9)
    problem, admissible, values = random_problem(p, symmetric, seed), [], []
    matrix = problem.distances.matrix
    for _, results, seams in moves(name, 9, 3):
        values += [objective(problem, result) for result in results]
        length = min(truth.length(matrix, result) for result in results)
        if (gain := truth.length(matrix, start) - length) > 1e-9:
            admissible.append((gain * p[seams].prod(), length))

    def step(**parameters):
        return solve(problem, name, {"order": 3, **parameters}, start=start, iterations=1)

    assert step().tour_length == pytest.approx(max(admissible)[1])
    assert step(strategy="first").tour_length == pytest.approx(admissible[0][1])
    assert step(gain="exact").objective == pytest.approx(min(values))


def test_the_papers_gain_can_worsen_a_tour_and_the_true_gain_cannot():
    problem = Problem(uniform_points(40), p=0.1)
    good = solve(problem, "vnd")
    weighted = solve(problem, "chain-exchange", start=good.tour)
    assert weighted.tour_length < good.tour_length
    assert weighted.objective > good.objective
    exact = solve(problem, "chain-exchange", {"gain": "exact"}, start=good.tour)
    assert exact.objective <= good.objective


def test_pelikan_inserts_by_falling_probability(random_problem):
    p = np.random.default_rng(4).random(12)
    problem, tour = random_problem(p, False, 4), []
    for node in np.argsort(-p):
        options = [[*tour[:i], node, *tour[i:]] for i in range(len(tour) + 1)]
        tour = min(options, key=lambda option: truth.length(problem.distances.matrix, option))
    assert np.array_equal(solve(problem, "pelikan-insertion").tour, problem.checked_tour(tour))


def test_repeated_nearest_neighbor_tries_every_start():
    points = uniform_points(15)
    rotations = [Problem(np.roll(points, shift, axis=0), p=0.4) for shift in range(15)]
    best = min(solve(problem, "nearest-neighbor").objective for problem in rotations)
    assert solve(rotations[0], "repeated-nearest-neighbor").objective == pytest.approx(best)
