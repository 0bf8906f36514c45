"""Names for the array types that the solver passes around."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Tour: TypeAlias = NDArray[np.int64]
"""A permutation of the nodes 0 … n − 1. The first node is not repeated at the end."""
