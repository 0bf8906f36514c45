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
SHARED_NAMES = {"city", "town", "place", "location"}
"""Usual headers of labels, which may also stand over what several customers have in common."""

IDS = ["label", *_KEYS, "kundennummer", "kundennr", "accountid", "id"]
LABEL = [*IDS, "code", *_NAMES]
FEATURE_ID = "feature.id"
"""The column for the ids that GeoJSON keeps outside a feature's properties."""
PROBABILITY = ["probability", "visitprobability", "orderprobability", "prob", "p", "chance"]

POINT = {
    **dict.fromkeys(["coordinates", "coordinate", "coords", "gps", "position", "location"], ""),
    **dict.fromkeys(["point", "geolocation", "geometry", "geom", "thegeom", "wkt", "place"], ""),
    **dict.fromkeys(["latlon", "latlng", "latlong", "latitudelongitude"], "latlon"),
    **dict.fromkeys(["lonlat", "lnglat", "longlat", "longitudelatitude"], "lonlat"),
    "xy": "xy",
}
"""Headers over places in one cell, each with the order of the numbers, if it tells that."""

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
    "point": [],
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

ALIASES: Spellings = {
    "alias": ["alias", "from", "old", "wrong", "misspelt", "misspelled", "misspelling", "typo"],
    "meant": ["to", "new", "right", "correct", *LABEL],
}

QUANTITIES = {"quantity", "qty", "menge"}
REMARKS = {"note", "notes", "notiz", "comment", "comments", "remark", "remarks", "bemerkung"}
REMARKS |= {"address", "adresse", "status", "product", "item", "phone", *QUANTITIES}
"""Headers of other columns, which show that their row is a header."""

_INDEX = re.compile(
    r"(unnamed:? ?\d+(\.\d+)?|_*index(_level_\d)?_*|level_\d|idx"
    r"|row[ _.]?(id|n[or]|num(ber)?|names?)?|\.\.\.\d|(?-i:X)(\.?\d)?|(column|field)_?[01]|#)?",
    re.IGNORECASE,
)
_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")


def is_index_name(name: str | None) -> bool:
    """Whether pandas, R or a spreadsheet gives this header to row numbers."""
    return bool(_INDEX.fullmatch(name or ""))


def normal(name: str) -> str:
    """A name without its case, accents, punctuation and unit: 'lat' for 'Lat. (°N)'."""
    plain = unicodedata.normalize("NFKD", _UNIT.sub("", name[:200])).casefold()
    return "".join(filter(str.isalnum, plain))
