"""Numbers for people to read."""

import math

import polars as pl

_OBJECTIVES = {"best", "mean", "objective"}
FOR_READING = {"table", "markdown", "latex"}
"""The formats that get rounded tables. The others keep every digit."""


def rounded(table: pl.DataFrame, digits: int = 4) -> pl.DataFrame:
    """Seven significant digits for objectives and their intervals, and `digits` for the rest."""
    long = _OBJECTIVES | ({"low", "high"} if "mean" in table.columns else set())
    return table.with_columns(
        pl.Series(
            column.name,
            [_significant(value, 7 if column.name in long else digits) for value in column],
            dtype=pl.Float64,
        )
        for column in table
        if column.dtype.is_float()
    )


def _significant(value: float | None, digits: int) -> float | None:
    return None if value is None else float(f"{value:.{digits}g}")


def fixed(value: float | None, places: int = 2) -> str:
    """With a typographic minus, and a dash for no value."""
    return "–" if value is None else f"{value:z,.{places}f}".replace("-", "−")


def with_digits(value: float | None, digits: int, like: float | None = None) -> str:
    """At least so many significant digits and no exponent, or as many places as `like` gets."""
    size = abs(value or 0) if like is None else abs(like)
    return fixed(value, max(0, digits - 1 - math.floor(math.log10(size))) if size else 0)


def gap_text(value: float | None) -> str:
    """Three places, unless that would make a small gap look like none."""
    return with_digits(value, 1) if value and abs(value) < 0.0005 else fixed(value, 3)


def p_text(value: float | None) -> str:
    return "< 0.0001" if value is not None and value < 0.0001 else fixed(value, 4)
