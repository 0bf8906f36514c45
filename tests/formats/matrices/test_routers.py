"""Synthetic replies in the shapes that the routers document."""

import json

import numpy as np
import polars as pl
import pytest

from ptsp_sql._formats import ReadOptions, read_instance
from ptsp_sql._model.errors import InputError, PtspWarning

TIMES = [[0, 60, 95], [70, 0, 30], [99, 35, 0]]
LENGTHS = [[0, 1.5, 2], [1.6, 0, 0.5], [2.1, 0.6, 0]]
PLACES = [[17.1, 48.1], [17.12, 48.1], [17.12, 48.11]]
CUSTOMERS = pl.DataFrame(PLACES, ["lon", "lat"], orient="row").with_columns(
    id=pl.Series(list("ABC"))
)


def replies(times=TIMES):
    waypoints = [{"location": place} for place in PLACES]
    located = [{"lon": lon, "lat": lat} for lon, lat in PLACES]
    both = {"durations": times, "distances": LENGTHS}
    table = both | {"sources": waypoints, "destinations": waypoints}
    pairs = [
        [
            {"from_index": i, "to_index": j, "time": t, "distance": LENGTHS[i][j]}
            for j, t in enumerate(row)
        ]
        for i, row in enumerate(times)
    ]
    hopper = {"times": times, "distances": LENGTHS, "weights": LENGTHS, "info": {}}
    verbose = {"sources_to_targets": pairs, "units": "kilometers"}
    return {
        "osrm": ({"code": "Ok"} | table, "metres"),
        "openrouteservice": (table | {"metadata": {"query": {"units": "mi"}}}, "miles"),
        "verbose": (verbose | {"sources": located, "targets": located}, "kilometres"),
        "older verbose": (verbose | {"sources": [located], "targets": [located]}, "kilometres"),
        "concise": ({"sources_to_targets": both, "units": "miles"}, "miles"),
        "graphhopper": (hopper, "metres"),
        "batch": ({"status": "finished", "solution": hopper}, "metres"),
    }


def notes_of(*arguments, **keywords):
    with pytest.warns(PtspWarning) as caught:
        data = read_instance(*arguments, **keywords)
    return data, " ".join(str(note.message) for note in caught)


@pytest.mark.parametrize("router", replies())
def test_replies(file, router):
    reply, unit = replies()[router]
    data, notes = notes_of(CUSTOMERS, matrix=(path := file(json.dumps(reply))))
    assert data.matrix.tolist() == TIMES
    assert "durations, in seconds. For its distances, use --value-column distances" in notes
    assert "by position" in notes
    assert "its places" not in notes
    data, notes = notes_of(path, options=ReadOptions(value_column="distances"))
    assert (data.matrix.tolist(), f"distances, in {unit}" in notes) == (LENGTHS, True)


@pytest.mark.parametrize("router", replies())
def test_null_is_no_road(file, router):
    path = file(json.dumps(replies([[0, 60, None], *TIMES[1:]])[router][0]))
    with pytest.warns(PtspWarning), pytest.raises(InputError, match=r"'A' to 'C'.*--fill detour"):
        read_instance(CUSTOMERS, matrix=path)
    assert notes_of(path, options=ReadOptions(fill="detour"))[0].matrix[0, 2] == 90


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ({"code": "TooBig", "message": "Too many"}, "TooBig: Too many"),
        ({"error_code": 171, "error": "No edges", "status": "Bad Request"}, "No edges"),
        ({"error": {"code": 6004, "message": "Over the limit"}}, "Over the limit"),
        ({"message": "Point 2 not found", "hints": []}, "Point 2 not found"),
        ({"status": "processing"}, "processing"),
        ({"durations": TIMES[:2]}, "2 sources and 3 destinations"),
        ({"durations": [[0, 1], [1]]}, "damaged"),
        ({"durations": []}, "damaged"),
        (
            replies()["osrm"][0] | {"sources": [{"location": p} for p in PLACES[::-1]]},
            "source 1 and",
        ),
    ],
)
def test_refusals(file, reply, message):
    with pytest.raises(InputError, match=message):
        read_instance(CUSTOMERS, matrix=file(json.dumps(reply)))


def test_places_that_arent_the_customers(file):
    path = file(json.dumps(replies()["osrm"][0]))
    assert "customers' order, for 'C', 'B'" in notes_of(CUSTOMERS[[0, 2, 1]], matrix=path)[1]
    assert (
        "km from 'A', 'B', 'C'"
        in notes_of(CUSTOMERS.with_columns(pl.col("lat") + 1), matrix=path)[1]
    )


def test_a_real_reply(shared):
    path = shared / "data/monaco/osrm-table.json"
    data, notes = notes_of(path.with_name("stops.csv"), matrix=path)
    assert np.array_equal(data.matrix, json.loads(path.read_text())["durations"])
    assert "its places" not in notes
