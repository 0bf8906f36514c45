import json

import numpy as np
import pytest

import ptsp_sql
from ptsp_sql import PtspError

# On a circle, every day's best tour is the one that goes round.
ANGLES = np.linspace(0, 2 * np.pi, 24, endpoint=False)
CIRCLE = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])
ROUND = 48 * np.sin(np.pi / 24)


def test_the_lower_bound_follows_the_formula(db):
    formula = 0.3 * ROUND * (1 - 0.7**23)
    assert ptsp_sql.bound(CIRCLE, 0.3, tsp_length=ROUND).value == pytest.approx(formula)
    assert 0.999 * formula < ptsp_sql.bound(CIRCLE, 0.3).value <= formula


def test_the_a_posteriori_estimate_solves_the_simulated_days(db):
    points, reports = np.random.default_rng(0).permutation(CIRCLE), []
    found = ptsp_sql.bound(points, 0.7, samples=20, seed=4, on_progress=reports.append)
    labels = ptsp_sql.get_nodes(found.instance)["label"]
    tour = labels.gather(np.argsort(np.arctan2(*points.T))).to_list()
    driven = ptsp_sql.evaluate(found.instance, tour, 0.7, samples=20, seed=4)
    assert (found.method, found.samples) == ("a-posteriori", 20)
    assert (found.value, *found.interval) == pytest.approx((driven.objective, *driven.interval))
    assert reports[-1][1:] == pytest.approx((20, found.value, 1))


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"tsp_length": 1.001 * ROUND}, "not the optimal TSP length"),
        ({"tsp_length": float("nan")}, "must be a number"),
        ({"depot": "1"}, "same probability"),
        ({"method": "upper"}, "no method"),
        ({"method": "lower", "samples": 5}, "--samples goes with"),
        ({"tsp_length": 1, "iterations": 5}, "--tsp-length goes with"),
        ({"samples": 1}, "at least 2|from 2"),
        ({"iterations": 0}, "at least 1"),
    ],
)
def test_a_refusal_stores_nothing(db, given, reason):
    with pytest.raises(PtspError, match=reason):
        ptsp_sql.bound(CIRCLE, 0.3, **given)
    assert ptsp_sql.list_instances().is_empty()


def test_the_command(ptsp, db, customers):
    found = json.loads(ptsp("bound", customers, "--samples", 30, "--format", "json").stdout)
    assert found["interval"][0] < found["value"] < found["interval"][1]
    assert found["scenario_id"] == 1
    assert "a posteriori" in ptsp("bound", "customers", status=1).stderr
