"""The tour builders TB1 to TB6 of Blázsik et al., section 3.1.

Each step is a few vector operations. A builder that is cut short appends the nodes that are left.
"""

from collections.abc import Callable

import numpy as np

from ptsp_solver._hppit.gaps import Survey, survey_gaps
from ptsp_solver._hppit.model import Model, Route, closed
from ptsp_solver._model.arrays import Floats, Ints
from ptsp_solver._model.control import Control


def forward_greedy(model: Model, control: Control) -> Route:
    """TB1: append the k that maximises Σ B(k, j) − D(last, k), over the unplaced j. O(n²)."""
    sent = _customers_only(model.profits[:, 1:].sum(axis=1))
    path = [0]
    while len(path) < model.size and not control.out_of_time():
        k = int(np.argmax(sent - model.cost[path[-1]]))
        path.append(k)
        sent -= model.profits[:, k]
        sent[k] = -np.inf
    return _completed(model, path[1:])


def two_way_greedy(model: Model, control: Control) -> Route:
    """TB2: extend the end and the beginning in turn, each by the rule of TB1. O(n²)."""
    sent = _customers_only(model.profits[:, 1:].sum(axis=1))
    received = _customers_only(model.profits[1:].sum(axis=0))
    front, back = [0], [0]
    for step in range(model.size - 1):
        if control.out_of_time():
            break
        if step % 2 == 0:
            k = _last_argmax(received - model.matrices.cost_into[back[-1]])
            back.append(k)
        else:
            # The paper breaks ties upwards for the first stop, and downwards for later ones.
            scores = sent - model.cost[front[-1]]
            k = _last_argmax(scores) if step == 1 else int(np.argmax(scores))
            front.append(k)
        sent -= model.profits[:, k]
        received -= model.profits[k]
        sent[k] = received[k] = -np.inf
    return _completed(model, front[1:] + back[:0:-1])


def next_insertion(model: Model, control: Control) -> Route:
    """TB3: insert the customers in their given order, each at its best gap. O(n²)."""
    lead, cost, cost_into = model.matrices
    route = np.zeros(2, dtype=np.int64)
    for k in range(1, model.size):
        if control.out_of_time():
            break
        a, b = route[:-1], route[1:]
        worth = -np.cumsum(lead[k, a]) - cost_into[k, a] - cost[k, b] + cost[a, b]
        route = np.insert(route, np.argmax(worth) + 1, k)
    return _completed(model, route[1:-1].tolist())


def best_insertion(model: Model, control: Control) -> Route:
    """TB4: make the insertion that raises the objective most, again and again. O(n³)."""
    return _completed(model, _grown(model, control, [0])[1:])


def pair_insertion(model: Model, control: Control) -> Route:
    """TB5: TB4 from the pair with the greatest B(i, j) − D(i, j), with i as its depot. O(n³)."""
    if model.size < 3:
        return _completed(model, [])
    margins = (model.profits - model.cost)[1:, 1:]
    np.fill_diagonal(margins, -np.inf)
    i, j = divmod(int(np.argmax(margins)), model.size - 1)
    return _completed(model, _grown(model, control, [i + 1, j + 1]))


def path_patching(model: Model, control: Control) -> Route:
    """TB6: join the first shortest path to the best of the next shortest, until one is left.

    The profit between each two paths is kept in a matrix, and a path goes by the name of the node
    that it grew from. So a join is O(n), and the whole O(n²).
    """
    between = model.profits.copy()
    listed = np.arange(0 if model.has_depot else 1, model.size)
    paths = {name: [name] for name in listed.tolist()}
    first, last = np.arange(model.size), np.arange(model.size)
    lengths, values = np.ones(model.size, dtype=np.int64), np.zeros(model.size)
    while len(listed) > 1 and not control.out_of_time():
        q = int(listed[np.argmin(lengths[listed])])
        listed = listed[listed != q]
        others = listed[lengths[listed] == lengths[listed].min()]
        ahead = values[others] + between[q, others] - model.cost[last[q], first[others]]
        behind = values[others] + between[others, q] - model.cost[last[others], first[q]]
        choice = np.argmax(np.maximum(ahead, behind))
        r = int(others[choice])
        paths[q] = paths[q] + paths[r] if ahead[choice] >= behind[choice] else paths[r] + paths[q]
        del paths[r]
        first[q], last[q], lengths[q] = paths[q][0], paths[q][-1], len(paths[q])
        values[q] += max(ahead[choice], behind[choice])
        between[q] += between[r]
        between[:, q] += between[:, r]
        listed = np.append(listed[listed != r], q)
    cycle = [node for name in listed.tolist() for node in paths[name]]
    depot = cycle.index(0) if model.has_depot else len(cycle)
    return closed(cycle[depot + 1 :] + cycle[:depot])


BUILDERS: dict[str, Callable[[Model, Control], Route]] = {
    "tb1": forward_greedy,
    "tb2": two_way_greedy,
    "tb3": next_insertion,
    "tb4": best_insertion,
    "tb5": pair_insertion,
    "tb6": path_patching,
}


def _grown(model: Model, control: Control, subtour: list[int]) -> list[int]:
    """A subtour after the best insertions of all customers. Its first node acts as the depot."""
    base = subtour[0]
    # What a node earns at the first gap. The survey adds lead(base, node), which a depot lacks.
    earned = model.profits[:, subtour].sum(axis=1) + model.profits[base] - model.matrices.lead[base]
    earned[[0, *subtour]] = -np.inf
    route = np.array([*subtour, base], dtype=np.uint32)
    survey = Survey.of(model.matrices)
    while earned.max() > -np.inf and not control.out_of_time():
        survey_gaps(model.matrices, route, model.has_depot, -np.inf, survey)
        k = int(np.argmax(earned + survey.value))
        route = np.insert(route, int(survey.gap[k]), k)
        earned += model.profits[:, k]
        earned[k] = -np.inf
    return list(route[:-1].tolist())


def _completed(model: Model, customers: list[int]) -> Route:
    left: Ints = np.setdiff1d(np.arange(1, model.size), customers)
    return closed(customers + left.tolist())


def _customers_only(scores: Floats) -> Floats:
    scores[0] = -np.inf
    return scores


def _last_argmax(scores: Floats) -> int:
    return len(scores) - 1 - int(np.argmax(scores[::-1]))
