"""What every published method owes its callers."""

import itertools
import threading

import numpy as np
import pytest

from ptsp_solver import (
    Kind,
    Problem,
    SolverError,
    check_algorithm,
    objective,
    solve,
    uniform_points,
)
from ptsp_solver._checks.cases import awkward_problems
from ptsp_solver._model.control import Control
from ptsp_solver._papers.catalog import ALGORITHMS

ENTRIES = {entry.name: entry for entry in ALGORITHMS}
VARIANTS = [
    *((name, {}) for name in ENTRIES),
    *((name, {"strategy": "best"}) for name in ("2-p-opt", "1-shift", "vns")),
    *(("pacs", {"objective": choice}) for choice in ("depth", "sample")),
    ("genetic", {"generators": "adaptive", "selection": "tournament"}),
    ("genetic", {"generators": "nn1+nn2", "selection": "proportionate"}),
    *(
        (name, setting)
        for name in ("inversion", "chain-exchange")
        for setting in ({"strategy": "first"}, {"gain": "exact"})
    ),
]
every_variant = pytest.mark.parametrize(("name", "parameters"), VARIANTS, ids=str)

POINTS = np.random.default_rng(0).random((16, 2))
AWKWARD = awkward_problems(Kind.PTSP)


@every_variant
def test_passes_the_checks_for_authors(name, parameters):
    # Descents get no budget: they must end by themselves.
    budget = 3 if "acs" in name or name in ("random-best", "genetic", "vns") else None
    findings = check_algorithm(name, parameters, iterations=budget, patience=60)
    # These follow another value than the exact objective, and return what is best by that.
    if name in ("acs", "inversion", "chain-exchange") or "objective" in parameters:
        findings = [finding for finding in findings if finding.rule != "best"]
    assert findings == []


@pytest.mark.parametrize("name", ["acs", "inversion", "chain-exchange", "vnd"])
def test_a_tour_starts_at_the_depot_and_the_trace_is_no_worse(name):
    for case, problem in AWKWARD.items():
        outcome = solve(problem, name, iterations=3)
        assert sorted(outcome.tour) == list(range(problem.n)), case
        assert outcome.tour[0] == (problem.depot or 0), case
        assert outcome.trace[-1].objective <= outcome.objective * (1 + 1e-9), case


@pytest.mark.parametrize("name", [name for name in ENTRIES if ENTRIES[name].needs_coordinates])
def test_a_matrix_is_refused_where_coordinates_are_needed(name):
    with pytest.raises(SolverError, match="needs coordinates"):
        solve(AWKWARD["an asymmetric matrix"], name)


@every_variant
def test_a_seed_repeats_however_the_work_is_sliced(name, parameters, monkeypatch):
    problem = Problem(uniform_points(25), p=np.linspace(0.1, 1, 25))
    whole = solve(problem, name, parameters, iterations=4, seed=7)
    monkeypatch.setattr("ptsp_solver._papers.shared.slices._STEPS_IN_A_SLICE", 1)
    sliced = solve(problem, name, parameters, iterations=4, seed=7)
    assert np.array_equal(whole.tour, sliced.tour)
    assert whole.iterations <= 4


@pytest.mark.parametrize("name", ["nearest-neighbor", "vns"])
@pytest.mark.parametrize("checks", [1, 2, 9])
def test_a_run_is_marked_only_if_it_was_interrupted(name, checks, monkeypatch):
    stop, calls, out_of_time = threading.Event(), itertools.count(1), Control.out_of_time

    def stopping(control):
        count = next(calls)
        assert count < checks + 25, "the method goes on"
        if count == checks:
            stop.set()
        return out_of_time(control)

    monkeypatch.setattr(Control, "out_of_time", stopping)
    outcome = solve(Problem(uniform_points(40), p=0.3), name, stop=stop)
    assert sorted(outcome.tour) == list(range(40))
    assert outcome.interrupted == (next(calls) > checks)


@pytest.mark.parametrize("name", [name for name, entry in ENTRIES.items() if entry.constructs])
def test_a_construction_cut_short_still_gives_a_reasonable_tour(name):
    problem, stop = Problem(uniform_points(300)), threading.Event()
    stop.set()
    assert solve(problem, name, stop=stop).objective < 0.5 * objective(problem, np.arange(300))


@pytest.mark.parametrize("name", [name for name, entry in ENTRIES.items() if entry.constructs])
def test_a_construction_feeds_an_improver(name):
    problem = Problem(POINTS, p=0.4)
    built = solve(problem, name)
    fed, started = (
        solve(problem, "vnd", {"construction": name}),
        solve(problem, "vnd", start=built.tour),
    )
    # A run from a start may be turned round, to keep the direction of that.
    assert started.tour.tolist() in (fed.tour.tolist(), np.roll(fed.tour[::-1], 1).tolist())
    assert fed.objective <= built.objective * (1 + 1e-12)


@pytest.mark.parametrize("name", ["vns", "pacs", "pacs-local-search", "random-best", "genetic"])
def test_a_search_keeps_a_start_that_it_cannot_beat(name):
    problem = Problem(uniform_points(40), p=0.3)
    good = solve(problem, "vns")
    assert solve(problem, name, start=good.tour, iterations=1).objective <= good.objective * (
        1 + 1e-12
    )


@pytest.mark.parametrize("name", [name for name, entry in ENTRIES.items() if entry.max_nodes])
def test_too_many_nodes_are_refused(name):
    with pytest.raises(SolverError, match="at most"):
        solve(Problem(np.zeros((5001, 2))), name)
