"""The definitions of Blázsik et al. in plain Python, with every sum taken afresh.

Node 0 is the depot, and a result lists the customers. `max` returns the first of equals.
"""

import itertools

import numpy as np
from hypothesis import strategies as st

import truth


@st.composite
def matrices(draw, most=9):
    """Profits and costs. Narrow ranges of whole numbers give many exact ties."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    n = draw(st.integers(1, most))
    pair = [rng.integers(0, draw(st.sampled_from([1, 2, 4, 1000])), (n, n)) for _ in range(2)]
    return [(matrix * (1 - np.eye(n, dtype=int))).tolist() for matrix in pair]


def z(B, D, p):
    inner = sum(B[a][b] for a, b in itertools.combinations(p, 2))
    return inner + sum(B[0][v] + B[v][0] for v in p) - truth.length(D, [0, *p])


def optimum(B, D):
    return max(z(B, D, p) for p in itertools.permutations(range(1, len(B))))


def tb1(B, D):
    p, left = [0], list(range(1, len(B)))
    while left:
        p.append(max(left, key=lambda k: sum(B[k][j] for j in left) - D[p[-1]][k]))
        left.remove(p[-1])
    return p[1:]


def tb2(B, D):
    front, back, left = [0], [0], list(range(1, len(B)))
    while left:
        back.insert(0, max(left[::-1], key=lambda k: sum(B[j][k] for j in left) - D[k][back[0]]))
        left.remove(back[0])
        if left:
            order = left[::-1] if len(front) == 1 else left
            front.append(max(order, key=lambda k: sum(B[k][j] for j in left) - D[front[-1]][k]))
            left.remove(front[-1])
    return front[1:] + back[:-1]


def _insert(B, D, subtour, candidates):
    def gain(move):
        k, gap = move
        before, after = subtour[:gap], subtour[gap:] + subtour[:1]
        u, v = before[-1], after[0]
        profit = sum(B[i][k] for i in before) + sum(B[k][j] for j in after)
        return profit - D[u][k] - D[k][v] + D[u][v]

    k, gap = max(itertools.product(candidates, range(1, len(subtour) + 1)), key=gain)
    subtour.insert(gap, k)


def _grown(B, D, subtour):
    while left := [k for k in range(1, len(B)) if k not in subtour]:
        _insert(B, D, subtour, left)
    return subtour


def tb3(B, D):
    subtour = [0]
    for k in range(1, len(B)):
        _insert(B, D, subtour, [k])
    return subtour[1:]


def tb4(B, D):
    return _grown(B, D, [0])[1:]


def tb5(B, D):
    pairs = list(itertools.permutations(range(1, len(B)), 2))
    if not pairs:
        return list(range(1, len(B)))
    return _grown(B, D, list(max(pairs, key=lambda ij: B[ij[0]][ij[1]] - D[ij[0]][ij[1]])))


def patched(B, D):
    c = {(v,): 0 for v in range(len(B))}

    def con(Q, R):
        return c[Q] + c[R] + sum(B[i][j] for i in Q for j in R) - D[Q[-1]][R[0]]

    L = list(c)
    while len(L) > 1:
        Q = min(L, key=len)
        L.remove(Q)
        R = max(L, key=lambda R: (-len(R), max(con(Q, R), con(R, Q))))
        L.remove(R)
        if con(Q, R) < con(R, Q):
            Q, R = R, Q
        c[Q + R] = con(Q, R)
        L.append(Q + R)
    return list(L[0])


def tb6(B, D):
    cycle = patched(B, D)
    return cycle[cycle.index(0) + 1 :] + cycle[: cycle.index(0)]


BUILDERS = [tb1, tb2, tb3, tb4, tb5, tb6]


def improved(B, D, p):
    while True:
        neighbours = [list(p)]
        for i, j in itertools.combinations(range(len(p)), 2):
            neighbours.append(list(p))
            neighbours[-1][i], neighbours[-1][j] = p[j], p[i]
        best = max(neighbours, key=lambda x: z(B, D, x))
        if best == p:
            return p
        p = best
