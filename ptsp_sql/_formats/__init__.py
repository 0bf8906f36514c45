"""Readers and writers. They know no store and never import Numba.

The names load on first use, so that importing `output` or `options` costs neither Polars nor NumPy.
"""

import importlib
from typing import TYPE_CHECKING, Any

from ptsp_sql._formats.options import ReadOptions

if TYPE_CHECKING:
    from ptsp_sql._formats.export import write_instance, write_tour
    from ptsp_sql._formats.instances import read_instance
    from ptsp_sql._formats.label_lists import read_labels
    from ptsp_sql._formats.matrices import read_profits
    from ptsp_sql._formats.orders import read_orders
    from ptsp_sql._formats.probabilities import read_probabilities
    from ptsp_sql._formats.sources import Source
    from ptsp_sql._formats.tours import read_tour

__all__ = [
    "ReadOptions",
    "Source",
    "read_instance",
    "read_labels",
    "read_orders",
    "read_probabilities",
    "read_profits",
    "read_tour",
    "write_instance",
    "write_tour",
]

_MODULES = {
    "Source": "sources",
    "read_instance": "instances",
    "read_labels": "label_lists",
    "read_orders": "orders",
    "read_probabilities": "probabilities",
    "read_profits": "matrices",
    "read_tour": "tours",
    "write_instance": "export",
    "write_tour": "export",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)
