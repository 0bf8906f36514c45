"""The unit of an instance's lengths, as a file or the user states it."""

import re
from dataclasses import replace

from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.instance import InstanceData
from ptsp_sql._model.text import printable

_SPELLINGS = {
    "s": "s sec secs second seconds",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours",
    "m": "m meter meters metre metres",
    "km": "km kms kilometer kilometers kilometre kilometres",
    "mi": "mi mile miles",
}
_SYMBOLS = {word: symbol for symbol, words in _SPELLINGS.items() for word in words.split()}
_LONGEST = 30


def checked_unit(unit: str) -> str:
    """The symbol of a unit that we know, and else the user's own word."""
    word = unit.strip() if isinstance(unit, str) else ""
    if not 0 < len(word) <= _LONGEST or printable(word) != word:
        raise PtspError(f"a unit is a short word, such as km or min, not {unit!r}")
    return known_unit(word) or word


def known_unit(word: object) -> str | None:
    return _SYMBOLS.get(str(word).lower())


def unit_in_header(header: str | None) -> str | None:
    """The unit that ends a header, as in minutes, distance_km or 'Time (s)'."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", (header or "")[:200])
    words = re.findall(r"[^\W_]+", text.lower())
    # 'km/h' and 'cost per mile' are rates, 'distance_min' is the least, and 'trip(s)' a plural.
    is_rate = "/" in text or "per" in words or re.search(r"\w\(s\)", text)
    units = [_SYMBOLS[word] for word in words if word in _SYMBOLS]
    if is_rate or len(units) != 1 or words[-1] not in _SYMBOLS or re.search(r"\d", text):
        return None
    is_least = words[-1] == "min" and words[0] in {"distance", "dist", "cost", "length"}
    return None if is_least or words in (["s"], ["m"], ["h"]) else units[0]


def with_unit(data: InstanceData, unit: str | None) -> InstanceData:
    """The instance with the unit that the user states, which must not contradict its source."""
    if unit is None:
        return data
    stated = checked_unit(unit)
    if data.unit not in {None, stated}:
        raise PtspError(
            f"the lengths of {data.name} are in {data.unit}, not {stated}. --unit names the unit "
            "of lengths that have none, and doesn't convert them"
        )
    return replace(data, unit=stated)
