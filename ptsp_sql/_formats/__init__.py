"""Readers and writers. They know no store and never import Numba.

The names load on first use, so that importing `output` or `options` costs neither Polars nor NumPy.
"""

import lazy_loader as _lazy

__getattr__, __dir__, __all__ = _lazy.attach_stub(__name__, __file__)
