"""--osrm against a small stand-in on loopback, which can misbehave as real servers do."""

import base64
import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest

import ptsp_sql
from lists import content, minutes, write
from ptsp_sql import PtspError, PtspWarning, ReadOptions
from ptsp_sql._formats import read_instance
from ptsp_sql._formats.osrm import server as client
from ptsp_sql._formats.osrm.address import Address
from ptsp_sql._formats.osrm.matrix import with_roads

PLACES = {f"s{k}": (round(17 + k % 4 / 100, 6), round(48 + k * k / 1000, 6)) for k in range(11)}


def seconds(a, b):
    """Going east takes longer, so a matrix that is transposed shows."""
    return round(9000 * (abs(a[0] - b[0]) + abs(a[1] - b[1])) + 30 * (b[0] > a[0]), 1)


def truth(places):
    return [[seconds(a, b) for b in places.values()] for a in places.values()]


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        mock, url = self.server, urlsplit(self.path)
        mock.requests.append((self.path, self.headers))
        points = [tuple(map(float, p.split(","))) for p in url.path.rpartition("/")[2].split(";")]
        query = parse_qs(url.query)
        rows, columns = (
            [points[int(k)] for k in query[side][0].split(";")]
            for side in ("sources", "destinations")
        )
        if mock.script and (step := mock.script.pop(0)) is not None:
            return step(self) if callable(step) else self.reply(*step)
        if len(rows) * len(columns) > mock.limit**2:
            return self.reply(400, {"code": "TooBig", "message": mock.too_big})
        mock.pairs += [(a, b) for a in rows for b in columns]
        reply = {
            "code": "Ok",
            "durations": [[mock.seconds(a, b) for b in columns] for a in rows],
            "sources": [{"location": mock.roads.get(a, a)} for a in rows],
            "destinations": [{"location": mock.roads.get(b, b)} for b in columns],
        }
        return self.reply(200, reply | mock.damage)

    def reply(self, status, body, headers=()):
        data = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        for name, value in {"Content-Length": len(data), **dict(headers)}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(data)

    def log_message(self, *_):
        pass


