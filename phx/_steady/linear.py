"""Solve a batch of sparse linear systems that share one pattern, in blocks of a node's two unknowns."""

from __future__ import annotations

import numpy as np

from media.internal.jit import compiled
from phx._shared.arrays import FloatArray, IntArray

#: Where no node is linked to one further away than this, the nodes are eliminated in their own order.
_NARROW = 12
#: From so many nodes on, a factorisation that gathers dense parts is the faster one.
_MOST_NODES = 20_000


class Pattern:
    """Where a matrix has entries. Entries at the same place add up."""

    def __init__(self, rows: IntArray, columns: IntArray, size: int) -> None:
        self.rows, self.columns, self.size = rows, columns, size
        self._nodes = nodes = (size + 1) // 2
        if nodes > _MOST_NODES:
            return
        self._rank = rank = _elimination_order(rows // 2, columns // 2, nodes)
        row, column = rank[rows // 2], rank[columns // 2]
        keys = _blocks_with_fill(row, column, nodes)
        self._partners = keys % nodes
        self._starts = keys.searchsorted(nodes * np.arange(nodes + 1))
        self._pivots = keys.searchsorted((nodes + 1) * np.arange(nodes))
        self._places = 4 * keys.searchsorted(row * nodes + column) + 2 * (rows % 2) + columns % 2

    def solve(self, values: FloatArray, right: FloatArray) -> FloatArray:
        """One solution per row of ``values`` and ``right``; not finite where a matrix is singular."""
        if self._nodes > _MOST_NODES:
            return np.array([self._solve_sparse(*system) for system in zip(values, right, strict=True)])
        solution = np.array(right, order="C")
        room = np.empty(4 * len(self._partners)), np.empty(2 * self._nodes), np.empty(self._nodes, np.intp)
        structure = self._places, self._rank, self._starts, self._pivots, self._partners
        _eliminate(np.ascontiguousarray(values), solution, *structure, *room)
        return solution

    def _solve_sparse(self, values: FloatArray, right: FloatArray) -> FloatArray:
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        matrix = csc_array((values, (self.rows, self.columns)), shape=(self.size, self.size))
        matrix.eliminate_zeros()
        try:
            return splu(matrix, diag_pivot_thresh=0.01).solve(right)
        except RuntimeError:
            return np.full(self.size, np.nan)


def _elimination_order(row: IntArray, column: IntArray, nodes: int) -> IntArray:
    """Each node's place in an order that makes few new blocks: its own, or that of the least degree."""
    if np.abs(row - column).max() <= _NARROW:
        return np.arange(nodes)
    from scipy.sparse import csc_array, eye_array
    from scipy.sparse.linalg import splu

    links = csc_array((np.ones(len(row)), (row, column)), shape=(nodes, nodes)) + len(row) * eye_array(nodes)
    return splu(links.tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True}).perm_c.astype(np.intp)


def _blocks_with_fill(row: IntArray, column: IntArray, nodes: int) -> IntArray:
    """``row × nodes + column`` of all blocks that elimination touches, in order. The pattern is symmetric."""
    later: list[set[int]] = [set() for _ in range(nodes)]
    for link in np.unique(
        (np.minimum(row, column) * nodes + np.maximum(row, column))[row != column]
    ).tolist():
        later[link // nodes].add(link % nodes)
    for partners in later:
        if partners:
            first = min(partners)
            later[first] |= partners - {first}
    own = np.repeat(np.arange(nodes), [len(partners) for partners in later])
    other = np.array([partner for partners in later for partner in partners], np.intp)
    return np.sort(np.concatenate([own * nodes + other, other * nodes + own, (nodes + 1) * np.arange(nodes)]))


@compiled(_nrt=False)
def _eliminate(
    values: FloatArray,
    sides: FloatArray,
    places: IntArray,
    rank: IntArray,
    starts: IntArray,
    pivots: IntArray,
    partners: IntArray,
    blocks: FloatArray,
    x: FloatArray,
    place_of: IntArray,
) -> None:
    """Replace the right ``sides`` by the solutions. Each block is ``a b`` over ``c d``, in this order.

    Row by row, Gaussian elimination clears the blocks before the pivot, which is then inverted. It does not
    swap rows: each balance depends most on its own node, and Newton's method corrects what rounding leaves.
    """
    size, nodes = sides.shape[1], len(rank)
    for system in range(len(sides)):
        for i in range(len(blocks)):
            blocks[i] = 0.0
        for entry in range(len(places)):
            blocks[np.uint64(places[entry])] += values[system, entry]
        if size % 2:
            blocks[4 * pivots[rank[nodes - 1]] + 3], x[2 * rank[nodes - 1] + 1] = 1.0, 0.0
        for i in range(size):
            x[2 * rank[i // 2] + i % 2] = sides[system, i]

        for row in range(nodes):
            for block in range(starts[row], starts[row + 1]):
                place_of[partners[block]] = block
            for block in range(starts[row], pivots[row]):
                a, b, c, d = _block(blocks, block)
                if a == 0.0 and b == 0.0 and c == 0.0 and d == 0.0:
                    continue
                above = partners[block]
                e, f, g, h = _block(blocks, pivots[above])
                a, b, c, d = a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h
                x[2 * row] -= a * x[2 * above] + b * x[2 * above + 1]
                x[2 * row + 1] -= c * x[2 * above] + d * x[2 * above + 1]
                for source in range(pivots[above] + 1, starts[above + 1]):
                    e, f, g, h = _block(blocks, source)
                    target = np.uint64(4 * place_of[np.uint64(partners[np.uint64(source)])])
                    blocks[target] -= a * e + b * g
                    blocks[target + np.uint64(1)] -= a * f + b * h
                    blocks[target + np.uint64(2)] -= c * e + d * g
                    blocks[target + np.uint64(3)] -= c * f + d * h
            a, b, c, d = _block(blocks, pivots[row])
            scale, pivot = 1.0 / (a * d - b * c), 4 * pivots[row]
            blocks[pivot], blocks[pivot + 1] = d * scale, -b * scale
            blocks[pivot + 2], blocks[pivot + 3] = -c * scale, a * scale

        for row in range(nodes - 1, -1, -1):
            first, second = x[2 * row], x[2 * row + 1]
            for block in range(pivots[row] + 1, starts[row + 1]):
                (a, b, c, d), below = _block(blocks, block), 2 * partners[block]
                first -= a * x[below] + b * x[below + 1]
                second -= c * x[below] + d * x[below + 1]
            a, b, c, d = _block(blocks, pivots[row])
            x[2 * row], x[2 * row + 1] = a * first + b * second, c * first + d * second
        for i in range(size):
            sides[system, i] = x[2 * rank[i // 2] + i % 2]


@compiled(_nrt=False, no_cpython_wrapper=True)
def _block(blocks: FloatArray, number: int) -> tuple[float, float, float, float]:
    # Unsigned indices spare each access the test for a negative one.
    first, one = np.uint64(4 * number), np.uint64(1)
    return blocks[first], blocks[first + one], blocks[first + one + one], blocks[first + one + one + one]
