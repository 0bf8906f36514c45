"""Whatever the labels and the layout, each node and entry comes out right."""

import datetime
import json
import re
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest

from ptsp_sql._formats import ReadOptions, read_instance
from ptsp_sql._model.errors import InputError

LABELS = {
    "words": ["Depot", "New York", "Žilina", "Mill", "a-b", "Inn", "Quay", "Elm", "Fen", "Zoo"],
    "awkward": ["Miles", "x", "y", "km", "from", "to", "007", "id", "Total", "m"],
    "ids": ["101", "205", "333", "1040", "1200", "4711", "5000", "6001", "7002", "8003"],
}


def outcome(*arguments, **keywords):
    """The instance or the error, and the notes."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = read_instance(*arguments, **keywords)
        except InputError as error:
            result = error
    return result, " ".join(str(note.message) for note in caught)


def sample(seed, symmetric):
    random = np.random.default_rng(seed)
    n, kind = int(random.integers(3, 10)), list(LABELS)[seed % 3]
    values = random.integers(20, 990, (n, n)) / random.choice([1, 10])
    values = np.triu(values) + np.triu(values).T if symmetric else values
    np.fill_diagonal(values, 0)
    return random.permutation(LABELS[kind])[:n].tolist(), values


def check(source, labels, values, *, labelled):
    """Beside the customers it must be right. Alone it may instead name an option that works."""
    order = np.arange(len(labels))[:: -1 if labelled else 1]
    customers = pl.DataFrame({"id": [labels[i] for i in order]})
    data, notes = outcome(customers, matrix=source)
    assert not isinstance(data, InputError), data
    assert np.array_equal(data.matrix, values[np.ix_(order, order)])
    assert ("by position" in notes) != labelled

    def is_right(data):
        same = not isinstance(data, InputError) and np.array_equal(data.matrix, values)
        return same and (not labelled or data.labels == labels)

    data, notes = outcome(source)
    if not is_right(data):
        said = f"{data} {notes}"
        sides = re.findall(r"(?:--matrix-labels|or) (none|top|left|right|both)\b", said)
        tries = [{"options": ReadOptions(matrix_labels=side)} for side in sides]
        tries += [{"metric": "explicit"}] * ("--metric explicit" in said)
        assert any(is_right(outcome(source, **keywords)[0]) for keywords in tries), said


def text(cell):
    return "" if cell is None or cell != cell else cell if isinstance(cell, str) else f"{cell:g}"


def r_names(labels):
    return [re.sub(r"^(?=\d)", "X", re.sub(r"\W", ".", label)) for label in labels]


TOPS = {
    "none": lambda labels: None,
    "own": lambda labels: labels,
    "pandas": lambda labels: range(len(labels)),
    "R": lambda labels: [f"V{i + 1}" for i in range(len(labels))],
}
SIDES = TOPS | {"R": lambda labels: range(1, len(labels) + 1)}


@pytest.mark.parametrize("top", TOPS)
@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize("place", ["left", "short", "right"])
def test_squares(file, top, side, place):
    for seed in range(6):
        labels, values = sample(seed + len(top + side + place) * 6, symmetric=seed % 2)
        header, names = TOPS[top](labels), SIDES[side](labels)
        rows = [
            [*row[:i], [0, 0, None, "-"][seed % 4], *row[i + 1 :]] for i, row in enumerate(values)
        ]
        if names is not None:
            pairs = zip(names, rows, strict=True)
            rows = [[*row, name] if place == "right" else [name, *row] for name, row in pairs]
        if header is not None:
            corner = (
                [] if names is None or place == "short" else ["name" if place == "right" else ""]
            )
            rows.insert(0, [*header, *corner] if place == "right" else [*corner, *header])
        mark = ",;\t"[seed % 3]
        lines = (mark.join(map(text, row)) for row in rows)
        content = "\n".join(line.replace(".", ",") if mark == ";" else line for line in lines)
        check(file(content), labels, values, labelled="own" in {top, side})


@pytest.mark.parametrize("form", ["lower", "upper", "ragged lower", "ragged upper"])
@pytest.mark.parametrize("diagonal", [True, False])
@pytest.mark.parametrize("sides", ["none", "top", "left", "both"])
def test_triangles(file, form, diagonal, sides):
    for seed in range(6):
        labels, values = sample(seed + 6 * len(form + sides), symmetric=True)
        n, rows = len(labels), []
        for i in range(n):
            kept = range(i + diagonal) if "lower" in form else range(i + 1 - diagonal, n)
            row = [values[i, j] if j in kept else None for j in range(n)]
            row = [values[i, j] for j in kept] if "ragged" in form else row
            rows.append([labels[i]] * (sides in {"left", "both"}) + row)
        if sides in {"top", "both"}:
            rows.insert(0, [""] * (sides == "both") + labels)
        content = "\n".join(",".join(map(text, row)) for row in rows)
        check(file(content), labels, values, labelled=sides != "none")


WRITERS = {
    "csv": lambda frame, path: frame.to_csv(path),
    "csv without index": lambda frame, path: frame.to_csv(path, index=False),
    "csv without header": lambda frame, path: frame.to_csv(path, header=False),
    "xlsx": lambda frame, path: (
        frame.to_excel(path.with_suffix(".xlsx")) or path.with_suffix(".xlsx")
    ),
    "labels in a column": lambda frame, path: frame.reset_index(names="name").to_csv(
        path, index=frame.index[0] != 0
    ),
    "json": lambda frame, path: frame.to_json(path),
    "split": lambda frame, path: frame.to_json(path, orient="split"),
    "records": lambda frame, path: frame.to_json(path, orient="records"),
    "table": lambda frame, path: frame.rename(columns=str).to_json(path, orient="table"),
    "stacked": lambda frame, path: frame.stack().to_csv(path),
    "in memory": lambda frame, path: frame,
}


@pytest.mark.parametrize("labelled", [True, False])
@pytest.mark.parametrize("writer", WRITERS)
def test_pandas(tmp_path, writer, labelled):
    for seed in (0, 2, 3, 5):
        labels, values = sample(seed, symmetric=False)
        frame = pd.DataFrame(values, *[labels] * 2 * labelled)
        written = WRITERS[writer](frame, path := tmp_path / "matrix")
        check(path if written is None else written, labels, values, labelled=labelled)


def test_pandas_puts_the_index_last_in_parquet(tmp_path):
    labels, values = sample(0, symmetric=False)
    pd.DataFrame(values, labels, labels).to_parquet(path := tmp_path / "m.parquet")
    check(path, labels, values, labelled=True)


@pytest.mark.parametrize("seed", range(3))
def test_numpy_and_r(file, seed):
    labels, values = sample(seed, symmetric=True)
    path, plain = file(""), [label.replace(" ", "_") for label in labels]
    for mark in " ,":
        np.savetxt(path, values, delimiter=mark, header="driving times, in minutes")
        check(path, labels, values, labelled=False)
        np.savetxt(path, values, delimiter=mark, header=mark.join(plain))
        check(path, plain, values, labelled=True)
    rows = [
        f'"{label}" ' + " ".join(map(text, row)) for label, row in zip(labels, values, strict=True)
    ]
    header = " ".join(f'"{name}"' for name in r_names(labels))
    check(file("\n".join([header, *rows])), labels, values, labelled=True)
    # As R prints a dist object: the first node has no row, and the last no column.
    rows = [f"{plain[i]} " + " ".join(map(text, values[i, :i])) for i in range(1, len(plain))]
    check(file("\n".join(["   " + " ".join(plain[:-1]), *rows])), plain, values, labelled=True)
    rows = [" ".join(map(text, values[i, :i])) for i in range(1, len(plain))]
    check(file("\n".join(rows)), plain, values, labelled=False)


@pytest.mark.parametrize("seed", range(9))
def test_lists_of_pairs(file, seed):
    labels, values = sample(seed, symmetric=(once := seed % 2))
    pairs = [(i, j) for i in range(len(labels)) for j in range(len(labels)) if i < j or not once]
    rows = [f"{labels[i]},{labels[j]},{values[i, j]}" for i, j in pairs]
    for header in (["from,to,km"], ['"Var1","Var2","Freq"'], []):
        check(file("\n".join(header + rows)), labels, values, labelled=True)


def test_durations(file, tmp_path):
    labels, values = sample(0, symmetric=False)
    values = (values * 200).round() + (values > 0) / 2
    frame = pd.DataFrame(values, labels, labels).map(lambda s: datetime.timedelta(seconds=s))
    days = pl.DataFrame(values / 86_400, labels, orient="row").insert_column(
        0, pl.Series("", labels)
    )
    days.rename({"": "from"}).write_excel(
        book := tmp_path / "t.xlsx", dtype_formats={pl.Float64: "[h]:mm:ss"}
    )
    clock = pd.DataFrame(values, labels, labels).map(
        lambda s: f"{s // 3600:.0f}:{s // 60 % 60:02.0f}:{s % 60:04.1f}"
    )
    for source in (frame, file(frame.to_csv(), "a.csv"), file(clock.to_csv(), "b.csv"), book):
        check(source, labels, values, labelled=True)
        assert "durations as seconds" in outcome(source)[1]
    data, notes = outcome(file(",A,B\nA,,1:30\nB,0:45,"))
    assert (data.matrix.tolist(), "minutes, if they are h:mm" in notes) == (
        [[0, 90], [45, 0]],
        True,
    )
    assert "'12' is no duration" in str(outcome(file(",A,B\nA,0,0:01:30\nB,12,0"))[0])


def test_the_direction_of_an_object_of_objects(file):
    path = file(json.dumps({"A": {"B": 1}, "B": {"A": 2}}))
    data, notes = outcome(path)
    assert (data.matrix.tolist(), "--matrix-labels left" in notes) == ([[0, 2], [1, 0]], True)
    data, notes = outcome(path, options=ReadOptions(matrix_labels="left"))
    assert (data.matrix.tolist(), notes) == ([[0, 1], [2, 0]], "")


@pytest.mark.parametrize("seed", range(20))
def test_a_lost_row_or_column_is_never_read_in_silence(file, seed):
    labels, values = sample(seed, symmetric=seed % 2)
    frame, lost = pd.DataFrame(values, labels, labels), labels[seed % -2]
    frame = frame.drop(index=lost) if seed % 4 < 2 else frame.drop(columns=lost)
    for sides in (True, False):
        data, notes = outcome(file(frame.to_csv(index=sides, header=sides)))
        # Two columns of numbers are places.
        assert isinstance(data, InputError) or notes or frame.shape[1] == 2


POINTS = [[0.5, 0], [30, 0], [30, 40], [0, 40], [15, 50]]


@pytest.mark.parametrize("labels", [None, "12345", "ABCDE"])
@pytest.mark.parametrize("third", [None, 0.25, 7])
@pytest.mark.parametrize("form", [" ", ",", "json"])
def test_places_without_a_header(file, labels, third, form):
    rows = [
        [*(labels[i] if labels else ""), *xy, *[third] * bool(third)] for i, xy in enumerate(POINTS)
    ]
    content = (
        json.dumps(rows) if form == "json" else "\n".join(form.join(map(str, r)) for r in rows)
    )
    data, notes = outcome(file(content))
    assert data.labels == list(labels or "12345")
    assert data.coordinates.tolist() == [xy + [7] * (third == 7) for xy in POINTS]
    assert (data.probabilities is not None) == (third == 0.25)
    assert ("--x-column" in notes) == bool(labels or third)


@pytest.mark.parametrize("header", ["x y", "points", "the five points of the test"])
def test_places_under_a_comment(file, header):
    np.savetxt(path := file(""), POINTS, header=header)
    assert outcome(path)[0].coordinates.tolist() == POINTS


def test_columns_without_a_header_are_named_by_number(file):
    path = file("1 48.1 17.1\n2 48.2 17.3\n5 48.3 17.2\n9 48.1 17.4")
    data, notes = outcome(
        path, options=ReadOptions(label_column="1", lat_column="2", lon_column="3")
    )
    assert (data.labels, data.coordinates[0].tolist(), notes) == (list("1259"), [17.1, 48.1], "")
    data, _ = outcome(path, options=ReadOptions(x_column="1", y_column="2"))
    assert data.coordinates[2].tolist() == [5, 48.3]


@pytest.mark.parametrize("index", [True, False])
def test_places_under_the_column_numbers_of_pandas(file, index):
    data, _ = outcome(file(pd.DataFrame(POINTS, dtype=float).to_csv(index=index)))
    assert data.coordinates.tolist() == POINTS
