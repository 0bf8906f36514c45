"""--osrm against a real osrm-routed on loopback, with the roads of Monaco. .ci/run installs it."""

import json
import shutil
import socket
import subprocess
import urllib.request
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import ptsp_sql
from ptsp_sql import PtspError, PtspWarning

OSRM = Path(__file__).parents[3] / "build" / "osrm" / "osrm"


@pytest.fixture(scope="module")
def url(shared, tmp_path_factory):
    """A server that takes tables of up to 12 by 12."""
    if not (OSRM / "bin" / "osrm-routed").exists():
        pytest.skip("needs OSRM's programs in build/osrm")
    folder = tmp_path_factory.mktemp("monaco")
    shutil.copy(shared / "data" / "monaco" / "monaco.osm.pbf", folder)
    extract = ["osrm-extract", "-p", OSRM / "share" / "profiles" / "car.lua", "monaco.osm.pbf"]
    for program, *words in (extract, ["osrm-contract", "monaco.osrm"]):
        subprocess.run(
            [OSRM / "bin" / program, *words], cwd=folder, check=True, capture_output=True
        )
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    command = [OSRM / "bin" / "osrm-routed", "--ip", "127.0.0.1", "--port", str(port), "-t", "1"]
    command += ["--max-table-size", "12", "monaco.osrm"]
    quiet = {"DISABLE_ACCESS_LOGGING": "1"}
    with subprocess.Popen(command, cwd=folder, env=quiet, stdout=subprocess.PIPE) as server:
        try:
            assert any(b"waiting for requests" in line for line in server.stdout)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()


@pytest.fixture
def stops(shared):
    return pl.read_csv(shared / "data" / "monaco" / "stops.csv")


def stored(name):
    return ptsp_sql.get_problem(name, p=1).distance_matrix()


def test_tiles_and_updates_give_the_matrix_of_one_large_request(url, stops, shared, db):
    whole = np.array(json.loads((shared / "data/monaco/osrm-table.json").read_text())["durations"])
    first = ptsp_sql.import_instance(stops[:37], name="monaco", osrm=url, depot="Depot")
    assert first.unit == "s"
    assert np.array_equal(stored("monaco"), whole[:37, :37])
    rows = [39, *range(4), *range(6, 39)]
    assert len(ptsp_sql.update_instance(stops[rows], name="monaco", osrm=url).joined) == 3
    assert np.array_equal(stored("monaco"), whole[np.ix_(rows, rows)])


def test_distances_are_those_of_the_route_service(url, stops, db):
    ptsp_sql.import_instance(stops[:4], name="monaco", osrm=url, unit="km")
    ends = ";".join(f"{lon},{lat}" for lon, lat in stops[[1, 3]]["lon", "lat"].rows())
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(f"{url}/route/v1/driving/{ends}") as reply:
        metres = json.load(reply)["routes"][0]["distance"]
    assert stored("monaco")[1, 3] == pytest.approx(metres / 1000, rel=0.01)


def test_a_stop_at_sea_is_named(url, stops, db):
    def with_boat(lat):
        return pl.concat([stops[:5], pl.DataFrame({"id": "Boat", "lat": lat, "lon": 7.44})])

    with pytest.raises(PtspError, match=r"too far from any road: 'Boat' \(1\d\.\d km\)"):
        ptsp_sql.import_instance(with_boat(43.6), osrm=url)
    assert ptsp_sql.list_instances().is_empty()
    with pytest.warns(PtspWarning, match=r"far from any road.*'Boat' \(1\.\d km\)"):
        ptsp_sql.import_instance(with_boat(43.725), osrm=url)
