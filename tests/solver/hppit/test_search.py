import threading

import numpy as np
import pytest
from hypothesis import given

from ptsp_solver import Problem, objective, solve
from ptsp_solver._hppit.cases import CASES, hppit_case
from solver.hppit.definitions import matrices, optimum

SEARCH = {"exact": False}


def problems(n, seed):
    """The paper's cases, both extremes, and points in the plane with a few profits."""
    rng = np.random.default_rng(seed)
    yield from (hppit_case(case, n, seed=seed) for case in CASES)
    yield Problem(profits=rng.normal(size=(n, n)))
    yield Problem(matrix=rng.integers(0, 100, (n, n)), profits=np.zeros((n, n)))
    yield Problem(rng.random((n, 2)), profits=0.2 * (rng.random((n, n)) < 0.2), depot=n // 2)


@given(matrices(most=7))
def test_dynamic_programming_and_the_search_equal_brute_force(pair):
    B, D = pair
    problem, best = Problem(matrix=D, profits=B), optimum(B, D)
    exact = solve(problem)
    assert (exact.objective, exact.optimal) == (best, True)
    assert solve(problem, "auto", SEARCH, iterations=100).objective == best


@given(matrices(most=6))
def test_linear_ordering_equals_brute_force(pair):
    padded = np.pad(pair[0], (1, 0))
    assert solve(Problem(profits=pair[0])).objective == optimum(padded, 0 * padded)


@pytest.mark.parametrize("n", [3, 8, 12, 16])
def test_the_search_finds_the_optimum(n):
    for problem in problems(n, seed=n):
        found = solve(problem, "auto", SEARCH, iterations=1500)
        assert not found.optimal
        assert found.objective == pytest.approx(solve(problem).objective, rel=1e-9)


@pytest.mark.parametrize("scale", [1e-200, 1e-6, 1e12, 1e200])
def test_the_scale_of_the_data_does_not_matter(scale):
    case = hppit_case("B", 12)
    problem = Problem(matrix=scale * case.distances.matrix, profits=scale * case.profits)
    found = solve(problem, "auto", SEARCH, iterations=1500)
    assert found.tour.tolist() == solve(case).tour.tolist()


def test_forbidden_arcs_do_not_drown_the_other_costs():
    rng = np.random.default_rng(0)
    D = np.where(rng.random((14, 14)) < 0.4, 1e12, rng.integers(1, 20, (14, 14)))
    problem = Problem(matrix=D, profits=rng.integers(0, 5, (14, 14)))
    assert solve(problem, "auto", SEARCH, iterations=1500).objective == solve(problem).objective


@pytest.mark.parametrize("case", CASES)
def test_the_search_beats_the_papers_best(case):
    problem = hppit_case(case, 60)
    assert solve(problem, iterations=300).objective > solve(problem, "best").objective


def test_an_iteration_budget_repeats_with_any_number_of_threads():
    for problem in problems(60, seed=1):
        one = solve(problem, iterations=300, seed=4)
        three = solve(problem, iterations=300, seed=4, threads=3, time_limit=600)
        assert one.tour.tolist() == three.tour.tolist()
        assert [step[1:] for step in one.trace] == [step[1:] for step in three.trace]


@pytest.mark.parametrize("iterations", [1, 2, 3, 4, 5, 6, 9, 17, 64, 333])
def test_a_budget_is_spent_exactly(iterations):
    assert solve(hppit_case("A", 25), iterations=iterations).iterations == iterations


@pytest.mark.parametrize(
    "budget", [{"iterations": 1}, {"time_limit": 1e-6}, {"time_limit": 0.02, "threads": 2}]
)
def test_the_result_is_never_worse_than_the_start(budget):
    for problem in problems(40, seed=2):
        good = solve(problem, iterations=500)
        outcome = solve(problem, start=good.tour, seed=1, **budget)
        assert outcome.objective >= good.objective
        assert outcome.objective == objective(problem, outcome.tour) == outcome.trace[-1].objective


def test_there_is_a_default_budget():
    assert 0 < solve(hppit_case("A", 20)).time_limit <= 10
    assert solve(Problem(profits=np.ones((30, 30)))).objective == 30 * 29 / 2


def test_a_stop_ends_a_long_annealing_and_its_threads():
    stop, threads = threading.Event(), threading.active_count()

    def stop_once_searching(progress):
        if progress.iterations:
            stop.set()

    options = {"stop": stop, "on_progress": stop_once_searching, "threads": 2}
    outcome = solve(hppit_case("B", 80), iterations=10**12, **options)
    assert outcome.interrupted
    assert threading.active_count() == threads
