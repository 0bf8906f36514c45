"""Algorithms that run as queries inside DuckDB. Importing this package registers them.

It imports neither Numba, DuckDB nor Polars: each method loads those when it first runs.
"""

from ptsp_solver import Algorithm, Parameter, register

_SOURCE = "This project, after Peško and Hurtík"

_CONSTRUCTION = Parameter(
    "construction", "sql-nearest-neighbor", "Builds the starting tour, unless one is given."
)

ALGORITHMS = (
    Algorithm(
        "sql-nearest-neighbor",
        f"{__name__}.nearest_neighbor:nearest_neighbor",
        "Append the node nearest to the last, in a recursive query.",
        _SOURCE,
        constructs=True,
        max_nodes=2_000,
    ),
    Algorithm(
        "sql-2-opt",
        f"{__name__}.two_opt:two_opt",
        "Reverse the section that saves most expected length, a query a move.",
        _SOURCE,
        (_CONSTRUCTION,),
        max_nodes=300,
    ),
    Algorithm(
        "sql-exact",
        f"{__name__}.exact:exact",
        "Find the least expected length by branch and bound, in a recursive query.",
        _SOURCE,
        (_CONSTRUCTION,),
        max_nodes=12,
    ),
)

for _algorithm in ALGORITHMS:
    register(_algorithm)
