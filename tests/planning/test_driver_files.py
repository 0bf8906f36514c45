"""GPX and the driver's sheet."""

import itertools
import math
import re
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import parse_qs, urlsplit
from xml.etree import ElementTree

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ptsp_sql
from browser import examined
from ptsp_sql import PtspError
from ptsp_sql._formats.writers.gpx import gpx_text
from ptsp_sql._formats.writers.itinerary import Itinerary, Stop
from ptsp_sql._formats.writers.sheet import sheet_text

pytestmark = pytest.mark.filterwarnings("ignore::ptsp_sql.PtspWarning")

GPX = "{http://www.topografix.com/GPX/1/1}"
POINT = "ele time magvar geoidheight name cmt desc src link* sym type fix sat extensions"
CHILDREN = {
    "gpx": "metadata wpt* rte* trk* extensions",
    "metadata": "name desc author copyright link* time keywords bounds extensions",
    "rte": "name cmt desc src link* number type extensions rtept*",
    "wpt": POINT,
    "rtept": POINT,
}
"""The children that GPX 1.1 allows, in their order. Only those with a star may repeat."""
TAGS = "html head meta title style body header h1 dl div dt dd bdi p table thead tbody tr th td"
TAGS += " span i b small a label input svg polyline path g rect circle text"
ODD = ["</bdi><script>alert(1)</script>", "]]>&amp;\"'", "مخبز النور", "W" * 90]


