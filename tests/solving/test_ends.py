"""--end and --open, from the command line to what is stored, shown and exported."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import ptsp_sql
import truth
from ptsp_sql import InputError, PtspError, PtspWarning

PLACES = {"Yard": (17.66, 48.31), "A": (17.53, 48.4), "Home": (17.9, 48.1), "B": (17.84, 48.33)}
PLACES |= {"C": (17.64, 48.18)}
LABELS = list(PLACES)
MATRIX = truth.distance_matrix("haversine", list(PLACES.values()))


@pytest.fixture
def towns(db, tmp_path):
    rows = [f"{name},{lon},{lat},0.5,{name == 'Yard'}" for name, (lon, lat) in PLACES.items()]
    (tmp_path / "towns.csv").write_text("\n".join(["id,lon,lat,probability,depot", *rows]))
    return ptsp_sql.import_instance(tmp_path / "towns.csv").name


@pytest.mark.parametrize(("words", "end"), [(["--end", "Home"], 2), (["--open"], None)])
def test_the_commands_agree_and_show_the_unit(towns, ptsp, words, end):
    found = json.loads(ptsp("solve", towns, *words, "--format", "json").stdout)
    tour = [LABELS.index(label) for label in found["tour"]]
    assert (found["end"], found["open"], found["unit"]) == (end and "Home", not end, "km")
    assert (tour[0], end or tour[-1]) == (0, tour[-1])
    assert found["objective"] == pytest.approx(truth.route_length(MATRIX, [0.5] * 5, tour, end))
    assert found["tour_length"] == pytest.approx(truth.route_length(MATRIX, [1] * 5, tour, end))
    # A stored scenario remembers its ending.
    text = ptsp("evaluate", towns, "--tour", 1, "--scenario", found["scenario"]).stdout
    assert f"{found['objective']:.10g} km" in text
    lowest = json.loads(ptsp("bound", towns, "-p", 1, *words, "--format", "json").stdout)
    assert 0.8 * found["tour_length"] < lowest["value"] <= found["tour_length"]
    imported = ptsp_sql.import_runs(
        tour=found["tour"][1:], instance=towns, algorithm="theirs", end=end and "Home", open=not end
    )
    assert imported["objective"].item() == found["objective"]


def test_a_stored_scenario_takes_another_ending(towns):
    ptsp_sql.add_scenario(towns, [1, 0.2, 0.3, 0.4, 0.5], name="monday")
    assert ptsp_sql.solve(towns, scenario="monday", open=True).scenario == "monday open"
    assert ptsp_sql.solve(towns, scenario="monday open", end="Yard").scenario == "monday"
    assert ptsp_sql.solve(towns, scenario="monday open", end="Home").scenario == "monday end=Home"
    stored = ptsp_sql.get_probabilities(towns, "monday end=Home")["probability"]
    assert stored.to_list() == [1, 0.2, 0, 0.4, 0.5]
    with pytest.warns(PtspWarning, match="Home is the end .* keeps its probability of 0"):
        ptsp_sql.get_problem(towns, scenario="monday end=Home", open=True)


def test_nothing_shows_a_way_back(towns, ptsp, monkeypatch):
    figures, save = [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda f, *a, **k: (figures.append(f), save(f, *a, **k)))
    solution = ptsp_sql.solve(towns, end="Home", tour_out="own.geojson")
    assert "<polygon" not in solution._repr_html_()
    # This one is stored as a round trip, with the end in its middle.
    other = ptsp_sql.evaluate(towns, ["B", "Home", "A", "Yard", "C"], depot="B").tour_id
    for tour_id, words, stops in (
        (solution.tour_id, [], solution.tour),
        (other, ["--scenario", solution.scenario], ["Yard", "C", "B", "A", "Home"]),
    ):
        path = [list(PLACES[label]) for label in stops]
        ptsp("export", "tour", tour_id, "route.geojson", *words)
        for file in ("route.geojson", "own.geojson")[: 2 - bool(words)]:
            line = json.loads(Path(file).read_text())["features"][0]["geometry"]["coordinates"]
            assert np.array(line) == pytest.approx(np.array(path))
        ptsp("export", "tour", tour_id, "route.tour", *words)
        assert "does not return" in Path("route.tour").read_text()
        shown = json.loads(ptsp("show", "tour", tour_id, *words, "--format", "json").stdout)
        assert [row["label"] for row in shown] == stops
        legs = [MATRIX[LABELS.index(a)][LABELS.index(b)] for a, b in zip(stops, stops[1:])]  # noqa: B905, RUF007
        assert [row["distance_to_next"] for row in shown] == pytest.approx([*legs, None])
        ptsp("plot", "tour", tour_id, "-o", "route.svg", *words)
        drawn = figures[-1].axes[0].lines[0].get_xydata()
        assert drawn[:, 1].tolist() == [lat for _, lat in path]


def test_an_exported_instance_says_what_it_cannot_hold(towns, tmp_path):
    solution = ptsp_sql.solve(towns, end="Home")
    with pytest.warns(PtspWarning, match="solve it with --end Home"):
        ptsp_sql.export_instance(towns, tmp_path / "copy.tsp", scenario=solution.scenario)
    again = ptsp_sql.solve(tmp_path / "copy.tsp", end="Home")
    assert again.objective == pytest.approx(solution.objective)


def test_a_program_is_refused_and_a_function_is_told(towns):
    with pytest.raises(PtspError, match="plans only round trips"):
        ptsp_sql.solve(towns, open=True, algorithm=[sys.executable, "-c", "", "{tour}"])
    assert ptsp_sql.list_runs().is_empty()
    found = ptsp_sql.solve(
        towns, end="Home", algorithm=lambda problem, _: [problem.end, 4, 0, 1, 3]
    )
    assert found.tour == ["Yard", "A", "B", "C", "Home"]


def test_an_experiment_file_takes_an_ending(towns, tmp_path):
    file = tmp_path / "ends.toml"
    head = "name = 'ends'\nalgorithms = ['vnd']\nscenarios = ['file', { generate = 'beta' }]\n"
    file.write_text(f"{head}open = true\ninstances = ['towns', {{source = 'towns', end = 'Home'}}]")
    ptsp_sql.run_experiment(file, jobs=1)
    ends = ptsp_sql.query("SELECT end_node FROM runs JOIN scenario_ends USING (scenario_id)")
    assert ends["end_node"].sort().to_list() == [None, None, 3, 3]
    assert ptsp_sql.check().is_empty()
    for keys, cause in (("open = 'no'", "true or false"), ("open = true\nend = 'A'", "not both")):
        file.write_text(f"{head}{keys}\ninstances = ['towns']")
        with pytest.raises(InputError, match=cause):
            ptsp_sql.plan_experiment(file)
