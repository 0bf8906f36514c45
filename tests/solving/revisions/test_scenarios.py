"""What an update carries over: scenarios, their tours and the standing marks."""

import pytest

import ptsp_sql
import truth
from lists import BAD_ROUTE, WEEK1, WEEK2, WEEK3, start, stops, update, write
from ptsp_sql import PtspError, PtspWarning

pytestmark = [
    pytest.mark.usefixtures("ptsp", "db"),
    pytest.mark.filterwarnings("ignore::ptsp_sql.PtspWarning"),
]
MONDAY = [1, 0.1, 0.2, 0.3, 0.9, 0.6]


def probabilities(scenario):
    return dict(ptsp_sql.get_probabilities("north", scenario).rows())


def driven(**given):
    return ptsp_sql.route("north", ["A", "B", "C", "E"], **given).stops


def test_each_kind_of_scenario_is_carried_with_its_depot_and_ending():
    start()
    ptsp_sql.add_scenario("north", MONDAY, name="monday")
    ptsp_sql.add_scenario("north", 0.3, depot="B", end="A")
    ptsp_sql.add_scenario("north", 0.3, open=True)
    ptsp_sql.add_scenario("north", 0.3, name="to D", end="D")
    with pytest.warns(
        PtspWarning, match="'to D' can't be carried over, since its end 'D' has left"
    ):
        new = update(dict(reversed(WEEK2.items())))
    assert {each["scenario"]: each["newcomers"] for each in new.scenarios} == {
        "monday": [{"label": "N", "probability": pytest.approx(0.3), "source": "the mean"}],
        "p=0.3 depot=B end=A": [{"label": "N", "probability": 0.3, "source": "like everyone"}],
        "p=0.3 open": [{"label": "N", "probability": 0.3, "source": "like everyone"}],
    }
    expected = {"HQ": 1, "A": 0.1, "B": 0.2, "C": 0.3, "E": 0.6, "N": 0.3}
    assert probabilities("monday") == pytest.approx(expected)
    # The same options find the carried scenarios, so their depots and endings are the same.
    ptsp_sql.add_scenario("north", 0.3, depot="B", end="A")
    ptsp_sql.add_scenario("north", 0.3, open=True)
    assert ptsp_sql.list_scenarios("north")["ending"].to_list() == [None, "end=A", "open"]
    back = update(WEEK1 | {"M": (5, 5)}).scenarios[0]["newcomers"]
    assert [(each["label"], each["source"]) for each in back] == [
        ("D", "as before leaving"),
        ("M", "the mean"),
    ]
    assert probabilities("monday")["D"] == 0.9
    assert ptsp_sql.check().is_empty()


def test_the_files_scenario_follows_the_file_and_keeps_its_standing_tour():
    ptsp_sql.import_instance(write(WEEK1, probability=MONDAY), depot="HQ")
    ptsp_sql.mark_standing("north", BAD_ROUTE)
    ptsp_sql.add_scenario("north", [1, 0.5, 0.5, 0.5, 0.5, 0.25], name="other")
    later = [1, 0.8, 0.2, 0.3, 0.6, 0.05]
    new = ptsp_sql.update_instance(write(WEEK2, probability=later))
    assert new.also_changed == ["probabilities"]
    assert ptsp_sql.list_scenarios("north")["name"].to_list() == ["file", "other"]
    assert list(probabilities("file").values()) == later
    assert list(probabilities("other").values()) == [1, 0.5, 0.5, 0.5, 0.25, 0.05]
    assert driven() == ["HQ", "E", "B", "C", "A"]


def test_the_standing_tour_keeps_its_order_and_a_newcomer_goes_where_it_adds_least():
    start()
    ptsp_sql.solve("north", p=0.5, algorithm="nearest-neighbor")
    ptsp_sql.mark_standing("north", BAD_ROUTE)
    (carried,) = update(WEEK2).scenarios
    kept, order = [label for label in BAD_ROUTE if label != "D"], list(WEEK2)
    matrix = truth.distance_matrix("euclidean", list(WEEK2.values()))

    def expected(tour):
        return truth.enumerated_length(matrix, [1] + [0.5] * 5, list(map(order.index, tour)))

    best = min(([*kept[:k], "N", *kept[k:]] for k in range(1, 6)), key=expected)
    assert (stops(carried["tour_id"]), carried["standing"]) == (best, True)
    assert carried["objective"] == pytest.approx(expected(best))
    # Neither a better tour nor the loss of every run changes what drivers get.
    assert ptsp_sql.solve("north", p=0.5, algorithm="nearest-neighbor").objective < expected(best)
    assert driven() == kept
    ptsp_sql.delete_runs(ptsp_sql.Runs(instance="north"))
    assert driven() == kept
    assert [label for label in stops(update(WEEK3).scenarios[0]["tour_id"]) if label != "C"] == [
        label for label in best if label != "C"
    ]
    assert ptsp_sql.check().is_empty()


