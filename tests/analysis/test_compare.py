import json
import re

import numpy as np
import pytest
from polars.testing import assert_frame_equal
from scipy import stats

import ptsp_sql
from analysis import synthetic
from ptsp_sql import PtspError, PtspWarning

RUNS = synthetic.random_runs(instances=10)


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    db = tmp_path_factory.mktemp("trial") / "store.duckdb"
    synthetic.store(db, RUNS)
    return db


@pytest.mark.filterwarnings("error", "ignore:.*unequal numbers of runs")
def test_the_tables_equal_scipy_on_the_means_over_seeds(trial):
    found = ptsp_sql.compare("trial", test="t", correction="bonferroni", confidence=0.9, db=trial)
    for problem, scenarios in [("ptsp", 20), ("hppit", 10)]:
        gaps = {a: list(g.values()) for a, g in synthetic.mean_gaps(RUNS, problem).items()}
        pairs = found.pairs.filter(problem=problem).to_dicts()
        assert [row["scenarios"] for row in pairs] == [scenarios] * 3
        for row in pairs:
            result = stats.ttest_rel(gaps[row["variant"]], gaps[row["rival"]])
            assert row["difference"] <= 0
            assert row["p_value"] == pytest.approx(result.pvalue)
            assert row["p_adjusted"] == pytest.approx(min(1, 3 * result.pvalue))
            assert row["significant"] == (3 * result.pvalue < 0.1)
            assert (row["low"], row["high"]) == pytest.approx(result.confidence_interval(0.9))
        for row in found.standings.filter(problem=problem).to_dicts():
            interval = stats.ttest_1samp(gaps[row["variant"]], 0).confidence_interval(0.9)
            assert (row["low"], row["high"]) == pytest.approx(interval)
        friedman = found.friedman.filter(problem=problem)["statistic", "p_value"].row(0)
        assert friedman == pytest.approx(tuple(stats.friedmanchisquare(*gaps.values())))
    first = found.scenarios.filter(instance="ptsp-0", scenario="p=0.2", variant="c")
    values = [run["objective"] for run in RUNS[3:6]]
    interval = stats.t.interval(0.9, 2, np.mean(values), stats.sem(values))
    assert first["low", "high"].row(0) == pytest.approx(interval)


def test_many_seeds_on_few_instances_prove_nothing(db):
    runs = [
        {"algorithm": algorithm, "instance": i, "seed": seed, "objective": value + i + seed / 99}
        for algorithm, value in [("good", 10), ("bad", 20)]
        for i in range(3)
        for seed in range(30)
    ]
    synthetic.store(db, runs)
    with pytest.warns(PtspWarning, match="only 3 instances"):
        pairs = ptsp_sql.compare("trial").pairs
    columns = "variant", "scenarios", "wins", "p_value", "significant"
    assert pairs[columns].rows() == [("good", 3, 3, 0.25, False)]


def test_missing_results_are_left_out_and_reported(db):
    runs = [r for r in synthetic.random_runs(instances=3) if r["problem"] == "ptsp"]
    for run in runs:
        if (run["algorithm"], run["instance"]) == ("c", 0):
            run |= {"status": "failed", "objective": None, "tour": None}
    synthetic.store(db, runs)
    with pytest.warns(PtspWarning):
        found = ptsp_sql.compare("trial", baseline="a")
    assert found.pairs["variant", "rival", "scenarios"].rows() == [("b", "a", 6), ("c", "a", 4)]
    assert found.friedman["scenarios"].item() == 4
    assert "no result for c" in found.cautions[1]
    assert "leaves out 6 runs" in found.cautions[2]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"experiment": "trail"}, "did you mean 'trial'"),
        ({"test": "z"}, "wilcoxon, permutation, t"),
        ({"correction": None}, "no correction None"),
        ({"confidence": 95}, "such as 0.95"),
        ({"baseline": "d"}, "no variant 'd'"),
        ({"algorithms": ["a", "d*"]}, "no algorithm 'd.'; choose from: 'a', 'b', 'c'"),
        ({"instances": "hppit*", "scenarios": "p=0.2"}, "meets all the filters"),
        ({"against": "best"}, "one of stored, experiment"),
        ({"against": "bound"}, "none of the compared scenarios has a bound"),
        ({"against": "reference", "source": "me"}, "has the source 'me'"),
        ({"source": "me"}, "goes with --against"),
    ],
)
def test_mistakes_are_named(trial, given, message):
    with pytest.raises(PtspError, match=message):
        ptsp_sql.compare(**{"experiment": "trial"} | given, db=trial)


