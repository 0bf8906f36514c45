"""Starting from a tour of an earlier list."""

import itertools
import json

import numpy as np
import polars as pl
import pytest

import ptsp_solver
import ptsp_sql
import truth
from ptsp_sql import PtspError, PtspWarning
from ptsp_sql._store.access import writing
from ptsp_sql._store.records.standing import mark_standing

pytestmark = pytest.mark.filterwarnings("ignore::ptsp_sql.PtspWarning")

PLACES = {"HQ": (0, 0), "Ash": (1, 5), "Birch": (4, 6), "Cedar": (7, 4), "Elm": (6, 0)}
PLACES |= {"Fir": (3, -2), "Oak": (2, 2)}
ZIGZAG = ["HQ", "Cedar", "Ash", "Oak", "Elm", "Birch", "Fir"]


def listing(places):
    rows = [(label, x, y, 0.6, label == "HQ") for label, (x, y) in places.items()]
    return pl.DataFrame(rows, ["id", "x", "y", "probability", "depot"], orient="row")


def later():
    """Oak has left, Yew has joined, and Elm has moved house."""
    return {k: v for k, v in PLACES.items() if k != "Oak"} | {"Yew": (8, 1), "Elm": (-1, 3)}


def kept_in_order(order, tour):
    """The most customers of `order` that the tour has in that order, by trying all subsets."""
    for size in range(len(order), -1, -1):
        for some in itertools.combinations(order, size):
            if [label for label in tour if label in some] == list(some):
                return size
    raise AssertionError


def best(places, order, moves, ending):
    labels = list(places)
    matrix = truth.distance_matrix("euclidean", list(places.values()))
    end = labels.index(ending["end"]) if "end" in ending else None
    order = [label for label in order if label != ending.get("end")]
    p, values = [1] + [0.6] * (len(labels) - 1), []
    for rest in itertools.permutations(set(range(1, len(labels))) - {end}):
        if len(order) - kept_in_order(order, [labels[v] for v in rest]) <= moves:
            tour = [0, *rest]
            values.append(
                truth.route_length(matrix, p, tour, end)
                if ending
                else truth.expected_length(matrix, p, tour)
            )
    return min(values)


@pytest.mark.parametrize(("moves", "ending"), [(0, {}), (1, {"open": True}), (1, {"end": "Ash"})])
def test_a_stored_tour_is_carried_to_the_best_within_its_moves(db, moves, ending):
    old = ptsp_sql.evaluate(listing(PLACES), ZIGZAG).tour_id
    with pytest.warns(PtspWarning, match="dropped 'Oak'.*inserted 'Yew'.*placed 'Elm' anew"):
        found = ptsp_sql.solve(listing(later()), start=old, max_moves=moves, **ending)
    order = ["Cedar", "Ash", "Birch", "Fir"]
    assert found.objective == pytest.approx(best(later(), order, moves, ending))
    assert found.unmoved_objective == pytest.approx(best(later(), order, 0, ending))
    free = best(later(), order, 9, ending)
    assert found.free_objective == pytest.approx(free)
    assert found.free_saving == pytest.approx(100 * (1 - free / found.objective), abs=1e-9)

    changes = {change["label"]: change for change in found.changes}
    kinds = {label: changes.pop(label)["change"] for label in ("Oak", "Yew", "Elm")}
    assert kinds == {"Oak": "left", "Yew": "joined", "Elm": "moved"}
    assert len(changes) <= moves
    stay = [label for label in order if label not in changes and label != found.end]
    assert [label for label in found.tour if label in stay] == stay
    legs = set(itertools.pairwise(found.tour))
    assert all((c["after"], c["label"]) in legs for c in found.changes if c["change"] != "left")

    # The free search leaves no run, which would become the scenario's best.
    [run] = ptsp_sql.list_runs().to_dicts()
    assert (run["algorithm"], found.parameters) == ("carry", {"max_moves": moves})
    assert ptsp_sql.repeat_run(found.run_id).tour_id == found.tour_id
    assert ptsp_sql.check().is_empty()


