"""The registry entries for Weiler et al."""

from ptsp_solver._model.algorithm import Algorithm
from ptsp_solver._model.parameter import Parameter, construction
from ptsp_solver._papers.shared.settings import MAX_DENSE_NODES, strategy

_SOURCE = "Weiler, Biesinger, Hu and Raidl"
_PACKAGE = "ptsp_solver._papers.weiler"


def _construction(name: str, module: str, summary: str) -> Algorithm:
    return Algorithm(
        name,
        f"{_PACKAGE}.{module}:{name.replace('-', '_')}",
        summary,
        _SOURCE,
        constructs=True,
        needs_coordinates=module == "sorting",
        max_nodes=MAX_DENSE_NODES if module == "insertion" else None,
    )


def _improver(name: str, function: str, summary: str, *parameters: Parameter) -> Algorithm:
    return Algorithm(
        name,
        f"{_PACKAGE}.{function}",
        summary,
        _SOURCE,
        (construction("farthest-insertion"), strategy("first"), *parameters),
        max_nodes=MAX_DENSE_NODES,
    )


ALGORITHMS = (
    _construction("nearest-neighbor", "greedy", "Append the node nearest to the last."),
    _construction(
        "almost-nearest-neighbor", "greedy", "Append the node that adds least expected length."
    ),
    _construction(
        "nearest-insertion",
        "greedy",
        "Insert the node nearest to the last inserted, where its detour is least.",
    ),
    _construction(
        "farthest-insertion",
        "greedy",
        "Insert the node farthest from the last inserted, where its detour is least.",
    ),
    _construction(
        "probabilistic-nearest-insertion",
        "insertion",
        "Nearest insertion, with a round of 1-shift to place each node.",
    ),
    _construction(
        "probabilistic-farthest-insertion",
        "insertion",
        "Farthest insertion, with a round of 1-shift to place each node.",
    ),
    _construction("space-filling-curve", "sorting", "Follow a Sierpiński curve."),
    _construction("radial-sort", "sorting", "Sort by angle around the centre of mass."),
    _improver("2-p-opt", "descent:two_p_opt", "Reverse sections, by their exact deltas."),
    _improver("1-shift", "descent:one_shift", "Move single nodes, by their exact deltas."),
    _improver("vnd", "descent:vnd", "Descend to a local optimum of both 2-p-opt and 1-shift."),
    _improver(
        "vns",
        "vns:vns",
        "Shake by ever more random shifts, and descend with VND.",
        Parameter("patience", 20, "Stop after this many shakes without a gain.", minimum=1),
    ),
)
