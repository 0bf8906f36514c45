"""A run's key and budget: what makes a stored run count, and what doesn't."""

import dataclasses

import pytest

import ptsp_sql
from ptsp_solver import Kind, Parameter
from ptsp_solver._registry import _REGISTRY
from ptsp_sql import PtspError

SMALL = "instances = { generate = 'liu', n = [9, 29] }\n"


@pytest.mark.parametrize("name", ["vns", "nearest-neighbor"])
def test_a_new_parameter_leaves_the_keys_of_its_default(spec, db, monkeypatch, name):
    before = ptsp_sql.plan_experiment(spec(f"{SMALL}algorithms = '{name}'"))
    old = _REGISTRY[Kind.PTSP, name]
    gained = dataclasses.replace(old, parameters=(*old.parameters, Parameter("later", 3, "")))
    monkeypatch.setitem(_REGISTRY, (Kind.PTSP, name), gained)
    after = ptsp_sql.plan_experiment(
        spec(f"{SMALL}algorithms = {{ name = '{name}', later = [3, 4] }}")
    )
    assert after[::2].equals(before)
    assert after["run_key"].n_unique() == 4
    assert '"later": 4' in after["parameters"][1]


@pytest.mark.parametrize(
    ("budget", "column", "values"),
    [
        ("time_limit = 'n^2/100'", "time_limit", [1, 9]),
        ("time_limit = '0.07 * n'", "time_limit", [0.7, 2.1]),
        ("time_limit = ['n**2*1e-3', 5]", "time_limit", [0.1, 5, 0.9, 5]),
        ("time_limit = ['n/10', 1]", "time_limit", [1, 1, 3, 1]),
        ("iterations = 'n/4'", "iteration_limit", [3, 8]),
    ],
)
def test_a_budget_may_grow_with_the_nodes(spec, db, budget, column, values):
    plan = ptsp_sql.plan_experiment(spec(f"{SMALL}{budget}\nalgorithms = 'vns'"))
    assert plan[column].to_list() == values


@pytest.mark.parametrize("rule", ["n/0", "m*n", "n^99", "-n", "nan", "__import__('os').nice(1)"])
def test_any_other_text_is_refused(spec, db, rule):
    with pytest.raises(PtspError, match="is no number, and no rule"):
        ptsp_sql.plan_experiment(spec(f'{SMALL}time_limit = "{rule}"\nalgorithms = "vns"'))


def test_a_budget_may_be_text_and_a_drawn_seed_repeats(db, customers):
    assert ptsp_sql.solve(customers, algorithm="vnd", time_limit="5").status == "completed"
    drawn = [
        ptsp_sql.solve(customers, algorithm="random-best", iterations=1, seed=None) for _ in "ab"
    ]
    assert drawn[0].seed != drawn[1].seed
    assert ptsp_sql.repeat_run(drawn[1].run_id).tour_id == drawn[1].tour_id
