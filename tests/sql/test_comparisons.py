"""The views of gaps, ranks and convergence, against plain Python."""

import itertools

import numpy as np
import pytest
from scipy import stats

import ptsp_sql
from analysis import synthetic
from ptsp_solver import Improvement

RUNS = synthetic.random_runs()
# A better run outside the experiment sets the best stored. The other two must count nowhere.
OUTSIDE = RUNS[0] | {"experiment": None, "objective": 30.0, "trace": []}
ALL = [*RUNS, OUTSIDE]
UNFINISHED = [
    RUNS[0] | {"status": "interrupted", "objective": 99.0},
    RUNS[0] | {"status": "failed", "objective": None, "tour": None},
]


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    db = tmp_path_factory.mktemp("trial") / "store.duckdb"
    synthetic.store(db, ALL + UNFINISHED)
    return lambda relation, order="run_id": ptsp_sql.query(
        f"FROM {relation} WHERE experiment = 'trial' ORDER BY {order}", db=db
    )


def near(values):
    return pytest.approx(values, abs=1e-7)


def test_run_gaps(trial):
    expected = [synthetic.gap(ALL, run, run["objective"]) for run in RUNS]
    assert trial("run_gaps")["gap"].to_list() == near(expected)


@pytest.mark.parametrize("problem", ["ptsp", "hppit"])
def test_ranks_standings_and_wins(trial, problem):
    everything = synthetic.mean_gaps([*RUNS, OUTSIDE | {"algorithm": "outside"}], problem)
    scenarios = sorted(everything["a"])
    gaps = np.array([[everything[a][s] for a in "abc"] for s in scenarios])
    ranks, won = stats.rankdata(gaps, axis=1), gaps == gaps.min(axis=1, keepdims=True)
    assert (ranks % 1).any() or problem == "hppit"

    table = trial("ranks", "instance, scenario, variant").filter(problem=problem)
    assert table["gap"].to_list() == near(gaps.ravel().tolist())
    assert table["rank"].to_list() == ranks.ravel().tolist()

    table = trial("standings", "variant").filter(problem=problem)
    assert table["mean_gap"].to_list() == near(gaps.mean(axis=0).tolist())
    assert table["median_gap"].to_list() == near(np.median(gaps, axis=0).tolist())
    assert table["mean_rank"].to_list() == near(ranks.mean(axis=0).tolist())
    assert table["wins"].to_list() == won.sum(axis=0).tolist()
    assert table["sole_wins"].to_list() == won[won.sum(axis=1) == 1].sum(axis=0).tolist()

    table = trial("head_to_head", "variant, rival").filter(problem=problem)
    differences = [a - b for a, b in itertools.permutations(gaps.T, 2)]
    assert table["wins", "ties", "losses"].rows() == [
        ((d < 0).sum(), (d == 0).sum(), (d > 0).sum()) for d in differences
    ]
    assert table["difference"].to_list() == near([d.mean() for d in differences])


@pytest.mark.parametrize("moment", [0.2, 0.7, 10])
def test_the_value_at_a_time(trial, moment):
    expected = [synthetic.value_at(run, moment) for run in RUNS]
    assert trial(f"values_at({moment})")["objective"].to_list() == expected


def test_times_to_a_target_and_their_distribution(trial):
    times = [synthetic.time_to_gap(ALL, run, 2) for run in RUNS]
    assert None in times
    assert trial("times_to_gap(2)")["seconds"].to_list() == times

    groups = {}
    for run, seconds in zip(RUNS, times, strict=True):
        groups.setdefault((*synthetic.scenario_of(run), run["algorithm"]), []).append(seconds)
    expected = {
        (*key, seconds): (place + 1) / len(group)
        for key, group in groups.items()
        for place, seconds in enumerate(sorted(filter(None, group)))
    }
    table = trial("time_to_gap_distribution(2)", "ALL")
    keys = table["problem", "instance", "scenario", "variant", "seconds"].rows()
    assert dict(zip(keys, table["share"], strict=True)) == near(expected)

    own = "(SELECT *, time_to_target(run_id, objective + loss(problem, {})) AS t FROM run_gaps)"
    assert trial(own.format(0.5))["t"].to_list() == [run["trace"][-1].seconds for run in RUNS]
    assert trial(own.format(-0.5))["t"].is_null().all()


def test_a_run_ends_on_its_result_even_without_a_trace_or_after_a_better_tour(db):
    result = {"objective": 100, "seconds": 2}
    worse = {"algorithm": "acs", "trace": [Improvement(1, 0, 90)]} | result
    untimed = {"algorithm": "untimed", "objective": 100}
    synthetic.store(db, [worse, {"algorithm": "imported"} | result, untimed])
    for moment, expected in [(1, [90, None, None]), (2, [100, 100, None])]:
        values = ptsp_sql.query(f"FROM values_at({moment}) ORDER BY run_id")
        assert values["objective"].to_list() == expected
    assert ptsp_sql.query("FROM times_to_gap(0) ORDER BY run_id")["seconds"].to_list() == [1, 2]