def test_the_command_prints_all_tables_or_exports_one(trial, ptsp, tmp_path):
    command = "--db", trial, "compare", "trial", "--test", "t"
    assert {"Standings", "Friedman", "Pairs", "Scenarios"} <= set(ptsp(*command).stdout.split())
    assert len(json.loads(ptsp(*command, "--format", "json").stdout)) == 6
    ptsp(*command, "--table", "standings", "-o", "standings.tex")
    mean_gap = np.mean(list(synthetic.mean_gaps(RUNS, "ptsp")["a"].values()))
    assert f"ptsp & a & 20 & 0 & 20 & {mean_gap:.4g} &" in (tmp_path / "standings.tex").read_text()


quiet = pytest.mark.filterwarnings("ignore::ptsp_sql.PtspWarning")


def compared(db, rows, **given):
    """Store rows of algorithm, instance, objective and any further fields, and compare."""
    runs = [
        {"algorithm": a, "instance": i, "objective": v} | dict(*more) for a, i, v, *more in rows
    ]
    synthetic.store(db, runs)
    return ptsp_sql.compare("trial", **given)


def says(comparison, pattern):
    return any(re.search(pattern, caution) for caution in comparison.cautions)


@quiet
def test_without_options_it_agrees_with_the_views(trial):
    found = ptsp_sql.compare("trial", db=trial)
    for table, view in [(found.standings, "standings"), (found.scenarios, "ranks")]:
        table = table.drop("low", "high")
        stored = ptsp_sql.query(f"FROM {view}", db=trial).select(table.columns)
        assert_frame_equal(table, stored, check_row_order=False)


@quiet
def test_filters_rank_anew_and_leave_the_gaps(trial):
    chosen = {"algorithms": ["b", "c"], "instances": ["ptsp-*"], "scenarios": "p=0.7"}
    found = ptsp_sql.compare("trial", against="experiment", **chosen, db=trial).scenarios
    everything = synthetic.mean_gaps(RUNS, "ptsp")
    gaps = np.array(
        [[everything[a]["ptsp", f"ptsp-{i}", "p=0.7"] for a in "bc"] for i in range(10)]
    )
    found = found.sort("instance", "variant")
    assert found["gap"].to_list() == pytest.approx(gaps.ravel().tolist(), abs=1e-7)
    assert found["rank"].to_list() == stats.rankdata(gaps, axis=1).ravel().tolist()


@quiet
def test_nobody_wins_or_leads_unopposed(db):
    rows = [(a, i, 10 + k) for k, a in enumerate("abc") for i in range(2)]
    found = compared(db, rows + [("alone", i, 5) for i in range(2, 5)])
    assert found.standings["variant", "wins", "mean_rank", "mean_gap"].rows() == [
        *[("a", 2, 1, 0), ("b", 0, 2, 10), ("c", 0, 3, 20), ("alone", 0, None, None)]
    ]
    assert found.friedman["variants", "scenarios"].row(0) == (3, 2)
    assert says(found, r"on 3 PTSP scenarios only one variant has a result \(alone\)")
    assert r"\textbf{5" not in found.latex() + found.latex("best")
    assert ptsp_sql.compare("trial", variants="a").standings["wins", "mean_rank"].row(0) == (
        0,
        None,
    )


