"""The next revision of a list: its name, its changes, and what it is read with."""

import json

import numpy as np
import polars as pl
import pytest

import ptsp_sql
import truth
from lists import WEEK1, WEEK2, WEEK3, content, labels, minutes, names, rows, start, update, write
from ptsp_sql import PtspError, PtspWarning, ReadOptions

pytestmark = [
    pytest.mark.usefixtures("ptsp", "db"),
    pytest.mark.filterwarnings("ignore::ptsp_sql.PtspWarning"),
]


def test_the_name_means_the_newest_and_old_revisions_keep_their_runs(ptsp):
    start()
    assert labels("north@1") == list(WEEK1)
    old = ptsp_sql.solve("north", p=0.5, algorithm="nearest-neighbor")
    said = ptsp("import", write(WEEK3), "--update").stdout
    fields = dict(line.split(maxsplit=1) for line in said.split("\n\n")[0].splitlines())
    assert [fields[key] for key in ("revision", "joined", "left")] == ["north@2", "N", "D"]
    assert fields["moved"] == "C (11.4)"
    assert "N: 0.5 (like everyone)" in said
    assert labels("north") == labels("north@2") == list(WEEK3)
    assert labels("north@1") == list(WEEK1)
    assert rows("SELECT instance, algorithm FROM results ORDER BY run_id") == [
        ("north@1", "nearest-neighbor"),
        ("north", "carry"),
    ]
    assert ptsp_sql.get_run(old.run_id)["objective"] == old.objective
    assert ptsp_sql.get_changes("north@2").rows() == [
        (2, "N", "joined", None),
        (2, "D", "left", None),
        (2, "C", "moved", pytest.approx(130**0.5)),
    ]
    assert "has no revision 3; it has 1–2" in ptsp("show", "instance", "north@3", status=1).stderr
    assert (
        "never changes"
        in ptsp("import", "north.csv", "--update", "--name", "north@1", status=1).stderr
    )
    (again,) = json.loads(ptsp("import", "north.csv", "--update", "--format", "json").stdout)
    assert (again["revision"], again["new"], again["scenarios"]) == (2, False, [])
    assert ptsp_sql.list_revisions("north")["n_moved"].to_list() == [0, 1]
    assert ptsp_sql.check().is_empty()


@pytest.mark.parametrize("header", ["id,x,y", "id,lon,lat"])
def test_random_histories_agree_in_sql_and_with_plain_sets(header):
    rng = np.random.default_rng(5)
    metric = "haversine" if "lon" in header else "euclidean"
    places = {f"c{k}": tuple(rng.uniform(40, 50, 2).tolist()) for k in range(20)}
    ptsp_sql.import_instance(write(places, header=header))
    for number in (2, 3, 4):
        order = rng.permutation(list(places)).tolist()
        gone, movers, rounded = order[:2], order[2:5], order[5]
        new = {label: places[label] for label in order[2:]}
        new |= {label: tuple(rng.uniform(40, 50, 2).tolist()) for label in [*movers, f"n{number}"]}
        new[rounded] = tuple(round(angle, 9) for angle in new[rounded])
        result = ptsp_sql.update_instance(write(new, header=header))
        moved = {label: truth.distance(metric, places[label], new[label]) for label in movers}
        assert (result.joined, set(result.left)) == ([f"n{number}"], set(gone))
        assert result.moved == pytest.approx(moved)
        assert "order of rows" in result.also_changed
        stored = ptsp_sql.get_changes(f"north@{number}")
        assert dict(stored.filter(change="moved")["label", "moved_by"].rows()) == pytest.approx(
            moved
        )
        assert stored.filter(pl.col("change") != "moved")["label"].to_list() == [
            f"n{number}",
            *sorted(gone),
        ]
        places = new


def test_a_list_that_goes_back_shares_the_earlier_instance():
    first = start()
    update(WEEK2)
    with pytest.warns(PtspWarning, match="again as it was in north@1"):
        back = update(WEEK1)
    assert (back.instance_id, back.revision, back.joined) == (first.instance_id, 3, ["D"])
    assert names() == ["north", "north@2"]
    update(WEEK3)
    assert names() == ["north@1", "north@2", "north"]
    assert labels("north@3") == list(WEEK1)


