"""The control volumes of a transient, the layout of its state vector, and the sparsity of its Jacobian."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from phx._model.grid import Grid
from phx._shared.arrays import FloatArray, IntArray
from phx._transient.phase_boundary import RISES
from phx._transient.streams import Places

if TYPE_CHECKING:
    from scipy.sparse import csc_array, csr_array

#: A header between two passes holds this part of one cell of each lane that feeds it.
_HEADER_PART = 1e-3


class Numbering(NamedTuple):
    """The stores of several rows, counted through all of them."""

    #: Each side's stores, and each store's lane, also counted through all rows.
    of_side: tuple[IntArray, IntArray]
    lane: IntArray
    #: Indexed [side, element] and [side, end, element]: an element's cell, and the stores at its ends, or -1.
    heated: IntArray
    ends: IntArray


class Network:
    """A *store* is a volume of fluid at the state of one node: the cells, lane by lane, then the headers.

    The state vector holds the stores' masses, their energies, every node's pressure below that of its inlet,
    the temperatures of the wall's slices, the lanes' shares of the flow if the ports decide them, their rises
    of enthalpy at a `phase_boundary`, and the time integrals of the mass and energy that each side has taken
    in.
    """

    def __init__(self, grid: Grid, slices: int, upwind: bool, has_shares: bool) -> None:
        lanes, cells = grid.lanes, grid.cells
        self.grid, self.slices = grid, slices
        self.cell_count = len(lanes.side) * cells
        #: The lanes of each side's last pass, those that end in a header, and those that start from one.
        self.leaving = np.flatnonzero(lanes.pass_index == np.array(grid.layout.passes)[lanes.side] - 1)
        self.turning = np.setdiff1d(np.arange(len(lanes.side)), self.leaving)
        self.fed = np.flatnonzero(lanes.pass_index > 0)
        headers = np.unique(lanes.exit[self.turning])
        #: The header after each turning lane, and that before each fed one.
        self.header_after = np.searchsorted(headers, lanes.exit[self.turning])
        self.header_before = np.searchsorted(headers, grid.upstream[lanes.nodes[self.fed, 0]])
        #: Sum over the lanes that end in each header, that start from it, and that leave on each side.
        self.into_header = np.eye(len(headers))[self.header_after]
        self.out_of_header = np.eye(len(headers))[self.header_before]
        self.out_of_side = np.eye(2)[lanes.side[self.leaving]]

        self.node = np.concatenate([lanes.nodes[:, 1:].ravel(), headers])
        self.side = grid.node_side[self.node]
        self.of_side = [np.flatnonzero(self.side == side) for side in range(2)]
        #: Each store's lane; for a header, one that feeds it.
        self.lane = np.append(np.repeat(np.arange(len(lanes.side)), cells), np.zeros(len(headers), np.intp))
        self.lane[self.cell_count + self.header_after] = self.turning
        self.store_at = np.full(grid.nodes, -1)
        self.store_at[self.node] = np.arange(len(self.node))
        #: Per side, the store that each element heats or cools.
        self.heated = self.store_at[[joints.outlet for joints in grid.joints]]

        # A node stands for the fluid within half a cell of it. The first also takes the inlet's half.
        parts = np.ones((len(lanes.side), cells))
        if not upwind and cells > 1:
            parts[:, 0], parts[:, -1] = 1.5, 0.5
        parts[self.turning, -1] -= _HEADER_PART
        in_headers = _HEADER_PART * lanes.channels[self.turning] @ self.into_header
        #: Each store's volume, in cells of one real channel.
        self.size_in_cells = np.concatenate([(parts * lanes.channels[:, None]).ravel(), in_headers])

        stores, leaving = len(self.node), len(self.leaving)
        self.size = 0
        self.mass, self.energy, self.drop = (self._places(count) for count in (stores, stores, grid.nodes))
        self.wall = self._places(slices * grid.elements)
        self.share, self.rise = (self._places(each * len(lanes.side)) for each in (has_shares, RISES))
        self.mass_in, self.energy_in, self.work = (self._places(count) for count in (leaving, leaving, 2))
        self.places = Places(*(getattr(self, name).start for name in Places._fields))
        self._numberings: dict[int, Numbering] = {}
        #: One way from each node back to its inlet.
        self.parent = grid.upstream.copy()
        self.parent[lanes.exit] = lanes.nodes[:, -1]

    def _places(self, count: int) -> slice:
        self.size += count
        return slice(self.size - count, self.size)

    def numbering(self, rows: int) -> Numbering:
        if (found := self._numberings.get(rows)) is None:
            if len(self._numberings) > 8:
                self._numberings.clear()

            def through_rows(index: IntArray, count: int = len(self.node)) -> IntArray:
                index = index[..., None, :]
                moved = np.where(index < 0, index, index + count * np.arange(rows)[:, None])
                return moved.reshape(*index.shape[:-2], -1)

            hot, cold = map(through_rows, self.of_side)
            ends = self.store_at[[[joints.start, joints.end] for joints in self.grid.joints]]
            lane = through_rows(self.lane, len(self.grid.lanes.side))
            found = self._numberings[rows] = Numbering(
                (hot, cold), lane, through_rows(self.heated), through_rows(ends)
            )
        return found

    def net_inflow(self, through_faces: FloatArray) -> FloatArray:
        """For each store, from flows indexed [row, lane, face]."""
        cells = (through_faces[..., :-1] - through_faces[..., 1:]).reshape(len(through_faces), -1)
        arriving = through_faces[:, self.turning, -1] @ self.into_header
        return np.hstack([cells, arriving - through_faces[:, self.fed, 0] @ self.out_of_header])

    def along_paths(self, per_node: FloatArray) -> FloatArray:
        """For each node, the sum over itself and its parents, not counting the inlet."""
        total, parent = per_node.copy(), self.parent
        total[:, self.grid.inlet] = 0.0
        while (parent != parent[parent]).any():
            total, parent = total + total[:, parent], parent[parent]
        return total

    def by_lane(self, per_store: FloatArray) -> FloatArray:
        """The cells' values, indexed [row, lane, cell]."""
        return per_store[:, : self.cell_count].reshape(len(per_store), -1, self.grid.cells)

    def per_cell(self, hot: FloatArray, cold: FloatArray) -> FloatArray:
        """Sum each side's values per element over the elements of each cell: [row, lane, cell]."""
        rows = hot.size // self.grid.elements
        totals = np.bincount(self.numbering(rows).heated.ravel(), np.append(hot, cold), rows * len(self.node))
        return np.ascontiguousarray(self.by_lane(totals.astype(float, copy=False).reshape(rows, -1)))

    def sparsity(self) -> csc_array:
        """Which rates depend on which states.

        Weak links to many states at once are left out: the integral of the mechanical work, the part that
        the lanes' densities have in the pressure after a header, that of their temperatures in their shares
        of the flow, and all links of their rises.
        """
        from scipy.sparse import csr_array, vstack

        grid, lanes = self.grid, self.grid.lanes
        index = np.arange(self.size)

        def link(rows: IntArray, columns: IntArray, shape: tuple[int, int]) -> csr_array:
            rows, columns = (part.ravel() for part in np.broadcast_arrays(rows, columns))
            return csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)

        def nodes(rows: IntArray, columns: IntArray) -> csr_array:
            return link(rows, columns, (grid.nodes, grid.nodes))

        every, elements = np.arange(grid.nodes), np.arange(grid.elements)
        by_node, by_element = (grid.nodes, self.size), (grid.elements, self.size)
        cell, before, entry, last = (
            lanes.nodes[:, 1:],
            lanes.nodes[:, :-1],
            lanes.nodes[:, 0],
            lanes.nodes[:, -1],
        )
        own = link(every, index[self.drop], by_node)
        own += link(self.node, np.array([index[self.mass], index[self.energy]]), by_node)
        state = own + nodes(entry[self.fed], grid.upstream[entry[self.fed]]) @ own

        ends = np.array([[joints.start, joints.end] for joints in grid.joints])
        wall = index[self.wall].reshape(self.slices, grid.elements)
        films = link(elements, ends, (grid.elements, grid.nodes)) @ state
        outlets = np.array([joints.outlet for joints in grid.joints])
        at_cell = link(outlets, elements, (grid.nodes, grid.elements))
        exchange = films + link(elements, wall, by_element)
        imbalance = at_cell @ exchange + state
        # What crosses the face after a node depends on the imbalances on both sides of that face.
        face = (
            imbalance
            + nodes(before, cell) @ imbalance
            + nodes(last[self.turning], lanes.exit[self.turning]) @ state
        )
        stored = (
            face + nodes(cell, before) @ face + nodes(lanes.exit[self.turning], last[self.turning]) @ face
        )
        stored += nodes(grid.upstream[entry[self.fed]], entry[self.fed]) @ face
        drop = at_cell @ films + state + nodes(every, grid.upstream) @ state
        drop += link(lanes.exit, index[self.drop][last], by_node)
        blocks = [stored[self.node]] * 2 + [drop] + [exchange] * self.slices
        blocks += [csr_array((self.rise.stop - self.share.start, self.size))]
        blocks += [face[last[self.leaving]]] * 2 + [csr_array((2, self.size))]
        square = self.size, self.size
        pattern = (
            vstack(blocks) + link(index, index, square) + link(index[:, None], index[self.share], square)
        )
        pattern = pattern.tocsc()
        pattern.sort_indices()
        pattern.data[:] = 1.0
        return pattern


network_of = lru_cache(maxsize=8)(Network)
