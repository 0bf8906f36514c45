"""How the search's kernels are compiled: as one unit, for their annotated types alone."""

from collections.abc import Callable
from typing import Any, TypeVar, cast, get_type_hints

import numba
from llvmlite.binding import Linkage
from numba.core.compiler import Compiler

from ptsp_solver._compiler.jit import compiled
from ptsp_solver._compiler.structs import numba_type

_F = TypeVar("_F", bound=Callable[..., Any])


class _OptimisedOnce(Compiler):  # type: ignore[misc]
    """Optimises only the kernels that Python calls, each with a private copy of its callees.

    Numba would optimise every kernel together with all that it calls, so the innermost ones would
    be optimised a dozen times over, which more than doubles the time to compile.
    """

    def define_pipelines(self) -> Any:
        library = self.state.targetctx.codegen().create_library(self.state.func_id.func_qualname)
        library.enable_object_caching()
        optimise = library._optimize_final_module

        def optimise_if_outer() -> None:
            if not self.state.flags.no_cpython_wrapper:
                for function in library.get_defined_functions():
                    # Otherwise a call could be linked to the unoptimised code of the same name.
                    if function.linkage == Linkage.linkonce_odr:
                        function.linkage = Linkage.internal
                optimise()

        library._optimize_final_module = optimise_if_outer
        self.state.library = library
        return super().define_pipelines()


# Without Numba's runtime a kernel can't allocate, and counts no references.
_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True, "pipeline_class": _OptimisedOnce}


def _for_kernels(function: _F, *, inline: bool) -> _F:
    kernel = numba.njit(
        error_model="numpy",
        no_cpython_wrapper=True,
        forceinline=inline,
        **_OPTIONS,
    )(function)
    resolve = kernel.get_call_template

    # Left to itself, Numba compiles a copy for each mix of integer widths and constants.
    def get_call_template(args: Any, keywords: Any) -> Any:
        if not kernel.signatures:
            *parameters, result = map(numba_type, get_type_hints(function).values())
            kernel.compile(result(*parameters))
            kernel.disable_compile()
        return resolve(args, keywords)

    kernel.get_call_template = get_call_template
    return cast(_F, kernel)


def inner(function: _F) -> _F:
    """A kernel that only other kernels call."""
    return _for_kernels(function, inline=False)


def inlined(function: _F) -> _F:
    """An inner kernel that is always inlined."""
    return _for_kernels(function, inline=True)


def outer(function: _F) -> _F:
    """A kernel that Python calls, and that lets other threads run meanwhile."""
    return compiled(**_OPTIONS)(function)


def brief(function: _F) -> _F:
    """An outer kernel that keeps the GIL, since getting it back would take longer than it runs."""
    return compiled(nogil=False, **_OPTIONS)(function)
