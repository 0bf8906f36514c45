"""Definitions written out in plain Python, as independent truth for kernels and views."""

import itertools
import math


def length(matrix, tour):
    return sum(matrix[a][b] for a, b in zip(tour, [*tour[1:], *tour[:1]], strict=True) if a != b)


def enumerated_length(matrix, p, tour):
    """The expected length, as the mean over all 2ⁿ days."""
    total = 0.0
    for present in itertools.product([False, True], repeat=len(tour)):
        chance = math.prod(p[v] if on else 1 - p[v] for v, on in zip(tour, present, strict=True))
        total += chance * length(matrix, list(itertools.compress(tour, present)))
    return total


def expected_length(matrix, p, tour, depth=None):
    """The expected length, as the sum over the arcs that skip at most `depth` nodes."""
    n, total = len(tour), 0.0
    for i, a in enumerate(tour):
        skipped = 1.0
        for r in range(1, n if depth is None else min(n, depth + 2)):
            b = tour[(i + r) % n]
            total += matrix[a][b] * p[a] * p[b] * skipped
            skipped *= 1 - p[b]
    return total


def optimum(matrix, p):
    """The least expected length of any tour."""
    orders = itertools.permutations(range(1, len(p)))
    return min(expected_length(matrix, p, [0, *order]) for order in orders)


def distance(metric, a, b):
    """The distance between two different nodes, from their coordinates."""
    if metric == "geo":
        (lat_a, lon_a), (lat_b, lon_b) = (
            [3.141592 * (int(v) + 5 * (v - int(v)) / 3) / 180 for v in node[:2]] for node in (a, b)
        )
        q1, q2, q3 = math.cos(lon_a - lon_b), math.cos(lat_a - lat_b), math.cos(lat_a + lat_b)
        return int(6378.388 * math.acos(min(1, ((1 + q1) * q2 - (1 - q1) * q3) / 2)) + 1)
    if metric == "haversine":
        lon_a, lat_a, lon_b, lat_b = map(math.radians, (*a[:2], *b[:2]))
        h = math.sin((lat_a - lat_b) / 2) ** 2
        h += math.cos(lat_a) * math.cos(lat_b) * math.sin((lon_a - lon_b) / 2) ** 2
        return 2 * 6371.0088 * math.asin(min(1, math.sqrt(h)))
    gaps = [abs(u - v) for u, v in zip(a, b, strict=True)]
    if metric.endswith("2d") or metric == "att":
        gaps = gaps[:2]
    squared = sum(gap * gap for gap in gaps)
    if metric == "att":
        exact = math.sqrt(squared / 10)
        return int(exact + 0.5) + (int(exact + 0.5) < exact)
    if metric == "ceil_2d":
        return math.ceil(math.sqrt(squared))
    exact = {"euc": math.sqrt(squared), "man": sum(gaps), "max": max(gaps)}[metric[:3]]
    return int(exact + 0.5) if metric.endswith("d") else exact


def distance_matrix(metric, coordinates):
    return [
        [0 if i == j else distance(metric, a, b) for j, b in enumerate(coordinates)]
        for i, a in enumerate(coordinates)
    ]


def route_length(matrix, p, tour, end=None):
    """The expected length from the depot, tour[0], to `end` or else to each day's last stop."""
    customers, total = [v for v in tour[1:] if v != end], 0.0
    for present in itertools.product([False, True], repeat=len(customers)):
        chance = math.prod(
            p[v] if on else 1 - p[v] for v, on in zip(customers, present, strict=True)
        )
        if stops := list(itertools.compress(customers, present)):
            path = [tour[0], *stops, *([] if end is None else [end])]
            total += chance * sum(matrix[a][b] for a, b in itertools.pairwise(path))
    return total
