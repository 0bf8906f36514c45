import json

import numpy as np
import pytest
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
