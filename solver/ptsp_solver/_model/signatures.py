"""The parameters of a user's function, as its signature shows them."""

import inspect
import json
import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ptsp_solver._errors import SolverError
from ptsp_solver._model.parameter import Parameter, Value


class Untyped(NamedTuple):
    """Parameters that have no default to take a type from."""

    names: tuple[str, ...] = ()
    required: tuple[str, ...] = ()
    any_other: bool = False
    """Whether the function has `**parameters`."""


def read_signature(
    function: Callable[..., Any], name: str
) -> tuple[tuple[Parameter, ...], Untyped]:
    try:
        signature = inspect.signature(function)
        taken = signature.bind_partial(None, None).arguments
    except (TypeError, ValueError):
        raise SolverError(
            f"{name} must be a function of (problem, control, **parameters)"
        ) from None
    typed, names, required, any_other = [], [], [], False
    for own in signature.parameters.values():
        if own.kind is own.VAR_KEYWORD:
            any_other = True
        elif own.name in taken or own.kind is own.VAR_POSITIONAL:
            continue
        elif _is_plain(own.default):
            is_float = own.annotation in (float, "float") and type(own.default) is int
            typed.append(Parameter(own.name, float(own.default) if is_float else own.default, ""))
        else:
            names.append(own.name)
            required += [own.name] * (own.default is own.empty)
    return tuple(typed), Untyped(tuple(names), tuple(required), any_other)


def plain_value(name: str, given: object) -> Value:
    """Text from a command line becomes the number or truth value that it spells."""
    value: Any = given.item() if isinstance(given, np.generic) else given
    if isinstance(value, str):
        with suppress(ValueError, RecursionError):
            if _is_plain(spelt := json.loads(value)) and not isinstance(spelt, str):
                value = spelt
    if not _is_plain(value):
        raise SolverError(f"{name} must be a number, text, true or false, not {given!r}")
    plain: Value = value
    return plain


def _is_plain(value: object) -> bool:
    """Whether a store can keep it, and a run can be repeated from that."""
    return type(value) in {bool, int, str} or (type(value) is float and math.isfinite(value))
