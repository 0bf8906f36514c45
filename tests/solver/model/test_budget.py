from dataclasses import FrozenInstanceError

import pytest

from ptsp_solver import Budget, Control, Problem, SolverError


def test_a_budget_is_typed_and_cannot_change():
    budget = Budget("1.5", "20", "2")
    assert budget == Budget(time_limit=1.5, iterations=20, threads=2)
    assert Budget() == Budget(None, None, 1) == Budget(threads=None)
    with pytest.raises(FrozenInstanceError):
        budget.threads = 0


@pytest.mark.parametrize(
    ("name", "wrong"),
    [
        ("time_limit", [0, -1, float("nan"), "soon"]),
        ("iterations", [0, 2.5]),
        ("threads", [0, 257, "all"]),
    ],
)
def test_a_senseless_limit_is_refused_by_name(name, wrong):
    for value in wrong:
        with pytest.raises(SolverError, match=name.replace("_", " ")):
            Budget(**{name: value})


@pytest.mark.parametrize(
    ("budget", "limits"),
    [(Budget(), (3, None)), (Budget(iterations=5), (None, 5)), (Budget(time_limit=9), (9, None))],
)
def test_an_algorithms_default_applies_only_without_any_limit(budget, limits):
    control = Control(Problem([[0, 0]]), budget)
    control.default_budget(seconds=3)
    assert (control.time_limit, control.iteration_limit) == limits
