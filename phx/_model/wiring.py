"""Where each balance finds its values on a grid."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from phx._model.grid import Grid
from phx._shared.arrays import Column, FloatArray


class Places(NamedTuple):
    """Flow shares and directions on one side of each wall element."""

    #: The element's part of its cell, and the cell's share of a pass's channels, and so of a uniform flow.
    part: Column
    share: Column
    #: +1 or -1: whether the stream runs from the element's start to its end, and whether it runs upward.
    sense: Column
    rise: Column


def _collapsed(values: FloatArray) -> Column:
    return float(values[0]) if values.min() == values.max() else values


class Wiring:
    """The index arrays that follow from a grid."""

    def __init__(self, grid: Grid) -> None:
        nodes = np.array([[joints.start, joints.end] for joints in grid.joints])
        #: Positions in one exchanger's flattened states, indexed [side, quantity, end, element].
        self.ends = 2 * nodes[:, None] + np.arange(2)[:, None, None]
        self.outlets = np.array([joints.outlet for joints in grid.joints])
        self.last = grid.lanes.nodes[:, -1]
        self.by_exit = np.argsort(grid.lanes.exit, kind="stable")
        self.exits, self.first_of_exit = np.unique(grid.lanes.exit[self.by_exit], return_index=True)
        self.exit_of_lane = np.searchsorted(self.exits, grid.lanes.exit)
        self.mixes = len(self.exits) < len(self.last)
        #: The node whose state flows toward each node; where lanes mix, one of them.
        self.feeder = grid.upstream.copy()
        self.feeder[grid.lanes.exit] = self.last
        #: The elements along each node's cell; -1 for none.
        self.beside = np.full((grid.nodes, 2), -1)
        for outlets in self.outlets:
            cells, first = np.unique(outlets, return_index=True)
            last = len(outlets) - 1 - np.unique(outlets[::-1], return_index=True)[1]
            self.beside[cells] = np.column_stack([first, np.where(last > first, last, -1)])
        #: How far along its path the hot stream is at each element's start and end.
        self.hot_progress = grid.progress[nodes[0]]
        self.nodes_of_side = [np.flatnonzero(grid.node_side == side) for side in range(2)]
        hot_ports = grid.layout.passes[0] + 1
        self.ports_of_side = slice(hot_ports), slice(hot_ports, None)

        lanes = grid.lanes
        #: Each element's part of its cell, indexed [side, element].
        self.parts = np.array([1.0 / lanes.walls[joints.lane] for joints in grid.joints])
        #: Each element's wall's share of all plates.
        self.plate_share = _collapsed(np.repeat(grid.walls.share, grid.cells))
        self.places = [
            Places(
                part=_collapsed(part),
                share=_collapsed(lanes.share[joints.lane]),
                sense=_collapsed(joints.sense),
                rise=_collapsed(np.where(lanes.upward[joints.lane], 1.0, -1.0)),
            )
            for joints, part in zip(grid.joints, self.parts, strict=True)
        ]

    def per_exit(self, per_lane: FloatArray) -> FloatArray:
        """Sum over the lanes of each pass."""
        return np.add.reduceat(per_lane[:, self.by_exit], self.first_of_exit, axis=1)


wiring_of = lru_cache(maxsize=64)(Wiring)
