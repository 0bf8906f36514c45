"""Refusing an experiment whose generated content can't fit in memory, before any is made."""

import os
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from ptsp_sql._model.errors import PtspError

_NODE_BYTES = 80
"""A label, which is a Python string in a list, and two coordinates."""
_NUMBER_BYTES = 8
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def machine_bytes() -> float:
    """The memory of the machine or its container; infinite where the system doesn't tell."""
    limits = [float("inf")]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for name in _CONTAINER_LIMITS:
        with suppress(ValueError, OSError):
            limits.append(int(Path(name).read_text()))
    return min(limits)


def instance_bytes(n: int, matrices: int) -> int:
    return n * _NODE_BYTES + matrices * n * n * _NUMBER_BYTES


def scenario_bytes(n: int) -> int:
    return n * _NUMBER_BYTES


@dataclass
class Memory:
    """A lower bound on what an experiment's settings take, which are all held at once."""

    available: float = field(default_factory=lambda: machine_bytes())
    needed: int = 0

    @property
    def is_exceeded(self) -> bool:
        return self.needed > self.available

    def reserve(self, size: int) -> None:
        self.needed += size
        if self.is_exceeded:
            raise PtspError(
                f"the instances and scenarios need at least {self.needed / 1e9:,.1f} GB of memory, "
                f"and there are {self.available / 1e9:,.1f} GB. Use fewer seeds or nodes, or split "
                "the experiment into several files"
            )
