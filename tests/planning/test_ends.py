"""Days that end elsewhere or nowhere, and days that are solved anew, against brute force."""

import datetime
import itertools
import math

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ptsp_sql
from ptsp_sql import PtspError, PtspWarning
from ptsp_sql._planning.legs import Visits, driven_legs

pytestmark = pytest.mark.filterwarnings("ignore::ptsp_sql.PtspWarning")

LABELS = list("AHBGCD")
TOUR = list("CHBDGA")
ENDINGS = [{}, {"end": "G"}, {"open": True}]


def path(stops, ending):
    last = [] if ending.get("open") else [ending.get("end", "H")]
    return ["H", *stops, *last] if stops else ["H"]


def length(matrix, stops, ending):
    return sum(matrix[a][b] for a, b in itertools.pairwise(path(stops, ending)))


def customers_of(tour, ending):
    k = tour.index("H")
    return [c for c in tour[k + 1 :] + tour[:k] if c != ending.get("end")]


def all_days(stops):
    return [list(day) for k in range(len(stops) + 1) for day in itertools.combinations(stops, k)]


@pytest.fixture(params=["asymmetric", "plane"])
def matrix(request, db):
    """Six nodes, stored as `six`, and their distances by label."""
    random = np.random.default_rng(4)
    points = random.integers(0, 50, (6, 2))
    table = pl.DataFrame({"id": LABELS, "x": points[:, 0], "y": points[:, 1]})
    values, own = np.array([[math.dist(a, b) for b in points] for a in points]), None
    if request.param == "asymmetric":
        values = random.integers(1, 50, (6, 6)) * (1 - np.eye(6))
        own = pl.DataFrame({"from": LABELS} | dict(zip(LABELS, values.T, strict=True)))
    ptsp_sql.import_instance(table, matrix=own, name="six", depot="H", unit="mi")
    return {a: dict(zip(LABELS, row, strict=True)) for a, row in zip(LABELS, values, strict=True)}


@given(st.permutations(range(5)), st.lists(st.sets(st.integers(2, 4)), min_size=1), st.booleans())
def test_legs_against_plain_python(tour, days, is_open):
    pairs = [(k, v) for k, nodes in enumerate(days) for v in nodes]
    visits = Visits(len(days), *np.array(pairs, dtype=np.int64).reshape(-1, 2).T)
    legs = driven_legs(np.array(tour), 0, visits, None if is_open else 1, is_open)
    order, expected = tour[tour.index(0) :] + tour[: tour.index(0)], []
    for k, nodes in enumerate(days):
        way = [0, *(v for v in order if v in nodes), *([1] if nodes and not is_open else [])]
        expected += [(k, a, b) for a, b in itertools.pairwise(way)]
    assert [leg for leg in zip(*legs, strict=True) if leg[1] != leg[2]] == expected


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_route_and_its_best_order(matrix, ending):
    stops = customers_of(TOUR, ending)
    route = ptsp_sql.route("six", LABELS, tour=TOUR, **ending)
    assert route.table["label"].to_list() == path(stops, ending)
    assert route.stops == list(dict.fromkeys(path(stops, ending)))
    assert (route.length, route.saving) == (pytest.approx(length(matrix, stops, ending)), None)

    stops.remove("C")
    best = min(length(matrix, order, ending) for order in itertools.permutations(stops))
    anew = ptsp_sql.route("six", stops, tour=TOUR, reoptimize=True, **ending)
    order = customers_of(anew.stops, ending)
    assert sorted(order) == sorted(stops)
    assert anew.length == pytest.approx(best) == length(matrix, order, ending)
    assert anew.saving == pytest.approx(length(matrix, stops, ending) - best)
    assert ptsp_sql.list_runs().is_empty()


