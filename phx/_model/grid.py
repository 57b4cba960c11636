"""The grid: which fluid cells there are, which walls join them, and where headers split and mix.

A *lane* is a channel, or a group of like channels, cut into cells along its length. A *node* carries a
pressure and an enthalpy; each cell ends in one, and its balances are that node's equations. A *wall* joins a
hot lane to a cold one, and is cut into one *element* per cell. Each pass has an entry node, which feeds its
lanes, and an exit node, in which they mix. *Ports* lead from the inlet through these to the outlet.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from phx._shared.arrays import BoolArray, FloatArray, IntArray
from phx._shared.sides import COLD, HOT


class Layout(NamedTuple):
    """All that fixes a grid but its number of cells. Pairs hold the hot side first."""

    passes: tuple[int, int]
    channels: tuple[int, int]
    counter_flow: bool
    starts_upward: tuple[bool, bool]
    every_channel: bool


class Lanes(NamedTuple):
    side: IntArray
    pass_index: IntArray
    upward: BoolArray
    #: How many real channels the lane stands for, and its share of the side's flow if that is uniform.
    channels: FloatArray
    share: FloatArray
    #: How many walls it touches.
    walls: IntArray
    #: Its nodes in the order of flow, from the entry node of its pass; and the exit node of its pass.
    nodes: IntArray
    exit: IntArray


class Walls(NamedTuple):
    hot_lane: IntArray
    cold_lane: IntArray
    #: How many real plates the wall stands for, and their share of all.
    plates: FloatArray
    share: FloatArray


class Ports(NamedTuple):
    side: IntArray
    source: IntArray
    target: IntArray
    #: The part of one pass's port loss that arises here: half on the way in, half on the way out.
    weight: FloatArray


class Joints(NamedTuple):
    """One side's nodes at each element. The hot stream runs from an element's start to its end."""

    lane: IntArray
    start: IntArray
    end: IntArray
    #: The node whose cell this is, and +1 where the stream runs from start to end, else -1.
    outlet: IntArray
    sense: FloatArray


@dataclass(frozen=True, eq=False)
class Grid:
    """Nodes are numbered from the bottom of the pack to its top, which keeps the Jacobian banded.

    Elements are numbered wall by wall, and within a wall along the hot stream.
    """

    layout: Layout
    cells: int
    lanes: Lanes
    walls: Walls
    ports: Ports
    joints: tuple[Joints, Joints]
    node_side: IntArray
    #: The node that feeds each node. Inlet and exit nodes, which have no single one, name themselves.
    upstream: IntArray
    #: How far along its side's whole flow path each node lies, from 0 to 1.
    progress: FloatArray
    inlet: IntArray
    outlet: IntArray

    @property
    def nodes(self) -> int:
        return len(self.node_side)

    @property
    def elements(self) -> int:
        return len(self.walls.plates) * self.cells


class _Lane(NamedTuple):
    side: int
    pass_index: int
    channels: float
    share: float


_Pack = tuple[list[_Lane], list[tuple[int, int, float, float]]]


def _pass_at(layout: Layout, side: int, place: int) -> int:
    """The pass that is the ``place``-th of its side when counted from channel 1."""
    return layout.passes[side] - 1 - place if side == COLD and layout.counter_flow else place


def _pass_resolution(layout: Layout) -> _Pack:
    """One hot and one cold lane for each stretch of the pack in which one hot pass faces one cold pass."""
    totals = [passes * channels for passes, channels in zip(layout.passes, layout.channels, strict=True)]
    cuts = sorted({Fraction(k, passes) for passes in layout.passes for k in range(passes + 1)})
    lanes: list[_Lane] = []
    walls = []
    for begin, end in pairwise(cuts):
        width = float(end - begin)
        walls.append((len(lanes), len(lanes) + 1, width * (sum(totals) - 1), width))
        for side in (HOT, COLD):
            place, share = int(begin * layout.passes[side]), float((end - begin) * layout.passes[side])
            lanes.append(_Lane(side, _pass_at(layout, side, place), width * totals[side], share))
    return lanes, walls


def _channel_resolution(layout: Layout) -> _Pack:
    """One lane for each channel, and one wall for each plate between two of them."""
    totals = [passes * channels for passes, channels in zip(layout.passes, layout.channels, strict=True)]
    first = HOT if totals[HOT] >= totals[COLD] else COLD
    lanes = []
    for channel in range(sum(totals)):
        side = (first + channel) % 2
        place = channel // 2 // layout.channels[side]
        lanes.append(_Lane(side, _pass_at(layout, side, place), 1.0, 1.0 / layout.channels[side]))
    neighbours, one = pairwise(range(len(lanes))), (1.0, 1.0 / (len(lanes) - 1))
    return lanes, [(a, b, *one) if lanes[a].side == HOT else (b, a, *one) for a, b in neighbours]


@lru_cache(maxsize=64)
def build_grid(layout: Layout, cells: int) -> Grid:
    """The grid of this pack with so many cells per pass."""
    lane_list, wall_list = (_channel_resolution if layout.every_channel else _pass_resolution)(layout)
    side, pass_index, channels, share = (np.array(column) for column in zip(*lane_list, strict=True))
    walls = Walls(*(np.array(column) for column in zip(*wall_list, strict=True)))
    upward = np.array(layout.starts_upward)[side] ^ (pass_index % 2 == 1)

    # Cell nodes first, then each side's chain: inlet, entry and exit of every pass, outlet.
    steps = np.arange(1, cells + 1)
    heights = [np.where(upward[:, None], steps, cells - steps).ravel()]
    node_sides = [np.repeat(side, cells)]
    chains = []
    for this, passes in enumerate(layout.passes):
        chains.append(sum(map(len, heights)) + np.arange(2 * passes + 2))
        at_bottom = (np.arange(2 * passes + 2) // 2 % 2 == 0) == layout.starts_upward[this]
        heights.append(np.where(at_bottom, -1, cells + 1))
        node_sides.append(np.full(2 * passes + 2, this))
    order = np.argsort(np.concatenate(heights), kind="stable")
    number = np.argsort(order)
    chains = [number[chain] for chain in chains]

    entry = np.array([chains[lane.side][2 * lane.pass_index + 1] for lane in lane_list])
    lanes = Lanes(
        side=side,
        pass_index=pass_index,
        upward=upward,
        channels=channels,
        share=share,
        walls=np.bincount(np.concatenate([walls.hot_lane, walls.cold_lane])),
        nodes=np.column_stack([entry, number[: len(side) * cells].reshape(-1, cells)]),
        exit=np.array([chains[lane.side][2 * lane.pass_index + 2] for lane in lane_list]),
    )
    ports = Ports(
        side=np.repeat([HOT, COLD], np.array(layout.passes) + 1),
        source=np.concatenate([chain[0::2] for chain in chains]),
        target=np.concatenate([chain[1::2] for chain in chains]),
        weight=np.concatenate([[0.5, *[1.0] * (passes - 1), 0.5] for passes in layout.passes]),
    )
    upstream = np.arange(len(number))
    upstream[lanes.nodes[:, 1:]] = lanes.nodes[:, :-1]
    upstream[ports.target] = ports.source
    progress = np.zeros(len(number))
    progress[lanes.nodes[:, 1:]] = (pass_index[:, None] + steps / cells) / np.array(layout.passes)[side, None]
    for chain, passes in zip(chains, layout.passes, strict=True):
        progress[chain] = np.arange(len(chain)) // 2 / passes
    return Grid(
        layout=layout,
        cells=cells,
        lanes=lanes,
        walls=walls,
        ports=ports,
        joints=(_joints(lanes, walls.hot_lane, walls), _joints(lanes, walls.cold_lane, walls)),
        node_side=np.concatenate(node_sides)[order],
        upstream=upstream,
        progress=progress,
        inlet=np.array([chain[0] for chain in chains]),
        outlet=np.array([chain[-1] for chain in chains]),
    )


def _joints(lanes: Lanes, lane: IntArray, walls: Walls) -> Joints:
    along = (lanes.upward[lane] == lanes.upward[walls.hot_lane])[:, None]
    nodes = np.where(along, lanes.nodes[lane], lanes.nodes[lane, ::-1])
    start, end = nodes[:, :-1], nodes[:, 1:]
    cells = start.shape[1]
    return Joints(
        lane=np.repeat(lane, cells),
        start=start.ravel(),
        end=end.ravel(),
        outlet=np.where(along, end, start).ravel(),
        sense=np.repeat(np.where(along, 1.0, -1.0), cells),
    )
