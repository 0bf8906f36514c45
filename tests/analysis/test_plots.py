import sys
from xml.etree import ElementTree

import numpy as np
import polars as pl
import pytest
from matplotlib.figure import Figure

import ptsp_sql
import truth
from analysis import synthetic
from ptsp_sql._analysis.rendering.tour_picture import TourMap


def texts(svg):
    return [node.text for node in ElementTree.parse(svg).findall(".//{*}text")]


@pytest.fixture
def figures(monkeypatch):
    """The figures that get saved."""
    saved, save = [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda f, *a, **k: (saved.append(f), save(f, *a, **k)))
    return saved


def test_a_tour_is_drawn_in_order_with_areas_by_probability(db, ptsp, tmp_path, figures):
    order, p = [0, 3, 1, 2, 5, 4], np.linspace(0.1, 0.6, 6)
    synthetic.store(db, [{"algorithm": "a", "objective": 1, "tour": np.array(order)}])
    ptsp_sql.add_scenario("ptsp-0", p, name="uneven")
    ptsp("plot", "tour", 1, "--scenario", "uneven", "-o", "tour.png")
    assert (tmp_path / "tour.png").read_bytes().startswith(b"\x89PNG")
    (axes,) = figures[0].axes
    assert axes.lines[0].get_xydata() == pytest.approx(synthetic.points(0)[[*order, 0]])
    areas = axes.collections[0].get_sizes()
    assert areas / areas[0] == pytest.approx(p[order] / p[0])
    value = truth.expected_length(truth.distance_matrix("euclidean", synthetic.points(0)), p, order)
    assert axes.get_title("left") == f"ptsp-0 · uneven\nExpected length {value:.5f}"


def test_a_trace_ends_on_the_result(db, ptsp, figures):
    run = synthetic.random_runs()[-1]
    synthetic.store(db, [run])
    ptsp("plot", "trace", 1, "-o", "trace.pdf")
    (axes,) = figures[0].axes
    points = [[point.seconds, point.objective] for point in run["trace"]]
    assert axes.lines[0].get_xydata().tolist() == [*points, [run["seconds"], run["objective"]]]
    assert axes.get_ylabel() == "Profit less cost"


def test_names_stay_text(db, tmp_path):
    names = ["<script>", "=1+1", "$x$", r"$\nonsense{$", "_hidden", "東京"]
    nodes = pl.DataFrame({"name": names, "x": range(6), "y": [0, 1, 4, 2, 5, 3]})
    ptsp_sql.import_instance(nodes, name="$x$ <b>")
    solution = ptsp_sql.solve("$x$ <b>", p=0.5, algorithm="radial-sort")
    ptsp_sql.plot_tour(solution.tour_id, tmp_path / "tour.svg", labels=True)
    assert {*names, "$x$ <b> · p=0.5"} <= set(texts(tmp_path / "tour.svg"))
    ptsp_sql.plot_trace(solution.run_id, tmp_path / "trace.svg")
    assert "$x$ <b> · p=0.5" in texts(tmp_path / "trace.svg")
    with pytest.warns(ptsp_sql.PtspWarning, match="font lacks"):
        ptsp_sql.plot_tour(solution.tour_id, tmp_path / "tour.png", labels=True)


@pytest.mark.parametrize(
    ("metric", "x", "y"),
    [("haversine", [179.5, -179.5], [59.5, 60.5]), ("geo", [59.3, 60.3], [5, 6])],
)
def test_a_map_has_true_proportions(metric, x, y):
    points = TourMap(pl.DataFrame({"x": x, "y": y}), metric, metric == "haversine").points()
    assert points[1] - points[0] == pytest.approx([0.5, 1])


def test_what_can_not_be_drawn_is_named(db, ptsp, monkeypatch):
    runs = [{"problem": kind, "algorithm": "a", "objective": 1} for kind in ("ptsp", "hppit")]
    synthetic.store(db, runs)
    ptsp_sql.evaluate(1 - np.eye(4), list("1234"), p=0.5)
    for words, message in [
        ("tour 1 -o a.jpg", "must end in .png"),
        ("tour 9 -o a.png", "no stored tour 9"),
        ("tour 3 -o a.png", "no coordinates"),
        ("trace 1 -o a.png", "no trace"),
        ("trace 1 2 -o a.png", "can't share an axis"),
    ]:
        assert message in ptsp("plot", *words.split(), status=1).stderr
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "pip install" in ptsp("plot", "tour", 1, "-o", "a.png", status=1).stderr
