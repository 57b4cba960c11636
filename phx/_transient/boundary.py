"""Boundary conditions: the inlet flows and states at one instant, and the steady balances at them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from phx._model.balances import Balances
from phx._model.parameters import Parameters, Physics
from phx._shared.arrays import Column, FloatArray, spread
from phx._shared.sides import COLD, HOT
from phx._transient.exchange import Cells
from phx._transient.network import Network

#: Below this share of the case's flow, a stream comes to rest: its correlations are not followed any further.
CREEPING_FLOW = 0.01
#: At rest this much of a creeping flow's friction is left, so that the channels' shares remain defined.
_LEAST_PACE = 1e-12


class Feed(NamedTuple):
    """What enters on one side, and the rate of change of its flow. Floats, or one entry per row."""

    mass_flow: Column
    pressure: Column
    enthalpy: Column
    temperature: Column
    entropy: Column
    density: Column
    quality: Column
    flow_slope: Column = 0.0


Feeds = tuple[Feed, Feed]


class Boundary(NamedTuple):
    """All that follows from the feeds. Flows are indexed [row, side]."""

    balances: Balances
    mass_flow: FloatArray
    cells: Cells
    #: Each side's flow over the one that the balances see, which is never less than a creeping flow.
    pace: FloatArray
    #: Per side: whether its flow is less than creeping in any row.
    stops: tuple[bool, bool]
    #: The pressure that accelerates the fluid in one cell of each lane, indexed [row, lane, 1].
    inertia: FloatArray | None


class Boundaries:
    """Gives the `Boundary` for any feeds, and remembers the last one for each number of rows."""

    def __init__(self, physics: Physics, parameters: Parameters, network: Network, has_inertia: bool) -> None:
        self.physics, self.parameters, self._network = physics, parameters, network
        self._has_inertia, grid = has_inertia, network.grid
        lanes, sides = grid.lanes, parameters.sides
        #: Each lane's share of its side's flow, and each side's flow, in the case.
        self.share = lanes.share if parameters.lane_share is None else parameters.lane_share[0]
        self.design_flow = np.array([float(side.mass_flow) for side in sides])
        cross_section = np.array([parameters.cross_section(side) for side in (HOT, COLD)])[lanes.side]
        self._inertance = parameters.flow_length / grid.cells / (lanes.channels * cross_section)
        sizes = network.size_in_cells / lanes.channels[network.lane]
        self._sizes = sizes[network.heated]
        self._last: dict[int, tuple[Feeds, Boundary]] = {}

    def __call__(self, feeds: Feeds, rows: int, shares: FloatArray | None = None) -> Boundary:
        """``shares``, indexed [row, lane], take the place of the case's."""
        if shares is not None or isinstance(feeds[HOT].pressure, np.ndarray):
            return self._build(feeds, rows, shares)
        if self._last.get(rows, (None,))[0] != feeds:
            if len(self._last) > 8:
                self._last.clear()
            self._last[rows] = feeds, self._build(feeds, rows, None)
        return self._last[rows][1]

    def _build(self, feeds: Feeds, rows: int, shares: FloatArray | None) -> Boundary:
        given, grid = self.parameters, self._network.grid
        sides, mass_flow, pace = [], np.empty((rows, 2)), np.empty((rows, 2))
        for side, (own, feed) in enumerate(zip(given.sides, feeds, strict=True)):
            flow = np.maximum(feed.mass_flow, CREEPING_FLOW * self.design_flow[side])
            slowed = np.maximum(feed.mass_flow / flow, _LEAST_PACE)
            mass_flow[:, side], pace[:, side] = feed.mass_flow, slowed
            values = feed._asdict() | {
                "mass_flow": flow,
                "friction_multiplier": own.friction_multiplier * slowed,
            }
            del values["flow_slope"]
            sides.append(own._replace(**values))
        if shares is None and given.lane_share is not None:
            shares = np.tile(given.lane_share, (rows, 1))
        parameters = given._replace(
            length_fraction=np.ones(rows), sides=(sides[HOT], sides[COLD]), lane_share=shares
        )
        balances = Balances(self.physics, parameters, grid)

        inertia = None
        if self._has_inertia:
            slopes = np.array([spread(feed.flow_slope, rows) for feed in feeds]).T
            inertia = (self._inertance * slopes[:, grid.lanes.side] * balances.lane_share)[..., None]
        return Boundary(
            balances=balances,
            mass_flow=mass_flow,
            cells=self._cells(balances, mass_flow, pace),
            pace=pace,
            stops=tuple((pace.min(axis=0) < 1.0).tolist()),
            inertia=inertia,
        )

    def _cells(self, balances: Balances, mass_flow: FloatArray, pace: FloatArray) -> Cells:
        elements, rows = self._network.grid.elements, balances.size

        def by_side(values: Iterable[Column]) -> FloatArray:
            found = np.empty((2, rows * elements))
            found[HOT], found[COLD] = values
            return found

        return Cells(
            area=spread(balances.elements.area, rows * elements),
            part=by_side(balances.cell_part),
            mass_flow=by_side(passage.mass_flow for passage in balances.elements.sides),
            sense=by_side(passage.sense for passage in balances.elements.sides),
            load=(mass_flow / self.design_flow).T.repeat(elements, axis=1),
            moving=(pace * (2.0 - pace)).T.repeat(elements, axis=1),
            size=self._sizes[:, None].repeat(rows, axis=1).reshape(2, -1),
            store=self._network.numbering(rows).heated,
        )
