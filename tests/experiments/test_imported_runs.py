import json
import math
import re

import duckdb
import polars as pl
import pytest

import ptsp_sql
from ptsp_sql import InputError, PtspWarning

# Three tours of the regular hexagon, with their expected lengths at p = 0.5.
KNOWN = {"1 2 3 4 5 6": 3.967548, "1 5 4 3 2 6": 4.144431, "1 3 4 5 2 6": 4.285056}


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "results"
    folder.mkdir()
    corners = (f"{math.cos(k * math.pi / 3)},{math.sin(k * math.pi / 3)}\n" for k in range(6))
    (folder / "hexagon.csv").write_text("x,y\n" + "".join(corners))
    (folder / "a.tour").write_text("TYPE : TOUR\nTOUR_SECTION\n3 4 5 6 1 2\n-1\n")
    return folder


def test_a_table_is_evaluated_anew_and_imported_once(folder, db, ptsp):
    (folder / "runs.csv").write_text(
        "Instance;Tour;Seed;Seconds;Objective;Parameters\n"
        "hexagon.csv;a.tour;1;0,5;3,9675;\n"
        'hexagon.csv;1 5 4 3 2 6;9007199254740993;;3;"{""kicks"": 2}"\n'
        + "hexagon.csv;1,3,4,5,2,6;;;;\n"
        * 2
    )
    words = "run", "import", folder / "runs.csv", "-p", 0.5, "--algorithm", "=1+1", "--format=json"
    first, second = ptsp(*words, "--experiment", "peers"), ptsp(*words, "--experiment", "peers")
    assert "differs from the exact one in 1 of the rows" in first.stderr
    assert first.stdout == second.stdout
    assert [run["reported"] for run in json.loads(first.stdout)] == [3.9675, 3, None, None]
    runs = ptsp_sql.query("FROM results ORDER BY run_id")
    assert runs["objective"].to_list() == pytest.approx([*KNOWN.values(), 4.285056], abs=1e-6)
    assert runs.select("experiment", "algorithm", "seed", "seconds", "parameters").rows()[:2] == [
        ("peers", "=1+1", 1, 0.5, "{}"),
        ("peers", "=1+1", 2**53 + 1, None, '{"kicks": 2}'),
    ]
    assert ptsp_sql.query("SELECT run_id, seconds FROM traces").rows() == [(1, 0.5)]
    assert ptsp_sql.check().is_empty()


def test_a_frame_a_single_tour_and_hppit(folder, db, ptsp):
    tours = [[int(label) for label in tour.split()] for tour in KNOWN]
    frame = pl.DataFrame({"tour": tours, "p": [0.5, 0.5, 1.0], "host": "a"})
    with pytest.warns(PtspWarning, match="left out the columns 'host'"):
        runs = ptsp_sql.import_runs(frame, instance=folder / "hexagon.csv", algorithm="peer")
    assert runs["objective"].to_list() == pytest.approx(
        [3.967548, 4.144431, 3 + 2 * math.sqrt(3) + 2], abs=1e-6
    )
    given = "--tour", folder / "a.tour", "--instance", "hexagon", "--scenario", "p=0.5"
    (run,) = json.loads(ptsp("run", "import", *given, "--algorithm=b", "--format=json").stdout)
    assert run["tour_id"] == runs["tour_id"][0]
    (folder / "order.lop").write_text("3\n0 1 2\n3 0 4\n5 6 0\n")
    order = ptsp_sql.import_runs(tour=[3, 1, 2], profits=folder / "order.lop", algorithm="peer")
    assert order["objective"].item() == 5 + 6 + 1


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("hexagon.csv,1 2 3 4 5 5,x,,", "line 3.*'5'"),
        ("hexagon.csv,b.tour,x,,", "line 3.*b.tour: no such file"),
        ("hexagon.csv,7,x,,", "line 3.*no such file"),
        ("square,a.tour,x,,", "line 3.*neither a file nor a stored instance"),
        (",a.tour,x,,", "line 3.*the instance is missing"),
        ("hexagon.csv,a.tour,,,", "line 3.*the algorithm is missing"),
        ("hexagon.csv,a.tour,x,-1,", "line 3.*seconds must be"),
        ("hexagon.csv,a.tour,x,soon,", "line 3.*'soon' is not a finite number"),
        ("hexagon.csv,a.tour,x,,[1]", "line 3.*must be a JSON object"),
    ],
)
def test_one_bad_row_is_named_and_stores_nothing(folder, db, row, message):
    header = "instance,tour,algorithm,seconds,parameters\nhexagon.csv,a.tour,x,1,\n"
    (folder / "runs.csv").write_text(header + row)
    with pytest.raises(InputError, match=message):
        ptsp_sql.import_runs(folder / "runs.csv", p=0.5)
    assert ptsp_sql.list_instances().is_empty()


GOOD, FAIR, POOR = KNOWN
pytestmark = pytest.mark.filterwarnings("ignore:the name")


@pytest.fixture
def bring(folder, db):
    """Import rows on the hexagon, into one experiment."""
    ptsp_sql.import_instance(folder / "hexagon.csv")
    given = {"instance": "hexagon", "p": 0.5, "algorithm": "mine", "experiment": "trial"}
    return lambda columns, **more: ptsp_sql.import_runs(pl.DataFrame(columns), **given | more)


def stored(*columns):
    return ptsp_sql.query(f"SELECT {', '.join(columns)} FROM results ORDER BY run_id").rows()


