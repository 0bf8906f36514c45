"""What a user can say about a file where its content doesn't settle how to read it."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ptsp_sql._model.errors import PtspError


def _option(description: str, *choices: str) -> Any:
    return field(default=None, metadata={"help": description, "choices": choices})


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read tables and text files. Whatever is left as None is detected.

    Each field is also a command-line option: `date_order` is `--date-order`.
    """

    label_column: str | None = _option("The column that names each customer.")
    x_column: str | None = _option("The column of x coordinates.")
    y_column: str | None = _option("The column of y coordinates.")
    lat_column: str | None = _option("The column of latitudes, in degrees.")
    lon_column: str | None = _option("The column of longitudes, in degrees.")
    point_column: str | None = _option("The column of places such as '48.1, 17.1', or WKT.")
    point_order: str | None = _option("What such a place's numbers are.", "latlon", "lonlat", "xy")
    probability_column: str | None = _option("The column of visit probabilities.")
    depot_column: str | None = _option("The column that marks the depot.")
    from_column: str | None = _option("The column of origins in a long matrix.")
    to_column: str | None = _option("The column of destinations in a long matrix.")
    value_column: str | None = _option(
        "The column of distances or profits in a long matrix, or what to take from a router's "
        "reply: durations or distances."
    )
    date_column: str | None = _option("The column of order dates.")
    date_order: str | None = _option("The order of day, month and year.", "dmy", "mdy", "ymd")
    time_zone: str | None = _option("The zone whose days count, such as Europe/Vienna.")
    where: str | Sequence[str] | None = _option(
        "Keep only the orders that meet a condition, such as 'status!=cancelled'. Repeatable."
    )
    aliases: str | os.PathLike[str] | Mapping[str, str] | None = _option(  # noqa: RUF009
        "A table of other spellings of labels, with the columns alias and label."
    )
    tour_numbers: str | None = _option(
        "Whether a tour's numbers are labels, or count the nodes from 0 or 1.", "labels", "0", "1"
    )
    totals: str | None = _option("Read a last row that looks like totals as a node.", "keep")
    encoding: str | None = _option("The text encoding, such as cp1250.")
    separator: str | None = _option("The character between fields, or 'tab' or 'space'.")
    decimal: str | None = _option("The decimal mark.", ".", ",")
    sheet: str | None = _option("The worksheet to read.")
    matrix_sheet: str | None = _option("The worksheet of a separate distance or profit matrix.")
    matrix_labels: str | None = _option(
        "Where a square matrix has its labels.", "none", "top", "left", "right", "both"
    )
    triangle: str | None = _option(
        "Read one triangle of a matrix, and mirror it.", "lower", "upper"
    )
    no_road: str | None = _option(
        "The matrix entry that means no road. If it is above 0, so does any larger one."
    )
    fill: str | None = _option(
        "Give pairs that are missing or have no road their detour.", "detour"
    )

    def __post_init__(self) -> None:
        if isinstance(self.where, list | tuple) and all(isinstance(c, str) for c in self.where):
            object.__setattr__(self, "where", tuple(self.where) or None)
        for name, spec in ReadOptions.__dataclass_fields__.items():
            value, choices = getattr(self, name), spec.metadata["choices"]
            if name == "aliases" and isinstance(value, os.PathLike | Mapping):
                continue
            if name == "where" and isinstance(value, tuple) and all(type(c) is str for c in value):
                continue
            if value is not None and not isinstance(value, str):
                raise PtspError(f"{flag(name)} takes text, not {value!r}")
            if value is not None and choices and value not in choices:
                allowed = " or ".join(map(repr, choices))
                raise PtspError(f"{flag(name)} must be {allowed}, not {value!r}")
        mark = self.separator
        if mark not in {None, "tab", "\\t", "space"} and (
            len(str(mark).encode(errors="backslashreplace")) != 1 or mark in {'"', "\n", "\r"}
        ):
            raise PtspError(f"--separator must be one character, 'tab' or 'space', not {mark!r}")
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, ValueError):
                raise PtspError(f"--encoding: {self.encoding!r} is not a text encoding") from None


DETECT = ReadOptions()


@dataclass(frozen=True, kw_only=True)
class RememberingOptions(ReadOptions):
    """Options, with the columns that were chosen earlier. A file need not have those."""

    earlier: Sequence[tuple[str, str]] = ()
    """Each choice's option and column, the newest first."""


def remembered(options: ReadOptions, name: str) -> list[str]:
    earlier = options.earlier if isinstance(options, RememberingOptions) else ()
    return [column for option, column in earlier if option == name]


def flag(name: str) -> str:
    """The command-line spelling of a field."""
    return "--" + name.replace("_", "-")
