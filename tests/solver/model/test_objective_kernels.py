import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import truth
from ptsp_solver import Metric, Problem, SolverError, expected_length, objective, tour_length

COORDINATE_METRICS = sorted(set(Metric) - {Metric.EXPLICIT, Metric.NONE})
probabilities = st.sampled_from([0.0, 1.0, 1e-9]) | st.floats(0.01, 0.99)


@pytest.mark.parametrize(
    ("tour", "value"),
    [("123456", 3.967548), ("154326", 4.144431), ("134526", 4.285056)],
)
def test_hexagon(tour, value):
    angles = np.arange(6) * np.pi / 3
    problem = Problem(np.column_stack([np.cos(angles), np.sin(angles)]), p=0.5)
    assert objective(problem, [int(c) - 1 for c in tour]) == pytest.approx(value, abs=5e-7)


@given(st.lists(probabilities, min_size=1, max_size=8), st.integers(0, 999))
def test_equals_the_mean_over_all_days(p, seed):
    rng = np.random.default_rng(seed)
    matrix, tour = rng.random((len(p), len(p))), rng.permutation(len(p))
    expected = truth.enumerated_length(matrix, p, list(tour))
    assert objective(Problem(matrix=matrix, p=p), tour) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("metric", COORDINATE_METRICS)
@pytest.mark.parametrize("depth", [0, 3, None])
def test_every_metric_follows_its_definition(metric, depth):
    rng = np.random.default_rng(1)
    points, p, tour = rng.uniform(-80, 80, (150, 3)), rng.random(150), rng.permutation(150)
    points[7] = points[8]
    problem, matrix = Problem(points, metric=metric, p=p), truth.distance_matrix(metric, points)
    assert tour_length(problem, tour) == pytest.approx(truth.length(matrix, tour), rel=1e-12)
    expected = truth.expected_length(matrix, p, tour, depth)
    assert expected_length(problem, tour, depth) == pytest.approx(expected, rel=1e-12)


def test_profit_counts_transports_to_and_from_the_depot():
    profits = [[0, 1, 2], [10, 0, 20], [100, 200, 0]]
    assert objective(Problem(profits=profits), [1, 0, 2]) == 10 + 20 + 2
    with_costs = Problem(matrix=np.ones((3, 3)), profits=profits)
    assert objective(with_costs, [1, 0, 2]) == 1 + 2 + 10 + 100 + 200 - 3


@pytest.mark.parametrize("tour", [[0, 1], [0, 1, 1], [0, 1, 3], [0, 1, 2.5]])
def test_a_tour_must_be_a_permutation(tour):
    with pytest.raises(SolverError, match="each of the nodes"):
        objective(Problem(np.eye(3)), tour)
