"""Compilation with Numba, through a cache that stays valid and is never required."""

import hashlib
import os
import re
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

_F = TypeVar("_F", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^from ptsp_solver\.([\w.]+) import \(?\s*(\w+)", re.MULTILINE)
_CONFIG_LOCK = threading.Lock()


def kernel(function: _F) -> _F:
    """Compile a function on first use, with IEEE arithmetic. It releases the GIL."""
    return compiled()(function)


def compiled(**options: Any) -> Callable[[_F], _F]:
    """Like `kernel`, with further options for `numba.njit`."""

    def decorate(function: _F) -> _F:
        dispatcher = numba.njit(**{"nogil": True, "error_model": "numpy", **options})(function)
        root = _cache_root()
        if root is not None and not numba.config.DISABLE_JIT:
            folder = root / _fingerprint(Path(function.__code__.co_filename))
            # Numba reads the folder from its global settings, which belong to the host program.
            with _CONFIG_LOCK:
                saved, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
                try:
                    dispatcher.enable_caching()
                finally:
                    numba.config.CACHE_DIR = saved
            # A full disk must cost the cache, not the run.
            dispatcher._cache.save_overload = _despite_os_errors(dispatcher._cache.save_overload)
        return cast(_F, dispatcher)

    return decorate


def _despite_os_errors(save: Callable[..., None]) -> Callable[..., None]:
    def try_to_save(*args: Any) -> None:
        with suppress(OSError):
            save(*args)

    return try_to_save


@cache
def _cache_root() -> Path | None:
    """The first folder that is writable and ours. Without one, every process compiles anew."""
    user = os.getuid() if hasattr(os, "getuid") else None
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    parents = [os.environ.get("NUMBA_CACHE_DIR"), home]
    for parent in [*filter(None, parents), None]:
        try:
            folder = Path(parent, "ptsp-sql") if parent else _temporary_folder(user)
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            # The cache holds code, so one that another user controls must not be loaded.
            if user is None or folder.stat().st_uid == user:
                return folder
        except OSError:
            continue
    return None


def _temporary_folder(user: int | None) -> Path:
    return Path(tempfile.gettempdir(), f"ptsp-sql-{user}")


@cache
def _fingerprint(source: Path) -> str:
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
    found = set()
    for module, name in _IMPORT.findall(source.read_text(encoding="utf-8")):
        path = _PACKAGE.joinpath(*module.split("."))
        found.add((path / name if path.is_dir() else path).with_suffix(".py"))
    return frozenset(path for path in found if path.exists())
