"""Threads that wait for each other, and for the interpreter, without going to sleep.

A thread that finds the GIL taken sleeps, and on a virtual machine waking it can take milliseconds.
So a kernel that has released the GIL calls `leave` first and `enter` last, which waits awake until
no other such thread runs Python. This is only a hint: every wait gives up, and the GIL stays the
lock. A waiting thread lets any other have its core. Windows lacks those calls, and doesn't wait.
"""

import os
import time
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ptsp_solver._compiler.kernels import linked_kernel, typed_subroutine
from ptsp_solver._compiler.structs import Nodes, Struct, laid_out

TURN = np.zeros(1, np.int32)
"""1 while a thread has the turn to run Python. Like the GIL, it belongs to the whole process."""

_TURN_NANOSECONDS, _BELL_NANOSECONDS = 3_000_000, 30_000_000
_WAITS = os.name == "posix"
_INT, _LONG = ir.IntType(32), ir.IntType(64)


def _call(builder: Any, name: str, *args: Any) -> None:
    signature = ir.FunctionType(_INT, [arg.type for arg in args])
    builder.call(cgutils.get_or_insert_function(builder.module, signature, name), args)


@intrinsic  # type: ignore[untyped-decorator]
def _yield_core(_: Any) -> Any:
    """Let another thread run if one is ready, and then give the clock in nanoseconds."""

    def emit(_: Any, builder: Any, *__: Any) -> Any:
        if not _WAITS:
            return _LONG(0)
        clock = cgutils.alloca_once(builder, _LONG, size=2)
        _call(builder, "sched_yield")
        _call(builder, "clock_gettime", _INT(time.CLOCK_MONOTONIC), clock)
        seconds, rest = (builder.load(builder.gep(clock, [_INT(k)])) for k in range(2))
        return builder.add(builder.mul(seconds, _LONG(10**9)), rest)

    return types.int64(), emit


@intrinsic  # type: ignore[untyped-decorator]
def _swap(_: Any, cell: Any, value: Any) -> Any:
    """Write a value and give the old one, in one step."""

    def emit(_: Any, builder: Any, __: Any, args: Any) -> Any:
        return builder.atomic_rmw("xchg", *args, "seq_cst")

    return types.int32(cell, types.int32), emit


@typed_subroutine
def _comes_to(cell: Nodes, value: int, nanoseconds: int) -> bool:
    deadline = _yield_core() + nanoseconds
    while _WAITS and cell[0] != value and _yield_core() < deadline:
        pass
    return bool(cell[0] == value)


@typed_subroutine
def leave(turn: Nodes) -> None:
    _swap(turn, 0)


@typed_subroutine
def enter(turn: Nodes) -> None:
    while _swap(turn, 1) and _comes_to(turn, 0, _TURN_NANOSECONDS):
        pass


def stand_aside() -> None:
    """`leave`, from Python: before long work that releases the GIL, but knows of no turns."""
    TURN[0] = 0


@laid_out
class Bell(Struct):
    rung: Nodes
    turn: Nodes


def new_bell() -> Bell:
    return Bell(rung=np.zeros(1, np.int32), turn=TURN)


@linked_kernel
def listen(bell: Bell) -> None:
    """Wait a short while for `rung` to be 1. Call it before a wait that would sleep."""
    leave(bell.turn)
    if _comes_to(bell.rung, 1, _BELL_NANOSECONDS):
        enter(bell.turn)
