import re
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import ptsp_sql
from ptsp_sql import InputError, PtspWarning

POINTS = "instances = [{ generate = 'uniform', n = 8 }]\np = [0.5]\n"
VND = "\n[[algorithms]]\nname = 'vnd'\n"
EXAMPLES = Path(__file__).parents[2] / "examples" / "experiments"


def test_the_plan_is_the_whole_product_and_stores_nothing(spec, tmp_path):
    file = spec("""
        instances = [{ generate = 'uniform', n = [8, 9], seeds = 2 }]
        p = [0.1, 0.5]
        scenarios = [{ generate = 'beta', a = [1, 2], b = 3 }]
        seeds = [3, 7, 3]
        iterations = 5
        [[algorithms]]
        name = 'vns'
        strategy = ['first', 'best']
        parameters = { patience = [1, 2, 3] }
        [[algorithms]]
        name = 'auto'
        time_limit = [1, 2]
        threads = 2
        seeds = 1
    """)
    plan = ptsp_sql.plan_experiment(file)
    assert plan.height == plan["run_key"].n_unique() == 4 * 4 * (6 * 2 + 2)
    budgets = plan.select("algorithm", "time_limit", "iteration_limit", "threads", "seed")
    assert set(budgets.rows()) == {
        ("vns", None, 5, 1, 3),
        ("vns", None, 5, 1, 7),
        ("auto", 1.0, None, 2, 0),
        ("auto", 2.0, None, 2, 0),
    }
    assert set(plan["status"]) == {"missing"}
    assert not (tmp_path / "ptsp.duckdb").exists()


def test_keys_follow_meaning_and_not_spelling(spec):
    def keys(text, **named):
        return set(ptsp_sql.plan_experiment(spec(POINTS + text, **named))["run_key"])

    plain = keys("seeds = 2\ntime_limit = 1" + VND)
    assert (
        keys("seeds = [1, 0]\ntags = ['x']" + VND + "time_limit = 1.0\nstrategy = 'first'") == plain
    )
    assert keys("seeds = 3\ntime_limit = 1" + VND + VND) > plain
    assert not keys("seeds = 2\ntime_limit = 2" + VND) & plain
    assert not keys("seeds = 2\ntime_limit = 1" + VND, name="other") & plain


def test_files_patterns_and_stored_names(spec, customers, db, tmp_path, monkeypatch):
    file = spec("""
        instances = ['in/*.csv', 'in/a.csv', { source = 'kept', scenarios = 'monday' }]
        scenarios = ['file']
        p = 0.3
        algorithms = ['vnd']
    """)
    (file.parent / "in").mkdir()
    shutil.copy(customers, file.parent / "in/a.csv")
    (file.parent / "in/b.csv").write_text("x,y,p\n0,0,0.1\n1,0,0.2\n0,1,0.3\n")
    ptsp_sql.import_instance([[0, 0], [3, 0], [0, 4], [5, 5]], name="kept")
    ptsp_sql.add_scenario("kept", [0.1, 0.2, 0.3, 0.4], name="monday")
    monkeypatch.chdir(tmp_path)
    for decoy in ("kept", "monday"):
        (tmp_path / decoy).write_text("not this one")
    assert ptsp_sql.plan_experiment(file).select("instance", "scenario").rows() == [
        ("a", "p=0.3"),
        ("a", "file"),
        ("b", "p=0.3"),
        ("b", "file"),
        ("kept", "monday"),
    ]


def test_each_algorithm_takes_the_instances_of_its_problem(spec):
    file = spec("""
        instances = [{ generate = 'uniform', n = 5 }, { generate = 'hppit', n = 5 }, { profits = '*.lop' }]
        p = [0.2, 0.4]
        algorithms = ['auto', 'vnd', 'tb1']
    """)  # noqa: E501
    (file.parent / "order.lop").write_text("3\n0 1 2\n3 0 4\n5 6 0\n")
    plan = ptsp_sql.plan_experiment(file)
    grouped = plan.group_by("instance", maintain_order=True).agg("algorithm")
    assert grouped["algorithm"].to_list() == [["auto", "vnd"] * 2, *[["auto", "tb1"]] * 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (POINTS + "seed = 3" + VND, "unknown key 'seed'; did you mean seeds?"),
        (POINTS + VND + "stratgy = 'best'", "algorithms[1]: unknown key 'stratgy'; did you mean"),
        (POINTS + VND + "p = [0.3]", "algorithms[1]: unknown key 'p'"),
        (POINTS + VND + "strategy = ['best', 'worst']", "strategy must be one of first, best"),
        (POINTS + VND + "strategy = []", "algorithms[1], strategy: the list is empty"),
        (POINTS + VND + "construction = 'vns'", "vns is not a construction"),
        (POINTS + VND + "parameters = 3", "parameters must be a table"),
        (POINTS + "algorithms = ['vnx']", "there is no algorithm 'vnx'"),
        (POINTS + "algorithms = ['tb1']", "tb1 is an algorithm for HPPIT"),
        (POINTS + "[[algorithms]]\nseeds = 2", "the key name is missing"),
        (POINTS + "seeds = 0" + VND, "seeds: the number of seeds must be"),
        (POINTS + "seeds = [1, -1]" + VND, "a seed must be"),
        (POINTS + "seeds = 600000" + VND + "strategy = ['first', 'best']", "1,200,000 runs"),
        (POINTS + "time_limit = nan" + VND, "time_limit: the time limit must be"),
        (POINTS + "iterations = 1.5" + VND, "iterations must be a whole number"),
        (POINTS + "tags = [1]" + VND, "tags: a name must be"),
        (POINTS + "metric = 'crow'" + VND, "metric: "),
        (POINTS + "depot = 'HQ'" + VND, "the depot 'HQ' is not a node"),
        (POINTS + "read = { shet = 'a' }" + VND, "read: unknown key 'shet'; did you mean sheet?"),
        (POINTS + "scenarios = [{ generate = 'beta', c = 1 }]" + VND, "no parameter 'c'"),
        (POINTS + "scenarios = ['monday']" + VND, "'monday' is no file in"),
        (POINTS.replace("0.5", "35") + VND, "p: a probability must be a number from 0 to 1"),
        (POINTS.replace("n = 8", "size = 8") + VND, "instances[1]: uniform has no parameter"),
        ("instances = ['*.tsp']" + VND, "instances[1]: '*.tsp' is no file in"),
        ("instances = [{ file = 'a' }]" + VND, "instances[1]: unknown key 'file'"),
        ("instances = [{ profits = 'a' }]" + VND, "no file matches"),
        ("instances = [{ generate = 'hppit', n = 3 }]\np = 0.5\nalgorithms = 'tb1'", "neither p"),
        ("instances = [{ generate = 'hppit', n = 3 }, { generate = 'liu' }]" + VND, "none of them"),
        (VND, "the key instances is missing"),
        (POINTS, "the key algorithms is missing"),
        (POINTS + "seeds = = 3", "not valid TOML: Invalid value (at line 4"),
    ],
)
def test_a_fault_is_named_and_nothing_is_stored(spec, tmp_path, text, message):
    with pytest.raises(InputError, match=f"(?s)spec.toml: .*{re.escape(message)}"):
        ptsp_sql.run_experiment(spec(text))
    assert not (tmp_path / "ptsp.duckdb").exists()