def test_an_improved_solver_warns_replaces_or_becomes_a_variant(bring):
    bring({"tour": [POOR] * 4, "seed": [1, 2, 3, 1], "p": [0.5, 0.5, 0.5, 1]})
    bring({"tour": [POOR], "seed": [1]}, algorithm="rival")
    bring({"tour": [POOR], "seed": [1]}, experiment="another")
    better = {"tour": [GOOD, FAIR], "seed": [1, 2]}
    with pytest.warns(PtspWarning, match=r"mine already had .* \(2\).*--replace"):
        bring(better)
    with pytest.warns(PtspWarning) as notes:
        bring(better, replace=True)
    assert ["replaced 5" in str(notes[0].message), "1 of" in str(notes[1].message)] == [True] * 2
    assert stored("run_id", "status") == [(k, "completed") for k in (4, 5, 6, 7, 8)]
    bring({"tour": [GOOD, GOOD], "seed": [1, 2]}, code="v2")
    means = ptsp_sql.query("FROM ranks WHERE experiment = 'trial' AND scenario = 'p=0.5'")
    assert dict(means["variant", "mean"].rows()) == pytest.approx(
        {"mine code=v2": KNOWN[GOOD], "mine": (KNOWN[GOOD] + KNOWN[FAIR]) / 2, "rival": KNOWN[POOR]}
    )
    assert ptsp_sql.check().is_empty()


@pytest.mark.filterwarnings("ignore:replaced")
def test_a_single_run_replaces_only_its_seed_and_never_a_run_of_ours(bring):
    given = {"instance": "hexagon", "p": 0.5, "algorithm": "radial-sort"}
    ptsp_sql.solve(**given)
    for seed, tour in [(0, POOR), (1, POOR), (0, GOOD)]:
        ptsp_sql.import_runs(tour=tour.split(), seed=seed, replace=True, **given)
    assert stored("run_id", "seed") == [(1, 0), (3, 1), (4, 0)]


def test_replacing_needs_the_store_itself(bring, db, impatient):
    bring({"tour": [POOR]})
    with duckdb.connect(db, read_only=True), pytest.raises(ptsp_sql.StoreBusyError):
        bring({"tour": [GOOD]}, replace=True)
    assert stored("run_id") == [(1,)]


def test_failures_traces_and_metadata(folder, db, ptsp):
    (folder / "log.csv").write_text("seconds,objective\n0.1,4.3\n0.2,4.4\n0.5,3.967\n")
    (folder / "runs.csv").write_text(
        "tour;seconds;status;error;trace;metadata;threads\n"
        'a.tour;1;time limit;;log.csv;"{""gpu"": false}";4\n'
        f"{FAIR};2;;;[[1, 5], [2, 4.1445]];;\n"
        ";3;;out of memory;;;\n"
        ";;FAILED;;;;\n"
    )
    words = "run", "import", folder / "runs.csv", "--instance", folder / "hexagon.csv", "-p", 0.5
    words += "--algorithm", "peer", "--metadata"
    assert not ptsp(*words, "cpu=M1").stderr
    assert stored("status", "error", "threads") == [
        *[("completed", None, 4), ("completed", None, None)],
        *[("failed", "out of memory", None), ("failed", "FAILED", None)],
    ]
    traces = "SELECT run_id, seconds, round(objective, 6) FROM traces ORDER BY ALL"
    points = [(1, 0.1, 4.3), (1, 0.5, KNOWN[GOOD]), (2, 1, 5), (2, 2, 4.1445)]
    assert ptsp_sql.query(traces).rows() == points
    assert "--replace renews them" in ptsp(*words, "cpu=M2").stderr
    metadata = {"cpu": "M1", "gpu": False, "status": "time limit"}
    assert ptsp_sql.get_run(1)["provenance"]["metadata"] == metadata
    ptsp(*words, "cpu=M2", "--replace")
    assert ptsp_sql.get_run(1)["provenance"]["metadata"] == metadata | {"cpu": "M2"}
    assert (len(stored("run_id")), ptsp_sql.query(traces).rows()) == (4, points)
    assert ptsp_sql.check().is_empty()


@pytest.mark.parametrize(
    ("trace", "message"),
    [
        ("[[1, 3]]", "better than the tour's exact"),
        ("[[1, 5], [0.5, 4]]", "must rise"),
        ("[[9, 4]]", "must rise"),
        ("[1, 2]", "pairs of seconds"),
        ("[[1, NaN]]", "pairs of seconds"),
    ],
)
def test_a_trace_must_fit_its_run(bring, trace, message):
    with pytest.raises(InputError, match=message):
        bring({"tour": [GOOD], "seconds": [2], "trace": [trace]})


@pytest.mark.filterwarnings("error")
def test_an_import_that_meets_no_rival_gets_a_note(bring):
    bring({"tour": [GOOD]}, algorithm="first")
    bring({"tour": [GOOD]}, algorithm="second")
    with pytest.warns(PtspWarning) as notes:
        bring({"tour": [GOOD]}, metric="manhattan")
    assert re.search("no scenario.*'manhattan'. They use 'euclidean'", str(notes[-1].message))
    with pytest.warns(PtspWarning, match="only 1 of its 2 scenarios"):
        bring({"tour": [GOOD] * 2, "p": [0.5, 0.6]}, algorithm="third")


def test_the_key_of_an_imported_run_is_that_of_the_first_release(db):
    given = {"algorithm": "peer", "seed": 1, "seconds": 2, "parameters": {"a": 1}, "p": 0.5}
    ptsp_sql.import_runs(tour=[1, 3, 2], instance=[[0, 0], [0, 1], [2, 0]], **given)
    assert stored("run_key") == [("3bb01dc3806326fcb37b6297a94f1662",)]
