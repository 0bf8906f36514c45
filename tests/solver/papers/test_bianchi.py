import numpy as np
import pytest

import truth
from ptsp_solver import Problem, expected_length, solve, uniform_points
from ptsp_solver._model.control import Control
from ptsp_solver._papers.bianchi.colony import fresh_trails, reinforce, walk
from ptsp_solver._papers.bianchi.evaluator import Evaluator


@pytest.mark.parametrize("symmetric", [True, False])
def test_greedy_ants_follow_the_papers_rules(random_problem, symmetric):
    n, ants = 15, 3
    problem = random_problem(np.ones(n), symmetric, 0)
    control, pheromone = Control(problem), np.ones((n, n))
    trails, appeal = (
        fresh_trails(problem, control, 2.0),
        (problem.distances.matrix + np.eye(n)) ** -2,
    )

    def update(a, b, rate, target):
        pheromone[a, b] = (1 - rate) * pheromone[a, b] + rate * target
        if symmetric:
            pheromone[b, a] = pheromone[a, b]

    for deposit in (50.0, 0.2, 400.0, 9.0):
        best = control.rng.permutation(n)
        reinforce(trails, best, 0.3, deposit)
        for a, b in zip(best, np.roll(best, -1), strict=True):
            update(a, b, 0.3, deposit)
        tours = walk(trails, control, ants, 1.0, 0.1)
        for step in range(1, n + 1):
            for tour in tours:
                a, b = tour[step - 1], tour[step % n]
                assert step == n or b == max(tour[step:], key=(pheromone[a] * appeal[a]).item)
                update(a, b, 0.1, 1.0)
        assert trails.pheromone == pytest.approx(pheromone)


def test_exploring_ants_choose_by_equation_2_1(random_problem):
    problem = random_problem(np.ones(4), False, 3)
    control = Control(problem)
    trails = fresh_trails(problem, control, 1.0)
    reinforce(trails, np.arange(4), 1.0, 3.0)
    tours = walk(trails, control, 40_000, 0.0, 0.0)
    weights = [3, 1, 1] / problem.distances.matrix[0, 1:]
    counts = np.bincount(tours[tours[:, 0] == 0, 1])[1:]
    assert counts / counts.sum() == pytest.approx(weights / weights.sum(), abs=0.02)


def test_the_screen_never_changes_a_verdict():
    problem, tour = Problem(uniform_points(200), p=0.3), np.arange(200)
    exact, evaluator = expected_length(problem, tour), Evaluator(problem, "exact")
    assert evaluator.value(tour, exact * (1 + 1e-12)) == exact
    assert 0.9 * exact <= evaluator.value(tour, 0.9 * exact) < exact


def test_the_approximations():
    problem, tour = Problem(uniform_points(50), p=0.3), np.arange(50)
    assert Evaluator(problem, "depth", depth=2).value(tour) == expected_length(problem, tour, 2)
    evaluator = Evaluator(problem, "sample", samples=2000)
    evaluator.renew(np.random.default_rng(0))
    assert evaluator.value(tour) == pytest.approx(expected_length(problem, tour), rel=0.02)


def test_each_colony_wins_on_its_own_objective():
    problem = Problem(uniform_points(50), p=0.15)
    acs, pacs = (solve(problem, name, iterations=400) for name in ("acs", "pacs"))
    assert acs.tour_length < pacs.tour_length
    assert pacs.objective < acs.objective < solve(problem, "random-best", iterations=400).objective
    assert solve(problem, "pacs-local-search", iterations=5).objective < pacs.objective


def test_random_best_finds_a_tiny_optimum(random_problem):
    problem = random_problem([0.3, 0.9, 0.5, 1, 0.7], False, 0)
    optimum = truth.optimum(problem.distances.matrix, problem.p)
    assert solve(problem, "random-best", iterations=300).objective == pytest.approx(optimum)
