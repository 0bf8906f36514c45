"""The Numba type of sixteen float32 values, its arithmetic, and the means to add primitives."""

import inspect
import operator
from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

WIDTH = 16


FLOAT, INT = ir.FloatType(), ir.IntType(32)
FLOATS, INTS = ir.VectorType(FLOAT, WIDTH), ir.VectorType(INT, WIDTH)
_FUSED = ("contract", "nsz", "nnan", "ninf")


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, FLOATS)


LANES_TYPE, SCALAR, INDEX = _LanesType(), types.float32, types.int64
VALUES, NODES = types.CPointer(types.float32), types.CPointer(types.int32)


def _register(key: Any, build: Callable[..., Any], signatures: Sequence[Any]) -> None:
    def choose(*args: Any) -> Any:
        """The signature that has lanes where the call has them. Numba converts the rest."""
        wanted = [arg == LANES_TYPE for arg in args]
        return next((s for s in signatures if [a == LANES_TYPE for a in s.args] == wanted), None)

    names = (f"arg{k}" for k in range(len(signatures[0].args)))
    parameters = [inspect.Parameter(name, inspect.Parameter.POSITIONAL_ONLY) for name in names]
    choose.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    type_callable(key)(lambda _: choose)
    for signature in signatures:
        lower_builtin(key, *signature.args)(lambda _, builder, __, args: build(builder, *args))


def primitive(signature: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Make a function that emits LLVM IR callable from kernels, without its `builder`."""

    def decorate(build: Callable[..., Any]) -> Callable[..., Any]:
        _register(build, build, [signature])
        return build

    return decorate


def broadcast(builder: Any, value: Any) -> Any:
    if isinstance(value.type, ir.VectorType):
        return value
    empty = ir.VectorType(value.type, WIDTH)(ir.Undefined)
    return shuffle(builder, builder.insert_element(empty, value, INT(0)), empty, [0] * WIDTH)


def shuffle(builder: Any, first: Any, second: Any, order: Sequence[int]) -> Any:
    return builder.shuffle_vector(first, second, INTS(list(order)))


def call(builder: Any, name: str, returns: Any, *args: Any) -> Any:
    signature = ir.FunctionType(returns, [arg.type for arg in args])
    function = builder.module.declare_intrinsic(f"llvm.{name}", fnty=signature)
    return builder.call(function, args, fastmath=(*_FUSED, "reassoc"))


def address(builder: Any, array: Any, i: Any, vector: Any) -> Any:
    return builder.bitcast(builder.gep(array, [i]), vector.as_pointer())


def _arithmetic(instruction: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, instruction)(
        broadcast(builder, a), broadcast(builder, b), flags=_FUSED
    )


_BINARY = [
    LANES_TYPE(LANES_TYPE, LANES_TYPE),
    LANES_TYPE(LANES_TYPE, SCALAR),
    LANES_TYPE(SCALAR, LANES_TYPE),
]
for _name in ("add", "sub", "mul"):
    _register(getattr(operator, _name), _arithmetic(f"f{_name}"), _BINARY)
    _register(getattr(operator, f"i{_name}"), _arithmetic(f"f{_name}"), _BINARY[:2])
