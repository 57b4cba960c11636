"""The sparse linear systems of an implicit step."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from media.internal.jit import compiled
from phx._shared.arrays import FloatArray, IntArray

if TYPE_CHECKING:
    from scipy.sparse import csc_array

#: Unsigned indices spare a compiled loop its checks for negative ones.
Indices = NDArray[np.uint32]


class Factors(NamedTuple):
    """L and U, row by row. Each pivot is kept as its inverse, at the place ``pivots`` within its row."""

    starts: Indices
    pivots: Indices
    columns: Indices
    values: FloatArray
    #: The unknown that each row stands for, and room for one solution.
    order: Indices
    room: FloatArray


class Ordering(NamedTuple):
    """A pattern with its unknowns in the order of elimination, row by row."""

    order: Indices
    starts: Indices
    columns: Indices
    #: Each entry's place in the pattern as it was.
    entries: Indices


def ordering_of(pattern: csc_array) -> Ordering:
    order, numbered = _elimination_order(pattern), pattern.copy()
    numbered.data = np.arange(1.0, pattern.nnz + 1.0)
    ordered = numbered[order][:, order].tocsr()
    ordered.sort_indices()
    parts = order, ordered.indptr, ordered.indices, ordered.data - 1.0
    return Ordering._make(part.astype(np.uint32) for part in parts)


class IterationMatrix:
    """Factorises ``I − γ J`` without pivoting. On systems of this size SuperLU takes five times as long."""

    def __init__(self, ordering: Ordering) -> None:
        self._ordering = ordering
        self._make_room(2 * len(ordering.entries))

    def _make_room(self, entries: int) -> None:
        order = self._ordering.order
        starts, pivots = np.zeros((2, len(order) + 1), np.uint32)
        columns, values = np.empty(entries, np.uint32), np.empty(entries)
        self.factors = Factors(starts, pivots, columns, values, order, np.empty(len(order)))

    def factorise(self, entries: FloatArray, gamma: float) -> None:
        """``entries`` are those of J, in the pattern's order. A singular matrix gives no finite solutions."""
        while not _eliminate(
            self._ordering, entries, gamma, np.zeros(len(self._ordering.order)), self.factors
        ):
            self._make_room(2 * len(self.factors.values))


def _elimination_order(pattern: csc_array) -> IntArray:
    """By minimum degree. Full columns, which would make that search slow, come last."""
    from scipy.sparse import eye_array
    from scipy.sparse.linalg import splu

    is_full = np.diff(pattern.indptr) == pattern.shape[0]
    sparse = np.flatnonzero(~is_full)
    sample = (pattern[sparse][:, sparse] + pattern.nnz * eye_array(len(sparse))).tocsc()
    factors = splu(sample, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    return np.concatenate([sparse[np.argsort(factors.perm_c)], np.flatnonzero(is_full)])


@compiled(_nrt=False)
def _eliminate(
    ordering: Ordering, jacobian: FloatArray, gamma: float, row: FloatArray, into: Factors
) -> bool:
    """Gaussian elimination, one row after the other. ``row`` holds zeros. False if the factors lack room."""
    _, starts, columns, entries = ordering
    size, used = len(row), 0
    for i in range(size):
        if used + size > len(into.values):
            return False
        for place in range(starts[i], starts[i + 1]):
            row[columns[place]] = -gamma * jacobian[entries[place]]
        row[i] += 1.0
        j, last = np.intp(columns[starts[i]]), np.intp(columns[starts[i + 1] - 1])
        while j <= last:
            value = row[np.uintp(j)]
            if value != 0.0 or j == i:
                row[j] = 0.0
                if j < i:
                    value *= into.values[into.pivots[j]]
                    for place in range(np.uintp(into.pivots[j] + 1), np.uintp(into.starts[j + 1])):
                        row[into.columns[place]] -= value * into.values[place]
                    last = max(last, np.intp(into.columns[into.starts[j + 1] - 1]))
                elif j == i:
                    value, into.pivots[i] = 1.0 / value, used
                into.columns[used], into.values[used] = j, value
                used += 1
            j += 1
        into.starts[i + 1] = used
    return True


@compiled(_nrt=False)
def substitute(factors: Factors, right: FloatArray) -> None:
    """Put the solution in the place of ``right``."""
    starts, pivots, columns, values, order, ordered = factors
    for i in range(len(right)):
        total = right[order[i]]
        for place in range(np.uintp(starts[i]), np.uintp(pivots[i])):
            total -= values[place] * ordered[columns[place]]
        ordered[i] = total
    for i in range(len(right) - 1, -1, -1):
        total = ordered[i]
        for place in range(np.uintp(pivots[i] + 1), np.uintp(starts[i + 1])):
            total -= values[place] * ordered[columns[place]]
        ordered[i] = right[order[i]] = total * values[pivots[i]]