def test_all_faults_are_listed_at_once(spec):
    with pytest.raises(InputError) as refusal:
        ptsp_sql.plan_experiment(spec("instances = ['a', 'b']\nsedes = 2" + VND + "x = 1"))
    assert re.findall(r"\n  (\S+)", str(refusal.value)) == [
        "unknown",
        "instances[1]:",
        "instances[2]:",
        "algorithms[1]:",
    ]


ODD_VALUES = ["1", "-1", "0.5", "inf", "true", "''", "'x'", '"\\u0000"', "1979-05-27", "9" * 30]
ODD_VALUES += [
    "[]",
    "[[1]]",
    "[{}]",
    "{}",
    "{ a = 1 }",
    "{ sheet = 1 }",
    "[1, 'x']",
    "'~nobody_/*'",
]
KEYS = "name metric depot p scenarios read seeds time_limit iterations threads tags source matrix "
KEYS += "profits generate n case parameters construction instances algorithms"


@pytest.mark.filterwarnings("ignore::ptsp_sql.PtspWarning")
@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(0, 4), st.sampled_from(KEYS.split()), st.sampled_from(ODD_VALUES))
def test_any_value_anywhere_gives_a_plan_or_a_clear_error(tmp_path, table, key, value):
    tables = [{"name": "'x'"}, {"generate": "'liu'", "n": 4}, {"source": "'a.csv'"}]
    tables += [{"generate": "'beta'"}, {"name": "'vnd'"}]
    tables[table][key] = value
    headers = ["", "[[instances]]", "[[instances]]", "[[scenarios]]", "[[algorithms]]"]
    lines = (
        [header, *(f"{k} = {v}" for k, v in keys.items())]
        for header, keys in zip(headers, tables, strict=True)
    )
    (tmp_path / "a.csv").write_text("x,y\n0,0\n1,0\n0,1\n")
    (tmp_path / "x.toml").write_text("\n".join(line for block in lines for line in block))
    try:
        result = ptsp_sql.plan_experiment(tmp_path / "x.toml").height
    except InputError as error:
        result = error.cause
    assert result


def test_runs_that_are_bound_to_fail_are_announced(spec):
    file = spec("instances = [{ matrix = 'm.csv' }]\np = 0.5\nalgorithms = ['radial-sort']")
    (file.parent / "m.csv").write_text("0,1,2\n1,0,3\n2,3,0\n")
    with pytest.warns(PtspWarning, match="will fail: on m, radial-sort needs coordinates"):
        assert ptsp_sql.plan_experiment(file).height == 1


@pytest.mark.parametrize("file", sorted(EXAMPLES.glob("*.toml")), ids=lambda file: file.stem)
def test_the_examples_are_valid(file, db, request):
    if names := re.search(r"ptsp import .*\{(.*)\}\.tsp", file.read_text("utf-8")):
        with pytest.raises(InputError, match="neither a file nor a stored instance"):
            ptsp_sql.plan_experiment(file)
        folder = request.getfixturevalue("shared") / "data" / "tsplib"
        files = [folder / f"{name}.tsp" for name in names[1].split(",")]
        ptsp_sql.import_instances(files, metric="euclidean")
    assert set(ptsp_sql.plan_experiment(file)["experiment"]) == {file.stem}


def test_a_key_never_changes(spec):
    """Otherwise every experiment that an earlier version stored would be run again."""
    file = spec("instances = 'a.csv'\np = 0.5\niterations = 3\nalgorithms = 'vnd'")
    file.with_name("a.csv").write_text("x,y\n0,0\n1,0\n0,1\n")
    assert ptsp_sql.plan_experiment(file)["run_key"].item() == "6fccad1174f9c1d699df0cb0e4645096"
