"""The hash of a function in memory, whose file may not exist, or may have changed since."""

import inspect
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from ptsp_sql._solving.outside.sources import digest

_PLAIN = (bool, int, float, complex, str, bytes, type(None), range, np.generic)


def code_of(function: Any) -> str:
    """It covers the bytecode, and the user's own functions, classes and constants that this uses.

    Lists, dictionaries and arrays may be state that each run changes. So they count only as a
    default, or under a global name in capitals.
    """
    return digest(list(_parts(function, set(), is_first=True)))


def _parts(thing: Any, seen: set[int], is_first: bool = False) -> Iterator[object]:
    if isinstance(thing, _PLAIN):
        yield thing
    elif isinstance(thing, frozenset):
        yield sorted(map(repr, thing))
    elif isinstance(thing, tuple):
        for item in thing:
            yield from _parts(item, seen)
    elif isinstance(thing, CodeType):
        yield thing.co_code, thing.co_names
        yield from _parts(thing.co_consts, seen)
    elif id(thing) not in seen:
        seen.add(id(thing))
        if isinstance(thing, partial):
            yield from _parts(thing.func, seen, is_first)
            yield from _parts((thing.args, *sorted(thing.keywords.items())), seen)
        else:
            for used in _uses(thing, is_first):
                yield from _parts(used, seen)


def _uses(thing: Any, is_first: bool) -> Iterator[object]:
    """What a function, a class or an object of the user's depends on."""
    # Numba's dispatchers and `functools.wraps` keep the function there.
    if (wrapped := inspect.getattr_static(thing, "__wrapped__", None)) is not None:
        yield wrapped
    if inspect.ismethod(thing):
        yield from (thing.__func__, thing.__self__)
    elif isinstance(thing, ModuleType) or not (is_first or _is_users(thing)):
        return
    elif isinstance(thing, FunctionType):
        yield from (thing.__code__, _frozen((thing.__defaults__, thing.__kwdefaults__)))
        names = list(dict.fromkeys(_names(thing.__code__)))
        values = _globals(thing.__globals__, names)
        for cell in thing.__closure__ or ():
            with suppress(ValueError):  # Its variable has no value yet.
                values.append(cell.cell_contents)
        for value in values:
            if isinstance(value, ModuleType) and _is_users_module(value):
                yield tuple(_globals(vars(value), names))
            yield value
    else:
        members = getattr(thing, "__dict__", {})
        yield tuple(value for name, value in members.items() if name != "__firstlineno__")
        yield thing.__bases__ if isinstance(thing, type) else type(thing)


def _globals(space: dict[str, Any], names: list[str]) -> list[object]:
    return [_frozen(space[n]) if n.isupper() else space[n] for n in names if n in space]


def _frozen(value: Any, depth: int = 8) -> object:
    """A container's content as tuples. The depth ends one that holds itself."""
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return value.shape, value.dtype.str, digest(value.tobytes())
    if isinstance(value, set):
        return frozenset(value)
    if isinstance(value, dict | list | tuple) and depth:
        items = value.items() if isinstance(value, dict) else value
        return tuple(_frozen(item, depth - 1) for item in items)
    return value


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)


def _is_users(thing: Any) -> bool:
    owner = thing if isinstance(thing, FunctionType | type) else type(thing)
    module = sys.modules.get(str(owner.__module__))
    return module is None or _is_users_module(module)


def _is_users_module(module: ModuleType) -> bool:
    top, file = module.__name__.partition(".")[0], getattr(module, "__file__", None) or ""
    is_library = top in sys.stdlib_module_names or top in {"ptsp_solver", "ptsp_sql"}
    return top == "__main__" or not (is_library or "-packages" in file)
