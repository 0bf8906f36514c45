"""The ways to measure the distance between two nodes."""

from enum import StrEnum


class Metric(StrEnum):
    """A distance function. Those named after TSPLIB's types round as TSPLIB does."""

    EUCLIDEAN = "euclidean"
    """Unrounded, in two or three dimensions."""
    MANHATTAN = "manhattan"
    """Unrounded, in two or three dimensions."""
    HAVERSINE = "haversine"
    """Great-circle kilometres; x is the longitude and y the latitude, in degrees."""
    EUC_2D = "euc_2d"
    EUC_3D = "euc_3d"
    CEIL_2D = "ceil_2d"
    MAN_2D = "man_2d"
    MAN_3D = "man_3d"
    MAX_2D = "max_2d"
    MAX_3D = "max_3d"
    ATT = "att"
    GEO = "geo"
    """x is the latitude and y the longitude, written as degrees.minutes."""
    EXPLICIT = "explicit"
    """A matrix, which may be asymmetric."""
    NONE = "none"
    """Travel is free, as in pure linear ordering."""
