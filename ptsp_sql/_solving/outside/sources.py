"""A module's source with that of the local modules it imports: what is hashed, and what travels."""

import ast
import hashlib
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path, PurePosixPath

_NEVER_LOCAL = {*sys.stdlib_module_names, "ptsp_solver", "ptsp_sql"}

Sources = Mapping[str, bytes]
"""Contents by path, relative to the folder that they are imported from."""


def collect(root: Path, first: str, package: str | None = None) -> dict[str, bytes]:
    """The file `first` and those under `root` that it imports, or only those of one `package`."""
    found: dict[str, bytes] = {}
    pending = [first]
    while pending:
        if (name := pending.pop()) in found:
            continue
        found[name] = (root / name).read_bytes()
        for module in _imports(name, found[name]):
            if module[0] not in _NEVER_LOCAL and package in {None, module[0]}:
                pending += _files(root, module)
    return found


def digest(*parts: object) -> str:
    """A short hash of bytes, sources and plain values."""
    hashed = hashlib.sha256()
    for part in parts:
        if isinstance(part, Mapping):
            # Git may change line ends on the way to another machine.
            part = [(name, digest(part[name].replace(b"\r\n", b"\n"))) for name in sorted(part)]
        hashed.update(
            hashlib.sha256(part if isinstance(part, bytes) else repr(part).encode()).digest()
        )
    return hashed.hexdigest()[:12]


def _imports(name: str, content: bytes) -> Iterator[tuple[str, ...]]:
    """The modules that a file may import, anywhere in it, as the parts of their names."""
    folder = PurePosixPath(name).parent.parts
    if folder:
        yield folder
    # A file that doesn't parse is reported when it is imported.
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(content)) if name.endswith(".py") else ():
            if isinstance(node, ast.Import):
                yield from (tuple(alias.name.split(".")) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = folder[: len(folder) + 1 - node.level] if node.level else ()
                module = (*base, *(node.module.split(".") if node.module else ()))
                yield from ((*module, alias.name) for alias in node.names)


def _files(root: Path, module: tuple[str, ...]) -> Iterator[str]:
    """The files that importing a module runs: those of its packages too."""
    for count in range(1, len(module) + 1):
        stem = "/".join(module[:count])
        for ending in ("/__init__.py", ".py", *EXTENSION_SUFFIXES):
            if (root / f"{stem}{ending}").is_file():
                yield f"{stem}{ending}"
                break
