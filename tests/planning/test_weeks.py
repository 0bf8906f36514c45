"""Which tour a planner gets, once tours are marked and the list has changed."""

import json

import pytest

import ptsp_sql
from ptsp_sql import PtspError, PtspWarning

pytestmark = pytest.mark.filterwarnings("ignore::ptsp_sql.PtspWarning")


def labels(tour_id):
    return ptsp_sql.get_tour(tour_id)["label"].to_list()


def test_the_standing_tour_goes_before_a_better_one(planned, ptsp):
    marked = ptsp_sql.mark_standing("customers", "current-route.csv", scenario="orders").tour_id
    ptsp_sql.solve("customers", p=0.5, algorithm="nearest-neighbor")
    for given in ({}, {"scenario": "orders"}, {"tour": "standing"}, {"open": True}):
        route = ptsp_sql.route("customers", "current-route.csv", **given)
        assert (route.tour_id, route.standing, route.stops) == (marked, True, labels(marked))
    assert not ptsp_sql.route("customers", ["C01"], p=0.5).standing
    assert ptsp_sql.route("customers", ["C01"], tour=1).tour_id == 1
    # It has no run, and still tells its scenario.
    assert ptsp_sql.replay("customers", "orders.csv", tour=marked).scenario == "orders"

    said = f"the standing tour {marked}"
    assert said in ptsp("route", "customers", "today.csv").stderr
    assert said in ptsp("route", "customers", "today.csv", "--format", "html").stdout
    assert said in ptsp("replay", "customers", "orders.csv").stderr
    result = ptsp("gain", "customers", "--shortest", 1, "--format", "json")
    assert said in result.stderr
    assert json.loads(result.stdout)[0]["tour_id"] == marked
    table = ptsp_sql.gain("customers", tour=1, current="standing", shortest=1)
    assert table.filter(tour="current")["tour_id"].item() == marked


def test_an_ending_chooses_among_standing_tours(line):
    marked = {}
    for ending in ({}, {"open": True}, {"end": "A"}):
        solved = ptsp_sql.solve("line", 0.5, **ending)
        ptsp_sql.mark_standing("line", solved.tour_id, scenario=solved.scenario)
        marked[solved.scenario] = solved.tour_id
    route = ptsp_sql.route("line", ["B"], end="A")
    assert (route.tour_id, route.standing, route.length) == (marked["p=0.5 end=A"], True, 30)
    assert ptsp_sql.route("line", ["B"], open=True).tour_id == marked["p=0.5 open"]
    with pytest.raises(PtspError, match="choose with --scenario"):
        ptsp_sql.route("line", ["B"])


def test_a_tour_of_an_earlier_revision_is_carried(planned):
    old = labels(1)
    update = ptsp_sql.update_instance(
        "customers-week2.csv", name="customers", matrix="minutes-week2.csv"
    )
    everyone = [label for label in old if label != "C03"] + ["C41"]
    with pytest.warns(PtspWarning, match="carried tour 1 .*dropped 'C03'.*inserted 'C41'.*'C12'"):
        route = ptsp_sql.route("customers", everyone, tour=1)
    kept = [label for label in old if label not in {"C03", "C12"}]
    assert [label for label in route.stops if label in kept] == kept
    # The old tour's scenario is found in the new revision, so both are carried alike.
    assert route.stops == labels(update.scenarios[0]["tour_id"])
    assert route.stops == ptsp_sql.route("customers", everyone).stops
    assert ptsp_sql.route("customers@1", old).stops == old

    with pytest.warns(PtspWarning, match="carried current-route.csv"):
        table = ptsp_sql.gain("customers", tour=1, current="current-route.csv", iterations=1)
    assert sorted(labels(table.filter(tour="current")["tour_id"].item())) == sorted(everyone)
    with pytest.raises(PtspError, match="other nodes"):
        ptsp_sql.gain("customers", shortest=1)


@pytest.mark.parametrize("tour", ["HBAC", "BAC", "ACHB", "HBACH"])
def test_a_tour_with_or_without_its_depot(line, tour):
    assert ptsp_sql.route("line", list("ABC"), tour=list(tour)).stops == list("HBAC")


def test_a_tour_of_other_customers_is_refused(line):
    with pytest.raises(PtspError, match=r"missing.*`ptsp solve` with --start and --max-moves 0"):
        ptsp_sql.route("line", ["A"], tour=["A"])
    with pytest.raises(PtspError, match="'X' is not a node"):
        ptsp_sql.route("line", ["A"], tour=list("XYZ"))