def test_without_update_names_are_as_before_and_an_update_adopts_that_content():
    start()
    assert start(WEEK2).name == "north-2"
    with pytest.raises(PtspError, match=r"taken by a different instance.*--update"):
        start(WEEK3, name="north")
    with pytest.warns(PtspWarning, match=r"a newer list from north.csv is stored as 'north-2'"):
        ptsp_sql.get_problem("north", p=1)
    assert update(WEEK2).revision == 2
    assert names() == ["north@1", "north"]
    assert labels("north-2") == labels("north") == list(WEEK2)


def test_an_alias_stays_with_its_content_and_can_become_a_list_of_its_own():
    start()
    start(name="south")
    with pytest.warns(PtspWarning, match="still mean that one: 'south'"):
        update(WEEK2)
    with pytest.warns(PtspWarning, match="'south' is revision 1 of 'north', which has a newer one"):
        ptsp_sql.get_problem("south", p=1)
    assert update(WEEK3, name="south").left == ["D"]
    assert (labels("south@1"), labels("north")) == (list(WEEK1), list(WEEK2))
    assert names() == ["north@1", "north", "south"]


def test_a_stored_name_with_an_at_sign_keeps_its_meaning():
    start()
    start(WEEK3, name="north@1")
    assert labels("north@1") == list(WEEK3)
    with pytest.raises(PtspError, match="needs the name 'north@1'"):
        update(WEEK2, name="north")
    assert update(WEEK2, name="north@1").name == "north@1"
    assert (labels("north@1@1"), labels("north@1")) == (list(WEEK3), list(WEEK2))


def test_the_list_is_found_by_the_file_or_else_must_be_named(ptsp):
    with pytest.warns(PtspWarning, match="the first revision of 'depot-a'"):
        assert update(WEEK1, name="depot-a").revision == 1
    assert update(WEEK2).name == "depot-a"
    refusal = ptsp("import", write(WEEK3, "week3.csv"), "--update", status=1).stderr
    assert "no list 'week3' to update; the store has 'depot-a'." in refusal
    with pytest.raises(PtspError, match="say which list"):
        ptsp_sql.update_instance(pl.read_csv("week3.csv"))
    assert ptsp_sql.update_instance(pl.read_csv("week3.csv"), name="depot-a").revision == 3
    ptsp("import", "north.csv", "week3.csv", "--update", status=2)
    ptsp("import", "north.csv", "--force", status=2)


def test_the_depot_metric_columns_and_unit_hold_for_another_file():
    options = ReadOptions(label_column="site", x_column="east", y_column="up")
    source = write(WEEK1, header="site,east,up", id=range(6))
    ptsp_sql.import_instance(source, depot="A", metric="manhattan", unit="blocks", options=options)
    for week, places in enumerate([WEEK2, WEEK3]):
        source = write(places, f"week{week}.csv", "site,east,up", id=range(6))
        with pytest.warns(PtspWarning, match="read with --label-column 'site'.*as before"):
            new = ptsp_sql.update_instance(source, name="north")
        assert (new.depot, new.metric, new.unit) == ("A", "manhattan", "blocks")
        assert labels("north") == list(places)
    assert (new.moved_unit, new.also_changed) == ("blocks", [])


def test_likely_mistakes_are_refused_and_store_nothing():
    start()
    before = content()
    others = {"HQ": (0, 0)} | {f"x{k}": (k, 1) for k in range(6)}
    shifted = {label: (x + 50, y) for label, (x, y) in WEEK1.items()}
    no_depot = {label: place for label, place in WEEK1.items() if label != "HQ"}
    for places, cause in [
        (others, "5 of the 6 customers of 'north' would leave.*--force"),
        (shifted, "6 of the 6 customers of 'north' would move.*--force"),
        (no_depot, "the depot 'HQ' of 'north' is not in the new list.*--depot"),
    ]:
        with pytest.raises(PtspError, match=cause):
            update(places)
    with pytest.raises(PtspError, match="is PTSP, and this is HPPIT"):
        update(WEEK1, profits=np.ones((6, 6)))
    assert content() == before
    assert update(no_depot, depot="A").also_changed == ["depot"]
    assert len(update(others, force=True, depot="HQ").left) == 5


