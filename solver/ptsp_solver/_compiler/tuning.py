"""Private settings of Numba that make code smaller or quicker to compile, where they exist."""

from contextlib import suppress
from functools import cache
from types import SimpleNamespace
from typing import Any

MISSING_HOOK = (ImportError, AttributeError, TypeError)
"""What the use of a private name raises once Numba has moved, dropped or changed it."""
_NEEDLESS = ("inline_closure_likes", "nopython_rewrites")
"""Numba's passes for closures and array expressions, which code that allocates nothing lacks."""
_TRAP = 'define void @"{}"() {{ call void @llvm.trap() unreachable }}\n'


def private_options(wanted: dict[str, bool]) -> dict[str, bool]:
    """Those of the options for `numba.njit` that this Numba knows. It would refuse the others."""
    try:
        from numba.core.registry import cpu_target

        return {name: on for name, on in wanted.items() if hasattr(cpu_target.options, name)}
    except MISSING_HOOK:
        return {}


@cache
def single_optimisation(for_python: bool, linkable: bool) -> dict[str, Any]:
    """The option that optimises only what Python calls, with a private copy of its callees.

    Numba would optimise every function together with all that it calls, so the innermost ones would
    be optimised a dozen times over, which more than doubles the time to compile.
    """
    try:
        from llvmlite.binding import Linkage
        from numba.core.compiler import Compiler

        shared, private = Linkage.linkonce_odr, Linkage.internal
    except MISSING_HOOK:
        return {}

    def take_over(state: Any) -> None:
        library = state.targetctx.codegen().create_library(state.func_id.func_qualname)
        library.enable_object_caching()
        optimise, functions = library._optimize_final_module, library.get_defined_functions

        def optimise_unit() -> None:
            for function in functions():
                # Otherwise a call could be linked to the unoptimised code of the same name.
                if function.linkage == shared:
                    function.linkage = private
            optimise()

        library._optimize_final_module = optimise_unit if for_python else lambda: None
        with suppress(*MISSING_HOOK):
            if not for_python:
                _keep_from_the_engine(library)
            elif not linkable:
                _keep_from_the_linker(library)
        state.library = library

    class Pipeline(Compiler):  # type: ignore[misc]
        def define_pipelines(self) -> Any:
            with suppress(*MISSING_HOOK):
                take_over(self.state)
            pipelines = super().define_pipelines()
            with suppress(*MISSING_HOOK):
                for pipeline in pipelines:
                    pipeline.passes = [p for p in pipeline.passes if p[0].name() not in _NEEDLESS]
            return pipelines

    return {"pipeline_class": Pipeline}


def _keep_from_the_linker(library: Any) -> None:
    """Cache only the names in a kernel's IR, which Numba parses whenever it loads the kernel."""
    from llvmlite.binding import Linkage, parse_assembly

    functions, visible = library.get_defined_functions, Linkage.external

    def names_alone() -> Any:
        names = (function.name for function in functions() if function.linkage == visible)
        return parse_assembly("".join(map(_TRAP.format, names)) + "declare void @llvm.trap()")

    library._get_module_for_linking = names_alone


def _keep_from_the_engine(library: Any) -> None:
    """Make no machine code of a subroutine, which is only ever linked into others as IR."""
    for name in ("_finalized", "_codegen", "_finalize_final_module", "get_pointer_to_function"):
        getattr(library, name)  # Nothing is replaced unless all are there.
    find_globals, finalize = library._finalize_dynamic_globals, library._ensure_finalized

    def finish() -> None:
        find_globals()
        library._finalized, library._codegen = True, SimpleNamespace(set_env=lambda *_: None)

    def no_address(_: str) -> int:
        finalize()
        return 0

    library._finalize_final_module, library.get_pointer_to_function = finish, no_address
