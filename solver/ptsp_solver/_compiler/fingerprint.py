"""Telling whether the source of a kernel has changed."""

import hashlib
import re
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parents[2]
# A pattern is enough for formatted code, and parsing every module would slow each start.
_IMPORT = re.compile(
    r"^(?:from (\.+|(?=ptsp_solver))([\w.]*) import (\([^)]*|.*)|import (ptsp_solver[\w.]*))",
    re.MULTILINE,
)


@cache
def fingerprint(source: Path) -> str:
    """A hash of a module and all that it imports: Numba itself misses an edit to a callee."""
    reached, pending = {source}, [source]
    while pending:
        for module in _imports(pending.pop()) - reached:
            reached.add(module)
            pending.append(module)
    digest = hashlib.sha256()
    for path in sorted(reached):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


@cache
def _imports(source: Path) -> frozenset[Path]:
    """The solver's files that a module imports at its top, where a kernel finds its callees."""
    found = set()
    for dots, module, names, whole in _IMPORT.findall(source.read_text(encoding="utf-8")):
        base = source.parents[len(dots) - 1] if dots else _ROOT
        path = base.joinpath(*(module or whole).split("."))
        # Each name that comes from a package may be a module too.
        inner = re.findall(r"\w+", names) if path.is_dir() else []
        for place in (path, *(path / name for name in inner)):
            found |= {place.with_suffix(".py"), place / "__init__.py"}
    return frozenset(path for path in found if path.is_file())