@pytest.fixture
def mock(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        vars(server).update(requests=[], pairs=[], script=[], roads={}, damage={}, pauses=[])
        vars(server).update(limit=100, too_big="Too many table coordinates", seconds=seconds)
        server.url = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setattr(client, "sleep", server.pauses.append)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def listed(places=PLACES):
    return write(places, header="id,lon,lat")


def fetch(url, places=PLACES, unit=None, **options):
    return with_roads(read_instance(listed(places)), Address.of(url), unit, ReadOptions(**options))


def stored(name="north"):
    return ptsp_sql.get_problem(name, p=1).distance_matrix().tolist()


@pytest.mark.parametrize(("limit", "most"), [(100, 1), (10, 5), (4, 18), (1, 115)])
def test_tiles_shrink_to_the_limit_and_ask_for_each_pair_once(mock, limit, most):
    mock.limit = limit
    assert fetch(mock.url).matrix.tolist() == truth(PLACES)
    assert len(mock.pairs) == len(set(mock.pairs))
    assert len(mock.requests) <= most


def test_a_limit_that_is_told_is_used_and_one_that_nothing_meets_is_an_error(mock):
    mock.limit, mock.too_big = 4, "Number of entries 11 is higher than current maximum (4)"
    fetch(mock.url)
    assert len(mock.requests) == 1 + 9
    mock.limit, mock.script = 100, [(414, b"<html>URI too long")]
    assert fetch(mock.url, unit="minutes").matrix == pytest.approx(np.divide(truth(PLACES), 60))
    mock.limit = 0
    with pytest.raises(PtspError, match="refuses even a single pair"):
        fetch(mock.url)


def test_passing_failures_are_tried_again_a_bounded_number_of_times(mock, monkeypatch):
    cut_short = (200, b'{"code"', {"Content-Length": 500})
    mock.script = [(429, {}, {"Retry-After": "9999"}), cut_short, lambda handler: None]
    assert fetch(mock.url).matrix.tolist() == truth(PLACES)
    assert mock.pauses == [30, 1.5, 4]
    mock.script, mock.requests = [(503, b"busy")] * 9, []
    with pytest.raises(PtspError, match="HTTP status 503, in 4 attempts"):
        fetch(mock.url)
    assert len(mock.requests) == 4
    monkeypatch.setenv("PTSP_OSRM_TIMEOUT", "0.02")
    mock.script = [lambda handler: handler.rfile.read()] * 4
    with pytest.raises(PtspError, match=r"no reply within 0.02 s .* in 4 attempts"):
        fetch(mock.url)


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ((200, b"<html>Welcome"), "not that of OSRM's table service"),
        ((404, b""), "status 404. Is that the URL"),
        ((401, {"message": "no\x1b key"}), r"\(no\\x1b key\). Check the password"),
        ((302, b"", {"Location": "/elsewhere/1,1"}), "isn't followed"),
        ((400, {"code": "NoTable", "message": "No table found"}), "NoTable: No table found"),
        ((400, {"code": "NoSegment", "message": "No segment for coordinate 3"}), "near 's3'"),
        ({"durations": [[0] * 11] * 10}, "doesn't hold 11 rows of 11 durations"),
        ({"durations": [["5"] * 11] * 11}, "damaged"),
        ({"durations": [[-5] * 11] * 11}, "damaged"),
        ({"durations": [[10**400] * 11] * 11}, "damaged"),
        ({"durations": None}, "damaged"),
        ({"sources": [None] * 11}, "where each place lies"),
    ],
)
def test_other_failures_are_named_at_once(mock, reply, cause):
    mock.script, mock.damage = ([], reply) if isinstance(reply, dict) else ([reply], {})
    with pytest.raises(PtspError, match=cause):
        fetch(mock.url)
    assert len(mock.requests) == 1


def test_a_server_that_is_not_running_is_not_waited_for(mock):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(PtspError, match="can't be reached"):
            fetch(f"http://127.0.0.1:{unused.getsockname()[1]}")
    assert not mock.pauses


def test_stops_off_the_roads_are_named(mock):
    lon, lat = PLACES["s2"]
    mock.roads = {(lon, lat): (lon, lat + 0.01)}
    with pytest.warns(PtspWarning, match=r"far from any road.*: 's2' \(1.1 km\)$"):
        fetch(mock.url)
    mock.roads = {(lon, lat): (lon, lat + 1)}
    with pytest.raises(PtspError, match=r"too far from any road: 's2' \(111.2 km\)\."):
        fetch(mock.url)
    mock.roads, mock.seconds = {}, lambda a, b: None if b == (lon, lat) else seconds(a, b)
    with pytest.raises(PtspError, match="No road leads to 's2'"):
        fetch(mock.url)


@pytest.mark.parametrize(
    "url",
    ["", "127.0.0.1:1", "file:///x", "http://", "http://[", "http://u:sec/ret@h", "http://h:x"],
)
def test_what_is_no_url_is_refused_without_being_repeated(url):
    with pytest.raises(PtspError, match="--osrm") as refusal:
        Address.of(url)
    assert "sec" not in str(refusal.value)


def test_what_cannot_be_asked_is_refused_before_any_request(mock, ptsp):
    for words, cause in [
        ([write({"a": (0, 300), "b": (5, 2)}, "plane.csv")], "needs latitudes and longitudes"),
        ([listed(), "--unit", "blocks"], "the unit is one of s, min"),
        ([listed(), "--depot", "nobody"], "is not a node"),
        ([listed(), "--matrix", "north.csv"], "not both"),
    ]:
        assert cause in ptsp("import", *words, "--osrm", mock.url, status=1).stderr
    assert not mock.requests


