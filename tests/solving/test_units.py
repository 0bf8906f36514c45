"""The unit of lengths: from the metric, the matrix's source or the user."""

import gzip
import json
from pathlib import Path

import pytest

import ptsp_sql
from lists import WEEK1, minutes, rows, start, write
from ptsp_sql import PtspError, PtspWarning, ReadOptions
from ptsp_sql._formats import read_instance
from ptsp_sql._formats.matrices.units import unit_in_header

pytestmark = [
    pytest.mark.usefixtures("ptsp"),
    pytest.mark.filterwarnings("ignore::ptsp_sql.PtspWarning"),
]
TABLE = [[0, 5], [6, 0]]


@pytest.mark.parametrize(
    ("text", "kind", "unit"),
    [
        (json.dumps({"durations": TABLE, "distances": TABLE}), None, "s"),
        (json.dumps({"durations": TABLE, "distances": TABLE}), "distances", "m"),
        (json.dumps({"sources_to_targets": {"distances": TABLE}, "units": "miles"}), None, "mi"),
        (json.dumps({"weights": TABLE}), None, None),
        (",1,2\n1,0:00:00,0:05:00\n2,0:06:00,0:00:00\n", None, "s"),
        (",1,2\n1,0:00,5:00\n2,6:00,0:00\n", None, None),
        ("from,to,minutes\n1,2,5\n2,1,6\n", None, "min"),
        ("from,to,minutes\n1,2,5:30\n2,1,6:00\n", None, None),
        ("from,to,hours\n1,2,0:05:30\n2,1,0:06:00\n", None, "s"),
        (",1,2\n1,0,5\n2,6,0\n", None, None),
    ],
)
def test_a_matrix_tells_its_unit_alone_or_with_a_list(text, kind, unit):
    Path("matrix.txt").write_text(text)
    options = ReadOptions(value_column=kind)
    source = write({"1": (17, 48), "2": (18, 49)}, header="id,lon,lat")
    assert read_instance(None, matrix="matrix.txt", options=options).unit == unit
    assert read_instance(source, matrix="matrix.txt", options=options).unit == unit


def test_only_a_header_that_plainly_ends_in_a_unit_tells_it():
    known = {"distance_km": "km", "Time (s)": "s", "driveMinutes": "min", "Dist [mi]": "mi"}
    assert {header: unit_in_header(header) for header in known} == known
    others = ["km/h", "cost per mile", "distance_min", "trip(s)", "m", "min_cost", "100 m", None]
    assert not any(map(unit_in_header, others))


def test_a_stated_unit_is_kept_shown_and_no_part_of_the_content(ptsp, db):
    plain = start(matrix=minutes(WEEK1))
    said = ptsp("import", "north.csv", "--matrix", "minutes.csv", "--depot", "HQ", "--unit", "Mins")
    assert said.stdout.split()[-2:] == ["false", "min"]
    assert (plain.unit, start(matrix="minutes.csv").unit) == (None, "min")
    assert ptsp_sql.solve("north", p=0.5, algorithm="nearest-neighbor").unit == "min"
    for listing in (ptsp_sql.list_instances, ptsp_sql.list_scenarios, ptsp_sql.list_runs):
        assert listing()["unit"].to_list() == ["min"]
    with pytest.warns(PtspWarning, match="now count as h. None is converted"):
        assert ptsp_sql.import_instance("north", unit="h").unit == "h"


def test_a_unit_that_is_known_is_not_overruled():
    source = write({"1": (17, 48), "2": (18, 49)}, header="id,lon,lat")
    for unit, cause in [
        ("mi", "are in km, not mi"),
        ("", "a short word"),
        ("\x1b", "a short word"),
    ]:
        with pytest.raises(PtspError, match=cause):
            ptsp_sql.import_instance(source, unit=unit)


def test_places_in_an_older_store_are_in_kilometres(tmp_path):
    fixture = Path(__file__).parents[1] / "store" / "fixtures" / "v1.duckdb.gz"
    (tmp_path / "ptsp.duckdb").write_bytes(gzip.decompress(fixture.read_bytes()))
    units = rows("SELECT metric, unit FROM instances JOIN instance_units USING (instance_id)")
    assert units == [("haversine", "km")]
