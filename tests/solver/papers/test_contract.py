"""What every published method owes its callers."""

import itertools
import threading

import numpy as np
import pytest

from ptsp_solver import Problem, SolverError, objective, solve, uniform_points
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

rng = np.random.default_rng(0)
POINTS, ONE_WAY = rng.random((16, 2)), rng.random((16, 16))
AWKWARD = {
    **{f"{n} nodes": Problem(POINTS[:n], p=0.5) for n in (1, 2, 3, 4)},
    **{f"p = {p}": Problem(POINTS, p=p) for p in (0, 1e-9, 1)},
    "equal points": Problem(np.ones((9, 2)), p=0.5),
    "line": Problem(POINTS * [1, 0], p=0.5),
    "grid": Problem(list(itertools.product(range(4), repeat=2)), metric="euc_2d", p=0.5),
    "far from the origin": Problem(1e7 + POINTS, p=0.3),
    "sphere": Problem(POINTS * 80, metric="haversine", p=0.3),
    "mixed": Problem(POINTS, p=np.resize([0, 1e-9, 1, 0.4], 16), depot=5),
    "depot alone": Problem(POINTS, p=1e-9, depot=15),
    "asymmetric": Problem(matrix=ONE_WAY, p=rng.random(16)),
    "asymmetric pair": Problem(matrix=ONE_WAY[:2, :2], p=0.5),
    "forbidden arcs": Problem(matrix=np.where(ONE_WAY > 0.7, 1e12, ONE_WAY), p=[1, 0.99] * 8),
}


@every_variant
def test_ends_with_a_tour_on_awkward_input(name, parameters):
    # Descents get no budget: they must end by themselves.
    budget = 3 if "acs" in name or name in ("random-best", "genetic", "vns") else None
    for case, problem in AWKWARD.items():
        if ENTRIES[name].needs_coordinates and problem.coordinates is None:
            with pytest.raises(SolverError, match="needs coordinates"):
                solve(problem, name)
            continue
        outcome = solve(problem, name, parameters, iterations=budget)
        assert sorted(outcome.tour) == list(range(problem.n)), case
        assert outcome.tour[0] == (problem.depot or 0), case
        traced = outcome.trace[-1].objective
        if name in ("acs", "inversion", "chain-exchange") or "objective" in parameters:
            assert traced <= outcome.objective * (1 + 1e-9), case
        else:
            assert traced == pytest.approx(outcome.objective, rel=1e-9, abs=0), case


@every_variant
def test_a_seed_repeats_however_the_work_is_sliced(name, parameters, monkeypatch):
    problem = Problem(uniform_points(25), p=np.linspace(0.1, 1, 25))
    whole = solve(problem, name, parameters, iterations=4, seed=7)
    monkeypatch.setattr("ptsp_solver._papers.shared.slices._STEPS_IN_A_SLICE", 1)
    sliced = solve(problem, name, parameters, iterations=4, seed=7)
    assert np.array_equal(whole.tour, sliced.tour)
    assert whole.iterations <= 4


@every_variant
@pytest.mark.parametrize("checks", [1, 2, 3, 4, 9])
def test_stops_when_asked(name, parameters, checks, monkeypatch):
    stop, calls, out_of_time = threading.Event(), itertools.count(1), Control.out_of_time

    def stopping(control):
        count = next(calls)
        assert count < checks + 25, "the method goes on"
        if count == checks:
            stop.set()
        return out_of_time(control)

    monkeypatch.setattr(Control, "out_of_time", stopping)
    outcome = solve(Problem(uniform_points(40), p=0.3), name, parameters, stop=stop)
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
    assert np.array_equal(fed.tour, started.tour)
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
