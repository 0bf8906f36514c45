"""A small synthetic customer list on a plane, and its changes from week to week."""

from pathlib import Path

import numpy as np

import ptsp_sql

WEEK1 = {"HQ": (0, 0), "A": (0, 4), "B": (3, 7), "C": (8, 5), "D": (9, 1), "E": (4, -2)}
WEEK2 = {label: place for label, place in WEEK1.items() if label != "D"} | {"N": (1, 6)}
WEEK3 = WEEK2 | {"C": (-3, 2)}
BAD_ROUTE = ["HQ", "E", "B", "D", "C", "A"]
"""No search would find it, so it shows whether an order was kept."""


def write(places, name="north.csv", header="id,x,y", **columns):
    """Each of the `columns` gives a value for each customer."""
    rows = zip(places.items(), *columns.values(), strict=True)
    lines = [",".join(map(str, [label, *place, *rest])) for (label, place), *rest in rows]
    Path(name).write_text("\n".join([",".join([header, *columns]), *lines]), encoding="utf-8")
    return name


def start(places=WEEK1, **given):
    return ptsp_sql.import_instance(write(places), **{"depot": "HQ"} | given)


def update(places, **given):
    return ptsp_sql.update_instance(write(places), **given)


def minutes(places, labelled=True):
    """A matrix file that fits the places, and isn't symmetric."""
    points = np.array(list(places.values()))
    values = np.abs(points[:, None] - points).sum(axis=2) + (points[:, None, 0] > points[:, 0])
    rows = [["", *places]] * labelled
    rows += [[label] * labelled + list(row) for label, row in zip(places, values, strict=True)]
    Path("minutes.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    return "minutes.csv"


def rows(sql, db=None):
    return ptsp_sql.query(sql, db=db).rows()


def names(db=None):
    return [name for (name,) in rows("SELECT name FROM instances ORDER BY instance_id", db)]


def labels(instance, db=None):
    return ptsp_sql.get_nodes(instance, db=db)["label"].to_list()


def stops(tour_id, db=None):
    return ptsp_sql.get_tour(tour_id, db=db)["label"].to_list()


def content(db=None):
    """Every row of the store, to show that a refusal changed nothing."""
    with ptsp_sql.connect(db) as client:
        tables = client.sql("SELECT table_name FROM duckdb_tables() ORDER BY ALL").fetchall()
        return {name: client.sql(f"FROM {name} ORDER BY ALL").fetchall() for (name,) in tables}