def test_without_a_mark_the_best_tour_is_carried_and_a_later_solve_may_replace_it():
    start()
    ptsp_sql.import_runs(tour=BAD_ROUTE, instance="north", p=0.5, algorithm="dispatcher")
    assert not update(WEEK2).scenarios[0]["standing"]
    assert driven() == ["HQ", "E", "B", "C", "A"]
    ptsp_sql.solve("north", p=0.5, algorithm="nearest-neighbor")
    assert driven() == ["HQ", "A", "B", "C", "E"]


def test_weekdays_have_their_own_standing_tours(ptsp):
    start()
    for day in ("mon", "tue"):
        ptsp_sql.add_scenario("north", MONDAY, name=day)
    with pytest.raises(PtspError, match="with --scenario: mon, tue"):
        ptsp_sql.mark_standing("north", BAD_ROUTE)
    with pytest.raises(PtspError, match=r"no tour under 'mon'. Solve it first"):
        ptsp_sql.mark_standing("north", scenario="mon")
    ptsp_sql.mark_standing("north", BAD_ROUTE[1:], scenario="mon")
    solved = ptsp_sql.solve("north", scenario="tue", algorithm="nearest-neighbor")
    assert "also stands for mon" in ptsp("standing", "mark", "north", solved.tour_id).stderr
    update(WEEK2)
    assert driven(scenario="mon") == ["HQ", "E", "B", "C", "A"]
    assert driven(scenario="tue") == [stop for stop in solved.tour if stop != "D"]
    assert "--scenario: mon, tue" in ptsp("standing", "unmark", "north", status=1).stderr
    shown = ptsp_sql.list_standing()
    assert shown["instance", "scenario"].rows() == [("north", "mon"), ("north", "tue")]
    assert shown["expected_length"].to_list() == pytest.approx(shown["best_stored"].to_list())
    ptsp("standing", "mark", "north", "--scenario", "tue", "--only")
    assert ptsp_sql.list_standing("north")["scenario"].to_list() == ["tue"]
    ptsp("standing", "unmark", "north")
    assert "has no standing tour" in ptsp("standing", "unmark", "north", status=1).stderr
    assert ptsp_sql.list_standing("north@1").height == 2


def test_a_tour_is_not_left_behind_unasked():
    start()
    ptsp_sql.solve("north", p=0.5, depot="D", algorithm="nearest-neighbor")
    with pytest.raises(PtspError, match=r"its depot 'D' has left.*--force"):
        update(WEEK2)
    assert update(WEEK2, force=True).scenarios == []


def test_content_that_comes_back_gets_the_current_scenarios_and_marks():
    start()
    ptsp_sql.add_scenario("north", MONDAY, name="file")
    ptsp_sql.add_scenario("north", 0.5)
    ptsp_sql.mark_standing("north", BAD_ROUTE, p=0.5)
    ptsp_sql.update_instance(write(WEEK1, probability=MONDAY))
    later = [1, 0.1, 0.2, 0.3, 0.4, 0.5]
    ptsp_sql.update_instance(write(WEEK1, probability=later))
    ptsp_sql.mark_standing("north", list(WEEK1), scenario="file", only=True)
    with pytest.warns(PtspWarning, match="older scenario 'file' is now called 'file@1'"):
        update(WEEK1)
    assert driven() == ["HQ", "A", "B", "C", "E"]
    assert [list(probabilities(name).values()) for name in ("file", "file@1")] == [later, MONDAY]


def test_content_that_comes_back_leaves_one_scenario_of_a_name_in_use():
    def week(places, p):
        update(places)
        ptsp_sql.add_scenario("north", p, name="orders")
        ptsp_sql.solve("north", scenario="orders", algorithm="nearest-neighbor")
        assert ptsp_sql.mark_standing("north").scenario == "orders"

    start()
    # The last week's scenario arrives with the values of one that was set aside.
    for places, p in [(WEEK1, 0.1), (WEEK1, 0.2), (WEEK2, 0.1)]:
        week(places, p)
    assert [each["scenario"] for each in update(WEEK1).scenarios] == ["orders"]
    assert probabilities("orders")["A"] == 0.1
    week(WEEK1, 0.3)
    assert [each["scenario"] for each in update(WEEK3).scenarios] == ["orders"]


