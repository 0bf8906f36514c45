"""Readers and writers. They know no store and never import Numba.

The names load on first use, so that importing `output` or `options` costs neither Polars nor NumPy.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ptsp_sql._formats.exports import write_instance as write_instance
    from ptsp_sql._formats.exports import write_tour as write_tour
    from ptsp_sql._formats.files.options import ReadOptions as ReadOptions
    from ptsp_sql._formats.instances import read_instance as read_instance
    from ptsp_sql._formats.matrix_sources import read_profits as read_profits
    from ptsp_sql._formats.orders import read_orders as read_orders
    from ptsp_sql._formats.probabilities import read_probabilities as read_probabilities
    from ptsp_sql._formats.tables.sources import Source as Source
    from ptsp_sql._formats.tours.label_lists import read_labels as read_labels
    from ptsp_sql._formats.tours.reader import read_tour as read_tour
else:
    from ptsp_sql._lazy import lazy_exports

    __all__, __getattr__, __dir__ = lazy_exports(__file__, __name__)
