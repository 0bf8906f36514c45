"""The SQL files: migrations, definitions of views and macros, and named statements."""

import re
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[2]
# A wheel has both folders inside the package, and a checkout has them beside it.
ROOT = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent


def migrations() -> dict[int, Path]:
    """The migrations by number, in order."""
    files = sorted((ROOT / "migrations").glob("[0-9]*.sql"))
    return {int(file.name.partition("_")[0]): file for file in files}


def definitions() -> str:
    """All views and macros. A file may use those whose names sort before its own."""
    files = sorted((ROOT / "sql").glob("[0-9]*.sql"))
    return "\n".join(file.read_text(encoding="utf-8") for file in files)


def statement(name: str) -> str:
    """`topic.part`: the text after the line `-- name: part` in sql/statements/topic.sql."""
    topic, part = name.split(".")
    return _statements(topic)[part]


@cache
def _statements(topic: str) -> dict[str, str]:
    text = (ROOT / "sql" / "statements" / f"{topic}.sql").read_text(encoding="utf-8")
    _, *pieces = re.split(r"^-- name: (\w+)\n", text, flags=re.MULTILINE)
    return dict(zip(pieces[::2], pieces[1::2], strict=True))
