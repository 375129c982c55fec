"""The kinds of array that kernels are given."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def record(**fields: str) -> np.dtype[Any]:
    return np.dtype(list(fields.items()))