def test_labels_that_only_count_the_rows_are_not_taken_for_moves():
    points = np.random.default_rng(0).random((20, 2))
    ptsp_sql.import_instance(points, name="north")
    with pytest.raises(PtspError, match="'18' would move to where '19' was"):
        ptsp_sql.update_instance(np.delete(points, 17, axis=0), name="north")


def test_a_matrix_that_no_longer_fits_is_pointed_out():
    start(matrix=minutes(WEEK1), unit="min")
    before, moved = content(), WEEK1 | {"C": (-3, 2)}
    for places, matrix, cause in [
        (WEEK2, lambda: minutes(WEEK1), "the distance matrix lacks 'N'"),
        (WEEK2, lambda: minutes(WEEK1, labelled=False), "so 'E' has the row of 'D'"),
        (moved, lambda: minutes(WEEK1), r"the same entries as before for 'C' \(11.4\), who moved"),
        (WEEK3, lambda: None, r"doesn't fit 'N', who joined, and 'C' \(11.4\), who moved"),
    ]:
        with pytest.raises(PtspError, match=cause):
            update(places, matrix=matrix())
    assert content() == before
    with pytest.warns(PtspWarning, match="the same entries as before for 'C'"):
        update(moved, matrix=minutes(WEEK1), force=True)
    fitting = update(WEEK3, matrix=minutes(WEEK3))
    assert (fitting.metric, fitting.unit, fitting.also_changed) == (
        "explicit",
        "min",
        ["distances"],
    )
    fewer = dict(reversed([pair for pair in WEEK3.items() if pair[0] != "A"]))
    with pytest.warns(PtspWarning, match="keeps its own"):
        assert update(fewer).unit == "min"
    assert not update(fewer, matrix=minutes(fewer)).new
    straight = update(WEEK3, metric="euclidean")
    assert (straight.metric, straight.unit) == ("euclidean", None)


def test_an_update_is_whole_or_absent_and_yields_to_one_that_came_between(monkeypatch):
    from ptsp_sql._solving.revisions import update as module

    start()
    ptsp_sql.add_scenario("north", 0.5)
    before = content()
    with monkeypatch.context() as patch:
        patch.setattr(module, "store_imported", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            update(WEEK2)
    assert content() == before

    def overtaken(*given, **keywords):
        monkeypatch.setattr(module, "carry_plans", carry_plans)
        update(WEEK3)
        return carry_plans(*given, **keywords)

    carry_plans = module.carry_plans
    monkeypatch.setattr(module, "carry_plans", overtaken)
    with pytest.raises(PtspError, match="has changed in the meantime"):
        update(WEEK2)
    assert ptsp_sql.list_revisions()["revision"].to_list() == [1, 2]


def test_a_stored_instance_can_be_the_next_revision_as_it_is(ptsp):
    start(options=ReadOptions(label_column="id"))
    assert start(matrix=minutes(WEEK1), unit="min").name == "north-explicit"
    adopted = ptsp_sql.update_instance("north-explicit", name="north")
    assert (adopted.metric, adopted.unit, adopted.also_changed) == (
        "explicit",
        "min",
        ["distances"],
    )
    assert ptsp_sql.update_instance("north@1", name="north").metric == "euclidean"
    assert (
        "there is no file 'nroth.csv'" in ptsp("import", "nroth.csv", "--update", status=1).stderr
    )


def test_a_label_that_a_spreadsheet_has_changed_is_pointed_out():
    start(WEEK1 | {"007": (5, 5)})
    with pytest.warns(PtspWarning, match="'7' joins at the very place that '007' leaves"):
        assert update(WEEK1 | {"7": (5, 5)}).joined == ["7"]
