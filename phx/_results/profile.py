"""The course of the local quantities through the pack."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from phx._model.axes import ENTHALPY, PRESSURE
from phx._results.cells import CellResults
from phx._shared.arrays import BoolArray, FloatArray, IntArray
from phx._shared.sides import COLD, HOT, SIDES

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class FlowPath:
    """A stream's mixed state at each cell face, from its inlet to its outlet, in SI units.

    ``position`` runs from 0 to 1 over all passes. It repeats at the ports, where only the pressure changes.
    """

    position: FloatArray
    temperature: FloatArray
    pressure: FloatArray
    enthalpy: FloatArray


@dataclass(frozen=True, eq=False)
class StreamProfile:
    """One stream beside each wall element, in SI units, indexed [wall, cell] as in `Profile`."""

    #: For each wall, the channel of `Channels` that lies on this side of it.
    channel: IntArray
    #: How far along the stream's whole flow path the element lies, from 0 to 1.
    path_position: FloatArray
    temperature: FloatArray
    pressure: FloatArray
    enthalpy: FloatArray
    #: NaN outside the two-phase region.
    quality: FloatArray
    #: With two phases, that of the whole flow as liquid; NaN if the rating needed no viscosity.
    reynolds: FloatArray
    #: The film's heat transfer coefficient α.
    coefficient: FloatArray
    #: Of the surface that the stream wets.
    surface_temperature: FloatArray
    path: FlowPath


@dataclass(frozen=True, eq=False)
class Channels:
    """The modelled channels, from the fixed frame on. At pass resolution each stands for several."""

    side: tuple[str, ...]
    #: From 1, in the order in which the stream runs through its passes.
    pass_number: IntArray
    upward: BoolArray
    count: FloatArray
    #: Through one real channel [kg/s].
    mass_flow: FloatArray
    #: At the cell faces, indexed [channel, face] from the bottom of the plate to its top [K].
    temperature: FloatArray


@dataclass(frozen=True, eq=False)
class Profile:
    """Area means over each wall element, in SI units, indexed [wall, cell].

    Walls are counted from the fixed frame: at channel resolution each is one plate, at pass resolution the
    plates where one hot pass faces one cold pass. Cells run from the bottom of the plate to its top.
    """

    #: The height of each cell's middle above the bottom of the plate [m].
    position: FloatArray
    area: FloatArray
    heat_flux: FloatArray
    #: In the middle of the plate.
    wall_temperature: FloatArray
    #: In the element [W/K], and the parts of it that are due to heat conduction and to friction.
    entropy_production: FloatArray
    conduction: FloatArray
    dissipation: FloatArray
    hot: StreamProfile
    cold: StreamProfile
    channels: Channels

    def to_frame(self) -> pd.DataFrame:
        """One row per wall element, with dotted column names."""
        import pandas as pd

        wall, _ = np.indices(self.area.shape)
        columns: dict[str, Any] = {"wall": wall, "position": np.broadcast_to(self.position, wall.shape)}
        for prefix, record in (("", self), ("hot.", self.hot), ("cold.", self.cold)):
            values = {prefix + field.name: getattr(record, field.name) for field in fields(record)}
            columns |= {name: value for name, value in values.items() if getattr(value, "ndim", 0) == 2}
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()})


@np.errstate(all="ignore")
def profile_of(local: CellResults) -> Profile:
    """The profile of a batch of one."""
    grid, segments, balances = local.grid, local.segments, local.balances
    lanes, states = grid.lanes, local.at.states[0]
    upward = lanes.upward[grid.walls.hot_lane, None]
    numbers = np.arange(grid.elements).reshape(-1, grid.cells)
    order = np.where(upward, numbers, numbers[:, ::-1])

    def total(values: FloatArray) -> FloatArray:
        return segments.total(values)[order]

    def mean(values: FloatArray) -> FloatArray:
        return total(segments.fraction * values)

    node_temperature = np.empty(grid.nodes)
    streams = []
    for side, stream in enumerate(local.physics.streams):
        own = grid.node_side == side
        node_temperature[own] = stream.table.temperature(states[own, PRESSURE], states[own, ENTHALPY])
        flow, joints = segments.sides[side], grid.joints[side]
        enthalpy, pressure = mean(local.middle[side, ENTHALPY]), mean(local.middle[side, PRESSURE])
        quality = np.full(order.shape, np.nan)
        if flow.film.wet is not None:
            bubble, dew = (line.reshape(order.shape) for line in stream.table.boundaries(pressure.ravel()))
            quality = np.where(
                (enthalpy >= bubble) & (enthalpy <= dew), (enthalpy - bubble) / (dew - bubble), np.nan
            )
        streams.append(
            StreamProfile(
                channel=joints.lane[:: grid.cells].copy(),
                path_position=0.5 * (grid.progress[joints.start] + grid.progress[joints.end])[order],
                temperature=mean(flow.mean_temperature),
                pressure=pressure,
                enthalpy=enthalpy,
                quality=quality,
                reynolds=mean(local.each.reynolds(side)),
                coefficient=mean(flow.film.coefficient),
                surface_temperature=mean(local.each.interface_temperatures[1 if side == HOT else -2]),
                path=_flow_path(local, side),
            )
        )
    plate = 1 + local.physics.wall_parts.index("plate")
    area = total(local.area)
    return Profile(
        position=(np.arange(grid.cells) + 0.5) * (balances.parameters.length / grid.cells),
        area=area,
        heat_flux=total(segments.heat) / area,
        wall_temperature=mean(
            0.5 * (local.each.interface_temperatures[plate] + local.each.interface_temperatures[plate + 1])
        ),
        entropy_production=total(local.each.production),
        conduction=total(local.each.conduction),
        dissipation=total(local.each.dissipation(HOT) + local.each.dissipation(COLD)),
        hot=streams[HOT],
        cold=streams[COLD],
        channels=Channels(
            side=tuple(SIDES[side] for side in lanes.side),
            pass_number=lanes.pass_index + 1,
            upward=lanes.upward.copy(),
            count=lanes.channels.copy(),
            mass_flow=balances.mass_flow[0, lanes.side] * balances.lane_share[0] / lanes.channels,
            temperature=node_temperature[np.where(lanes.upward[:, None], lanes.nodes, lanes.nodes[:, ::-1])],
        ),
    )


def _flow_path(local: CellResults, side: int) -> FlowPath:
    grid, states = local.grid, local.at.states[0]
    passes, lanes = grid.layout.passes[side], grid.lanes
    own = lanes.side == side
    mixed = np.zeros((passes, grid.cells + 1, 2))
    np.add.at(
        mixed, lanes.pass_index[own], local.balances.lane_share[0, own, None, None] * states[lanes.nodes[own]]
    )
    course = np.vstack([states[grid.inlet[side]], mixed.reshape(-1, 2), states[grid.outlet[side]]])
    inside = (np.arange(passes)[:, None] + np.arange(grid.cells + 1) / grid.cells) / passes
    pressure, enthalpy = course[:, PRESSURE].copy(), course[:, ENTHALPY].copy()
    temperature = local.physics.streams[side].table.temperature(pressure, enthalpy)
    return FlowPath(np.concatenate([[0.0], inside.ravel(), [1.0]]), temperature, pressure, enthalpy)
