"""The algorithms that run as queries, against brute force and the kernels."""

import itertools
import json
import subprocess
import sys
import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ptsp_sql
import truth
from ptsp_solver import Problem, SolverError, objective, solve, uniform_points
from ptsp_solver._model.control import Control
from ptsp_sql._solving.sql_methods import ALGORITHMS
from ptsp_sql._solving.sql_methods.database import as_list, as_tour, loaded

NAMES = [entry.name for entry in ALGORITHMS]


@st.composite
def problems(draw, least, most):
    """Matrices with ties, symmetric or not, and probabilities that include 0 and 1."""
    n, rng = draw(st.integers(least, most)), np.random.default_rng(draw(st.integers(0, 9999)))
    matrix = rng.integers(0, 20, (n, n))
    p = rng.choice([0, 1, *rng.random(6)], n)
    depot = draw(st.sampled_from([None, n - 1]))
    return Problem(matrix=matrix + matrix.T if draw(st.booleans()) else matrix, p=p, depot=depot)


def value(problem, tour):
    return truth.expected_length(problem.distances.matrix, problem.p, list(tour))


def reversals(tour):
    for first, size in itertools.product(range(len(tour)), range(2, len(tour))):
        turned = np.roll(tour, -first)
        yield [*turned[:size][::-1], *turned[size:]]


@settings(max_examples=20)
@given(problems(1, 30))
def test_nearest_neighbor_gives_the_kernels_tour(problem):
    built = solve(problem, "sql-nearest-neighbor").tour
    assert np.array_equal(built, solve(problem, "nearest-neighbor").tour)


def test_nearest_neighbor_continues_over_several_queries():
    problem = Problem(uniform_points(450, side=30), metric="euc_2d", depot=17)
    built = solve(problem, "sql-nearest-neighbor").tour
    assert np.array_equal(built, solve(problem, "nearest-neighbor").tour)


@settings(max_examples=40)
@given(problems(3, 9), st.integers(0, 99))
def test_the_best_reversal_and_its_delta_are_exact(problem, seed):
    tour = np.random.default_rng(seed).permutation(problem.n)
    with loaded(problem, Control(problem)) as database:
        ((delta, after),) = database.ask("best_reversal", tour=as_list(tour))
    best = min(value(problem, other) for other in reversals(tour))
    assert value(problem, tour) + delta == pytest.approx(best, abs=1e-9)
    assert value(problem, as_tour(after)) == pytest.approx(best, abs=1e-9)


@settings(max_examples=15)
@given(problems(1, 12))
def test_two_opt_descends_to_a_local_optimum(problem):
    outcome = solve(problem, "sql-2-opt", start=np.arange(problem.n))
    assert all(value(problem, t) > outcome.objective - 1e-7 for t in reversals(outcome.tour))
    assert len(outcome.trace) == outcome.iterations + 1
    assert outcome.trace[-1].objective == pytest.approx(outcome.objective)


def test_two_opt_ends_beside_forbidden_arcs():
    matrix = np.random.default_rng(0).random((12, 12))
    problem = Problem(matrix=np.where(matrix > 0.8, 1e18, matrix), p=1)
    outcome = solve(problem, "sql-2-opt", start=np.arange(12))
    assert outcome.objective < 12 < objective(problem, np.arange(12))


@settings(max_examples=25)
@given(problems(1, 7), st.sampled_from([5, 8]))
def test_exact_equals_brute_force(problem, nodes_in_a_query):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ptsp_sql._solving.sql_methods.exact._NODES_IN_A_QUERY", nodes_in_a_query)
        outcome = solve(problem, "sql-exact", start=np.arange(problem.n))
    assert outcome.optimal
    assert outcome.objective == pytest.approx(truth.optimum(problem.distances.matrix, problem.p))


def test_exact_claims_nothing_on_a_spent_budget():
    outcome = solve(Problem(uniform_points(12), p=0.9), "sql-exact", iterations=1)
    assert (outcome.iterations, outcome.optimal) == (1, False)


@pytest.mark.parametrize("name", NAMES)
def test_a_stopped_run_gives_a_tour(name):
    stop = threading.Event()
    stop.set()
    outcome = solve(Problem(uniform_points(12), p=0.3), name, stop=stop)
    assert sorted(outcome.tour) == list(range(12))
    assert (outcome.interrupted, outcome.optimal, outcome.iterations) == (True, False, 0)


def test_a_stop_interrupts_a_running_query(monkeypatch):
    problem, checks = Problem(uniform_points(5)), itertools.count()
    endless = "WITH RECURSIVE t(i) AS (SELECT 1 UNION ALL SELECT i FROM t) SELECT count(*) FROM t"
    with loaded(problem, Control(problem)) as database:
        monkeypatch.setattr("ptsp_sql._store.database.session.statement", lambda _: endless)
        monkeypatch.setattr(Control, "out_of_time", lambda _: next(checks) > 3)
        assert database.ask("endless") is None


@pytest.mark.parametrize("entry", ALGORITHMS, ids=NAMES)
def test_too_many_nodes_are_refused(entry):
    with pytest.raises(SolverError, match=f"at most {entry.max_nodes:,} nodes"):
        solve(Problem(uniform_points(entry.max_nodes + 1)), entry.name)


def test_runs_are_stored_like_any_other(ptsp, db, customers):
    for name in NAMES:
        assert f"{name} (ptsp)" in ptsp("algorithms").stdout
        ptsp("solve", customers, "--algorithm", name)
    ptsp("solve", customers, "--algorithm", "vnd", "--set", "construction=sql-nearest-neighbor")
    rows = ptsp_sql.query(
        "SELECT algorithm, objective, expected_length FROM results "
        "JOIN expected_lengths USING (tour_id, scenario_id) ORDER BY run_id"
    )
    assert rows["algorithm"].to_list() == [*NAMES, "vnd"]
    assert np.allclose(rows["objective"], rows["expected_length"])
    assert all(len(ptsp_sql.get_trace(run)) for run in (1, 2, 3))


def test_a_new_process_can_solve_with_them(db, customers):
    words = ["solve", customers, "--algorithm", "sql-exact", "--format", "json"]
    printed = subprocess.check_output([sys.executable, "-m", "ptsp_sql", *words])
    assert json.loads(printed)["optimal"]


def test_registering_loads_nothing_heavy():
    heavy = "{'numba', 'duckdb', 'polars'} & set(sys.modules)"
    code = f"import sys, ptsp_sql._solving.sql_methods; print({heavy})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
