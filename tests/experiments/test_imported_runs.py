import json
import math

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
