"""The Probabilistic Travelling Salesman Problem, on an experiment store in DuckDB.

The names in `__all__` are the public interface. Each loads on first use, so that importing the
package, or running a query, never pays for the solver.
"""

from typing import TYPE_CHECKING

# To add a public name, add its line. Type checkers read these imports, and so does `lazy_exports`.
if TYPE_CHECKING:
    from ptsp_sql._analysis.comparison import Comparison as Comparison
    from ptsp_sql._analysis.comparison import compare as compare
    from ptsp_sql._analysis.listings import get_nodes as get_nodes
    from ptsp_sql._analysis.listings import get_probabilities as get_probabilities
    from ptsp_sql._analysis.listings import get_run as get_run
    from ptsp_sql._analysis.listings import get_tour as get_tour
    from ptsp_sql._analysis.listings import get_trace as get_trace
    from ptsp_sql._analysis.listings import list_instances as list_instances
    from ptsp_sql._analysis.listings import list_runs as list_runs
    from ptsp_sql._analysis.listings import list_scenarios as list_scenarios
    from ptsp_sql._analysis.plots import plot_tour as plot_tour
    from ptsp_sql._analysis.plots import plot_trace as plot_trace
    from ptsp_sql._analysis.queries.query import query as query
    from ptsp_sql._analysis.report import report as report
    from ptsp_sql._analysis.schema import schema as schema
    from ptsp_sql._experiments.coordinator import ExperimentProgress as ExperimentProgress
    from ptsp_sql._experiments.coordinator import plan_experiment as plan_experiment
    from ptsp_sql._experiments.coordinator import run_experiment as run_experiment
    from ptsp_sql._experiments.imported_runs import import_runs as import_runs
    from ptsp_sql._experiments.stored_runs import Runs as Runs
    from ptsp_sql._experiments.stored_runs import delete_experiment as delete_experiment
    from ptsp_sql._experiments.stored_runs import delete_runs as delete_runs
    from ptsp_sql._experiments.stored_runs import experiment_status as experiment_status
    from ptsp_sql._experiments.stored_runs import tag_runs as tag_runs
    from ptsp_sql._formats.files.options import ReadOptions as ReadOptions
    from ptsp_sql._model.errors import InputError as InputError
    from ptsp_sql._model.errors import PtspError as PtspError
    from ptsp_sql._model.errors import PtspWarning as PtspWarning
    from ptsp_sql._model.errors import StoreBusyError as StoreBusyError
    from ptsp_sql._model.errors import StoreError as StoreError
    from ptsp_sql._planning.estimation import Estimation as Estimation
    from ptsp_sql._planning.estimation import estimate_scenarios as estimate_scenarios
    from ptsp_sql._planning.gain import gain as gain
    from ptsp_sql._planning.replay import Replay as Replay
    from ptsp_sql._planning.replay import replay as replay
    from ptsp_sql._planning.route import Route as Route
    from ptsp_sql._planning.route import route as route
    from ptsp_sql._solving.algorithms import list_algorithms as list_algorithms
    from ptsp_sql._solving.bounds import Bound as Bound
    from ptsp_sql._solving.bounds import bound as bound
    from ptsp_sql._solving.evaluation import Evaluation as Evaluation
    from ptsp_sql._solving.evaluation import evaluate as evaluate
    from ptsp_sql._solving.exports import export_instance as export_instance
    from ptsp_sql._solving.exports import export_tour as export_tour
    from ptsp_sql._solving.imports import Instance as Instance
    from ptsp_sql._solving.imports import Scenario as Scenario
    from ptsp_sql._solving.imports import add_scenario as add_scenario
    from ptsp_sql._solving.imports import import_instance as import_instance
    from ptsp_sql._solving.imports import import_instances as import_instances
    from ptsp_sql._solving.repetition import repeat_run as repeat_run
    from ptsp_sql._solving.solution import Solution as Solution
    from ptsp_sql._solving.solution import solve as solve
    from ptsp_sql._solving.synthetic import generate_instance as generate_instance
    from ptsp_sql._solving.synthetic import generate_scenario as generate_scenario
    from ptsp_sql._store.maintenance import Merged as Merged
    from ptsp_sql._store.maintenance import check as check
    from ptsp_sql._store.maintenance import merge as merge
else:
    from ptsp_sql._lazy import lazy_exports

    __all__, __getattr__, __dir__ = lazy_exports(__file__)
    del lazy_exports
