"""The tests and intervals, against enumeration and values from printed tables."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from ptsp_sql._analysis.statistics.inference import (
    cliques,
    corrected,
    friedman,
    mean_interval,
    paired_p_value,
)


def by_flipping_signs(weights):
    sums = np.array(list(itertools.product([-1, 1], repeat=len(weights)))) @ weights
    return np.mean(np.abs(sums) >= abs(weights.sum()))


@settings(max_examples=20)
@given(st.lists(st.integers(-6, 6), min_size=2, max_size=7))
def test_exact_p_values_equal_enumeration_also_with_ties_and_zeros(values):
    differences = np.array(values, dtype=float)
    assert paired_p_value(differences, "permutation") == pytest.approx(
        by_flipping_signs(differences)
    )
    signed = differences[differences != 0]
    ranks = np.sign(signed) * stats.rankdata(np.abs(signed))
    assert paired_p_value(differences, "wilcoxon") == pytest.approx(by_flipping_signs(ranks))


def test_a_sampled_permutation_test_repeats_and_is_near_the_exact_one():
    differences = np.random.default_rng(0).integers(-5, 9, 17) + 0.5
    p = paired_p_value(differences, "permutation")
    assert p == paired_p_value(differences, "permutation")
    assert p == pytest.approx(by_flipping_signs(differences), abs=0.02)


def test_students_sleep_data():
    differences = np.array([1.2, 2.4, 1.3, 1.3, 0.0, 1.0, 1.8, 0.8, 4.6, 1.4])
    assert paired_p_value(differences, "t") == pytest.approx(0.002833, abs=1e-6)
    assert mean_interval(differences, 0.95) == pytest.approx((0.7001, 2.4599), abs=1e-4)


@pytest.mark.parametrize("test", ["wilcoxon", "permutation", "t"])
def test_no_evidence_is_never_significant(test):
    assert paired_p_value(np.zeros(20), test) == 1
    assert paired_p_value(np.array([3.0]), test) is None
    assert paired_p_value(np.array([3.0, 3.0]), test) in {None, 0.5}


@pytest.mark.parametrize(
    ("correction", "expected"),
    [
        ("holm", [0.09, 0.04, None, 0.09, 0.6]),
        ("bonferroni", [0.16, 0.04, None, 0.12, 1]),
        ("fdr", [0.16 / 3, 0.04, None, 0.16 / 3, 0.6]),
        ("none", [0.04, 0.01, None, 0.03, 0.6]),
    ],
)
def test_corrections(correction, expected):
    assert corrected([0.04, 0.01, None, 0.03, 0.6], correction) == pytest.approx(expected)
    assert corrected([None], correction) == [None]


def test_friedman_and_nemenyi():
    # Rank sums of 5, 8 and 11 give χ² = 210 / 4 - 48. Nemenyi's q for three variants is 2.343.
    result = friedman(np.array([[1, 2, 3], [1, 2, 3], [1, 3, 2], [2, 1, 3]]), 0.95)
    assert result == pytest.approx((4.5, np.exp(-4.5 / 2), 2.343 * np.sqrt(12 / 24)), rel=1e-3)
    assert friedman(np.full((4, 3), 2.0), 0.95).p_value == 1
    assert friedman(np.array([[1, 2], [1, 2]]), 0.95).p_value is None


# Nemenyi's q for 3 to 10 variants, in table 5(a) of Demšar (2006).
DEMSAR = {
    0.95: [2.343, 2.569, 2.728, 2.850, 2.949, 3.031, 3.102, 3.164],
    0.90: [2.052, 2.291, 2.459, 2.589, 2.693, 2.780, 2.855, 2.920],
}


@pytest.mark.parametrize("confidence", DEMSAR)
def test_critical_differences_are_demsars(confidence):
    for k, q in enumerate(DEMSAR[confidence], start=3):
        found = friedman(np.tile(np.arange(1, k + 1), (14, 1)), confidence).critical_difference
        assert found / np.sqrt(k * (k + 1) / (6 * 14)) == pytest.approx(q, abs=1e-3)


@given(st.lists(st.integers(4, 40), min_size=1, max_size=9), st.integers(0, 20))
def test_a_bar_joins_exactly_the_variants_that_do_not_differ(quarters, critical):
    ranks = sorted(value / 4 for value in quarters)
    bars = cliques(ranks, critical / 4)
    for i, j in itertools.combinations(range(len(ranks)), 2):
        is_joined = any(first <= i and j <= last for first, last in bars)
        assert is_joined == (ranks[j] - ranks[i] <= critical / 4)
    assert not any(a <= c and d <= b for (a, b), (c, d) in itertools.permutations(bars, 2))