def test_credentials_are_sent_but_neither_shown_nor_stored(mock, ptsp, db):
    url = mock.url.replace("//", "//ann:pa%2Fss@") + "/t0ken/table/v1/bike/?key=k3y"
    mock.script = [(503, {"message": "GET /t0ken/table?key=k3y by ann:pa/ss failed"})]
    said = ptsp("import", listed(), "--osrm", url).output
    path, headers = mock.requests[-1]
    assert path.startswith("/t0ken/table/v1/bike/17.000000,48.000000;")
    assert path.endswith("&key=k3y")
    assert headers["Authorization"] == "Basic " + base64.b64encode(b"ann:pa/ss").decode()
    assert "Trying again" in said
    assert "for 121 pairs" in said
    for secret in ("ann:", "pa/ss", "pa%2Fss", "t0ken", "k3y"):
        assert secret not in said + str(content())


@pytest.mark.filterwarnings("ignore::ptsp_sql.PtspWarning")
def test_an_update_asks_only_for_new_pairs_and_a_failure_stores_nothing(mock, db):
    ptsp_sql.import_instance(listed(), osrm=mock.url, unit="min", depot="s0")
    new = {"s3": (17.05, 48.05), "n": (17.06, 48.01)}
    places = dict(reversed([pair for pair in PLACES.items() if pair[0] != "s5"])) | new
    before, mock.limit, mock.script = content(), 5, [None, (400, {"code": "NoTable"})]
    with pytest.raises(PtspError, match="NoTable"):
        ptsp_sql.update_instance(listed(places), osrm=mock.url)
    with pytest.raises(PtspError, match=r"doesn't fit 'n', who joined, and 's3'.*--osrm URL"):
        ptsp_sql.update_instance(listed(places))
    assert content() == before
    mock.pairs = []
    assert ptsp_sql.update_instance(listed(places), osrm=mock.url).unit == "min"
    assert stored() == pytest.approx(np.divide(truth(places), 60))
    assert len(mock.pairs) == len(set(mock.pairs)) == 11**2 - 9**2
    assert all(set(pair) & set(new.values()) for pair in mock.pairs)
    mock.requests = []
    assert not ptsp_sql.update_instance(listed(places), osrm=mock.url).new
    assert not ptsp_sql.update_instance(listed(places)).new
    assert not mock.requests
    # Another address for the same map keeps the known pairs, and one for another map doesn't.
    mock.pairs = []
    assert not ptsp_sql.update_instance(listed(places), osrm=mock.url + "/table/v1/car").new
    assert len(mock.pairs) == 16
    mock.seconds = lambda a, b: 3 * seconds(a, b)
    assert ptsp_sql.update_instance(listed(places), osrm=mock.url).also_changed == ["distances"]
    assert stored() == pytest.approx(np.divide(truth(places), 20))
    mock.seconds = seconds
    assert ptsp_sql.update_instance(listed(places), osrm=mock.url, all_pairs=True).new
    assert stored() == stored("north@2")


def test_a_servers_seconds_cant_be_called_minutes(mock, db):
    ptsp_sql.import_instance(listed(), osrm=mock.url)
    with pytest.raises(PtspError, match="are in s, not min"):
        ptsp_sql.solve("north", p=0.5, unit="min")
    assert ptsp_sql.import_instance("north", unit="seconds").unit == "s"
    with pytest.warns(PtspWarning, match="matrix is in s, so all pairs are asked"):
        ptsp_sql.update_instance("north", osrm=mock.url, unit="min")
    assert stored() == pytest.approx(np.divide(truth(PLACES), 60))


def test_a_matrix_is_not_dropped_for_the_servers_in_silence(mock, db):
    ptsp_sql.import_instance(listed())
    for store in (ptsp_sql.import_instance, ptsp_sql.update_instance):
        with pytest.raises(PtspError, match="--matrix or --osrm, not both"):
            store(listed(), matrix=minutes(PLACES), osrm=mock.url)
    assert not mock.requests
