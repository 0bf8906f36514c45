"""Mutable state that kernels receive as a single pointer.

Numba passes a named tuple of arrays as seven words an array, and counts references to each. In a
search that makes a call every few nanoseconds, that would cost more than the arithmetic.
"""

import ctypes
from typing import Any, ClassVar, TypeAlias, get_args, get_origin, get_type_hints

import numpy as np
from numba import types
from numba.extending import NativeValue, models, register_model, typeof_impl, unbox
from numpy.typing import NDArray

from ptsp_solver._compiler.lane_type import LANES_TYPE
from ptsp_solver._compiler.lanes import Lanes

Values: TypeAlias = NDArray[np.float32]
Nodes: TypeAlias = NDArray[np.int32]
Counts: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.uint8]
Single: TypeAlias = np.float32


_SCALARS: dict[Any, tuple[Any, Any]] = {
    int: (ctypes.c_int64, types.int64),
    bool: (ctypes.c_bool, types.boolean),
    float: (ctypes.c_double, types.float64),
    Single: (ctypes.c_float, types.float32),
}
_ARRAYS: dict[Any, Any] = {
    Values: types.float32,
    NDArray[np.float64]: types.float64,
    Nodes: types.int32,
    Counts: types.int64,
    Flags: types.uint8,
}


class _StructType(types.Record):  # type: ignore[misc]
    """A record whose fields may be pointers, which NumPy has no dtype for."""

    @property
    def dtype(self) -> np.dtype[np.void]:
        return np.dtype((np.void, self.size))

    @property
    def mangling_args(self) -> tuple[str, tuple[int]]:
        return "Struct", (self.size,)


register_model(_StructType)(models.RecordModel)


@unbox(_StructType)  # type: ignore[untyped-decorator]
def _unbox(struct_type: Any, struct: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(struct, "_address")
    pointer = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    return NativeValue(c.builder.bitcast(pointer, c.context.get_value_type(struct_type)))


class Struct(ctypes.Structure):
    """The base of a class whose annotated fields are scalars and flat arrays.

    Decorate the subclass with `laid_out`. In a kernel an array field is a bare pointer: it has
    no length, and a negative index reaches what lies before it.
    """

    _numba_type_: ClassVar[Any]
    _dtypes: ClassVar[dict[str, np.dtype[Any]]]

    def __init__(self, **fields: Any) -> None:
        self._address = ctypes.addressof(self)
        for name, value in fields.items():
            setattr(self, name, value)


class _ArrayField:
    """Keeps an array alive, and its address in the structure. Reading it finds the array."""

    def __init__(self, name: str, dtype: np.dtype[Any], address: Any) -> None:
        self._name, self._dtype, self._address = name, dtype, address

    def __set__(self, struct: Struct, array: NDArray[Any]) -> None:
        assert array.dtype == self._dtype, self._name
        assert array.flags.c_contiguous, self._name
        self._address.__set__(struct, array.ctypes.data)
        struct.__dict__[self._name] = array


typeof_impl.register(Struct)(lambda value, _: value._numba_type_)


def laid_out(cls: Any) -> Any:
    hints = {k: v for k, v in get_type_hints(cls).items() if not k.startswith("_")}
    cls._dtypes = {k: np.dtype(str(_ARRAYS[hint])) for k, hint in hints.items() if hint in _ARRAYS}
    cls._fields_ = [
        (f"_address_of_{name}", ctypes.c_void_p) if hint in _ARRAYS else (name, _SCALARS[hint][0])
        for name, hint in hints.items()
    ]
    for name, dtype in cls._dtypes.items():
        setattr(cls, name, _ArrayField(name, dtype, getattr(cls, f"_address_of_{name}")))
    members = []
    for (name, hint), (field, _) in zip(hints.items(), cls._fields_, strict=True):
        members.append((name, {"type": numba_type(hint), "offset": getattr(cls, field).offset}))
    cls._numba_type_ = _StructType(members, ctypes.sizeof(cls), aligned=True)
    return cls


def numba_type(hint: Any) -> Any:
    if hint in _ARRAYS:
        return types.CPointer(_ARRAYS[hint])
    if hint in _SCALARS:
        return _SCALARS[hint][1]
    if get_origin(hint) is tuple:
        return types.Tuple([numba_type(part) for part in get_args(hint)])
    return LANES_TYPE if hint is Lanes else types.void if hint is type(None) else hint._numba_type_
