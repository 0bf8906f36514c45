"""Places as people write them: in degrees, minutes and seconds, or both numbers in one cell."""

import numpy as np
import polars as pl

from ptsp_solver import Metric
from ptsp_sql._formats.files.messages import shown, warn
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.tables.headers import POINT, normal
from ptsp_sql._formats.tables.labels import column_fault
from ptsp_sql._formats.tables.numbers import Fault, Floats, parse_numbers
from ptsp_sql._formats.tables.table import Table, first_true

_PART = r"[0-9]+(?:[.,][0-9]+)?"
_ANGLE = (
    rf"^(?<before>[NSEWnsew])?\s*(?<sign>[-+−])?(?<degrees>{_PART})"
    rf"(?:(?:\s*(?:[°º˚d:]|deg)\s*|[\s-]+)(?<minutes>{_PART})"
    rf"(?:(?:\s*['′’´m:]\s*|[\s-]+)(?<seconds>{_PART}))?)?"
    r"""[\sdm°º˚'′’´"″”]*(?<after>[NSEWnsew])?$"""
)
_NOT_DECIMAL = r"[NSWnsw'′’´:º˚]|^[Ee]|[Ee]$|\d\s*[°d\s-]\s*\d"
_WKT = r"(?i)^(?:srid=\d+;\s*)?point\s*(?:zm?|m)?\s*\(\s*(\S+)\s+([^\s)]+)[^)]*\)$"
_PAIRS = (
    _WKT,
    r"^([^;]+);([^;]+)$",
    r"^([NSEW][^NSEW]+?)[\s,]*([NSEW][^NSEW]+)$",
    r"^([^NSEW]+[NSEW])[\s,]*([^NSEW]+[NSEW])$",
    r"^([^,()]+),([^,()]+)$",
    r"^(\S+?),?\s+(\S+)$",
)


def are_sexagesimal(cells: pl.Series) -> bool:
    """Whether some cells have minutes or a hemisphere, and so aren't plain numbers."""
    odd = cells.filter(cells.cast(pl.Float64, strict=False).is_null())
    return bool(odd.str.contains(_NOT_DECIMAL).any())


def parse_angles(cells: pl.Series, hemispheres: str, fault: Fault) -> Floats:
    """Decimal degrees. `hemispheres` is "NS" for latitudes, and "EW" for longitudes."""
    parts = cells.str.replace(r"(m\s*[\d.,]+)s", "$1").str.extract_groups(_ANGLE).struct.unnest()
    degrees, minutes, seconds = (
        pl.col(name).str.replace(",", ".").cast(pl.Float64)
        for name in ("degrees", "minutes", "seconds")
    )
    side = pl.coalesce("before", "after").str.to_uppercase()
    size = degrees + minutes.fill_null(0) / 60 + seconds.fill_null(0) / 3600
    negative = pl.any_horizontal(pl.col("sign").is_in(["-", "−"]), side == hemispheres[1])
    wrong = pl.any_horizontal(
        degrees.is_null(),
        ~side.is_in(list(hemispheres)),
        pl.sum_horizontal(pl.col("before", "sign", "after").is_not_null()) > 1,
        minutes >= 60,
        seconds > 60,
        minutes.is_not_null() & (degrees % 1 != 0),
        seconds.is_not_null() & (minutes % 1 != 0),
    )
    angles = parts.select(value=pl.when(negative).then(-size).otherwise(size), wrong=wrong)
    if (row := first_true(angles["wrong"].fill_null(False))) is not None:
        what = "latitude" if hemispheres == "NS" else "longitude"
        example = f"17.5 or 17°30'00\"{hemispheres[0]}"
        cause = f"{shown(cells[row])} is not a {what}, such as {example}"
        raise fault(cause if cells[row] else "a number is missing", row)
    return angles["value"].to_numpy()


def read_points(table: Table, wanted: Metric | None, options: ReadOptions) -> tuple[Floats, bool]:
    """The column of places as x and y, and whether those are longitude and latitude."""
    j = table.roles["point"]
    cells, fault = table.column(j), column_fault(table, j)
    bare = cells.str.replace(r"^[(\[]\s*(.*?)\s*[)\]]$", "$1")
    halves = pl.DataFrame(
        {key: pl.Series(dtype=pl.String).extend_constant(None, len(bare)) for key in "12"}
    )
    for pattern in _PAIRS:
        if halves["1"].has_nulls():
            found = bare.str.extract_groups(pattern).struct.unnest()
            halves = halves.select(pl.col(key).fill_null(found[key]) for key in "12")
    if (row := first_true(halves["1"].is_null())) is not None:
        raise fault(f"{shown(cells[row])} is not one place, such as '48.1, 17.1'", row)
    first, second = (half.str.strip_chars() for half in halves)
    order = options.point_order or _order(table, first, wanted)
    pair = (second, first) if order == "latlon" else (first, second)
    columns = [
        parse_angles(half, hemispheres, fault)
        if order != "xy" and are_sexagesimal(half)
        else parse_numbers(half, table.grid, options, fault, small=order != "xy")
        for half, hemispheres in zip(pair, ("EW", "NS"), strict=True)
    ]
    return np.column_stack(columns), order != "xy"


def _order(table: Table, first: pl.Series, wanted: Metric | None) -> str:
    """What the header, the hemispheres or the metric say, or else a guess with a note."""
    j = table.roles["point"]
    cells, name = table.column(j), table.names[j] or ""
    for order, letters in {"latlon": "[NS]", "lonlat": "^[EW]|[EW]$"}.items():
        if first.str.contains(letters).all():
            return order
    if wanted not in {None, Metric.HAVERSINE}:
        return "xy"
    if cells.str.contains("(?i)^srid=4326;").all():
        return "lonlat"
    is_wkt = cells.str.contains(_WKT).all()
    if not is_wkt and (stated := POINT.get(normal(name))):
        return stated
    is_large = (first.cast(pl.Float64, strict=False).abs() > 360).sum() * 2 > len(first)
    order = "xy" if is_large else "lonlat" if is_wkt else "latlon"
    meaning = {"xy": "x and y", "lonlat": "longitude, latitude", "latlon": "latitude, longitude"}
    what = shown(name) if name else "the places"
    warn(table.grid.source, f"read {what} as {meaning[order]}. --point-order overrides that")
    return order
