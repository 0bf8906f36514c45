import numpy as np
import polars as pl
import pytest

from ptsp_sql._formats import ReadOptions, read_instance
from ptsp_sql._model.errors import InputError, PtspWarning


def place(header, cell, **options):
    data = read_instance(pl.DataFrame({"id": "A", header: [cell]}), options=ReadOptions(**options))
    return data.coordinates[0].tolist(), data.geographic


def region(n, seed=0, span=1.0):
    return np.random.default_rng(seed).random((n, 2)) * span + [17, 48]


def on_earth(points):
    return read_instance(pl.DataFrame(points, schema=["lon", "lat"], orient="row"))


@pytest.mark.parametrize(
    ("lat", "lon"),
    [
        ("48°07'30\"S", "17°30'00\"W"),
        ("S 48° 7.5′", "W 17° 30′"),
        ("48 07 30 S", "17 30 0 W"),
        ("-48:07:30", "-17:30"),
        ("48d07m30sS", "17d30mW"),
        ("48,125° S", "-17.5"),
        ("48°7'30''S", "17.5W"),
    ],
)
def test_degrees_minutes_and_seconds(lat, lon):
    data = read_instance(pl.DataFrame({"lat": [lat], "lon": [lon]}))
    assert data.coordinates.tolist() == [[-17.5, -48.125]]


@pytest.mark.parametrize("lat", ["17°30'E", "48°61'N", "-48°30'S", "48.5°30'N", "48°30'O"])
def test_angles_that_are_no_latitudes(lat):
    with pytest.raises(InputError, match=r"row 1, column 'lat'.*is not a latitude"):
        read_instance(pl.DataFrame({"lat": [lat], "lon": ["17°30'E"]}))


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("lat,lng", "48.125, 17.5"),
        ("LatLon", "(48.125 17.5)"),
        ("lon_lat", "[17.5,48.125]"),
        ("latlon", "48,125; 17,5"),
        ("latlon", "48,125, 17,5"),
        ("where", "48°07'30\"N 17°30'00\"E"),
        ("location", "E17.5, N48.125"),
        ("geom", "SRID=4326;POINT(17.5 48.125)"),
    ],
)
def test_places_in_one_cell(header, cell):
    assert place(header, cell) == ([17.5, 48.125], True)


@pytest.mark.parametrize(
    ("cell", "geographic"),
    [("48.125, 17.5", True), ("POINT Z (17.5 48.125 3)", True), ("POINT (500000 48.125)", False)],
)
def test_a_guess_at_the_order_is_said_and_can_be_overridden(cell, geographic):
    with pytest.warns(PtspWarning, match="--point-order"):
        point, is_geographic = place("coordinates", cell)
    assert (point[1], is_geographic) == (48.125, geographic)
    assert not place("coordinates", cell, point_order="xy")[1]


def test_any_column_can_be_named_as_the_place():
    assert place("spot", "17 48", point_column="spot", point_order="lonlat") == ([17, 48], True)
    with pytest.raises(InputError, match=r"row 1.*not one place"):
        place("spot", "POLYGON ((1 2, 3 4))", point_column="spot")


@pytest.mark.parametrize(("n", "wrong"), [(4, 1), (12, 4), (500, 1), (500, 100)])
@pytest.mark.parametrize("fault", ["zero", "swap"])
@pytest.mark.parametrize("span", [0.01, 8])
def test_far_places_are_named(n, wrong, fault, span):
    points = region(n, span=span)
    points[:wrong] = 0 if fault == "zero" else points[:wrong, ::-1]
    names = {1: "'1' lies", 4: "'1', '2', '3', '4' lie", 100: "'1', .* and 90 more lie"}
    with pytest.warns(PtspWarning, match=f"frame: {names[wrong]} far"):
        on_earth(points)


@pytest.mark.parametrize("zeros", [3, 9])
def test_most_places_may_be_missing(zeros):
    with pytest.warns(PtspWarning, match="frame: '4', '5', '6'.* lie far"):
        on_earth(np.vstack([region(3), np.zeros((zeros, 2))]))


def test_a_far_place_in_the_plane():
    with pytest.warns(PtspWarning, match="'21' lies far"):
        read_instance(np.vstack([region(20) * 1e4, [[0, 0]]]))


def test_ordinary_places_get_no_note():
    antimeridian = [[179.9, -17], [-179.9, -17.1], [179.5, -17.2], [179.8, -16.9]]
    two_towns = np.vstack([region(30, span=0.1), region(10, span=0.1) + 5])
    far_depot = np.vstack([region(30, span=0.01), [[17.9, 48.5]]])
    for points in (antimeridian, two_towns, far_depot, *(region(9, seed) for seed in range(20))):
        assert on_earth(points).geographic
    for side in (1, 100):
        assert not read_instance(np.random.default_rng(0).random((30, 2)) * side).geographic


def test_benchmark_instances_get_no_note(shared):
    for name in ("d198", "gr96", "ali535", "pr76", "fl417", "ulysses22"):
        assert read_instance(next(shared.glob(f"data/tsplib/{name}.tsp*"))).labels


def test_degrees_under_x_and_y():
    frame = pl.DataFrame(region(5), schema=["x", "y"])
    with pytest.warns(PtspWarning, match="--metric haversine"):
        read_instance(frame)
    assert read_instance(frame, metric="haversine").geographic
    assert read_instance(frame, options=ReadOptions(lat_column="x", lon_column="y")).geographic
    assert not read_instance(frame, metric="euclidean").geographic


def test_all_places_equal():
    with pytest.warns(PtspWarning, match="all 4 nodes are at the same place"):
        read_instance(np.ones((4, 2)))
