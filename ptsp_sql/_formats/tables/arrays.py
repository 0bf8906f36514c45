"""Arrays and sequences that come straight from Python."""

from typing import Any

import numpy as np

from ptsp_sql._formats.files import limits
from ptsp_sql._formats.tables.numbers import Fault, Floats
from ptsp_sql._model.errors import InputError

ARRAY = "the array"


def float_array(source: Any) -> Floats:
    """A copy in float64."""
    try:
        array = np.asarray(source)
        limits.check_count(ARRAY, array.size, limits.MAX_CELLS, "numbers")
        if array.dtype.kind in "cmMV":
            raise TypeError
        return np.array(array, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        cause = "expected a path, a data frame or a rectangular array of real numbers"
        raise InputError(f"the {type(source).__name__}", cause) from None


def array_fault(values: Floats) -> Fault:
    def fault(cause: str, k: int) -> InputError:
        return InputError(
            ARRAY, cause, f"index {list(map(int, np.unravel_index(k, values.shape)))}"
        )

    return fault