def test_a_variant_names_only_the_settings_that_tell_it_apart(db):
    runs = [
        ("grid x=1", {"parameters": {"x": 1, "same": "s"}, "time_limit": 1}),
        ("grid x=two", {"parameters": {"x": "two", "same": "s"}, "time_limit": 1}),
        ("grid", {"parameters": {"x": None, "same": "s"}, "time_limit": 1}),
        ("grid", {"parameters": {"x": 1}, "experiment": "another"}),
        ("keys", {"parameters": {}}),
        ('keys a."b=true', {"parameters": {'a."b': True}}),
        ("budgets time_limit=0.5", {"time_limit": 0.5}),
        ("budgets iterations=9", {"iteration_limit": 9}),
        ("cores threads=1", {"threads": 1}),
        ("cores threads=2", {"threads": 2, "instance": 1}),
        ("chooses", {"time_limit": 1}),
        ("chooses", {"time_limit": 4, "instance": 1}),
    ]
    synthetic.store(db, [r | {"algorithm": name.split()[0], "objective": 1} for name, r in runs])
    variants = ptsp_sql.query("FROM run_gaps ORDER BY run_id")["variant"]
    assert variants.to_list() == [name for name, _ in runs]


def test_rounding_noise_is_a_tie_and_a_best_of_zero_still_ranks(db):
    values = {"ptsp": [0.1 + 0.2, 0.3, 0.4], "hppit": [-2, 0, -1]}
    runs = [
        {"problem": problem, "algorithm": algorithm, "objective": value}
        for problem in values
        for algorithm, value in zip("abc", values[problem], strict=True)
    ]
    synthetic.store(db, runs)
    ranks = ptsp_sql.query("FROM ranks ORDER BY problem DESC, variant")
    assert ranks["rank"].to_list() == [1.5, 1.5, 3, 3, 1, 2]
    assert ranks["gap"].to_list()[3:] == [None, 0, None]


def test_a_variant_does_not_lead_by_skipping_scenarios(db):
    runs = [("all", 0, 11), ("all", 1, 10), ("some", 0, 10)]
    synthetic.store(db, [{"algorithm": a, "instance": i, "objective": v} for a, i, v in runs])
    standings = ptsp_sql.query("SELECT variant, missing, mean_rank FROM standings")
    assert standings.rows() == [("all", 0, 2), ("some", 1, 1)]


def test_code_tells_variants_apart_and_a_rule_holds_one_together(db):
    runs = [
        ("mine code=a1", 0, 1, {"code": "a1"}),
        ("mine code=b2", 0, 1, {"code": "b2"}),
        ("once", 0, 1, {"code": "c3"}),
        ("once", 1, 1, {"code": "c3", "metadata": {"time_limit_rule": "of another"}}),
        ("vns time_limit=n/6", 0, 1, {"time_limit_rule": "n/6"}),
        ("vns time_limit=n/6", 1, 2, {"time_limit_rule": "n/6"}),
        ("vns time_limit=3", 0, 3, {}),
        ("apart time_limit=n", 0, 6, {"time_limit_rule": "n"}),
        ("apart time_limit=2*n", 1, 12, {"time_limit_rule": "2*n"}),
    ]
    records = [
        {"algorithm": name.split()[0], "instance": i, "time_limit": limit, "provenance": facts}
        for name, i, limit, facts in runs
    ]
    synthetic.store(db, [record | {"objective": 1} for record in records])
    variants = ptsp_sql.query("FROM run_gaps ORDER BY run_id")["variant"]
    assert variants.to_list() == [name for name, *_ in runs]
    board = ptsp_sql.query("FROM leaderboard")
    assert board["runs"].to_list() == [1] * len(runs)
    assert {"mine time_limit=1.0 code=a1", "vns time_limit=n/6"} < set(board["configuration"])
    assert ptsp_sql.query("FROM variants").height == 7


def test_nobody_wins_a_scenario_that_all_rivals_lack(db):
    first = RUNS[0]
    other = next(
        run
        for run in RUNS
        if run["problem"] == first["problem"]
        and synthetic.scenario_of(run) != synthetic.scenario_of(first)
    )
    synthetic.store(db, [first | {"algorithm": "a"}])
    wins = "SELECT wins, sole_wins FROM standings"
    assert ptsp_sql.query(wins).rows() == [(1, 1)]
    synthetic.store(db, [other | {"algorithm": "b"}])
    assert ptsp_sql.query(wins).rows() == [(0, 0), (0, 0)]
