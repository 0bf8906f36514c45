"""Revisions through merges, a held store, renaming and deletion."""

import shutil

import pytest

import processes
import ptsp_sql
from lists import BAD_ROUTE, WEEK1, WEEK2, WEEK3, content, labels, names, rows, start, stops, update
from ptsp_sql import PtspError, PtspWarning

pytestmark = [
    pytest.mark.usefixtures("ptsp", "db"),
    pytest.mark.filterwarnings("ignore::ptsp_sql.PtspWarning"),
]
HISTORY = "SELECT list_name, revision, instance FROM revisions ORDER BY ALL"


@pytest.fixture
def other(db, ptsp):
    """A copy of the store in week 1, with a standing tour."""
    start(unit="km")
    ptsp_sql.mark_standing("north", BAD_ROUTE, p=0.5)
    return shutil.copy(db, "other.duckdb")


def standing(db=None):
    return stops(ptsp_sql.list_standing("north", db=db)["tour_id"].item(), db)


def test_a_history_that_continues_ours_is_appended_and_an_older_one_changes_nothing(other, db):
    backup = shutil.copy(other, "backup.duckdb")
    update(WEEK2, db=other)
    update(WEEK3, db=other)
    with pytest.warns(PtspWarning, match="'north' now means revision 3"):
        ptsp_sql.merge(other)
    assert rows(HISTORY) == rows(HISTORY, other)
    assert (names(), standing()) == (["north@1", "north@2", "north"], standing(other))
    before = content()
    ptsp_sql.merge(other, backup)
    assert content() == before
    ptsp_sql.merge(db, db="fresh.duckdb")
    assert rows(HISTORY, "fresh.duckdb") == rows(HISTORY)
    assert rows("SELECT DISTINCT unit FROM instance_units", "fresh.duckdb") == [("km",)]
    assert standing("fresh.duckdb") == standing()


def test_two_stores_that_both_revised_a_list_keep_both_histories(other):
    update(WEEK2)
    update(WEEK3, db=other)
    ptsp_sql.mark_standing("north@1", list(WEEK1), db=other)
    ours = standing()
    with pytest.warns(PtspWarning) as notes:
        ptsp_sql.merge(other)
    assert [str(note.message)[:50] for note in notes] == [
        "the other list 'north' has a different history, so",
        "'north@1' keeps its standing tours. The other stor",
    ]
    assert rows(HISTORY) == [
        ("north", 1, "north@1"),
        ("north", 2, "north"),
        ("north-2", 1, "north@1"),
        ("north-2", 2, "north-2"),
    ]
    assert (standing(), stops(ptsp_sql.list_standing("north@1")["tour_id"][0])) == (ours, BAD_ROUTE)
    before = content()
    ptsp_sql.merge(other)
    assert content() == before
    assert ptsp_sql.delete_instance("north").instances == ["north"]
    assert names() == ["north-2@1", "north-2"]
    assert ptsp_sql.check().is_empty()


def test_updates_wait_beside_a_held_store_and_end_as_in_a_free_one(other, db, impatient):
    weeks = [WEEK2, WEEK1]
    for places in weeks:
        update(places, db=other)
    with processes.notebook(db):
        results = [update(places) for places in weeks]
    assert [(each.revision, each.instance_id) for each in results] == [(k, None) for k in (2, 3)]
    ptsp_sql.merge()
    assert rows(HISTORY) == rows(HISTORY, other)
    assert standing() == standing(other)
    assert rows("FROM instance_aliases") == []
    assert ptsp_sql.check().is_empty()


def test_a_waiting_scenario_succeeds_the_carried_one_too(other, db, impatient):
    update(WEEK2)
    with processes.notebook(db):
        assert ptsp_sql.add_scenario("north", 0.25, name="p=0.5").name == "p=0.5"
    listed = ptsp_sql.list_scenarios("north")["name", "p", "standing_tour_id"]
    assert listed.rows() == [("p=0.5@1", 0.5, None), ("p=0.5", 0.25, 2)]


def test_a_waiting_update_that_changes_nothing_lets_a_scenario_be_replaced(other, db, impatient):
    with processes.notebook(db):
        assert not update(WEEK1).new
        assert ptsp_sql.add_scenario("north", 0.25, name="p=0.5").name == "p=0.5"
    listed = ptsp_sql.list_scenarios("north")["name", "p", "standing_tour_id"]
    assert listed.rows() == [("p=0.5@1", 0.5, None), ("p=0.5", 0.25, 1)]


def test_renaming_takes_the_revisions_along_and_frees_the_name(ptsp):
    start()
    start(name="clients")
    update(WEEK2)
    start(WEEK3, name="süd@2")
    for old, new, cause in [
        ("north", "süd", "'süd@2' is taken"),
        ("north", "clients", "'clients' is taken"),
        ("north@1", "old", "rename 'north'"),
        ("north", "a\n", "printable"),
        ("nroth", "x", "did you mean 'north'"),
    ]:
        assert cause in ptsp("instance", "rename", old, new, status=1).stderr
    ptsp("instance", "rename", "north", "o'west")
    ptsp_sql.rename_instance("clients", "first")
    ptsp_sql.rename_instance(3, "north")
    assert names() == ["o'west@1", "o'west", "north"]
    assert labels("first") == labels("o'west@1") == list(WEEK1)
    assert update(WEEK1, name="o'west").revision == 3


def test_deleting_asks_first_and_leaves_nothing_of_the_instance(ptsp):
    ptsp_sql.import_instance([[0, 0], [1, 5], [2, 2], [4, 1]], name="kept")
    ptsp_sql.solve("kept", p=0.5, algorithm="nearest-neighbor", tags=["kept"])
    before = content()
    start(unit="km", store_matrix=True, options=ptsp_sql.ReadOptions(label_column="id"))
    start(name="clients")
    ptsp_sql.solve("north", p=0.5, algorithm="nearest-neighbor", tags=["doomed"])
    ptsp_sql.add_scenario("north", 0.5, end="A")
    ptsp_sql.import_references(value=20, instance="north", p=0.5, source="made up")
    ptsp_sql.mark_standing("north")
    update(WEEK2)
    full = content()
    assert all(
        full[table] != before[table]
        for table in full
        if "schema" not in table and table not in {"experiments", "planned_runs"}
    )
    assert (
        "nothing was deleted. Delete the revisions 'north@1', 'north@2', with the alias 'clients', "
        "4 scenarios, 2 tours, 2 standing tours, 1 reference value, 2 runs?"
    ) in ptsp("instance", "delete", "north", status=1).stderr
    assert content() == full
    ptsp("instance", "delete", "north", "--yes")
    assert content() == before


def test_deleting_the_newest_revision_undoes_the_update_and_a_middle_one_leaves_a_gap(other):
    before = content()
    update(WEEK2)
    ptsp_sql.delete_instance("north@2")
    assert (names(), standing()) == (["north"], BAD_ROUTE)
    assert content()["tours"] == before["tours"]
    assert [update(places).revision for places in (WEEK2, WEEK3)] == [2, 3]
    ptsp_sql.delete_instance("north@2")
    assert ptsp_sql.get_changes("north")["revision", "label"].rows() == [(3, k) for k in "NDC"]
    with pytest.raises(PtspError, match="no revision 2"):
        ptsp_sql.delete_instance("north@2")
    with pytest.raises(PtspError, match="no store"):
        ptsp_sql.delete_instance("north", db="missing.duckdb")