@pytest.mark.parametrize("ending", ENDINGS[1:])
def test_estimate_replay_and_gain_over_all_possible_days(matrix, ending):
    stops, first = customers_of(TOUR, ending), datetime.date(2025, 1, 1)
    days = all_days(stops)
    # The depot's rows make the empty day count, and the end's orders are no stops.
    bases = ["H", *ending.get("end", "")]
    rows = [(c, first + datetime.timedelta(k)) for k, day in enumerate(days) for c in day + bases]
    orders = pl.DataFrame(rows, ["customer", "date"], orient="row")
    estimation = ptsp_sql.estimate_scenarios("six", orders, **ending)
    assert estimation.scenarios["expected_stops"].item() == pytest.approx(len(stops) / 2)

    # From here on the scenario tells the ending.
    past = ptsp_sql.replay("six", orders, tour=TOUR, scenario="orders")
    lengths = [length(matrix, day, ending) for day in days]
    assert past.days["length"].to_list() == pytest.approx(lengths)
    assert past.summary["mean"].to_list() == pytest.approx([np.mean(lengths)] * 2)

    table = ptsp_sql.gain("six", tour=TOUR, scenario="orders", current=sorted(stops), unit="mi")
    assert table.height == 5
    for row in table.to_dicts():
        order = customers_of(ptsp_sql.get_tour(row["tour_id"])["label"].to_list(), ending)
        mean = np.mean([length(matrix, day, ending) for day in all_days(order)])
        assert (row["expected_length"], row["length_unit"]) == (pytest.approx(mean), "mi")
        assert row["tour_length"] == pytest.approx(length(matrix, order, ending))
        assert row["gain"] == pytest.approx(mean - np.mean(lengths))
    best = min(length(matrix, order, ending) for order in itertools.permutations(stops))
    assert table.filter(tour="shortest")["tour_length"].item() == pytest.approx(best)
    assert ptsp_sql.check().is_empty()


def test_a_day_without_customers_costs_nothing(line):
    with pytest.warns(PtspWarning, match="nobody has ordered but 'C', which is the end"):
        route = ptsp_sql.route("line", ["C"], **line, end="C", depart="8:00", speed="9mph")
    assert (route.stops, route.length, route.duration) == (["H"], 0, datetime.timedelta(0))
    with pytest.raises(PtspError, match="not both"):
        ptsp_sql.route("line", ["C"], **line, end="C", open=True)


def test_a_tour_for_another_ending_serves_until_there_is_one(line):
    closed = ptsp_sql.solve("line", 0.5)
    for words in ({}, {"p": 0.5}):
        with pytest.warns(PtspWarning, match="planned for days that end otherwise"):
            route = ptsp_sql.route("line", ["A"], open=True, **words)
        assert (route.tour_id, route.length) == (closed.tour_id, 10)
    ended = ptsp_sql.solve("line", 0.5, end="A")
    for words in ({"end": "A"}, {"end": "A", "p": 0.5}, {"tour": ended.tour_id}):
        route = ptsp_sql.route("line", ["B"], **words)
        assert (route.tour_id, route.stops, route.length) == (ended.tour_id, list("HBA"), 30)


@pytest.mark.parametrize("direction", [1, -1])
def test_solving_anew_changes_no_more_than_it_must(db, ptsp, tmp_path, direction):
    """On a circle the best order is known, and so is the direction that the driver is used to."""
    angles = np.linspace(0, 2 * np.pi, 20, endpoint=False)
    ptsp_sql.import_instance(10 * np.column_stack([np.cos(angles), np.sin(angles)]), name="ring")
    best = [str(k) for k in range(2, 21)][::direction]
    given = {"depot": "1", "reoptimize": True, "iterations": 5}
    assert ptsp_sql.route("ring", best, tour=best, **given).saving == 0
    (tmp_path / "tour.txt").write_text("\n".join(best[:5] + best[5:11][::-1] + best[11:]))
    route = ptsp_sql.route("ring", best, tour="tour.txt", **given)
    side, chord = (20 * math.sin(k * math.pi / 20) for k in (1, 6))
    assert (route.stops[1:], route.saving) == (best, pytest.approx(2 * chord - 2 * side))
    words = "route ring tour.txt --tour tour.txt --depot 1 --reoptimize --iterations 5"
    assert "length is 62.57. That saves 26.10 (29.4%) of the 88.68" in ptsp(*words.split()).stderr
