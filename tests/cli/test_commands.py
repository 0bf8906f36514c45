import json
import signal

import numpy as np
import polars as pl
import pytest

import processes
import ptsp_sql


def test_from_a_file_to_a_query(ptsp, customers):
    result = ptsp("solve", customers, "-p", 0.3, "--format", "json", "--tour-out", "best.txt")
    solution = json.loads(result.stdout)
    fixed = "run_id tour_id scenario_id instance algorithm seed objective tour_length seconds tour"
    assert set(fixed.split()) <= solution.keys()
    sql = (
        "select instance, expected_length "
        "from results join expected_lengths using (tour_id, scenario_id)"
    )
    assert json.loads(ptsp("query", sql, "--format", "json").stdout) == [
        {"instance": "customers", "expected_length": pytest.approx(solution["objective"])}
    ]
    again = ptsp(
        "evaluate", "customers", "--tour", "best.txt", "--scenario", "p=0.3", "--format=json"
    )
    assert json.loads(again.stdout)["tour_id"] == solution["tour_id"]


def test_every_listing(ptsp, db, customers):
    assert "(expected length, optimal)" in ptsp("solve", customers, "--tag", "first").stdout
    for words, expected in {
        "list instances": "euclidean",
        "list scenarios customers": "expected_stops",
        "list runs --last 1": "completed",
        "show instance customers": "[bold]NA",
        "show scenario customers file": "0.75",
        "show tour 1 --format markdown": "| HQ |",
        "show run 1": '["first"]',
        "show trace 1 --format csv": "seconds,iteration,objective",
        "scenario add customers -p 0.5": "p=0.5",
        "evaluate customers --tour 1 --samples 100": "interval",
        "algorithms": "auto (ptsp)",
        "algorithms auto --problem ptsp": "true or false",
        "algorithms --format json": '"default": true',
        "schema": "expected_length_at",
        "--db none.duckdb schema leaderboard": "standard deviation",
        "check": "No faults",
        f"--db other.duckdb merge {db.name}": "runs       1",
    }.items():
        assert expected in ptsp(*words.split()).stdout, words
    ptsp("query", "--write", "UPDATE runs SET objective = 1")
    assert "differs" in ptsp("check", status=1).stdout


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("solve", 2, "Missing argument"),
        ("solve absent.tsp", 1, "neither a file nor a stored instance"),
        ("solve customers.csv --set exact", 2, "KEY=VALUE"),
        ("solve customers.csv --start 99999999999", 1, "no stored tour"),
        ("solve customers.csv --probability-column odds", 1, "odds"),
        ("import customers.csv customers.csv --name a", 1, "one instance"),
        ("query", 2, "either SQL or --file"),
        ("query from(runs) -o ptsp.duckdb --format csv", 1, "it is the store"),
        ("--db absent.duckdb list runs", 1, "no store at"),
        ("--db ~no-such-user/a list runs", 1, "no store at"),
        ("--db . list runs", 1, "not a file"),
        ("show run 7", 1, "no run 7"),
        ("list runs --last 0", 1, "from 1"),
        ("algorithms outo", 1, "did you mean auto"),
        ("runs", 2, "ptsp list runs"),
        ("list runs --db other.duckdb", 2, "--db goes before the command"),
        ("list runs --dbs", 2, "No such option"),
    ],
)
def test_a_mistake_gets_a_short_message(ptsp, db, customers, words, status, cause):
    result = ptsp(*words.split(), status=status)
    assert cause in result.stderr
    assert not result.stdout


def test_query_input_and_output(ptsp, db, tmp_path):
    sql = "SELECT 'Žilina' AS town, 1.5 AS x".encode("utf-16")
    ptsp("query", "--file", "-", "-o", "out.parquet", input=sql)
    assert pl.read_parquet(tmp_path / "out.parquet").rows() == [("Žilina", 1.5)]
    table = ptsp(
        "query", "FROM t WHERE town = $t", "--table", "t=out.parquet", "--param", "t=Žilina"
    )
    assert table.stdout == "town      x\n------  ---\nŽilina  1.5\n"


def test_names_do_not_act_on_the_terminal(ptsp, db, tmp_path):
    (tmp_path / "a\x1b[2J.csv").write_text("name,x,y\n\x1b[31mred,0,0\n[/]b,1,1\nc,2,0\n")
    outputs = [ptsp("solve", "a\x1b[2J.csv"), ptsp("show", "tour", 1), ptsp("list", "runs")]
    assert all("\x1b" not in result.output and r"\x1b" in result.output for result in outputs)
    assert "[/]b" in outputs[0].stdout


def test_the_option_wins_over_the_variable_and_that_over_the_default(
    ptsp, db, customers, monkeypatch
):
    monkeypatch.setenv("PTSP_DB", "variable.duckdb")
    assert "variable.duckdb" in ptsp("list", "runs", status=1).stderr
    assert "option.duckdb" in ptsp("--db", "option.duckdb", "list", "runs", status=1).stderr
    monkeypatch.delenv("PTSP_DB")
    ptsp("import", customers)
    assert ptsp_sql.list_instances(db=db).height == 1


@pytest.mark.parametrize(
    ("words", "unwanted"),
    [
        (["--help"], "numba numpy polars duckdb sqlglot"),
        (["query", "FROM results"], "numba numpy polars"),
        (["algorithms"], "numba"),
    ],
)
def test_start_up_stays_lean(db, words, unwanted):
    code = (
        "import atexit, sys; from ptsp_sql._cli import main\n"
        "atexit.register(lambda: print(*sys.modules, file=sys.stderr)); main()"
    )
    result = processes.python(code, *words)
    assert result.returncode == 0
    assert "click" in result.stderr.split()
    assert not set(unwanted.split()) & set(result.stderr.split())


def test_a_reader_that_leaves_early_causes_no_noise(db):
    with processes.start("query", "FROM range(100000)", "--format", "csv") as process:
        process.stdout.close()
        assert process.stderr.read() == ""


def test_ctrl_c_stores_the_best_tour_so_far(db):
    ptsp_sql.import_instance(np.random.default_rng(0).random((60, 2)), name="points")
    process = processes.start("solve", "points", "-p", 0.5, "--time-limit", 500, "--format", "json")
    assert any("best" in line for line in iter(process.stderr.readline, ""))
    process.send_signal(signal.SIGINT)
    solution = json.loads(process.communicate()[0])
    assert process.returncode == 130
    stored = ptsp_sql.list_runs().select("status", "objective").rows()
    assert stored == [("interrupted", solution["objective"])]


def test_an_output_never_replaces_an_input(ptsp, db, customers, tmp_path):
    table = tmp_path / "theirs.csv"
    text = "instance,algorithm,tour\ncustomers.csv,other,HQ 007 Žilina [bold]NA O'Neil 12\n"
    table.write_text(text, encoding="utf-8")
    assert "one of the input files" in ptsp("run", "import", table, "-o", table, status=1).stderr
    assert table.read_text("utf-8") == text
    assert ptsp_sql.list_runs().is_empty()
    ptsp("run", "import", table, "-o", "imported.csv")
    assert ptsp_sql.list_runs().height == 1


def test_listing_an_unknown_experiment_is_refused(ptsp, db):
    assert "no experiment 'typo'" in ptsp("list", "runs", "--experiment", "typo", status=1).stderr
