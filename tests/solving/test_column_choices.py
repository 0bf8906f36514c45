import shutil
import warnings

import pytest

import ptsp_sql
from ptsp_sql import PtspError, PtspWarning, ReadOptions

pytestmark = pytest.mark.filterwarnings("error::ptsp_sql.PtspWarning")
CUSTOMERS = "id,Firma,east,north,depot\n1,3,0,0,yes\n2,1,3,0,\n3,2,3,4,\n"
CHOSEN = ReadOptions(label_column="Firma", x_column="east", y_column="north")


@pytest.fixture
def write(tmp_path, db):
    def write(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def test_a_file_is_read_again_as_before(write):
    path = write("c.csv", CUSTOMERS)
    first = ptsp_sql.import_instance(path, options=CHOSEN)
    with pytest.warns(PtspWarning, match="read with --label-column 'Firma'.*as before"):
        assert ptsp_sql.import_instance(path).instance_id == first.instance_id
    for label in ("id", ""):
        with pytest.warns(PtspWarning, match="read with --x-column"):
            other = ptsp_sql.import_instance(
                path, name="b", options=ReadOptions(label_column=label)
            )
        assert (first.depot, other.depot) == ("3", "1")


def test_a_file_that_lost_the_columns_is_read_afresh(write):
    ptsp_sql.import_instance(write("c.csv", CUSTOMERS), options=CHOSEN)
    with pytest.warns(PtspWarning, match="no longer fits"):
        assert ptsp_sql.import_instance(write("c.csv", "id,x,y\nA,1,2"), name="b").n == 1


def test_choices_reach_other_files_and_survive_a_merge(write, db, tmp_path):
    ptsp_sql.import_instance(write("c.csv", CUSTOMERS), options=CHOSEN)
    orders = write("orders.csv", "when,Firma\n2025-01-06,1\n2025-01-06,2\n")
    ptsp_sql.estimate_scenarios("c", orders, options=ReadOptions(date_column="when"))
    merged = tmp_path / "merged.duckdb"
    for _ in range(2):
        ptsp_sql.merge(db, db=merged)
    assert ptsp_sql.query("FROM column_choices", db=merged).height == 2
    assert ptsp_sql.query("FROM instance_files", db=merged).height == 1
    assert ptsp_sql.check(db=merged).is_empty()
    plan = {"tour": ["3", "1", "2"], "db": merged}
    assert ptsp_sql.route("c", orders, date="2025-01-06", **plan).length == 12
    today = write("today.csv", "id,Firma\n2,1\n")
    with pytest.warns(PtspWarning, match="labels from 'Firma'"):
        assert ptsp_sql.route("c", today, **plan).stops == ["3", "1"]
    assert ptsp_sql.route("c", today, options=ReadOptions(label_column="id"), **plan).length == 10


def test_an_experiment_ignores_what_the_store_remembers(write):
    ptsp_sql.import_instance(write("c.csv", CUSTOMERS), options=CHOSEN)
    with pytest.raises(PtspError, match="--x-column"):
        ptsp_sql.plan_experiment(write("e.toml", 'instances = ["c.csv"]\nalgorithms = ["auto"]'))


def test_a_second_file_with_the_same_content_names_the_first(customers, db):
    ptsp_sql.import_instance(customers)
    assert not ptsp_sql.import_instance(customers).new
    with pytest.warns(PtspWarning, match="copy.csv has the same content as customers.csv"):
        ptsp_sql.import_instance(shutil.copy(customers, customers.with_name("copy.csv")))


def test_a_newer_list_is_pointed_out(write):
    def notes(name):
        with warnings.catch_warnings(record=True) as met:
            warnings.simplefilter("always")
            ptsp_sql.route(name, ["A"], tour=["D", "A"])
        return [str(note.message) for note in met]

    old = "id,x,y,depot\nD,0,0,yes\nA,3,4,\n"
    ptsp_sql.import_instance(path := write("c.csv", old))
    ptsp_sql.import_instance(path, metric="manhattan", name="blocks")
    assert notes("c") == []
    with pytest.warns(PtspWarning, match="stored as 'c-2'"):
        ptsp_sql.import_instance(write("c.csv", old.replace("4", "9")))
    assert notes("c") == [
        "a newer list from c.csv is stored as 'c-2'; 'c' is still the older one. "
        "`ptsp import --update` makes a file the next revision of a list"
    ]
    assert notes("c-2") == notes(1) == []
    ptsp_sql.import_instance(write("c.csv", old))
    assert notes("c") == []


@pytest.mark.parametrize("command", ["route", "replay"])
def test_route_and_replay_remember_their_columns(write, command):
    ptsp_sql.import_instance(write("c.csv", CUSTOMERS), options=CHOSEN)
    orders = write("orders.csv", "who,when\n1,2025-01-06\n")
    plan = {"tour": ["3", "1", "2"]}
    day = {"date": "2025-01-06"} if command == "route" else {}
    chosen = ReadOptions(label_column="who", date_column="when")
    getattr(ptsp_sql, command)("c", orders, options=chosen, **plan, **day)
    assert ptsp_sql.route("c", orders, date="2025-01-06", **plan).stops == ["3", "1"]
