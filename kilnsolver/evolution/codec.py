"""Working state as bytes: named arrays in numpy's own format, never a pickle."""

from collections.abc import Mapping
from functools import cache
from io import BytesIO
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kilnsolver.errors import KilnError

Arrays = dict[str, NDArray[Any]]

# Raise this when a saved setup or island would mean something else. Such a search is then started again.
WORK_FORMAT = 3


class StaleState(KilnError):
    """Working state that another release wrote."""


def pack(**groups: Mapping[str, Any]) -> bytes:
    """Save groups of named arrays, numbers and strings."""
    flat = {f"{group}.{name}": value for group, values in groups.items() for name, value in values.items()}
    buffer = BytesIO()
    np.savez(buffer, allow_pickle=False, format=WORK_FORMAT, **flat)
    return buffer.getvalue()


def unpack(data: bytes) -> dict[str, dict[str, Any]]:
    groups: dict[str, dict[str, Any]] = {}
    with np.load(BytesIO(data), allow_pickle=False) as saved:
        if saved["format"] != WORK_FORMAT:
            raise StaleState(
                f"the saved search has format {saved['format']}, and this release uses {WORK_FORMAT}"
            )
        for key, array in saved.items():
            group, _, name = key.partition(".")
            groups.setdefault(group, {})[name] = (
                array.view(_shared(array.dtype)) if array.ndim else array.item()
            )
    return groups


@cache
def _shared(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """One object for equal dtypes, because numba keeps every structured dtype that it meets for good."""
    return dtype
