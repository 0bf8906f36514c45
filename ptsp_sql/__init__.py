"""The Probabilistic Travelling Salesman Problem, on an experiment store in DuckDB.

The names in `__all__` are the public interface. Each loads on first use, so that importing the
package, or running a query, never pays for the solver.
"""

from typing import TYPE_CHECKING

# To add a public name, add its line. Type checkers read these imports, and so does `lazy_exports`.
if TYPE_CHECKING:
    from ptsp_sql._api.catalog import list_algorithms as list_algorithms
    from ptsp_sql._api.catalog import schema as schema
    from ptsp_sql._api.evaluating import Evaluation as Evaluation
    from ptsp_sql._api.evaluating import evaluate as evaluate
    from ptsp_sql._api.exporting import export_instance as export_instance
    from ptsp_sql._api.exporting import export_tour as export_tour
    from ptsp_sql._api.importing import Instance as Instance
    from ptsp_sql._api.importing import Scenario as Scenario
    from ptsp_sql._api.importing import add_scenario as add_scenario
    from ptsp_sql._api.importing import import_instance as import_instance
    from ptsp_sql._api.importing import import_instances as import_instances
    from ptsp_sql._api.listing import get_nodes as get_nodes
    from ptsp_sql._api.listing import get_probabilities as get_probabilities
    from ptsp_sql._api.listing import get_run as get_run
    from ptsp_sql._api.listing import get_tour as get_tour
    from ptsp_sql._api.listing import get_trace as get_trace
    from ptsp_sql._api.listing import list_instances as list_instances
    from ptsp_sql._api.listing import list_runs as list_runs
    from ptsp_sql._api.listing import list_scenarios as list_scenarios
    from ptsp_sql._api.maintenance import Merged as Merged
    from ptsp_sql._api.maintenance import check as check
    from ptsp_sql._api.maintenance import merge as merge
    from ptsp_sql._api.querying import query as query
    from ptsp_sql._api.solving import Solution as Solution
    from ptsp_sql._api.solving import solve as solve
    from ptsp_sql._errors import InputError as InputError
    from ptsp_sql._errors import PtspError as PtspError
    from ptsp_sql._errors import PtspWarning as PtspWarning
    from ptsp_sql._errors import StoreBusyError as StoreBusyError
    from ptsp_sql._errors import StoreError as StoreError
    from ptsp_sql._formats.options import ReadOptions as ReadOptions
else:
    from ptsp_sql._lazy import lazy_exports

    __all__, __getattr__, __dir__ = lazy_exports(__file__)
    del lazy_exports
