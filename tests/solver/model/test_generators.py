from functools import partial

import numpy as np
import pytest
from scipy.spatial import KDTree

from ptsp_solver import (
    SolverError,
    beta_probabilities,
    clustered_points,
    liu_problem,
    uniform_points,
    uniform_probabilities,
)

GENERATORS = [
    uniform_points,
    clustered_points,
    uniform_probabilities,
    partial(beta_probabilities, a=1.5, b=3),
]


@pytest.mark.parametrize("generate", GENERATORS)
def test_a_seed_repeats(generate):
    assert np.array_equal(generate(7, seed=1), generate(7, seed=1))
    assert not np.array_equal(generate(7, seed=1), generate(7, seed=2))


@pytest.mark.parametrize("generate", [*GENERATORS, liu_problem])
@pytest.mark.parametrize("n", [0, 2.5, 10**12])
def test_a_bad_size_is_refused(generate, n):
    with pytest.raises(SolverError, match="number of nodes"):
        generate(n)


@pytest.mark.parametrize(
    ("a", "b", "mean", "variance"), [(0.5, 0.5, 0.5, 0.125), (1.5, 3, 1 / 3, 0.04)]
)
def test_beta_moments(a, b, mean, variance):
    p = beta_probabilities(20_000, a, b)
    assert (p.mean(), p.var()) == pytest.approx((mean, variance), rel=0.03)


def test_clustered_points_lie_closer_together():
    def spacing(points):
        return KDTree(points).query(points, 2)[0][:, 1].mean()

    assert spacing(clustered_points(1000, clusters=10)) < 0.7 * spacing(uniform_points(1000))
    assert clustered_points(10_000, clusters=1, side=100).std(axis=0) == pytest.approx(1, rel=0.03)


def test_lius_instances():
    problem = liu_problem(2000, 0.2, seed=3)
    assert (problem.n, problem.depot, problem.p[0]) == (2001, 0, 1)
    assert 0 < problem.p[1:].min() < 0.19 < problem.p[1:].max() <= 0.2
    assert 0 <= problem.coordinates.min() < 99 < problem.coordinates.max() <= 100
    assert abs(np.corrcoef(problem.coordinates.ravel()[1:2001], problem.p[1:])[0, 1]) < 0.1
