"""Storing random instances and scenarios."""

from collections.abc import Mapping

from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._model.instance import InstanceRecord
from ptsp_sql._model.scenario import ScenarioRecord
from ptsp_sql._solving.arguments import (
    Inputs,
    InstanceLike,
    depot_position,
    end_position,
    require_scenarios,
)
from ptsp_sql._solving.generators import generated, generated_probabilities, generated_scenario_name
from ptsp_sql._solving.given_instance import resolve_instance
from ptsp_sql._solving.imports import Instance, Scenario, add_instances, add_to_instance
from ptsp_sql._store.database.location import Db
from ptsp_sql._store.records.names import checked_name


def generate_instance(
    kind: str,
    parameters: Mapping[str, object] | None = None,
    *,
    seed: int = 0,
    name: str | None = None,
    db: Db = None,
) -> Instance:
    """Store a random instance. The same arguments give the same one, which is stored once.

    Args:
        kind: "uniform" or "clustered" for points in a square, "liu" for a depot and customers
            with probabilities, or "hppit" for the cases A to D of Blázsik et al.
        parameters: `n`, which leaves out a depot, and as the kind has them `side`, `clusters`,
            `max_p` and `case`.
        seed: For the random numbers.
        name: Must not belong to other content. The default tells the arguments.
        db: The store.
    """
    name = None if name is None else checked_name(name)
    record = InstanceRecord.of(generated(kind, seed, parameters or {}))
    return add_instances(db, [record], name)[0]


def generate_scenario(
    instance: InstanceLike,
    kind: str,
    parameters: Mapping[str, object] | None = None,
    *,
    seed: int = 0,
    name: str | None = None,
    depot: str | int | None = None,
    end: str | int | None = None,
    open: bool = False,
    options: ReadOptions = DETECT,
    db: Db = None,
) -> Scenario:
    """Store a random visit probability for each node of an instance. A depot keeps 1.

    Args:
        instance: A stored name, or anything that `import_instance` takes.
        kind: The distribution: "beta" or "uniform".
        parameters: The shapes `a` and `b` for beta, or `max_p` for uniform.
        seed: For the random numbers.
        name: Must not belong to another scenario of the instance. The default tells the arguments.
        depot: The label of the node that is always visited, in place of the instance's own.
        end, open: How the days end, as for `solve`.
        options: How to read tables, where that can't be detected.
        db: The store.
    """
    name = None if name is None else checked_name(name)
    stem = generated_scenario_name(kind, seed, parameters or {})
    record = resolve_instance(db, Inputs(instance, options=options))
    data = record.data
    require_scenarios(data, "has no scenarios to generate")
    p = generated_probabilities(kind, len(data.labels), seed, parameters or {})
    first, last = depot_position(data, depot), end_position(data, end)
    scenario = ScenarioRecord.of(data, p, first, name=name, stem=stem, end=last, open=open)
    return add_to_instance(db, record, scenario, rename=name is None)
