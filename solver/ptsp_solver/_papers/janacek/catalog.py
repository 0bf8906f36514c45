"""The registry entries for Janáček and Hurtík."""

from ptsp_solver._model.algorithm import Algorithm
from ptsp_solver._model.parameter import Parameter, construction
from ptsp_solver._papers.shared.settings import strategy

_SOURCE = "Janáček and Hurtík"
_PACKAGE = "ptsp_solver._papers.janacek"
_MAX_NODES = 2_000
"""The exact gain keeps tables of about 15 · n² numbers."""


def _improver(name: str, summary: str, shortest: int) -> Algorithm:
    parameters = (
        construction("pelikan-insertion"),
        Parameter("order", 5, "The greatest length of a chain.", shortest, 20),
        strategy("best"),
        Parameter(
            "gain",
            "weighted",
            "The plain gain times the probability of the nodes involved, or the true gain.",
            choices=("weighted", "exact"),
        ),
    )
    function = f"{_PACKAGE}.improvement:{name.replace('-', '_')}"
    return Algorithm(name, function, summary, _SOURCE, parameters, max_nodes=_MAX_NODES)


ALGORITHMS = (
    Algorithm(
        "pelikan-insertion",
        f"{_PACKAGE}.constructions:pelikan_insertion",
        "Insert the nodes by falling probability, each where its detour is least.",
        _SOURCE,
        constructs=True,
    ),
    Algorithm(
        "repeated-nearest-neighbor",
        f"{_PACKAGE}.constructions:repeated_nearest_neighbor",
        "The best of the nearest-neighbour tours from every node.",
        _SOURCE,
        constructs=True,
    ),
    _improver("inversion", "Reverse short chains of nodes.", 2),
    _improver("chain-exchange", "Exchange two short chains, each in either direction.", 1),
)
