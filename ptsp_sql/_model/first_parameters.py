"""The parameters that each algorithm had in release 0.1. Never add to this table.

A run's key and its stored parameters hold these always, and a later parameter only where it differs
from its default. So an algorithm can gain a parameter, and its stored runs still count.
"""

FIRST_PARAMETERS = {
    "auto": ("exact",),
    "2-p-opt": ("construction", "strategy"),
    "1-shift": ("construction", "strategy"),
    "vnd": ("construction", "strategy"),
    "vns": ("construction", "strategy", "patience"),
    "acs": ("ants", "beta", "q0", "alpha", "rho"),
    "pacs": ("ants", "beta", "q0", "alpha", "rho", "objective", "depth", "samples"),
    "pacs-local-search": ("ants", "beta", "q0", "alpha", "rho", "local_search", "strategy"),
    "genetic": (
        "generators",
        "selection",
        "population",
        "elite",
        "tries",
        "intensified_tries",
        "depth",
    ),
    "inversion": ("construction", "order", "strategy", "gain"),
    "chain-exchange": ("construction", "order", "strategy", "gain"),
    "swap": ("construction",),
    "sql-2-opt": ("construction",),
    "sql-exact": ("construction",),
}
