"""The rows of a JSON object that holds a table, in the forms that pandas and scripts write."""

from collections.abc import Iterable
from typing import Any

from ptsp_sql._formats.files import limits
from ptsp_sql._formats.files.messages import listed, shown, warn
from ptsp_sql._formats.tables.headers import CUSTOMERS, ORDERS, PAIRS, normal

_HEADERS = {
    name for kind in (CUSTOMERS, ORDERS, PAIRS) for names in kind.values() for name in names
}


def object_rows(source: str, value: dict[str, Any], side: str | None) -> list[Any]:
    """Each row is an object, a list or a label. Keys that name rows go into an unnamed column.

    For a matrix as an object of objects, `side` is "left" if the outer keys are its origins.
    """
    if isinstance(value.get("tour"), list):
        return list(value["tour"])
    if value.keys() == {"schema", "data"}:
        return list(value["data"])
    if {"columns", "data"} <= value.keys() <= {"columns", "data", "index"}:
        names = list(map(str, value["columns"]))
        rows = [dict(zip(names, row, strict=True)) for row in value["data"]]
        if len(set(names)) < len(names):
            raise ValueError
        return _named(zip(value["index"], rows, strict=True)) if "index" in value else rows
    if all(isinstance(inner, dict) for inner in value.values()):
        return _from_objects(source, value, side)
    lists = [name for name, inner in value.items() if isinstance(inner, list)]
    if len(lists) == 1:
        if others := [name for name in value if name not in lists]:
            warn(source, f"read {shown(lists[0])}, and left out {listed(others)}")
        return list(value[lists[0]])
    if len(lists) == len(value):
        if _count_headers(value) > 1:
            return [dict(zip(value, row, strict=True)) for row in zip(*value.values(), strict=True)]
        return [[name, *cells] for name, cells in value.items()]
    if lists or any(isinstance(inner, dict) for inner in value.values()):
        raise TypeError
    if _count_headers(value) > 1:
        return [value]
    # A series, under the header that pandas gives it in CSV.
    return _named((name, {"0": cell}) for name, cell in value.items())


def _from_objects(source: str, value: dict[str, dict[str, Any]], side: str | None) -> list[Any]:
    """pandas has the columns outside by default, and most scripts have the rows there."""
    inner = list(dict.fromkeys(name for cells in value.values() for name in cells))
    limits.check_table_size(source, len(inner), len(value))
    if has_same_names := set(inner) <= value.keys():
        inner = list(value)
    elif _count_headers(inner) > _count_headers(value):
        return _named(value.items())
    if has_same_names or (len(inner) == len(value) > 3 and _count_headers(value) < 2):
        rows = [[cells.get(name) for name in inner] for cells in value.values()]
        if side == "left":
            return _named((key, dict.fromkeys(inner) | cells) for key, cells in value.items())
        if side is None and rows != list(map(list, zip(*rows, strict=True))):
            note = "took the outer keys for the destinations, as pandas writes them by default"
            warn(source, f"{note}. If they are the origins, use --matrix-labels left")
    return _named((row, {name: cells.get(row) for name, cells in value.items()}) for row in inner)


def _named(rows: Iterable[tuple[Any, dict[str, Any]]]) -> list[Any]:
    return [{"": name, **row} for name, row in rows]


def _count_headers(names: Iterable[str]) -> int:
    return sum(normal(name) in _HEADERS for name in names)
