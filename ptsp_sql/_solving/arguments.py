"""From what a user names to what the solver takes. Nothing here writes to the store."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Real
from typing import TypeAlias

import numpy as np
import polars as pl

from ptsp_solver import Metric, Problem, SolverError
from ptsp_sql import _formats
from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._formats.tables.label_column import Known
from ptsp_sql._formats.tables.matching import respelt
from ptsp_sql._formats.tables.sources import Source, stem
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.instance import InstanceData, InstanceRecord
from ptsp_sql._model.notes import note
from ptsp_sql._model.scenario import ScenarioRecord
from ptsp_sql._model.text import printable
from ptsp_sql._model.tour import Tour
from ptsp_sql._solving.column_choices import options_for
from ptsp_sql._solving.output_paths import is_file
from ptsp_sql._solving.stored_tours import foreign_tour, named_tour_id
from ptsp_sql._store.access import reading
from ptsp_sql._store.database.location import Db, store_path
from ptsp_sql._store.records.names import as_id
from ptsp_sql._store.records.scenarios import load_scenario
from ptsp_sql._store.records.tours import load_tour

InstanceLike: TypeAlias = Source | Sequence[Sequence[float]] | int
"""A file, frame or array, or a stored instance's name or id."""
ScenarioLike: TypeAlias = Source | int
"""A file or frame of probabilities, or a stored scenario's name or id."""
TourLike: TypeAlias = Source | Sequence[str] | Sequence[int] | int
"""A file, frame or list of labels, a stored tour's id, or "standing"."""
Probabilities: TypeAlias = float | Sequence[float] | Source
"""One probability for all nodes, or one for each."""


@dataclass(frozen=True, eq=False)
class Inputs:
    """What to solve, as the user names it. The fields are the arguments of `solve`."""

    instance: InstanceLike | None = None
    p: Probabilities | None = None
    scenario: ScenarioLike | None = None
    depot: str | int | None = None
    metric: str | None = None
    matrix: Source | None = None
    profits: Source | None = None
    options: ReadOptions = DETECT
    remembers: bool = True
    """Whether earlier column choices apply. An experiment file must mean the same in any store."""
    end: str | int | None = None
    open: bool = False
    osrm: str | None = None
    unit: str | None = None

    @property
    def sources(self) -> tuple[object, ...]:
        """Those that may be files, which no output must replace."""
        return self.instance, self.p, self.scenario, self.matrix, self.profits, self.options.aliases


@contextmanager
def solver_errors() -> Iterator[None]:
    """Make the solver's refusals PtspErrors. It also serves as a decorator."""
    try:
        yield
    except SolverError as error:
        raise PtspError(str(error)) from error


def resolve_scenario(
    db: Db, instance: InstanceRecord, inputs: Inputs, name: str | None = None
) -> ScenarioRecord:
    """The scenario that the inputs describe, by default the file's own."""
    data, p, scenario, depot = instance.data, inputs.p, inputs.scenario, inputs.depot
    position, end = depot_position(data, depot), end_position(data, inputs.end)
    if p is not None and scenario is not None:
        raise PtspError("give a probability or a scenario, not both")
    if isinstance(scenario, int) or (isinstance(scenario, str) and not is_file(scenario)):
        if not store_path(db).exists():
            raise PtspError(f"there is no file {scenario!r}, and no store at {store_path(db)}")
        with reading(db) as session:
            stored = load_scenario(session, instance.fingerprint, scenario)
        return varied_scenario(data, stored, inputs)
    given = p if scenario is None else scenario
    if isinstance(given, Real):
        if not 0 <= float(given) <= 1:
            raise PtspError(f"a probability must be from 0 to 1, not {given}")
        values = np.full(len(data.labels), float(given))
    elif given is not None:
        options = options_for(instance, inputs.options)
        values = _formats.read_probabilities(given, data.labels, options)  # type: ignore[arg-type]
    elif data.probabilities is not None:
        values = data.probabilities
    else:
        values = np.ones(len(data.labels))
        if data.objective.stochastic:
            cause = f"{data.name} has no probabilities, so every node has probability 1"
            note(f"{cause}; see -p and --scenario")
    if (values != 1).any():
        require_scenarios(data, "takes no probabilities")
    return ScenarioRecord.of(
        data, values, position, name=name, stem=stem(given), end=end, open=inputs.open
    )


