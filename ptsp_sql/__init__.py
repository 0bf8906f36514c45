"""The Probabilistic Travelling Salesman Problem, on an experiment store in DuckDB.

The names in `__all__` are the public interface. Each loads on first use, so that importing the
package, or running a query, never pays for the solver.
"""

import lazy_loader as _lazy

__getattr__, __dir__, __all__ = _lazy.attach_stub(__name__, __file__)