def valid_gpx(text):
    """The document, once it has passed the rules of the schema for the elements that it has."""
    root = ElementTree.fromstring(text.encode())
    assert (root.tag, root.get("version")) == (GPX + "gpx", "1.1")
    for element in root.iter():
        tag = element.tag.removeprefix(GPX)
        allowed = CHILDREN.get(tag, "").split()
        order = "".join(f"({re.escape(GPX + c.rstrip('*'))} ){'?*'['*' in c]}" for c in allowed)
        assert re.fullmatch(order, "".join(f"{child.tag} " for child in element))
        assert tag not in CHILDREN or not (element.text or "").strip()
        if tag in {"wpt", "rtept"}:
            assert element.keys() == ["lat", "lon"]
            assert all(re.fullmatch(r"-?\d+(\.\d+)?", value) for value in element.attrib.values())
            assert -90 <= float(element.get("lat")) <= 90
            assert -180 <= float(element.get("lon")) < 180
        else:
            assert element.keys() == (["version", "creator"] if tag == "gpx" else [])
    return root


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.texts, self.links = [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        assert tag in TAGS.split()
        assert not any(name == "src" or name.startswith("on") for name, _ in attributes)
        self.links += [value for name, value in attributes if name == "href"]

    def handle_data(self, data):
        self.texts.append(data)


@pytest.fixture
def crowded(db):
    """A route of 80 stops with awkward texts, 20 of them at one address."""
    labels = ["Depot", *ODD, *(f"C{k}" for k in range(76))]
    places = np.random.default_rng(0).normal([48, 17], 0.1, (81, 2)).round(5)
    places[-20:] = places[-1]
    table = pl.DataFrame({"id": labels, "lat": places[:, 0], "lon": places[:, 1], ODD[0]: ODD[1]})
    today = pl.DataFrame(
        {"customer": labels[1:], "note": ["Ring twice. " * 60, *ODD, *[None] * 75]}
    )
    times = {"depart": "2025-06-02 22:00", "speed": "50km/h", "service_time": "3min"}
    return ptsp_sql.route(table, today, tour=labels, depot="Depot", **times)


@given(st.text(), st.floats(-180, 180), st.floats(-90, 90))
def test_any_text_and_any_place(text, lon, lat):
    text += "\x00\x1b\ufffe<&"
    stop = Stop(1, text, "", "", "", "", "", [[(text, text)]], [(text, text)])
    day = Itinerary(text, [("Stops", text)], [text], [text], [stop], [[lon, lat]], None)
    point = valid_gpx(gpx_text(day, day.places)).find(GPX + "wpt")
    assert point.findtext(GPX + "name").endswith(r"\x00\x1b\ufffe<&")
    assert float(point.get("lat")) == pytest.approx(lat, abs=1e-7)
    assert math.remainder(float(point.get("lon")) - lon, 360) == pytest.approx(0, abs=1e-7)
    assert not re.search("[\x00-\x08\x0b-\x1f\u202d\u202e]", "".join(Page(sheet_text(day)).texts))


def test_gpx(crowded):
    root = valid_gpx(crowded.gpx())
    points = root.findall(f"{GPX}rte/{GPX}rtept")
    found = [(p.findtext(GPX + "name"), float(p.get("lat")), float(p.get("lon"))) for p in points]
    rows = crowded.table.select("position", "label", "lat", "lon").rows()
    assert found == [(f"{k:02} {label}", lat, lon) for k, label, lat, lon in rows]
    assert len(root.findall(GPX + "wpt")) == 81
    assert points[2].findtext(GPX + "desc").splitlines() == [
        f"arrival: {crowded.table['arrival'][2]}; service: 3 min",
        f"note: {ODD[0]}",
        f"{ODD[0]}: {ODD[1]}",
    ]


def test_the_sheet_has_every_stop_with_its_link_and_marker(crowded):
    page = Page(text := crowded.html())
    assert [t for t in page.texts if t in crowded.stops[5:]] == crowded.stops[5:]
    assert {*ODD, ("Ring twice. " * 60).strip(), *crowded.table["arrival"]} <= set(page.texts)
    links = [parse_qs(urlsplit(link).query) for link in page.links if link.startswith("https:")]
    places = [tuple(map(float, link["destination"][0].split(","))) for link in links]
    assert places == crowded.table.select("lat", "lon").rows()
    assert not re.search(r"url\(|@import", text)
    markers = re.findall(r'href="#stop-(\d+)"><g transform="translate\((.*?),(.*?)\)', text)
    assert [int(k) for k, _, _ in markers] == list(range(1, 82))
    centres = [(float(x), float(y)) for _, x, y in markers]
    assert min(itertools.starmap(math.dist, itertools.combinations(centres, 2))) > 22


def test_the_map_has_north_at_the_top_and_a_true_scale(db):
    table = pl.DataFrame({"id": list("HNE"), "lat": [60.0, 60.1, 60], "lon": [10.0, 10, 10.2]})
    route = ptsp_sql.route(table, ["N", "E", "?"], tour=list("NE"), depot="H", skip_unknown=True)
    text = route.html()
    way = re.search(r'points="(.*?)"', text)[1].split()
    home, north, east, back = (np.array(point.split(","), float) for point in way)
    width, km = map(float, re.search(r'v5h([\d.]+)v-5"/><text.*?>(\d+) km', text).groups())
    legs = route.table["leg"]
    assert (north - home) * km / width == pytest.approx([0, -legs[1]], rel=0.01)
    assert (east - back) * km / width == pytest.approx([legs[3], 0], rel=0.01)
    assert "not on this route: <bdi>?</bdi>" in text


@pytest.mark.parametrize("ending", [{"open": True}, {"end": "C"}])
def test_a_route_that_does_not_return_is_not_drawn_closed(db, ending):
    table = pl.DataFrame({"id": list("HAC"), "lat": [1, 2, 3], "lon": [1, 5, 2]})
    route = ptsp_sql.route(table, ["A", "C"], tour=list("AC"), depot="H", **ending)
    assert route.geojson()["features"][0]["geometry"]["coordinates"] == [[1, 1], [5, 2], [2, 3]]
    assert len(valid_gpx(route.gpx()).findall(f"{GPX}rte/{GPX}rtept")) == 3
    texts = Page(route.html()).texts
    assert ("Return" in texts, "End" in texts) == (False, "end" in ending)
    assert "<polyline" in route._repr_html_()


def test_without_places_or_stops(db):
    matrix = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
    for today in ([], [2, 3]):
        route = ptsp_sql.route(matrix, today, tour=[1, 2, 3, 4])
        assert Page(route.html()).links == []
    with pytest.raises(PtspError, match="GPX needs latitudes and longitudes"):
        route.gpx()


def test_the_command_writes_both(planned, ptsp):
    for format in ("gpx", "html"):
        ptsp("route", "customers", "today.csv", "-o", f"route.{format}")
        printed = ptsp("route", "customers", "today.csv", "--format", format).stdout
        assert (planned / f"route.{format}").read_text("utf-8") == printed
    valid_gpx((planned / "route.gpx").read_text("utf-8"))
    assert ".gpx, .html" in ptsp("route", "customers", "today.csv", "-o", "r.pdf", status=1).stderr


def test_in_a_browser(crowded, tmp_path):
    (tmp_path / "sheet.html").write_text(crowded.html(), "utf-8")
    script = Path(__file__).with_name("examine_sheet.js")
    wide, narrow = examined(tmp_path / "sheet.html", script, widths=(1200, 320))
    for page in (wide, narrow):
        assert page["labels"] == crowded.table["label"].to_list()
        assert page["rightToLeft"] == [ODD[2]]
        assert (page["scrollsSideways"], page["deadMarkers"]) == (False, 0)
    assert narrow["lowestButton"] >= 43.9
