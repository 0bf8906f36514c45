"""Variable neighbourhood search around VND (Weiler et al., 3)."""

from ptsp_solver._model.arrays import Tour
from ptsp_solver._model.control import Control
from ptsp_solver._model.problem import Problem
from ptsp_solver._papers.shared.moves import shift
from ptsp_solver._papers.shared.settings import TOLERANCE
from ptsp_solver._papers.weiler.descent import Descent


def vns(
    problem: Problem, control: Control, *, construction: str, strategy: str, patience: int
) -> Tour:
    """Shake by 2i random shifts and descend, where i − 1 tries have failed since the last gain."""
    tour = control.starting_tour(construction)
    descent = Descent(problem, control, strategy, "vnd")
    for better, value in descent.rounds(tour):
        control.offer(better, value)
    level = 1
    while level <= patience and not control.should_stop():
        shaken = control.best_tour.copy()
        for source, target in control.rng.integers(problem.n, size=(2 * level, 2)):
            shift(shaken, source, target)
        tour, value = descent.optimum(shaken)
        control.iterations += 1
        gained = value < control.best_objective * (1 - TOLERANCE) and control.offer(tour, value)
        level = 1 if gained else level + 1
    return control.best_tour
