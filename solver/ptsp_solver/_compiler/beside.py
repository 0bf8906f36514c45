"""Compiling in a second process, since Numba's own threads take turns."""

import gc
import os
import pkgutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, get_type_hints

from ptsp_solver._compiler.structs import numba_type

_PROGRAM = f"import sys; sys.path[:0] = sys.argv[2:]; from {__name__} import _main; _main()"


def compile_as_annotated(kernel: Any) -> None:
    *parameters, _ = get_type_hints(kernel.py_func).values()
    kernel.compile(tuple(map(numba_type, parameters)))


@contextmanager
def compiling_beside(kernel: Any, use_the_rest: Callable[[], object]) -> Iterator[None]:
    """Compile a large kernel here, while another process calls a function to cache the small ones.

    It only saves time: if the other process fails, their first calls compile as usual.
    """
    with ExitStack() as stack:
        if _is_worthwhile(kernel):
            name = f"{use_the_rest.__module__}:{use_the_rest.__name__}"
            command = [sys.executable, "-P", "-c", _PROGRAM, name, *map(str, sys.path)]
            quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
            with suppress(OSError):
                helper = stack.enter_context(subprocess.Popen(command, **quiet))  # type: ignore[call-overload]
                stack.callback(helper.kill)
            stack.enter_context(_without_collections())
        compile_as_annotated(kernel)
        yield


@contextmanager
def _without_collections() -> Iterator[None]:
    """Compiling makes millions of objects that last, so searching them for garbage is in vain."""
    is_ours = gc.isenabled() and not gc.get_freeze_count()
    if is_ours:
        gc.disable()
    try:
        yield
    finally:
        if is_ours:
            # This makes them old. Otherwise the next quick collection would search them all.
            gc.freeze()
            gc.unfreeze()
            gc.enable()


def _is_worthwhile(kernel: Any) -> bool:
    folder = kernel.stats.cache_path
    if folder is None or any(Path(folder).glob(f"*.{kernel.py_func.__name__}-*.nbi")):
        return False
    # Windows has no such lock, and the executable of a program that embeds Python is no Python.
    is_python = Path(sys.executable or "").name.startswith("python")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return os.name == "posix" and is_python and (cores or 1) > 1


def _main() -> None:
    gc.disable()
    pkgutil.resolve_name(sys.argv[1])()
    os._exit(0)
