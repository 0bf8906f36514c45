"""The decorators that compile a function on its first use. Each works bare, or with `Options`.

Python calls a `kernel`. A `subroutine` is called by compiled code alone, which spares it a wrapper
that would take longer to compile than the function itself; a call from Python may crash. A
`linked_kernel` calls subroutines, and is optimised and cached as one unit with them. A subroutine
is compiled for the types that it is given, and a `typed_subroutine` for its annotated types alone.
"""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, TypedDict, TypeVar, Unpack, cast, get_type_hints, overload

import numba
from numba.extending import is_jitted, register_jitable, typeof_impl

from ptsp_solver._compiler.cache import cached
from ptsp_solver._compiler.events import log_compilations
from ptsp_solver._compiler.structs import numba_type
from ptsp_solver._compiler.tuning import private_options, single_optimisation
from ptsp_solver._errors import SolverError

_F = TypeVar("_F", bound=Callable[..., Any])


class Options(TypedDict, total=False):
    allocates: bool
    """False for a kernel that makes no arrays. It then goes without reference counts, which are
    atomic operations. Subroutines and linked kernels never allocate."""
    inline: bool
    fastmath: bool | set[str]
    """LLVM's flags. Without them arithmetic is IEEE."""
    linkable: bool
    """False for a linked kernel that only Python calls. It loads sooner; any other call traps."""
    release_gil: bool
    """False for a kernel so short that getting the GIL back would take longer than it runs."""


class _Decorator:
    def __init__(self, *, for_python: bool, linked: bool, typed: bool = False) -> None:
        self._for_python, self._linked, self._typed = for_python, linked, typed

    @overload
    def __call__(self, function: _F, /) -> _F: ...
    @overload
    def __call__(self, /, **options: Unpack[Options]) -> Callable[[_F], _F]: ...
    def __call__(self, function: Any = None, /, **options: Unpack[Options]) -> Any:
        if function is None:
            return partial(self, **options)
        dispatcher = partial(_dispatcher, function, self._numba_options(options))
        if self._for_python:
            return cached(function, dispatcher)
        return _Annotated(function, dispatcher) if self._typed else dispatcher()

    def _numba_options(self, options: Options) -> dict[str, Any]:
        # An option that isn't given is inherited from the caller, so none is set to its default.
        public: dict[str, Any] = {"error_model": "numpy", "nogil": options.get("release_gil", True)}
        private = {"no_cfunc_wrapper": True}
        if "fastmath" in options:
            public["fastmath"] = options["fastmath"]
        if "inline" in options or self._linked:
            private["forceinline"] = options.get("inline", False)
        if not self._for_python:
            private["no_cpython_wrapper"] = True
        if self._linked or not options.get("allocates", True):
            private["_nrt"] = False
        linkable = options.get("linkable", True)
        pipeline = single_optimisation(self._for_python, linkable) if self._linked else {}
        return public | private_options(private) | pipeline


kernel = _Decorator(for_python=True, linked=False)
subroutine = _Decorator(for_python=False, linked=True)
linked_kernel = _Decorator(for_python=True, linked=True)
typed_subroutine = _Decorator(for_python=False, linked=True, typed=True)


def inlay(function: _F) -> _F:
    """A function that Python runs as it is, and that is compiled into any kernel that calls it."""
    return cast(_F, register_jitable(function))


def _dispatcher(function: _F, options: dict[str, Any]) -> _F:
    dispatcher = numba.njit(**options)(function)
    if not is_jitted(dispatcher):
        raise SolverError(
            "the solver's kernels only run compiled, and NUMBA_DISABLE_JIT turns that off; unset it"
        )
    return cast(_F, dispatcher)


class _Annotated:
    """A subroutine that is compiled for its annotated types alone, once a caller needs it.

    Left to itself, Numba compiles a copy for each mix of integer widths and constants.
    """

    def __init__(self, function: Callable[..., Any], dispatcher: Callable[[], Any]) -> None:
        self._function, self._new_dispatcher = function, dispatcher

    @cached_property
    def compiled_type(self) -> Any:
        *parameters, result = map(numba_type, get_type_hints(self._function).values())
        self._dispatcher = self._new_dispatcher()  # Kept, since its type holds it only weakly.
        self._dispatcher.compile(result(*parameters))
        self._dispatcher.disable_compile()
        return numba.typeof(self._dispatcher)


typeof_impl.register(_Annotated)(lambda value, _: value.compiled_type)
log_compilations()
