"""A real history, from the first import through a year of monthly updates, by commands alone."""

import csv
import datetime
import io
import itertools
import json

import pytest

import truth

DEPOT = "ANKENY"
MONTHS = [datetime.date(2015 + m // 12, m % 12 + 1, 1) for m in range(4, 17)]
MOVES = 3
TOWNS = """
    SELECT city, lat, lon FROM read_csv($towns)
    WHERE city = $depot OR city IN (
        SELECT store_location_city FROM read_csv($sales)
        WHERE weekStarting BETWEEN $since::DATE AND $until::DATE
    )
    ORDER BY city
"""


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def most_in_order(before, after):
    """The length of the longest common subsequence."""
    ranks, longest = [before.index(town) for town in after if town in before], []
    for rank in ranks:
        longest.append(1 + max([0, *(n for r, n in zip(ranks, longest, strict=False) if r < rank)]))
    return max(longest)


def test_a_year_of_updates(shared, db, ptsp, tmp_path):
    towns = shared / "data/iowa/iowa_city_geocodes.csv"
    sales = shared / "data/iowa/McCormick_iowa_liquor_sales_brand.csv"
    places = {row["city"]: (float(row["lon"]), float(row["lat"])) for row in rows_of(towns)}
    orders = [(row["weekStarting"], row["store_location_city"]) for row in rows_of(sales)]
    columns = ["--label-column", "store_location_city", "--date-column", "weekStarting"]

    def run(*words):
        return json.loads(ptsp(*words, "--format", "json").stdout)

    tour, changes = [], 0
    for month in MONTHS:
        since, until = str(month.replace(year=month.year - 1)), str(month - datetime.timedelta(1))
        values = {"towns": towns, "sales": sales, "depot": DEPOT, "since": since, "until": until}
        given = [word for pair in values.items() for word in ("--param", "{}={}".format(*pair))]
        ptsp("query", TOWNS, *given, "-o", "towns.csv")
        wanted = {DEPOT} | {t for day, t in orders if since <= day <= until and t in places}
        estimate = ["scenario", "estimate", "towns", sales, "--since", since, "--until", until]
        if not tour:
            ptsp("import", "towns.csv", "--depot", DEPOT)
            ptsp(*estimate, *columns, "--name", "first")
            tour = run("solve", "towns", "--scenario", "first", "--iterations", 5)["tour"]
            ptsp("standing", "mark", "towns")
            continue
        (update,) = run("import", "towns.csv", "--update")
        joined, left = set(update["joined"]), set(update["left"])
        assert (joined, left) == (wanted - set(tour), set(tour) - wanted)
        changes += len(joined) + len(left)
        (standing,) = (each["tour_id"] for each in update["scenarios"] if each["standing"])
        before, tour = tour, [stop["label"] for stop in run("show", "tour", standing)]
        assert [t for t in tour if t not in joined] == [t for t in before if t not in left]
        if month == MONTHS[-3]:
            # Once, the probabilities are estimated anew, and a few towns may change their place.
            ptsp(*estimate, "--name", "second")
            limits = ["--start", "standing", "--max-moves", MOVES, "--iterations", 2]
            solved = run("solve", "towns", "--scenario", "second", *limits)
            ptsp("standing", "mark", "towns", "--scenario", "second", "--only")
            assert len(tour) - MOVES <= most_in_order(tour, solved["tour"]) < len(tour)
            tour = solved["tour"]
        assert (tour[0], sorted(tour)) == (DEPOT, sorted(wanted))
    assert changes > 30
    assert len(run("list", "revisions", "towns")) == len(MONTHS)

    today = "2016-05-08"
    words = ["route", "towns", sales, "--date", today, "--skip-unknown"]
    result = ptsp(*words, "--format", "csv")
    assert f"follows the standing tour {standing}," in result.stderr
    rows = list(csv.DictReader(io.StringIO(result.stdout)))
    stops = [town for town in tour if town == DEPOT or (today, town) in orders] + [DEPOT]
    assert [row["label"] for row in rows] == stops
    legs = [truth.distance("haversine", places[a], places[b]) for a, b in itertools.pairwise(stops)]
    assert float(rows[-1]["total"]) == pytest.approx(sum(legs))
    # A town has a row for each product, and the driver gets them all.
    for row in rows[1:-1]:
        assert len(row["sum_sale_liters"].split("; ")) == orders.count((today, row["label"]))
    assert "no faults" in ptsp("check").output.lower()
