"""A day's route as the driver reads it: what the sheet and GPX are written from."""

from typing import NamedTuple, TypeAlias

from ptsp_sql._model.projection import Points

Fields: TypeAlias = list[tuple[str, str]]
"""Names with their values, none of which is empty."""


class Stop(NamedTuple):
    position: int
    label: str
    role: str
    """Start, Return or End; empty for a customer."""
    leg: str
    total: str
    arrival: str
    """Empty without a time of departure."""
    service: str
    orders: list[Fields]
    """The day's own columns, with a line for each order."""
    details: Fields
    """The columns of the customer list."""


class Itinerary(NamedTuple):
    title: str
    facts: Fields
    remarks: list[str]
    """What the driver should know about the figures."""
    left_out: list[str]
    """The customers who ordered, and are not on the route."""
    stops: list[Stop]
    places: list[list[float]] | None
    """Each stop's longitude and latitude."""
    points: Points | None
    """The stops on a plane, which is in degrees of latitude if there are `places`."""


def degrees_text(angle: float) -> str:
    """To a centimetre, and never with an exponent, which neither GPX nor a link may have."""
    return f"{angle:z.7f}".rstrip("0").rstrip(".")
