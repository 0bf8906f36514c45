"""When a run was made, and with what."""

import os
import platform
import re
import sys
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path


def now() -> datetime:
    """The time as the store keeps it: in UTC, with no zone."""
    return datetime.now(UTC).replace(tzinfo=None)


def provenance() -> dict[str, object]:
    """Versions and hardware. It names no user, host or path, since stores get shared."""
    libraries = ("duckdb", "numba", "numpy", "scipy")
    return {
        "ptsp_sql": version(),
        "python": platform.python_version(),
        **{name: sys.modules[name].__version__ for name in libraries if name in sys.modules},
        "platform": f"{platform.system()} {platform.machine()}",
        "cpu": _cpu(),
        "cores": os.cpu_count(),
    }


@cache
def version() -> str:
    try:
        return metadata.version("ptsp-sql")
    except metadata.PackageNotFoundError:
        return "unknown"


@cache
def _cpu() -> str:
    with suppress(OSError):
        description = Path("/proc/cpuinfo").read_text(encoding="utf-8", errors="replace")
        if model := re.search(r"^model name\s*: (.+)", description, re.MULTILINE):
            return model[1]
    return platform.processor() or platform.machine()
