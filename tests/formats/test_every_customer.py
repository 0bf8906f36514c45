"""Whatever the labels and the layout, each customer that went in comes out, or is named."""

import csv
import io
import json
import warnings
from datetime import date

from hypothesis import given
from hypothesis import strategies as st

from day_lists import read_labels
from ptsp_sql._formats import read_instance, read_orders, read_probabilities, read_tour
from ptsp_sql._model.errors import InputError

AWKWARD = [
    *("Miles", "km", "min", "(new)", "-", "Total", "Sum", "Shop", "name", "id", "Stop", "x", "p"),
    *("NA", "007", "7", "101.0", "0", "1", "2", "3", "-1", "New York", "Smith, J.", "Žilina"),
    *("Smith", "Smyth", "date", "note", "a->b", "2025-01-06"),
]
LABELS = st.lists(st.sampled_from(AWKWARD), min_size=2, max_size=7, unique=True)
LAYOUTS = st.fixed_dictionaries(
    {
        "label": st.sampled_from(["customer", "id", "Name", "SPID", "Firma"]),
        "index": st.sampled_from([None, None, "", "Unnamed: 0", "index"]),
        "remarks": st.sampled_from([None, "", "ring", "12", "Shop"]),
        "title": st.booleans(),
        "separator": st.sampled_from(",;\t"),
        "reversed": st.booleans(),
    }
)


def table(layout, labels, header=True, **columns):
    columns = {layout["label"]: labels, **columns}
    if layout["remarks"] is not None:
        columns["remark"] = [layout["remarks"]] * len(labels)
    pairs = list(columns.items())[:: -1 if layout["reversed"] else 1]
    if header and layout["index"] is not None:
        pairs.insert(0, (layout["index"], range(len(labels))))
    text = io.StringIO()
    writer = csv.writer(text, delimiter=layout["separator"], lineterminator="\n")
    if header:
        writer.writerows([["Exported list"]] * layout["title"] + [[name for name, _ in pairs]])
    writer.writerows(zip(*(cells for _, cells in pairs), strict=True))
    return text.getvalue()


def outcome(read):
    """The result, or None if the file is refused, and all that was said."""
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        try:
            result, said = read(), []
        except InputError as error:
            result, said = None, [str(error)]
    return result, "\n".join([*said, *(str(note.message) for note in notes)])


def assert_accounted_for(labels, found, said):
    lost = [label for label in labels if label not in found and repr(label) not in said]
    assert not lost, (found, said)


@given(LABELS, LAYOUTS)
def test_customers(file, labels, layout):
    places = {"x": [10 * k for k in range(len(labels))], "y": [k * k for k in range(len(labels))]}
    data, said = outcome(lambda: read_instance(file(table(layout, labels, **places))))
    assert data is not None, said
    assert data.coordinates[:, 0].tolist() == places["x"]
    assert data.labels == labels or "--label-column" in said


@given(LABELS, st.sampled_from(["own", "id", "name"]), st.data())
def test_geojson(file, labels, where, data):
    shapes = [
        None,
        {"type": "MultiPoint", "coordinates": [[1, 2], [3, 4]]},
        {"type": "LineString", "coordinates": [[1, 2], [3, 4]]},
        {"type": "Polygon", "coordinates": [[[1, 2], [3, 4], [1, 4], [1, 2]]]},
    ]
    odd = data.draw(st.dictionaries(st.sampled_from(labels), st.sampled_from(shapes), max_size=2))
    features = [
        {"type": "Feature", "geometry": odd.get(label, {"type": "Point", "coordinates": [k, 48]})}
        | ({"id": label} if where == "own" else {"properties": {where: label}})
        for k, label in enumerate(labels)
    ]
    read, said = outcome(lambda: read_instance(file(json.dumps({"features": features}))))
    if not odd:
        assert read.labels == labels
    elif len(odd) < len(labels):
        assert read is None
        assert_accounted_for(odd, [], said)


@given(LABELS, LAYOUTS, st.booleans(), st.booleans(), st.integers(0, 3))
def test_day_lists(file, labels, layout, header, first_is_unknown, absent):
    known = [*labels[first_is_unknown:], *"ABC"[:absent]]
    found, said = outcome(lambda: read_labels(file(table(layout, labels, header)), known=known))
    if found is None:
        assert "--label-column" in said or "line" in said
    elif not (
        first_is_unknown and not header and labels[0].lower() in {"shop", "name", "id", "stop"}
    ):
        # A usual header that is no customer can only be taken for a header.
        assert_accounted_for(labels, found, said)


@given(LABELS, LAYOUTS, st.booleans(), st.booleans(), st.randoms(use_true_random=False))
def test_tours(file, labels, layout, header, closed, random):
    stops = random.sample(labels, len(labels))
    content = table(layout, stops + stops[:closed], header)
    tour, said = outcome(lambda: read_tour(file(content), labels))
    assert said or [labels[k] for k in tour] == stops
    assert tour is None or sorted(tour) == list(range(len(labels)))


@given(LABELS, LAYOUTS, st.randoms(use_true_random=False))
def test_probabilities(file, labels, layout, random):
    chances = {label: (k + 1) / 16 for k, label in enumerate(labels)}
    rows = random.sample(labels, len(labels))
    content = table(layout, rows, probability=[chances[label] for label in rows])
    found, said = outcome(lambda: read_probabilities(file(content), labels))
    assert found is not None, said
    assert found.tolist() == list(chances.values())


@given(LABELS, LAYOUTS, st.booleans(), st.data())
def test_histories(file, labels, layout, wide, data):
    days = [date(2024, 3, day) for day in (4, 5, 6)]
    chosen = {label: data.draw(st.sets(st.sampled_from(days), min_size=1)) for label in labels}
    orders = sorted((label, day) for label in labels for day in chosen[label])
    if wide:
        marks = {str(day): [int(day in chosen[label]) for label in labels] for day in days}
        content = table(layout, labels, **marks)
    else:
        content = table(layout, [label for label, _ in orders], date=[day for _, day in orders])
    found, said = outcome(lambda: read_orders(file(content), known=labels))
    assert found is not None, said
    assert sorted(found.rows()) == orders
