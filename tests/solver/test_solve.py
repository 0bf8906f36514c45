import numpy as np
import pytest

import processes
from ptsp_solver import Problem, SolverError, solve

POINTS = np.random.default_rng(0).random((12, 2))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "needs coordinates, a matrix or profits"),
        ({"coordinates": [1, 2]}, "shape"),
        ({"coordinates": [[0, np.nan]]}, "finite"),
        ({"coordinates": [[0, 91]], "metric": "haversine"}, "latitudes"),
        ({"coordinates": POINTS, "metric": "explicit"}, "does not apply"),
        ({"coordinates": POINTS, "matrix": np.eye(12)}, "not both"),
        ({"coordinates": POINTS, "p": 1.5}, "from 0 to 1"),
        ({"coordinates": POINTS, "p": np.nan}, "from 0 to 1"),
        ({"coordinates": POINTS, "p": [0.5, 0.5]}, "12 nodes, but 2 probabilities"),
        ({"coordinates": POINTS, "depot": 12}, "from 0 to 11"),
        ({"coordinates": POINTS, "profits": np.eye(3)}, "profits for 3"),
        ({"matrix": np.ones((2, 3))}, "square"),
        ({"matrix": [[0, -1], [1, 0]]}, "negative"),
        ({"profits": np.eye(3), "p": 0.5}, "no probabilities"),
    ],
)
def test_a_malformed_problem_is_refused(arguments, cause):
    with pytest.raises(SolverError, match=cause):
        Problem(**arguments)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"algorithm": "vnz"}, "did you mean vn"),
        ({"algorithm": "tb1"}, "tb1 is an algorithm for HPPIT"),
        ({"parameters": {"exakt": True}}, "no parameter 'exakt'; it takes: exact"),
        ({"parameters": {"exact": "maybe"}}, "true or false"),
        ({"algorithm": "vns", "parameters": {"patience": 2.5}}, "a whole number"),
        ({"algorithm": "radial-sort", "start": range(12)}, "takes no start"),
        (
            {"algorithm": "vnd", "parameters": {"construction": "vns"}, "start": range(12)},
            "vns is not a construction",
        ),
        ({"time_limit": float("nan")}, "the time limit must be"),
        ({"iterations": 0}, "at least 1"),
        ({"seed": -1}, "at least 0"),
        ({"threads": 0}, "from 1 to 256"),
    ],
)
def test_a_malformed_request_is_refused(arguments, cause):
    with pytest.raises(SolverError, match=cause):
        solve(Problem(POINTS), **arguments)


def test_parameters_may_be_text_and_come_back_typed():
    outcome = solve(Problem(POINTS, p=0.5), "vns", {"patience": "3"})
    assert outcome.parameters["patience"] == 3
    assert outcome.parameters["construction"] == "farthest-insertion"


def test_a_first_run_is_not_charged_for_importing_numba():
    code = """
import sys
import ptsp_solver
from ptsp_solver._model.clock import Clock

clocks, start = [], Clock.__init__
Clock.__init__ = lambda clock: start(clock) or clocks.append(clock)

def hear(event, arguments):
    if event == "import" and clocks and not clocks[0].is_paused:
        print(arguments[0])

sys.addaudithook(hear)
ptsp_solver.solve(ptsp_solver.Problem([[0, 0], [1, 1]]), lambda problem, control: [0, 1])
print(len(clocks))
"""
    assert processes.python(code).stdout.split() == ["1"]
