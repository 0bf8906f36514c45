import numpy as np
import polars as pl
import pytest

import ptsp_sql
from ptsp_sql import InputError, PtspError, PtspWarning

pytestmark = pytest.mark.usefixtures("db")


def test_importing_twice_adds_nothing(customers):
    first = ptsp_sql.import_instance(customers)
    assert first == ptsp_sql.Instance(1, "customers", "ptsp", "euclidean", 6, "HQ", new=True)
    again = ptsp_sql.import_instance(customers, name="week 2")
    assert (again.instance_id, again.new) == (1, False)
    assert not ptsp_sql.import_instance("week 2").new
    assert ptsp_sql.list_instances().select("name", "scenarios", "aliases").rows() == [
        ("customers", 1, ["week 2"])
    ]
    sql = "SELECT label FROM nodes WHERE (extra ->> 'region') = 'north' ORDER BY node"
    assert ptsp_sql.query(sql)["label"].to_list() == ["007", "Žilina"]


@pytest.mark.parametrize(
    "edit", [("3,-2", "3,-3"), ("0.75", "0.7"), ("south", "west"), ("007", "7")]
)
def test_a_changed_file_never_reuses_or_replaces_the_old_one(customers, edit):
    ptsp_sql.import_instance(customers)
    before = ptsp_sql.get_nodes("customers")
    customers.write_text(customers.read_text("utf-8").replace(*edit), "utf-8")
    with pytest.raises(PtspError, match="taken by a different instance"):
        ptsp_sql.import_instance(customers, name="customers")
    with pytest.warns(PtspWarning, match="stored as 'customers-2'"):
        assert ptsp_sql.import_instance(customers).name == "customers-2"
    assert ptsp_sql.get_nodes("customers").equals(before)


def test_another_metric_is_another_instance_from_the_file_or_the_store(customers):
    ptsp_sql.import_instance(customers)
    with pytest.warns(PtspWarning):
        derived = ptsp_sql.import_instance("customers", metric="manhattan")
    assert derived.name == "customers-manhattan"
    assert (
        ptsp_sql.import_instance(customers, metric="manhattan").instance_id == derived.instance_id
    )


def test_every_kind_of_content_loads_as_it_was_stored():
    rng = np.random.default_rng(0)
    extra = {
        "since": pl.date_range(pl.date(2030, 1, 1), pl.date(2030, 1, 4), eager=True),
        "note": ["a\nb", None, '"', "\u2028"],
    }
    frame = pl.DataFrame(
        {"id": list("abcd"), "lat": [1.0, 2, 3, 4], "lon": [5.0, 6, 7, 9], **extra}
    )
    matrix = rng.random((4, 4))
    contents = [
        {"source": frame},
        {"source": frame, "matrix": matrix, "depot": "c"},
        {"source": rng.random((5, 3)).tolist()},
        {"source": np.array([[1.0, 2.0]])},
        {"profits": matrix},
        {"source": matrix.T, "profits": matrix},
    ]
    for k, content in enumerate(contents):
        assert ptsp_sql.import_instance(**content, name=f"i{k}").new
        assert not ptsp_sql.import_instance(f"i{k}").new
    cell = "SELECT distance FROM distances WHERE instance_id = 6 AND from_node = 1 AND to_node = 3"
    assert ptsp_sql.query(cell).item() == matrix[2, 0]


def test_one_bad_file_stores_none(customers, tmp_path):
    bad = tmp_path / "bad.csv"
    bad.write_text("name,x,y\na,1,2\nb,3,oops\n")
    with pytest.raises(InputError, match=r"bad\.csv, .*3"):
        ptsp_sql.import_instances([customers, bad])
    assert ptsp_sql.list_instances().is_empty()


def test_scenarios(customers):
    labels = ["12", "O'Neil", "[bold]NA", "Žilina", "HQ", "007"]
    table = pl.DataFrame({"customer": labels, "probability": [0.1, 0.2, 0.3, 0.4, 0.5, 0.6]})
    monday = ptsp_sql.add_scenario(customers, table, name="monday")
    assert ptsp_sql.add_scenario("customers", table, name="monday") == monday
    assert ptsp_sql.add_scenario("customers", table, name="tuesday") != monday
    with pytest.raises(PtspError, match="taken by a different scenario"):
        ptsp_sql.add_scenario("customers", 0.5, name="monday")
    stored = ptsp_sql.get_probabilities("customers", "monday")
    assert stored["probability"].to_list() == [0.6, 1, 0.4, 0.3, 0.2, 0.1]
    assert ptsp_sql.solve("customers", scenario="monday").scenario_id == monday.scenario_id
    moved = ptsp_sql.solve("customers", scenario=monday.scenario_id, depot=12)
    assert (moved.scenario, moved.tour[0]) == ("monday depot=12", "12")


def test_exports_read_back(customers, tmp_path):
    solution = ptsp_sql.solve(customers, 0.4)
    ptsp_sql.export_instance("customers", tmp_path / "copy.csv")
    assert not ptsp_sql.import_instance(tmp_path / "copy.csv").new
    ptsp_sql.export_instance("customers", tmp_path / "even.csv", scenario="p=0.4")
    ptsp_sql.export_tour(solution.tour_id, tmp_path / "tour.csv")
    assert (
        ptsp_sql.evaluate(tmp_path / "even.csv", tmp_path / "tour.csv").objective
        == solution.objective
    )
