"""A cache of compiled code that stays valid, mends itself and is never required."""

import hashlib
import os
import pickle
import tempfile
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba

from ptsp_solver._compiler.fingerprint import fingerprint
from ptsp_solver._compiler.lock import CompileLock
from ptsp_solver._compiler.tuning import MISSING_HOOK

_CONFIG_LOCK = threading.Lock()
_COMPILE_LOCK = CompileLock()


def cached(function: Callable[..., Any], new_dispatcher: Callable[[], Any]) -> Any:
    """A dispatcher that uses the cache if it can.

    If a hook is missing it has no cache at all: Numba's own would run stale or damaged code.
    """
    dispatcher, root = new_dispatcher(), _cache_root()
    if root is None:
        return dispatcher
    # RuntimeError is how Numba says that it has no folder to write to.
    with suppress(*MISSING_HOOK, OSError, RuntimeError):
        folder = root / fingerprint(Path(function.__code__.co_filename))
        _enable_caching(dispatcher, folder)
        if Path(dispatcher.stats.cache_path).is_relative_to(folder):
            _add_checksums(dispatcher._cache._cache_file)
            _guard(dispatcher, folder / f"{function.__name__}.lock")
            return dispatcher
    return new_dispatcher()


def _enable_caching(dispatcher: Any, folder: Path) -> None:
    # Numba reads the folder from its global settings, which belong to the host program.
    with _CONFIG_LOCK:
        saved, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            dispatcher.enable_caching()
        finally:
            numba.config.CACHE_DIR = saved


def _add_checksums(files: Any) -> None:
    """Damage inside machine code raises nothing when it is read, and crashes when it is run."""
    load, save, dump = files.load, files.save, files._dump

    def save_checked(key: Any, data: Any) -> None:
        content = dump((key, data))
        save(key, (hashlib.sha256(content).digest(), content))

    def load_checked(key: Any) -> Any:
        checksum, content = load(key) or (None, b"")
        if hashlib.sha256(content).digest() != checksum:
            return None
        # Two processes that save at once can leave the index pointing at another signature.
        saved_key, data = pickle.loads(content)
        return data if saved_key == key else None

    files.load, files.save = load_checked, save_checked


def _guard(dispatcher: Any, lock_file: Path) -> None:
    """Make a failure to load or save cost only the cache, and compile under the lock."""
    store, compile_ = dispatcher._cache, dispatcher.compile
    load, save, clear = _loader(store), store.save_overload, store.flush
    held = threading.local()

    def try_to_load(*args: Any) -> Any:
        try:
            return load(*args)
        except Exception:  # Unpickling a damaged file can raise nearly anything.
            with suppress(OSError):
                clear()
            return None

    def load_or_lock(*args: Any) -> Any:
        found = try_to_load(*args)
        if found is None and hasattr(held, "lock"):
            held.lock.enter_context(_COMPILE_LOCK.holding(lock_file))
            found = try_to_load(*args)  # The last holder may have saved it meanwhile.
        return found

    def try_to_save(*args: Any) -> None:
        with suppress(OSError, *MISSING_HOOK):
            save(*args)

    def compile_and_unlock(*args: Any) -> Any:
        with ExitStack() as held.lock:
            return _with_room(compile_, *args)

    store.load_overload, store.save_overload = load_or_lock, try_to_save
    dispatcher.compile = compile_and_unlock


def _with_room(function: Callable[..., Any], *args: Any) -> Any:
    """Call a function with ample space for Python's frames, by declaring a large one here.

    CPython maps that space in chunks of 16 kB, and unmaps each when it is left. The compiler's deep
    calls cross such an edge a hundred thousand times, which would be a tenth of its time.
    """
    return function(*args)


_with_room.__code__ = _with_room.__code__.replace(co_stacksize=1 << 16)


def _loader(store: Any) -> Callable[..., Any]:
    """A quicker one than Numba's, which first imports all that compiling needs, SciPy too."""
    try:
        from numba.core.runtime import rtsys

        start_runtime, load = rtsys.initialize, store._load_overload
    except MISSING_HOOK:
        return store.load_overload  # type: ignore[no-any-return]

    def load_alone(signature: Any, context: Any) -> Any:
        start_runtime(context)
        return load(signature, context)

    return load_alone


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