def test_without_a_limit_the_carried_tour_is_only_the_start(db):
    with pytest.warns(PtspWarning, match="dropped 'Oak'.*inserted 'Yew'"):
        found = ptsp_sql.solve(listing(later()), start=ZIGZAG)
    assert found.objective == pytest.approx(best(later(), [], 0, {}))
    assert (found.algorithm, found.changes) == ("auto", None)
    start = ptsp_sql.get_tour(ptsp_sql.get_run(found.run_id)["start_tour_id"])["label"]
    assert [label for label in start if label != "Yew"] == [x for x in ZIGZAG if x != "Oak"]


@pytest.mark.parametrize("suffix", ["txt", "csv", "tour", "xlsx"])
def test_an_exported_tour_is_carried_on_the_command_line(db, ptsp, suffix):
    ptsp_sql.export_tour(ptsp_sql.evaluate(listing(PLACES), ZIGZAG).tour_id, f"old.{suffix}")
    listing(PLACES | {"Yew": (8, 1)}).write_csv("new.csv")
    words = "solve", "new.csv", "--start", f"old.{suffix}", "--max-moves", 0, "--unit", "km"
    found = json.loads(ptsp(*words, "--format", "json").stdout)
    assert [label for label in found["tour"] if label != "Yew"] == ZIGZAG
    after = found["tour"][found["tour"].index("Yew") - 1]
    assert found["changes"] == [{"label": "Yew", "change": "joined", "after": after}]
    lines = [line.split() for line in ptsp(*words).stdout.splitlines()]
    assert lines[-1] == ["Yew", "joined", after]
    assert ["moves", "0", "of", "0", "allowed"] in lines


def test_the_summary_says_what_the_moves_save(db, ptsp, tmp_path):
    rows = (f"{label},{x},0" for x, label in enumerate("HABCDE"))
    (tmp_path / "line.csv").write_text("\n".join(["id,x,y", *rows]))
    # On the open road from H, B before A costs 2 km more, and so does D before C.
    (tmp_path / "old.txt").write_text("\n".join("BADCE"))
    words = "solve", "line.csv", "--depot", "H", "--open", "--unit", "km", "--start", "old.txt"
    text = ptsp(*words, "--max-moves", 1).stdout
    assert "1 of 1 allowed, which saves 2.0 km (22%) on an average day" in text
    assert "5 km, which would save another 2.0 km (29%) on an average day" in text


@pytest.mark.parametrize(
    ("start", "moves", "cause"),
    [
        (["HQ", "Paris", "Rome", "Ash"], 0, "'Paris' is not a node.*too few to carry"),
        (["HQ", "Ash", "Rome", "Rome", "Elm"], 0, "'Rome' is repeated"),
        (["Ash", "Elm"], None, "missing 4 of.*with --start and --max-moves 0"),
        ([], 0, "missing 6 of"),
    ],
)
def test_a_wrong_list_is_refused(db, start, moves, cause):
    with pytest.raises(PtspError, match=cause):
        ptsp_sql.solve(listing(PLACES), start=start, max_moves=moves)


def test_a_tour_of_an_unrelated_instance_is_refused(db):
    rng = np.random.default_rng(0)
    old = ptsp_sql.evaluate(rng.random((7, 2)), range(1, 8), 0.5).tour_id
    for instance, moves in itertools.product((rng.random((8, 2)), listing(PLACES)), (None, 2)):
        with pytest.raises(PtspError, match="an instance with other nodes"):
            ptsp_sql.solve(instance, 0.5, start=old, max_moves=moves)
    with pytest.raises(PtspError, match="missing 1 of"):
        ptsp_sql.solve(rng.random((8, 2)), 0.5, start=list(range(1, 8)))


def test_a_misspelt_customer_is_pointed_out(db):
    start = [label.replace("Cedar", "Ceder") for label in ZIGZAG]
    with pytest.warns(PtspWarning, match="'Ceder' may be another spelling of 'Cedar'"):
        ptsp_sql.solve(listing(PLACES), start=start, max_moves=0)


