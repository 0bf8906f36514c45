"""Random instances and probabilities in memory. The same seed and parameters give the same ones."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

import ptsp_solver
from ptsp_solver import Metric, Parameter, Problem
from ptsp_sql._formats.files.limits import MAX_MATRIX_NODES, MAX_NODES
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.instance import InstanceData
from ptsp_sql._solving.arguments import solver_errors

Generators = Mapping[str, tuple[Parameter, ...]]


def _size(meaning: str, most: int) -> Parameter:
    return Parameter("n", 100, meaning, minimum=1, maximum=most)


_NODES = _size("Nodes.", MAX_NODES)
_SIDE = Parameter("side", 1e6, "Of the square.", minimum=1e-9, maximum=1e12)
_MAX_P = Parameter("max_p", 1.0, "The highest probability.", minimum=0, maximum=1)

INSTANCES: Generators = {
    "uniform": (_NODES, _SIDE),
    "clustered": (_NODES, Parameter("clusters", 0, "0 means n / 10.", minimum=0), _SIDE),
    "liu": (_size("Customers, besides the depot.", MAX_NODES - 1), _MAX_P),
    "hppit": (
        Parameter("case", "A", "Of Blázsik et al.", choices=("A", "B", "C", "D")),
        _size("Customers, besides the depot.", MAX_MATRIX_NODES - 1),
    ),
}
PROBABILITIES: Generators = {
    "beta": (
        Parameter("a", 1.0, "The first shape. The mean is a / (a + b).", minimum=1e-6),
        Parameter("b", 1.0, "The second shape.", minimum=1e-6),
    ),
    "uniform": (_MAX_P,),
}


@solver_errors()
def generated(kind: str, seed: int, parameters: Mapping[str, object]) -> InstanceData:
    """An instance of one of the kinds in `INSTANCES`, with the labels 1, 2, 3 and so on."""
    values = _resolved(INSTANCES, kind, parameters)
    problem, name = _problem(kind, seed, values), _name(INSTANCES, kind, seed, values)
    settings = ", ".join(f"{key}={value}" for key, value in values.items())
    return InstanceData(
        name=name,
        labels=[str(node + 1) for node in range(problem.n)],
        metric=problem.metric,
        coordinates=problem.coordinates,
        matrix=problem.distances.matrix if problem.metric is Metric.EXPLICIT else None,
        profits=problem.profits,
        probabilities=problem.p if kind == "liu" else None,
        depot=problem.depot,
        comment=f"Synthetic: {kind}, {settings}, seed={seed}",
    )


@solver_errors()
def generated_probabilities(
    kind: str, n: int, seed: int, parameters: Mapping[str, object]
) -> NDArray[np.float64]:
    """A probability for each of n nodes, from one of the distributions in `PROBABILITIES`."""
    values = _resolved(PROBABILITIES, kind, parameters)
    if kind == "beta":
        return ptsp_solver.beta_probabilities(n, **values, seed=seed)
    return ptsp_solver.uniform_probabilities(n, **values, seed=seed)


@solver_errors()
def generated_scenario_name(kind: str, seed: int, parameters: Mapping[str, object]) -> str:
    """The default name of the scenario that `generated_probabilities` gives."""
    return _name(PROBABILITIES, kind, seed, _resolved(PROBABILITIES, kind, parameters))


def _resolved(generators: Generators, kind: str, given: Mapping[str, object]) -> dict[str, Any]:
    if kind not in generators:
        raise PtspError(f"there is no generator {kind!r}; choose from: {', '.join(generators)}")
    if "case" in given:
        given = {**given, "case": str(given["case"]).upper()}
    known = {parameter.name: parameter for parameter in generators[kind]}
    if wrong := ", ".join(repr(key) for key in given if key not in known):
        raise PtspError(f"{kind} has no parameter {wrong}; it takes: {', '.join(known)}")
    return {key: known[key].parse(given.get(key, known[key].default)) for key in known}


def _problem(kind: str, seed: int, values: Mapping[str, Any]) -> Problem:
    n = values["n"]
    if kind == "hppit":
        return ptsp_solver.hppit_case(values["case"], n, seed=seed)
    if kind == "liu":
        return ptsp_solver.liu_problem(n, values["max_p"], seed=seed)
    if kind == "uniform":
        return Problem(ptsp_solver.uniform_points(n, side=values["side"], seed=seed))
    clusters, side = values["clusters"] or None, values["side"]
    return Problem(ptsp_solver.clustered_points(n, clusters=clusters, side=side, seed=seed))


def _name(generators: Generators, kind: str, seed: int, values: Mapping[str, Any]) -> str:
    """Such as hppit-A-100-seed0, or liu-50-max_p0.2-seed0. Other defaults are left out."""
    words = [kind]
    for parameter in generators[kind]:
        key, value = parameter.name, values[parameter.name]
        if key in {"case", "n"}:
            words.append(str(value))
        elif value != parameter.default or kind == "beta":
            words.append(f"{key}{value:.15g}")
    return "-".join([*words, f"seed{seed}"])
