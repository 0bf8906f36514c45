"""The usual spellings of column names."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

Spellings = Mapping[str, Sequence[str]]
"""For each role, the names of its column as `normal` writes them, the most telling first."""

_OWNERS = ["customer", "cust", "client", "node", "stop", "location", "site", "store", "shop"]
_KEYS = [owner + key for owner in _OWNERS for key in ("id", "no", "nr", "number", "code", "label")]
_NAMES = [*_OWNERS, "kunde", *(owner + "name" for owner in _OWNERS), "account", "name"]
_NAMES += ["city", "town", "place", "point", "customers", "clients", "kunden"]

LABEL = ["label", *_KEYS, "kundennummer", "kundennr", "accountid", "id", "code", *_NAMES]
PROBABILITY = ["probability", "visitprobability", "orderprobability", "prob", "p", "chance"]

CUSTOMERS: Spellings = {
    "label": LABEL,
    "lat": ["lat", "latitude", "latdeg", "gpslat", "breitengrad", "latitud"],
    "lon": ["lon", "longitude", "lng", "long", "londeg", "gpslon", "langengrad", "longitud"],
    "x": ["x", "xcoord", "xcoordinate", "coordx", "posx", "xpos", "easting"],
    "y": ["y", "ycoord", "ycoordinate", "coordy", "posy", "ypos", "northing"],
    "z": ["z", "zcoord", "zcoordinate", "coordz", "posz", "zpos"],
    "probability": PROBABILITY,
    "depot": ["depot", "isdepot", "depotflag"],
    "metric": ["metric"],
}

_ENDS = ["", "id", "label", "node", "customer", "name"]
PAIRS: Spellings = {
    "from": [a + b for a in ("from", "origin", "source") for b in _ENDS] + ["src", "von", "i"],
    "to": [a + b for a in ("to", "destination", "target") for b in _ENDS]
    + ["dest", "dst", "nach", "j"],
    "value": [],
}

ORDERS: Spellings = {
    # Beside a customer's name, a bare id is the order's own.
    "label": [name for name in LABEL if name not in {"id", "code"}] + ["code", "id"],
    "date": [
        *("date", "deliverydate", "visitdate", "orderdate", "datum", "orderedat", "orderedon"),
        *("ordered", "delivered", "datetime", "timestamp", "createdat", "day"),
    ],
}

STOPS: Spellings = {
    "position": ["position", "sequence", "seq", "stop", "step", "order", "rank", "pos"],
    "label": [*(name for name in LABEL if name != "stop"), "tour", "route", "from"],
}

_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")


def normal(name: str) -> str:
    """A name without its case, accents, punctuation and unit: 'lat' for 'Lat. (°N)'."""
    plain = unicodedata.normalize("NFKD", _UNIT.sub("", name[:200])).casefold()
    return "".join(filter(str.isalnum, plain))