@pytest.mark.parametrize("is_marked", [True, False])
def test_a_scenario_made_for_the_new_revision_succeeds_the_carried_one(is_marked):
    start()
    ptsp_sql.add_scenario("north", MONDAY, name="orders")
    ptsp_sql.import_runs(tour=BAD_ROUTE, instance="north", scenario="orders", algorithm="by hand")
    if is_marked:
        ptsp_sql.mark_standing("north")
    for number, places in enumerate([WEEK2, WEEK2 | {"M": (5, 5)}], start=1):
        assert [each["scenario"] for each in update(places).scenarios] == ["orders"]
        with pytest.warns(PtspWarning, match=f"from before the update, now 'orders@{number}'"):
            assert ptsp_sql.add_scenario("north", number / 4, name="orders").name == "orders"
        assert driven() == ["HQ", "E", "B", "C", "A"]
    with pytest.raises(PtspError, match="taken by a different scenario"):
        ptsp_sql.add_scenario("north", 0.75, name="orders")
    solved = ptsp_sql.solve("north", scenario="orders", algorithm="nearest-neighbor")
    better = [label for label in solved.tour if label not in "MN"]
    assert driven() == driven(scenario="orders") == (["HQ", *"EBCA"] if is_marked else better)
    assert ptsp_sql.mark_standing("north").scenario == "orders"


@pytest.mark.parametrize("is_marked", [True, False])
def test_a_weekly_script_also_works_in_weeks_without_a_change(is_marked):
    start()
    ptsp_sql.add_scenario("north", MONDAY, name="orders")
    ptsp_sql.import_runs(tour=BAD_ROUTE, instance="north", scenario="orders", algorithm="by hand")
    if is_marked:
        ptsp_sql.mark_standing("north")
    kept = ["HQ", "E", "B", "C", "A"]
    # The third week has the probabilities of the first again.
    for week, p in enumerate([0.2, 0.3, 0.2]):
        assert not update(WEEK1).new
        assert ptsp_sql.add_scenario("north", p, name="orders").name == "orders"
        assert probabilities("orders")["A"] == p
        assert driven() == (kept if is_marked or not week else ["HQ", *"ABCE"])
        if not week:
            ptsp_sql.solve("north", scenario="orders", algorithm="nearest-neighbor")
            with pytest.raises(PtspError, match="taken by a different scenario"):
                ptsp_sql.add_scenario("north", 0.75, name="orders")
    assert set(ptsp_sql.list_scenarios("north")["name"]) == {"orders", "orders@1", "orders@1-3"}
    update(WEEK1)
    ptsp_sql.add_scenario("north", 0.4, name="orders")
    assert driven() == (kept if is_marked else ["HQ", *"ABCE"])
    assert [each["scenario"] for each in update(WEEK2).scenarios] == ["orders"]
    assert driven() == (kept if is_marked else ["HQ", *"ABCE"])


def test_the_route_in_use_can_be_marked_though_the_list_has_changed(ptsp):
    start(WEEK2)
    with pytest.warns(PtspWarning, match="dropped 'D'.*inserted 'N'"):
        marked = ptsp_sql.mark_standing("north", BAD_ROUTE, p=0.5)
    assert [stop for stop in stops(marked.tour_id) if stop != "N"] == ["HQ", *"EBCA"]
    before = ptsp_sql.solve("north", p=0.5, open=True, algorithm="nearest-neighbor").tour_id
    carried = {each["scenario"]: each["tour_id"] for each in update(WEEK3).scenarios}
    # The scenario is that of the tour, and C, who has moved, doesn't keep the old place.
    again = ptsp_sql.mark_standing("north", before)
    assert (again.scenario, again.tour_id) == ("p=0.5 open", carried["p=0.5 open"])
    assert "p=0.5 open" in ptsp("standing", "mark", "north", "--open").stdout
    assert ptsp_sql.mark_standing("north", list("EBCN"), p=0.5, end="A").scenario == "p=0.5 end=A"
    assert ptsp_sql.check().is_empty()
