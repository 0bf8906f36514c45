"""Registry entries."""

from ptsp_solver._model.algorithm import Algorithm
from ptsp_solver._model.objectives import Kind
from ptsp_solver._model.parameter import Parameter

_BUILDERS = (
    "Greedy, from the first stop onwards.",
    "Greedy, from both ends in turn.",
    "Insert the nodes in their given order, each at its best place.",
    "Best insertion, from the depot.",
    "Best insertion, from the most profitable pair.",
    "Patch the shortest paths together.",
)


def _from_paper(name: str, summary: str, *parameters: Parameter) -> Algorithm:
    return Algorithm(
        name,
        f"ptsp_solver._hppit.paper:{name}",
        summary,
        "Blázsik, Bartók, Imreh, Imreh and Kovács (2006)",
        parameters,
        Kind.HPPIT,
        constructs=name != "swap",
    )


ALGORITHMS = (
    Algorithm(
        "auto",
        "ptsp_solver._hppit.search:run",
        "Memetic search with annealing, insertions and segment moves; exact for small instances.",
        "This project",
        (Parameter("exact", True, "Solve small instances by dynamic programming."),),
        Kind.HPPIT,
    ),
    *(_from_paper(f"tb{i}", summary) for i, summary in enumerate(_BUILDERS, 1)),
    _from_paper("btb", "The best of tb1 to tb6."),
    *(_from_paper(f"im{i}", f"tb{i}, improved by swaps.") for i in range(1, 7)),
    _from_paper("best", "The best of im1 to im6."),
    _from_paper(
        "swap",
        "Swap the best two stops until no swap gains.",
        Parameter("construction", "btb", "Builds the first tour, if no start is given."),
    ),
)
