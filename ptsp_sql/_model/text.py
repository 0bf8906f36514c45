"""Users' values as text that stays text. Importing this loads neither Polars nor NumPy."""

import datetime
import json
import math
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

# C0 and C1 controls, line separators, bidirectional overrides and lone surrogates.
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str, keep: str = "") -> str:
    r"""Text whose control characters, but for those in `keep`, show as escapes such as \x1b."""
    return _CONTROLS.sub(lambda m: m[0] if m[0] in keep else ascii(m[0])[1:-1], text)


def cell_text(value: Any) -> str:
    """A value as it stands in a cell. Lists and structs are JSON, and null is empty."""
    match value:
        case None:
            return ""
        case str():
            return value
        case bool() | list() | tuple() | dict():
            return json_text(value)
        case Decimal():
            return f"{value:f}"
        case datetime.date() | datetime.time():
            return value.isoformat()
        case bytes():
            return value.hex()
    return str(value)


def json_text(value: Any) -> str:
    """Strict JSON for any value: NaN and infinities are null, and decimals keep every digit."""
    match value:
        case None | bool() | int():
            return json.dumps(value)
        case float() | Decimal():
            return cell_text(value) if math.isfinite(value) else "null"
        case list() | tuple():
            return "[" + ", ".join(map(json_text, value)) + "]"
        case dict():
            pairs = (f"{json_text(cell_text(k))}: {json_text(v)}" for k, v in value.items())
            return "{" + ", ".join(pairs) + "}"
    text = json.dumps(cell_text(value), ensure_ascii=False)
    return _CONTROLS.sub(lambda m: f"\\u{ord(m[0]):04x}", text)


def distinct_names(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """Column names, with repeats numbered: id, id_2. As in SQL, case makes no difference."""
    seen, result = {name.lower() for name in taken}, []
    for name in names:
        candidate, number = name, 1
        while candidate.lower() in seen:
            number += 1
            candidate = f"{name}_{number}"
        seen.add(candidate.lower())
        result.append(candidate)
    return result


def identifier(name: str) -> str:
    """A quoted name, for the places where SQL takes no parameter."""
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    """A quoted string, for the places where SQL takes no parameter."""
    return "'" + text.replace("'", "''") + "'"
