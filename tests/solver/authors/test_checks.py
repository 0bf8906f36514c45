"""Each check passes a sound algorithm, and finds one that breaks its rule."""

import contextlib
import dataclasses
import itertools
import signal
import sys

import numpy as np
import pytest

import truth
from ptsp_solver import Algorithm, Kind, SolverError, check_algorithm, objective, solve
from ptsp_solver._checks.cases import solved_problem


def sound(problem, control, tries=1):
    control.offer(control.rng.permutation(problem.n))
    while not control.should_stop():
        for _ in range(tries):
            control.offer(control.rng.permutation(problem.n))
        control.iterations += 1
    return control.best_tour


def loses_a_node(problem, control):
    return sound(problem, control)[: -1 if problem.depot else None]


def divides_by_p(problem, control):
    return sound(problem, control, tries=min(1, round(1 / float(problem.p.max()))))


def exits(problem, control):
    sys.exit(3)


def has_no_tour_when_stopped_at_once(problem, control):
    if control.iteration_limit or control.time_limit or not control.should_stop():
        sound(problem, control)


def does_one_more(problem, control):
    sound(problem, control)
    control.iterations += 1


def never_counts(problem, control):
    while not control.should_stop():
        control.offer(np.arange(problem.n))


def never_asks(problem, control):
    while True:
        with contextlib.suppress(Exception):
            control.offer(np.arange(problem.n))


def returns_its_worst(problem, control):
    sound(problem, control)
    tours = [control.rng.permutation(problem.n) for _ in range(9)]
    return max(tours, key=control.objective) if control.start is None else control.start


def boasts(problem, control):
    control.optimal = True
    sound(problem, control)


def has_its_own_random_numbers(problem, control, rng=np.random.default_rng(0)):  # noqa: B008
    control.rng = rng
    sound(problem, control)


def ignores_the_start(problem, control):
    return np.arange(problem.n)


def ignores_the_clock(problem, control):
    control.time_limit = None if control.time_limit is None else 1e9
    sound(problem, control)


def ignores_ctrl_c(problem, control):
    sound(problem, control)
    while control.stop.is_set():
        control.should_stop()


@pytest.mark.parametrize("kind", Kind)
def test_a_sound_algorithm_has_no_findings(kind):
    assert check_algorithm(sound, {"tries": 2}, kind=kind) == []


@pytest.mark.parametrize(
    ("function", "rule", "words"),
    [
        (loses_a_node, "tour", "(mixed probabilities and a depot): SolverError: a tour must list"),
        (
            divides_by_p,
            "tour",
            "(p = 0): ZeroDivisionError: float division by zero (test_checks.py",
        ),
        (exits, "tour", "SystemExit: 3"),
        (has_no_tour_when_stopped_at_once, "tour", "request to stop): SolverError: no tour"),
        (does_one_more, "iterations", "4 iterations with a budget of 3"),
        (returns_its_worst, "best", "return control.best_tour"),
        (boasts, "optimal", "(n = 7): it calls"),
        (has_its_own_random_numbers, "seed", "control.rng"),
        (ignores_the_start, "start", "from a start of 36"),
        (ignores_ctrl_c, "stop", "it went on"),
    ],
)
def test_a_broken_rule_is_the_one_finding(function, rule, words):
    (finding,) = check_algorithm(function)
    assert finding.rule == rule
    assert words.replace("float ", "") in str(finding).replace("float ", "")


@pytest.mark.parametrize(
    ("function", "rule"),
    [(never_counts, "iterations"), (never_asks, "iterations"), (ignores_the_clock, "time")],
)
def test_an_endless_run_is_ended(function, rule):
    (finding,) = check_algorithm(function, patience=0.5 if rule == "time" else 0.05)
    assert (finding.rule, "still running" in finding.message) == (rule, True)


def test_a_finding_has_the_problem_that_shows_it():
    (finding,) = check_algorithm(divides_by_p)
    with pytest.raises(ZeroDivisionError):
        solve(finding.problem, divides_by_p)


def test_stated_limits_are_heeded():
    sizes = set()

    def by_angle(problem, control):
        sizes.add(problem.n)
        return np.argsort(np.arctan2(*problem.coordinates.T))

    assert {finding.rule for finding in check_algorithm(by_angle)} == {"tour", "start"}
    sizes.clear()
    limits = {"needs_coordinates": True, "constructs": True, "max_nodes": 6}
    assert check_algorithm(dataclasses.replace(Algorithm.of(by_angle), **limits)) == []
    assert max(sizes) == 6


@pytest.mark.parametrize("kind", Kind)
def test_the_start_that_is_called_optimal_is_so(kind):
    problem, tour = solved_problem(kind, 7)
    values = [objective(problem, [0, *rest]) for rest in itertools.permutations(range(1, 6))]
    assert objective(problem, tour) == min(values, key=problem.objective.loss)
    problem, tour = solved_problem(kind, 40)
    assert truth.length(problem.distance_matrix(), list(tour)) == problem.n == 36


def test_ctrl_c_ends_the_checks():
    def interrupted(problem, control):
        signal.raise_signal(signal.SIGINT)
        return np.arange(problem.n)

    with pytest.raises(KeyboardInterrupt):
        check_algorithm(interrupted)


@pytest.mark.parametrize("mistake", [{"parameters": {"x": 1}}, {"iterations": 0}, {"patience": 0}])
def test_a_mistake_in_the_call_is_an_error_and_no_finding(mistake):
    with pytest.raises(SolverError):
        check_algorithm(sound, **mistake)
