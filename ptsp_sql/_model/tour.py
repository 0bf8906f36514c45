"""A tour in memory."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Tour: TypeAlias = NDArray[np.int64]
"""Positions in an instance's labels, counted from 0."""
