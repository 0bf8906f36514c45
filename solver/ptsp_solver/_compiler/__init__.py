"""The only code that touches the internals of Numba or llvmlite.

`kernels` has the decorators. `lanes` and `structs` add types through Numba's public extension API.
`cache`, `events` and `tuning` use private hooks. Those only save time, and each is left out where
Numba doesn't have it.
"""
