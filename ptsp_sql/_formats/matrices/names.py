"""A matrix's row and column names: those that a tool made up, and those that it respelt."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

_MADE_UP = re.compile(r"(?:V|X|Var|[Cc]ol(?:umn)?[_ ]?|Unnamed: |\[,?)(\d{1,9})(?:,?\])?")
_COUNT = re.compile(r"(0|[1-9]\d{0,8})(?:\.0+)?")
_WHOLE = re.compile(r"(?<=\d)\.0+$")


def default_numbers(names: Sequence[str | None]) -> list[int] | None:
    """Each name's position, if together they only count: 0, 1, … or 1, 2, … or V1, V2, …"""
    for pattern in (_COUNT, _MADE_UP):
        if names and pattern.fullmatch(names[0] or ""):
            found = [int(m[1]) if (m := pattern.fullmatch(name or "")) else -1 for name in names]
            first = min(found)
            if first in {0, 1} and sorted(found) == list(range(first, first + len(found))):
                return [number - first for number in found]
    return None


def are_default(names: Sequence[str | None]) -> bool:
    """Whether the names count up in order, as pandas, R and Polars name what has no name."""
    return default_numbers(names) == list(range(len(names)))


def are_made_up(names: Sequence[str | None]) -> bool:
    """Whether they are default names such as V1 or column_0, which nobody uses as labels."""
    return are_default(names) and not _COUNT.fullmatch(names[0] or "")


@lru_cache(maxsize=2**15)
def key(name: str) -> str:
    """What a name still shares with its copy on the other side of a matrix.

    A header may be in capitals, a spreadsheet turns 101 into 101.0, and R's column names have
    an X before a digit, and a point for each space or sign.
    """
    plain = _WHOLE.sub("", unicodedata.normalize("NFC", name).lower())
    return re.sub(r"^x(?=[\d.])", "", re.sub(r"\W", ".", plain))


def keys(names: Sequence[str | None]) -> set[str]:
    return {key(name) for name in names if name}