@quiet
def test_unequal_effort_gets_notes_and_equal_effort_none(db):
    rows = [("slow", 0, 9, {"seconds": 0.3, "threads": 1, "seed": seed}) for seed in range(3)]
    rows += [("fair", 0, 9, {"seconds": 0.2, "threads": 1, "seed": seed}) for seed in range(3)]
    rows += [("quick", 0, 8, {"seconds": 0.003, "threads": 8}), ("untimed", 0, 7)]
    found = compared(db, rows)
    assert says(found, "slow took 0.3 s a run and quick 0.003 s")
    assert says(found, "no time is recorded for untimed")
    assert says(found, "numbers of runs, such as 1 for quick and 3 for slow")
    assert says(found, "numbers of threads, such as 1 for fair and 8 for quick")
    assert ptsp_sql.compare("trial", variants=["slow", "fair"]).cautions == found.cautions[:1]


@quiet
def test_each_yardstick(db):
    rows = [("a", 0, 100), ("b", 0, 110), ("a", 1, 20), ("b", 1, 10)]
    found = compared(db, [*rows, ("unrelated", 0, 50, {"experiment": None})])
    assert says(found, "on 1 PTSP scenario the gaps are to a better run from outside")
    for value, kind, source in [
        (125, "best_known", "old"),
        (80, "best_known", "new"),
        (40, "bound", "new"),
    ]:
        ptsp_sql.import_references(value=value, kind=kind, source=source, instance="ptsp-0", p=0.5)
    for given, expected in [
        ({}, [100, 120, 0, 100]),
        ({"against": "experiment"}, [0, 10, 0, 100]),
        ({"against": "reference"}, [25, 37.5, None, None]),
        ({"against": "reference", "source": "old"}, [-20, -12, None, None]),
        ({"against": "bound"}, [150, 175, None, None]),
    ]:
        found = ptsp_sql.compare("trial", **given)
        assert found.scenarios["gap"].to_list() == expected
        assert found.scenarios["variant", "rank"].rows() == [("a", 1), ("b", 2), ("b", 1), ("a", 2)]
        assert says(found, "is missing on 1 PTSP scenario") == (None in expected)
        assert not says(found, "beats")
    ptsp_sql.import_references(value=15, kind="optimal", source="new", instance="ptsp-1", p=0.5)
    assert says(ptsp_sql.compare("trial"), "on 1 PTSP scenario a run beats the stored optimum")


@quiet
def test_hppit_gaps_stay_bounded_near_a_best_of_zero(db):
    # The profits sum to 30, so the floor is 1.5.
    bests = [1e-9, 0, -1e-3, 1.5, 30]
    rows = [
        (name, i, best - loss, {"problem": "hppit"})
        for i, best in enumerate(bests)
        for name, loss in [("a", 0), ("b", 0.3)]
    ]
    found = compared(db, rows)
    assert found.scenarios.filter(variant="b")["gap"].to_list() == [20, 20, 20, 20, 1]
    assert says(found, "close to it on 3 HPPIT scenarios")
    gaps = ptsp_sql.query("FROM reference_gaps WHERE variant = 'b' ORDER BY run_id")
    assert gaps["experiment_gap"].to_list() == pytest.approx([20, 20, 20, 20, 1])


@quiet
def test_runs_that_left_the_file_are_left_out_unless_asked_for(db):
    rows = [
        ("mine", 0, 5, {"run_key": "old", "provenance": {"code": "a1"}}),
        ("mine", 0, 8, {"run_key": "new", "provenance": {"code": "b2"}}),
        ("theirs", 0, 10, {"provenance": {"imported": True}}),
    ]
    assert compared(db, rows).standings.height == 3
    ptsp_sql.query("INSERT INTO planned_runs VALUES (1, 'new')", write=True)
    found = ptsp_sql.compare("trial", against="experiment")
    assert found.standings["variant", "mean_gap"].rows() == [("mine", 0), ("theirs", 25)]
    assert says(found, r"leaves out 1 run that .* \(mine code=a1\); --retired")
    found = ptsp_sql.compare("trial", retired=True)
    assert found.standings["variant"].to_list() == ["mine code=a1", "mine code=b2", "theirs"]
    assert says(found, "draws on 1 run")


@quiet
def test_a_connection_of_the_user_serves_too(trial):
    with ptsp_sql.connect(trial) as connection:
        assert ptsp_sql.compare("trial", db=connection).standings.height == 6
        assert not connection.sql("FROM duckdb_views() WHERE view_name LIKE 'compared%'").fetchall()
