"""Names for the array types that the layers pass around, and arrays of Python objects."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

AnyArray = NDArray[Any]
BoolArray = NDArray[np.bool_]
Int32Array = NDArray[np.int32]
Int64Array = NDArray[np.int64]
FloatArray = NDArray[np.float64]

INT64_MAX = 2**63 - 1


def objects(values: Sequence[Any]) -> AnyArray:
    """Return an array with one cell for each value, even where the values are lists."""
    return np.fromiter(values, object, len(values))
