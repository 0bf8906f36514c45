"""The registry entry for Liu."""

from ptsp_solver._model.algorithm import Algorithm
from ptsp_solver._model.parameter import Parameter
from ptsp_solver._papers.shared.settings import MAX_DENSE_NODES

_GENERATORS = ("ran", "nn1", "nn2", "ran+nn1", "ran+nn2", "nn1+nn2", "ran+nn1+nn2", "adaptive")
_SELECTIONS = ("elitism", "tournament", "proportionate")

ALGORITHMS = (
    Algorithm(
        "genetic",
        "ptsp_solver._papers.liu.genetic:genetic",
        "A genetic algorithm with edge recombination, random local search and restarts.",
        "Liu",
        (
            Parameter("generators", "ran+nn1+nn2", "What builds new tours.", choices=_GENERATORS),
            Parameter("selection", "elitism", "How parents are chosen.", choices=_SELECTIONS),
            Parameter("population", 10, "The number of tours (m).", 2, 1000),
            Parameter("elite", 2, "The tours that a restart keeps (m₁).", 1),
            Parameter("tries", 30, "The local search's tries on each new tour (N_LS).", 0),
            Parameter("intensified_tries", 300, "Its tries on a converged best tour (N_LS2).", 0),
            Parameter("depth", 10, "The depth that screens moves (λ − 1).", 0),
        ),
        max_nodes=MAX_DENSE_NODES,
    ),
)
