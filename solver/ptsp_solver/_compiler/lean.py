"""Two ways to compile the kernels of the search, which pass large tuples of arrays.

They allocate nothing, so they go without Numba's reference counts, which are atomic operations.
"""

from ptsp_solver._compiler.jit import compiled

_LEAN = {"_nrt": False, "no_cfunc_wrapper": True, "fastmath": True}

entry = compiled(**_LEAN)
"""For a kernel that Python calls."""
inner = compiled(**_LEAN, no_cpython_wrapper=True, forceinline=True)
"""For one that only kernels call. The wrapper for Python would take longer to compile than the
kernel itself, and without it a call from Python crashes."""
