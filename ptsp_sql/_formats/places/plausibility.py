"""Notes on coordinates that parse, but can hardly be right."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ptsp_sql._formats.files.messages import listed, warn
from ptsp_sql._formats.tables.numbers import Floats

Mask = NDArray[np.bool_]

_EARTH_KM = 6371.0
_TOWN_KM = 25.0
"""No group counts as smaller, so a depot in the next town is not far from one street's stops."""
_FAR = 10
"""A place is far at this many times the others' reach from their centre."""
_SUSPECT = 2
"""The same, for a place that is at 0, 0 or fits the others once it is swapped."""
_REGION_DEGREES = 1.5
"""In a square of this size no place can be far, which spares measuring them."""
_SAMPLE = 10_000


def note_odd_places(
    source: str, labels: Sequence[str], points: Floats, *, geographic: bool, may_be_degrees: bool
) -> None:
    """Geographic `points` are longitudes and latitudes. The cost is linear in their number."""
    if len(points) < 2:
        return
    if (points == points[0]).all():
        warn(source, f"all {len(points):,} nodes are at the same place; check the coordinates")
        return
    far = _far_on_earth(points) if geographic else _far_in_plane(points)
    if far.any():
        names = [labels[i] for i in np.flatnonzero(far).tolist()]
        cause = "Is a coordinate missing, mistyped or swapped?"
        verb = "lies" if len(names) == 1 else "lie"
        warn(source, f"{listed(names, 10)} {verb} far from all the other places. {cause}")
    if may_be_degrees and _look_like_degrees(points[~far] if far.any() else points):
        both = "--lat-column and --lon-column, with the columns' names or numbers"
        fits = np.abs(points[:, 1]).max() <= 90
        advice = f"--metric haversine if x is the longitude, or else {both}" if fits else both
        note = "x and y look like degrees, but are measured as a plane (--metric euclidean)"
        warn(source, f"{note}. For kilometres, use {advice}")


def _far_in_plane(points: Floats) -> Mask:
    is_zero = np.count_nonzero(points, axis=1) == 0
    reach, n = _from_centre(points, points[~is_zero]), np.count_nonzero(~is_zero)
    # Among a few points, some lie close together by chance.
    factor = _FAR * (2 if n >= 8 else 5 if n >= 3 else 100)
    far = _beyond_gap(reach, factor, 0.0)
    return far | _far_suspects(reach, is_zero, far, factor / 2, 0.0)


def _far_on_earth(points: Floats) -> Mask:
    if max(map(np.ptp, points.T)) < _REGION_DEGREES:
        return np.zeros(len(points), dtype=bool)
    suspects = np.count_nonzero(points, axis=1) == 0
    places = _in_space(points)
    crowd = places[~suspects]
    reach = _from_centre(places, crowd)
    # Of three towns, two are often close together.
    far = _beyond_gap(reach, _FAR * (3 if len(points) == 3 else 1), _TOWN_KM)
    outer = np.flatnonzero(reach > _FAR * _TOWN_KM)
    swapped = _from_centre(_in_space(points[outer, ::-1]), crowd)
    suspects[outer] |= (swapped * _SUSPECT < reach[outer]) & (np.abs(points[outer, 0]) <= 90)
    return far | _far_suspects(reach, suspects, far, _SUSPECT, _TOWN_KM)


def _beyond_gap(reach: Floats, factor: float, least: float) -> Mask:
    """The few places beyond a wide gap. More than a few are a second town, and no mistake."""
    n = len(reach)
    most = min(max(3, n // 20), (n - 1) // 2)
    top = np.sort(np.partition(reach, n - most - 1)[n - most - 1 :])
    # Others that are all at one place give no scale.
    gaps = np.flatnonzero((top[1:] > factor * np.maximum(top[:-1], least)) & (top[:-1] > 0))
    return reach > (top[gaps[0]] if len(gaps) else np.inf)


def _far_suspects(reach: Floats, suspects: Mask, far: Mask, factor: float, least: float) -> Mask:
    others = reach[~suspects & ~far]
    if len(others) and (limit := max(factor * others.max(), _FAR * least)) > 0:
        return suspects & (reach > limit)
    return np.zeros_like(suspects)


def _from_centre(points: Floats, crowd: Floats) -> Floats:
    """Distances from the median of the `crowd`, which a few wrong places don't move."""
    offsets = points - np.median(crowd[:: len(crowd) // _SAMPLE + 1], axis=0)
    distances: Floats = np.sqrt(np.einsum("ij,ij->i", offsets, offsets))
    return distances


def _in_space(points: Floats) -> Floats:
    """Kilometres in three dimensions, where the antimeridian and the poles are nothing special."""
    lon, lat = np.radians(points[:, :2]).T
    ring = _EARTH_KM * np.cos(lat)
    return np.column_stack([ring * np.cos(lon), ring * np.sin(lon), _EARTH_KM * np.sin(lat)])


def _look_like_degrees(points: Floats) -> bool:
    """Fractions in the range of degrees, in a patch that is smaller than its distance from 0."""
    if points.shape[1] != 2 or np.abs(points).max() > 180 or not (points % 0.5).any():
        return False
    sizes = np.abs(points)
    # A few random points often form a patch by chance, so theirs must be smaller.
    span = np.ptp(points, axis=0).max() * (1 if len(points) >= 8 else 5)
    is_patch = sizes.min(axis=0).max() > max(span, 3)
    return bool(is_patch and sizes.max(axis=0).min() <= 90)
