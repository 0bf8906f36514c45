import threading

import numpy as np
import pytest
from hypothesis import given

from ptsp_solver import Problem, SolverError, algorithms, objective, solve
from ptsp_solver._hppit.cases import hppit_case
from solver.hppit import definitions
from solver.hppit.definitions import BUILDERS, improved, matrices, z


def customers(problem, name, **options):
    return solve(problem, name, **options).tour[1:].tolist()


@pytest.mark.parametrize("number", range(1, 7))
@given(pair=matrices(most=12))
def test_builders_and_improvers_follow_the_definitions(number, pair):
    B, D = pair
    problem, built = Problem(matrix=D, profits=B), BUILDERS[number - 1](B, D)
    assert customers(problem, f"tb{number}") == built
    assert customers(problem, f"im{number}") == improved(B, D, built)


@given(matrices())
def test_btb_and_best_take_the_best_of_six(pair):
    B, D = pair
    problem, built = Problem(matrix=D, profits=B), [build(B, D) for build in BUILDERS]
    assert solve(problem, "btb").objective == max(z(B, D, p) for p in built)
    assert solve(problem, "best").objective == max(z(B, D, improved(B, D, p)) for p in built)


@given(matrices())
def test_linear_ordering_is_a_tour_from_a_free_depot(pair):
    B = pair[0]
    problem, padded = Problem(profits=B), np.pad(B, (1, 0))
    for build in BUILDERS[:5]:
        tour = solve(problem, build.__name__).tour
        assert (tour + 1).tolist() == build(padded, 0 * padded)
    assert solve(problem, "tb6").tour.tolist() == definitions.patched(B, 0 * padded)


@pytest.mark.parametrize("name", ["tb1", "tb2", "tb3", "tb4", "tb5", "tb6", "best"])
def test_any_node_can_be_the_depot(name):
    rng = np.random.default_rng(1)
    points, B, order = rng.random((9, 2)), rng.random((9, 9)), np.array([5, 0, 1, 2, 3, 4, 6, 7, 8])
    first = solve(Problem(points[order], profits=B[np.ix_(order, order)]), name).tour
    assert solve(Problem(points, profits=B, depot=5), name).tour.tolist() == order[first].tolist()


@given(matrices())
def test_swap_improves_a_given_tour_or_a_built_one(pair):
    B, D = pair
    problem, start = Problem(matrix=D, profits=B), list(range(len(B) - 1, 0, -1))
    assert customers(problem, "swap", start=[*start, 0]) == improved(B, D, start)
    built = customers(problem, "swap", parameters={"construction": "tb2"})
    assert built == customers(problem, "im2")


def test_swap_counts_its_steps_and_traces_their_values():
    problem = hppit_case("A", 30)
    outcome = solve(problem, "swap", start=range(31), iterations=3)
    assert [step.iteration for step in outcome.trace] == [0, 1, 2, 3]
    assert outcome.trace[-1].objective == pytest.approx(objective(problem, outcome.tour), rel=1e-13)


def test_swap_ends_when_ties_are_blurred_by_rounding():
    rng = np.random.default_rng(0)
    for _ in range(20):
        D, B = rng.integers(0, 4, (2, 25, 25)) * 0.1
        assert solve(Problem(matrix=D, profits=B), "im1", iterations=500).iterations < 500


def test_swap_refuses_an_improver_as_its_construction():
    with pytest.raises(SolverError, match="auto is not a construction"):
        solve(hppit_case("A", 5), "swap", {"construction": "auto"})


@pytest.mark.parametrize("name", [entry.name for entry in algorithms("hppit")])
@pytest.mark.parametrize("size", [10, 40])
def test_an_interrupted_run_returns_a_whole_tour(name, size):
    stop = threading.Event()
    stop.set()
    outcome = solve(hppit_case("B", size), name, stop=stop)
    assert sorted(outcome.tour) == list(range(size + 1))
    assert (outcome.interrupted, outcome.optimal, outcome.iterations) == (True, False, 0)
