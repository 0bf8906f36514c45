"""The registry entries for Bianchi."""

from ptsp_solver._model.algorithm import Algorithm
from ptsp_solver._model.parameter import Parameter
from ptsp_solver._papers.shared.settings import MAX_DENSE_NODES, strategy

_SOURCE = "Bianchi"
_MODULE = "ptsp_solver._papers.bianchi.ants"


def _colony(name: str, summary: str, *parameters: Parameter) -> Algorithm:
    common = (
        Parameter("ants", 10, "The number of tours built in an iteration.", 1, 1000),
        Parameter("beta", 2.0, "The weight of nearness against pheromone.", 0, 100),
        Parameter("q0", 0.98, "The probability that an ant takes the strongest arc.", 0, 1),
        Parameter("alpha", 0.1, "The rate of the global pheromone update.", 0, 1),
        Parameter("rho", 0.1, "The rate of the local pheromone update.", 0, 1),
    )
    function = f"{_MODULE}:{name.replace('-', '_')}"
    return Algorithm(
        name, function, summary, _SOURCE, (*common, *parameters), max_nodes=MAX_DENSE_NODES
    )


ALGORITHMS = (
    _colony("acs", "Ant Colony System on the plain tour length."),
    _colony(
        "pacs",
        "Ant Colony System on the expected length, or on an approximation of it.",
        Parameter(
            "objective",
            "exact",
            "How the ants' tours are judged.",
            choices=("exact", "depth", "sample"),
        ),
        Parameter("depth", 10, "With objective=depth, the most nodes that an arc may skip.", 0),
        Parameter("samples", 10, "With objective=sample, the days in each iteration.", 1, 1000),
    ),
    _colony(
        "pacs-local-search",
        "pACS, with a descent from the best ant of each iteration.",
        Parameter("local_search", "vnd", "The descent.", choices=("vnd", "2-p-opt", "1-shift")),
        strategy("first"),
    ),
    Algorithm("random-best", f"{_MODULE}:random_best", "The best of many random tours.", _SOURCE),
)
