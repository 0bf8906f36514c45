"""Keeping this process's locks on a store while it opens and closes the file several times.

DuckDB takes POSIX record locks. They belong to the process, and closing any descriptor of the file
gives up all of them, also those of the user's own connection or of another thread. A writer could
then change the file under a reader. Windows has no such rule, and needs none of this.
"""

import os
import shutil
import struct
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

if sys.platform != "win32":
    import fcntl

OPENING = threading.RLock()
"""Held while a store's file is opened, closed or copied."""
IN_SESSIONS: set[int] = set()
"""The descriptors of our own sessions, which have locks of their own for as long as they last."""

_CHUNK = 8 << 20


def descriptors(path: Path) -> set[int]:
    """Those that this process has open on a file."""
    found = set()
    with suppress(OSError):
        wanted = path.stat()
        for name in os.listdir("/dev/fd"):  # noqa: PTH208
            with suppress(OSError):
                if os.path.samestat(os.fstat(int(name)), wanted):
                    found.add(int(name))
    return found


def lock_until_closed(descriptor: int) -> None:
    """Add a read lock that belongs to the descriptor, and so outlasts the closing of others."""
    _set_own_lock(descriptor, locked=True)


@contextmanager
def keeping_locks(path: Path) -> Iterator[set[int]]:
    """For a block that may close a descriptor: the other readers of the file stay locked.

    Locks of their own descriptors bridge the moment in which the process has none. DuckDB itself
    refuses to open a file that this process has open for writing. Yields the open descriptors.
    """
    with OPENING:
        before = descriptors(path)
        others = before - IN_SESSIONS
        for descriptor in others:
            _set_own_lock(descriptor, locked=True)
        try:
            yield before
        finally:
            for descriptor in others & descriptors(path):
                with suppress(OSError):
                    if fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE == os.O_RDONLY:
                        fcntl.lockf(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
                _set_own_lock(descriptor, locked=False)


def copy_file(source: Path, target: Path) -> None:
    """Copy a file. If the process has it open, that descriptor is read, and none is closed."""
    with OPENING:
        if not (open_already := descriptors(source)):
            shutil.copyfile(source, target)
            return
        descriptor, done = min(open_already), 0
        with target.open("wb") as copy:
            while count := _copy_chunk(descriptor, copy.fileno(), done):
                done += count
        # Another thread may have closed its connection, and the number may be another file's now.
        if descriptor not in descriptors(source):
            copy_file(source, target)


def _copy_chunk(source: int, target: int, offset: int) -> int:
    if sys.platform == "linux":
        with suppress(OSError):
            return os.sendfile(target, source, offset, _CHUNK)
    return os.write(target, os.pread(source, _CHUNK, offset))


def _set_own_lock(descriptor: int, *, locked: bool) -> None:
    # It fails beside this process's own write lock, and on file systems without locks.
    with suppress(OSError):
        if sys.platform == "linux":
            whole_file = struct.pack(
                "hhqqi4x", fcntl.F_RDLCK if locked else fcntl.F_UNLCK, 0, 0, 0, 0
            )
            fcntl.fcntl(descriptor, fcntl.F_OFD_SETLK, whole_file)
        else:
            # On macOS and the BSDs, flock belongs to the descriptor and excludes record locks.
            fcntl.flock(descriptor, (fcntl.LOCK_SH if locked else fcntl.LOCK_UN) | fcntl.LOCK_NB)
