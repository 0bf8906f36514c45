import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import truth
from ptsp_solver import (
    Problem,
    SolverError,
    a_posteriori_length,
    lower_bound,
    sampled_length,
    tsp_lower_bound,
)


@given(
    st.integers(1, 7),
    st.sampled_from([0, 1e-9, 0.1, 0.5, 0.9, 1]),
    st.booleans(),
    st.integers(0, 999),
)
def test_no_bound_exceeds_the_optimum(n, p, symmetric, seed):
    matrix = np.random.default_rng(seed).integers(0, 4, (n, n)) ** 3.0
    matrix = (matrix + matrix.T if symmetric else matrix).tolist()
    problem, shortest = Problem(matrix=matrix, p=p), truth.optimum(matrix, [1] * n)
    optimum = truth.optimum(matrix, [p] * n)
    assert tsp_lower_bound(problem) <= shortest
    assert lower_bound(problem) <= optimum
    assert lower_bound(problem, shortest) <= optimum * (1 + 1e-12)


def test_a_given_length_follows_the_published_formula():
    problem = Problem(np.random.default_rng(0).random((12, 2)), p=0.3)
    assert lower_bound(problem, 5) == pytest.approx(0.3 * 5 * (1 - 0.7**11))


def test_the_published_formula_is_not_used_where_it_fails():
    matrix = [np.roll([0, 3, 2, 5], shift) for shift in range(4)]
    shortest, optimum = truth.optimum(matrix, [1] * 4), truth.optimum(matrix, [0.8] * 4)
    assert 0.8 * shortest * (1 - 0.2**3) > optimum
    assert 0.8 * optimum < lower_bound(Problem(matrix=matrix, p=0.8), shortest) <= optimum


@pytest.mark.parametrize("symmetric", [True, False])
def test_held_karp_is_tight(symmetric):
    rng, ratios = np.random.default_rng(0), []
    for _ in range(5):
        matrix = np.array(truth.distance_matrix("euclidean", rng.random((7, 2))))
        matrix += 0 if symmetric else 0.1 * rng.random((7, 7))
        ratios.append(tsp_lower_bound(Problem(matrix=matrix)) / truth.optimum(matrix, [1] * 7))
    assert min(ratios) > 0.99


@pytest.mark.parametrize(
    ("problem", "length", "reason"),
    [
        (Problem(np.eye(3), p=0.5, depot=0), None, "same probability"),
        (Problem(np.eye(3)), -1, "at least 0"),
        (Problem(np.zeros((5001, 2))), None, "at most 5,000 nodes"),
        (Problem(profits=np.eye(3)), None, "HPPIT"),
    ],
)
def test_refusals(problem, length, reason):
    with pytest.raises(SolverError, match=reason):
        lower_bound(problem, length)


def test_the_a_posteriori_estimate_finds_the_mean_of_the_days_optima():
    rng = np.random.default_rng(0)
    matrix, p, exact = rng.random((6, 6)), rng.random(6), 0.0
    for day in map(np.array, itertools.product([False, True], repeat=6)):
        if day.sum() > 1:
            shortest = truth.optimum(matrix[np.ix_(day, day)], [1] * day.sum())
            exact += np.where(day, p, 1 - p).prod() * shortest
    problem = Problem(matrix=matrix, p=p)
    found = a_posteriori_length(problem, confidence=0.999)
    assert found.low < exact < found.high
    assert found.mean < sampled_length(problem, np.arange(6), found.samples).mean


def test_a_repeated_day_is_solved_once(monkeypatch):
    budgets = []
    monkeypatch.setattr(
        "ptsp_solver._bounds.a_posteriori.short_tour_length",
        lambda _, budget, seed: budgets.append(budget) or 1,
    )
    a_posteriori_length(Problem(np.zeros((30, 2)), p=[0.5] + [1] * 29))
    assert sorted(budgets) == [58, 60]