def test_a_new_survey_of_all_places_keeps_the_order(db):
    old = ptsp_sql.evaluate(listing(PLACES), ZIGZAG).tour_id
    surveyed = {label: (x + 1e-4, y) for label, (x, y) in PLACES.items()}
    with pytest.warns(PtspWarning, match="all keep their order"):
        assert ptsp_sql.solve(listing(surveyed), start=old, max_moves=0).tour == ZIGZAG


def test_the_standing_tour_brings_its_scenario(db):
    marked = ptsp_sql.evaluate(listing(PLACES), ZIGZAG, 0.3, open=True)
    with writing(db) as session:
        mark_standing(session, marked.scenario_id, marked.tour_id)
    assert ptsp_sql.evaluate(marked.instance, "standing") == marked
    found = ptsp_sql.solve(marked.instance, start="standing", max_moves=0)
    assert (found.tour, found.scenario, found.changes) == (ZIGZAG, "p=0.3 open", [])
    assert ptsp_sql.evaluate(marked.instance, "standing", 0.9).scenario == "p=0.9"


def test_a_tour_may_leave_out_its_depot_and_its_end(db):
    whole = ptsp_sql.evaluate(listing(PLACES), ZIGZAG, end="Fir")
    for stops in (ZIGZAG[1:], ZIGZAG[:-1], ZIGZAG[1:-1], [*ZIGZAG[:-1], "HQ"]):
        assert ptsp_sql.evaluate(listing(PLACES), stops, end="Fir") == whole
        assert ptsp_sql.solve(listing(PLACES), start=stops, end="Fir", max_moves=0).tour == ZIGZAG


@pytest.mark.parametrize("n", [7, 30])
def test_a_start_keeps_its_direction_where_that_costs_nothing(n):
    points = np.random.default_rng(n).random((n, 2))
    problem = ptsp_solver.Problem(points, p=0.5, depot=2)
    good = ptsp_solver.solve(problem, iterations=50).tour
    for tour in (good, problem.checked_tour(good[::-1])):
        start = tour[[0, 2, 1, *range(3, n)]]
        found = ptsp_solver.solve(problem, start=start, iterations=50).tour
        assert len(ptsp_solver.moved_nodes(tour, found)) < n / 4

    # Where one direction is cheaper, that counts for more.
    matrix = problem.distance_matrix().copy()
    matrix[np.roll(good, -1), good] += 1
    one_way = ptsp_solver.Problem(matrix=matrix, p=0.5, depot=2)
    found = ptsp_solver.solve(one_way, start=good[::-1], iterations=50)
    assert found.objective <= ptsp_solver.objective(one_way, good) * (1 + 1e-9)


def test_a_tour_of_an_earlier_revision_brings_its_scenario_and_can_be_evaluated(db):
    ptsp_sql.import_instance(listing(PLACES).drop("probability"), name="round")
    old = ptsp_sql.evaluate("round", ZIGZAG, 0.6, open=True).tour_id
    # So few stay that only the revisions tie the two lists together.
    places = {k: PLACES[k] for k in ("HQ", "Ash", "Cedar")} | {"Yew": (8, 1), "Box": (-1, 3)}
    ptsp_sql.update_instance(listing(places).drop("probability"), name="round", force=True)
    found = ptsp_sql.solve("round", start=old, max_moves=0)
    assert found.scenario == "p=0.6 open"
    assert found.objective == pytest.approx(best(places, ["Cedar", "Ash"], 0, {"open": True}))
    with pytest.warns(PtspWarning, match=f"carried tour {old} over"):
        assert ptsp_sql.evaluate("round", old, 0.6, open=True).tour_id == found.tour_id
    with pytest.warns(PtspWarning, match="these days return to the depot"):
        ptsp_sql.solve("round", 0.6, start=old, max_moves=0)
    assert ptsp_sql.check().is_empty()
