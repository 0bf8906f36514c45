import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import truth
from ptsp_solver import Problem, SolverError, enumerated_length, expected_length, sampled_length

scenarios = st.lists(st.sampled_from([0, 1, 1e-9]) | st.floats(0.01, 0.99), min_size=1, max_size=9)


def asymmetric(p, seed):
    rng = np.random.default_rng(seed)
    return Problem(matrix=rng.random((len(p), len(p))), p=p), rng.permutation(len(p))


@given(scenarios, st.integers(0, 999))
def test_enumeration_follows_the_definition(p, seed):
    problem, tour = asymmetric(p, seed)
    expected = truth.enumerated_length(problem.distances.matrix, p, list(tour))
    assert enumerated_length(problem, tour) == pytest.approx(expected, rel=1e-12, abs=0)


def test_enumeration_counts_only_nodes_that_can_be_present():
    points, tour = np.random.default_rng(0).random((40, 2)), np.arange(40)
    sparse = Problem(points * 100, metric="att", p=np.tile([0.3, 0], 20))
    assert enumerated_length(sparse, tour) == pytest.approx(expected_length(sparse, tour))
    with pytest.raises(SolverError, match=r"at most 30 nodes .* not 40"):
        enumerated_length(Problem(points, p=0.3), tour)


@given(scenarios, st.integers(0, 999))
def test_depth_values_rise_to_the_exact_value(p, seed):
    problem, tour = asymmetric(p, seed)
    values = [expected_length(problem, tour, depth) for depth in range(max(1, len(p) - 1))]
    assert values == sorted(values)
    assert values[-1] == pytest.approx(enumerated_length(problem, tour), rel=1e-9)


@pytest.mark.parametrize("confidence", [0.6, 0.95])
def test_the_interval_covers_the_exact_value_as_often_as_it_says(confidence):
    problem, tour = asymmetric(np.linspace(0.1, 1, 20), 0)
    exact = expected_length(problem, tour)
    runs = [sampled_length(problem, tour, 5, seed=s, confidence=confidence) for s in range(1000)]
    covered = np.mean([run.low <= exact <= run.high for run in runs])
    assert covered == pytest.approx(confidence, abs=0.035)


def test_a_seed_gives_the_same_days_to_every_tour():
    problem = Problem(np.random.default_rng(0).random((300, 2)), p=0.2)
    forward, backward = (sampled_length(problem, np.arange(300)[::way]) for way in (1, -1))
    assert forward.mean == pytest.approx(backward.mean, rel=1e-12)
    assert abs(forward.mean - expected_length(problem, np.arange(300))) < 4 * forward.standard_error
    assert sampled_length(problem, np.arange(300), seed=1).mean != forward.mean


@pytest.mark.parametrize("bad", [{"samples": 1}, {"confidence": 95}, {"seed": -1}])
def test_bad_settings_are_named(bad):
    with pytest.raises(SolverError, match=next(iter(bad))):
        sampled_length(Problem(np.eye(3)), [0, 1, 2], **bad)


@pytest.mark.parametrize("evaluator", [sampled_length, enumerated_length])
def test_hppit_is_refused(evaluator):
    with pytest.raises(SolverError, match="HPPIT"):
        evaluator(Problem(profits=np.eye(3)), [0, 1, 2])
