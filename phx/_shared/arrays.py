"""Array types, and tuples of arrays that share their leading axis."""

from __future__ import annotations

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.intp]
BoolArray = NDArray[np.bool_]
#: An array over the leading axis, or one float for all of it.
Column = float | FloatArray

#: Python goes through so many numbers before NumPy has begun.
_FEW = 40

Nested = TypeVar("Nested")


def take(record: Nested, index: IntArray | BoolArray) -> Nested:
    """Select along the leading axis of every array in a named tuple, however deeply it is nested."""
    if isinstance(record, np.ndarray):
        return record[index]  # type: ignore[return-value]
    if isinstance(record, tuple):
        parts = [take(part, index) if isinstance(part, np.ndarray | tuple) else part for part in record]
        return tuple.__new__(type(record), parts)
    return record


def spread(column: Column, size: int) -> FloatArray:
    """The column as an array of this length."""
    return column if isinstance(column, np.ndarray) else np.array([column]).repeat(size)


def any_outside(values: Column, low: float, high: float) -> bool:
    """Whether any value lies below ``low`` or above ``high``. A NaN does neither."""
    if not isinstance(values, np.ndarray):
        return bool(values < low or values > high)
    if values.size > _FEW:
        return bool(np.count_nonzero((values < low) | (values > high)))
    for value in values.ravel().tolist():  # noqa: SIM110
        if value < low or value > high:
            return True
    return False
