"""A sparse Jacobian by forward differences, all in one batched evaluation."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from phx._shared.arrays import FloatArray, IntArray

if TYPE_CHECKING:
    from scipy.sparse import csc_array

#: An evaluation holds at most about so many states.
_BATCH_STATES = 400_000


def colours(pattern: csc_array) -> IntArray:
    """A group for each column, such that no two columns of a group share a row. Greedy."""
    used = [0] * pattern.shape[0]
    result = np.empty(pattern.shape[1], np.intp)
    for column in np.argsort(-np.diff(pattern.indptr), kind="stable").tolist():
        rows = pattern.indices[pattern.indptr[column] : pattern.indptr[column + 1]].tolist()
        taken = 0
        for row in rows:
            taken |= used[row]
        lowest_free = ~taken & (taken + 1)
        for row in rows:
            used[row] |= lowest_free
        result[column] = lowest_free.bit_length() - 1
    return result


class Differences:
    def __init__(self, pattern: csc_array) -> None:
        self.pattern = pattern
        self._colours = colours(pattern)
        self.evaluations = int(self._colours.max()) + 2
        self._columns = np.repeat(np.arange(pattern.shape[1]), np.diff(pattern.indptr))
        self._entries = (self._colours[self._columns] + 1, pattern.indices)

    def __call__(
        self, function: Callable[[FloatArray], FloatArray], point: FloatArray, steps: FloatArray
    ) -> FloatArray:
        """The derivative's entries, in the pattern's order. ``function`` maps each row by itself."""
        moved = np.tile(point, (self.evaluations, 1))
        moved[self._colours + 1, np.arange(len(point))] += steps
        parts = np.array_split(moved, min(-(-moved.size // _BATCH_STATES), len(moved)))
        values = np.concatenate([function(part) for part in parts])
        return (values[self._entries] - values[0, self.pattern.indices]) / np.where(steps, steps, 1.0)[
            self._columns
        ]