def varied_scenario(data: InstanceData, stored: ScenarioRecord, inputs: Inputs) -> ScenarioRecord:
    """A scenario with the depot and the ending that the inputs name, and else with its own."""
    depot = stored.depot if inputs.depot is None else depot_position(data, inputs.depot)
    end, open = end_position(data, inputs.end), inputs.open
    if end is None and not open:
        end, open = stored.end, stored.open
    varied = stored.varied(data, depot, end, open)
    if stored.end not in {None, varied.end, varied.depot}:
        label = data.labels[stored.end or 0]
        note(f"{label} is the end in the scenario {stored.name}, and keeps its probability of 0")
    return varied


def resolve_tour(
    db: Db,
    instance: InstanceRecord,
    given: TourLike,
    options: ReadOptions,
    depot: int | None = None,
    end: int | None = None,
    *,
    scenario: ScenarioRecord | None = None,
) -> Tour:
    """A tour's positions. A stored tour of another instance serves if the labels are the same.

    A file or list may leave out the `depot` and the `end`. A `scenario` gives both, and tells
    which of several standing tours is meant.
    """
    labels = instance.data.labels
    if scenario is not None:
        depot, end = scenario.depot, scenario.end
    if (tour_id := named_tour_id(db, instance, given, scenario)) is None:
        return _formats.read_tour(given, labels, options_for(instance, options), depot, end)  # type: ignore[arg-type]
    with reading(db) as session:
        instance_id, tour = load_tour(session, tour_id)
        own = session.frame("instances.nodes", instance_id=instance_id)["label"]
    positions = {label: i for i, label in enumerate(labels)}
    if positions.keys() != set(own):
        advice = f"To carry it over, use `ptsp solve` with --start {tour_id} --max-moves 0"
        raise foreign_tour(tour_id, instance.data, advice)
    return np.array([positions[label] for label in own.gather(tour)], dtype=np.int64)


def stored_tour_id(given: TourLike) -> int | None:
    """The id that a tour is given by, unless it is a file, frame or list."""
    return None if isinstance(given, str) and is_file(given) else as_id(given)


def build_problem(data: InstanceData, scenario: ScenarioRecord) -> Problem:
    """The arrays for the solver."""
    is_placed = data.metric not in {Metric.EXPLICIT, Metric.NONE}
    return Problem(
        data.coordinates if is_placed else None,
        metric=data.metric,
        matrix=data.matrix,
        p=scenario.probabilities,
        depot=scenario.depot,
        profits=data.profits,
        end=scenario.end,
        open=scenario.open,
    )


@solver_errors()
def require_scenarios(data: InstanceData, consequence: str) -> None:
    """Refuse an instance whose nodes can't be absent. `consequence` completes "so it ..."."""
    data.objective.require_stochastic(consequence)


def depot_position(data: InstanceData, label: str | int | None) -> int | None:
    """The position of the node with that label, or without one, of the instance's own depot."""
    if label is None:
        return data.depot
    if not data.objective.closed:
        raise PtspError("pure linear ordering has no depot")
    return _position(data, label, "depot")


def end_position(data: InstanceData, label: str | int | None) -> int | None:
    """The position of the node with that label, if one is given."""
    return None if label is None else _position(data, label, "end")


def _position(data: InstanceData, label: str | int, role: str) -> int:
    if str(label) not in data.labels:
        spelt = respelt(f"--{role}", pl.Series([printable(str(label))]), Known(data.labels))[0]
        if spelt in data.labels:
            return data.labels.index(spelt)
        examples = ", ".join(map(repr, data.labels[:3]))
        raise PtspError(
            f"the {role} {str(label)!r} is not a node of {data.name}, whose labels begin {examples}"
        )
    return data.labels.index(str(label))
