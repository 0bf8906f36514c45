"""Which metrics apply to which data."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ptsp_solver import Metric
from ptsp_sql._formats.files.messages import shown, warn
from ptsp_sql._formats.places.plausibility import note_odd_places
from ptsp_sql._formats.tables.numbers import Floats, check_range
from ptsp_sql._model.errors import InputError, PtspError
from ptsp_sql._model.instance import IN_KILOMETRES, InstanceData
from ptsp_sql._model.projection import decimal_degrees

THREE_DIMENSIONAL = {Metric.EUC_3D, Metric.MAN_3D, Metric.MAX_3D}
_ANY_DIMENSION = {Metric.EUCLIDEAN, Metric.MANHATTAN}
TSPLIB_METRICS = set(Metric) - _ANY_DIMENSION - {Metric.HAVERSINE, Metric.NONE}


def find_metric(name: str | None) -> Metric | None:
    try:
        return None if name is None else Metric(str(name).strip().lower())
    except ValueError:
        raise PtspError(
            f"{shown(name)} is not a metric; choose from: {', '.join(Metric)}"
        ) from None


def check_degrees(points: Floats, fault: Callable[[str, int, int], InputError]) -> None:
    """`fault` takes the cause, the node and the axis: 0 for longitude, 1 for latitude."""
    check_range(points[:, 1], -90, 90, "a latitude", lambda cause, i: fault(cause, i, 1))
    check_range(points[:, 0], -180, 360, "a longitude", lambda cause, i: fault(cause, i, 0))


def with_metric(source: str, data: InstanceData, wanted: Metric | None) -> InstanceData:
    """The instance under the wanted metric, or else its own, if that fits its data."""
    metric, points = wanted or data.metric, data.coordinates

    def refusal(cause: str) -> InputError:
        return InputError(source, f"the metric {metric} can't apply: {cause}")

    if metric is Metric.NONE:
        if data.profits is None:
            raise refusal("it leaves only profits to optimise, and there are none (--profits)")
        return replace(data, metric=metric, matrix=None, depot=None, unit=None)
    if metric is Metric.EXPLICIT:
        if data.matrix is None:
            raise refusal("there is no distance matrix (--matrix)")
        if points is not None and data.geographic:
            note_odd_places(source, data.labels, points, geographic=True, may_be_degrees=False)
        return data
    if points is None:
        raise refusal("there are no coordinates")
    if data.metric in {Metric.EXPLICIT, Metric.NONE} and not data.geographic:
        raise refusal("the coordinates that come with a matrix serve only for plots")
    if metric not in _ANY_DIMENSION and points.shape[1] != 2 + (metric in THREE_DIMENSIONAL):
        raise refusal(f"the nodes have {points.shape[1]} coordinates")
    if data.geographic and metric is not Metric.HAVERSINE:
        raise refusal(
            "latitudes and longitudes take haversine. To treat them as a plane, "
            "name them with --x-column and --y-column"
        )
    if metric is Metric.HAVERSINE:
        if data.metric is Metric.GEO:
            points = np.ascontiguousarray(decimal_degrees(points)[:, ::-1])
        check_degrees(points, lambda cause, i, _: refusal(f"at {shown(data.labels[i])}, {cause}"))
    elif metric in TSPLIB_METRICS - {Metric.GEO} and 0 < np.ptp(points, axis=0).max() <= 2:
        exact = "manhattan" if metric.startswith("man") else "euclidean"
        warn(
            source,
            f"{metric.upper()} rounds distances to whole numbers, which leaves little of points "
            f"as close as these. For unrounded distances, use --metric {exact}",
        )
    geographic = metric is Metric.HAVERSINE
    is_geo = metric is Metric.GEO
    note_odd_places(
        source,
        data.labels,
        decimal_degrees(points)[:, ::-1] if is_geo else points,
        geographic=geographic or is_geo,
        may_be_degrees=wanted is None and metric is Metric.EUCLIDEAN,
    )
    # Another metric keeps the unit of plane coordinates, but not the kilometres of the globe.
    unit = None if data.metric in IN_KILOMETRES else data.unit
    return replace(
        data, metric=metric, coordinates=points, matrix=None, geographic=geographic, unit=unit
    )
