"""The state of the fluid in each store, from its mass and its energy, and the other way round."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from media.internal.tables import Properties
from phx._model.axes import ENTHALPY, PRESSURE
from phx._model.limits import enthalpy_spans
from phx._model.parameters import Parameters, Physics
from phx._shared.arrays import FloatArray
from phx._shared.sides import COLD, HOT
from phx._transient import holdup
from phx._transient import phase_boundary as shape
from phx._transient.boundary import Boundary
from phx._transient.network import Network
from phx._transient.streams import Tanks, unpack

#: A steady energy balance keeps this part of its heat capacity, which defines it at zero flow too.
_TRACE = 1e-5
#: Energies count from so far [J/kg] below the lowest enthalpy, so that their relative errors are meaningful.
_ENTHALPY_MARGIN = 1e5
#: The rises at a phase boundary lag by the time in which the case's flow fills so many cells with liquid.
_LAG_CELLS = 8.0
#: The stores' enthalpies for those of the nodes are found by so many bisections, in at most so many rounds.
_BISECTIONS, _ROUNDS = 44, 30
_TEMPERATURE, _DENSITY = (Properties._fields.index(name) for name in ("temperature", "density"))
_NO_STEPS = np.empty((0, 0))


class Contents(NamedTuple):
    """Of the stores, counted through all rows."""

    #: The pressure and the mean enthalpy of what a store holds, and the enthalpy of what flows at its node.
    pressure: FloatArray
    held: FloatArray
    enthalpy: FloatArray
    temperature: FloatArray
    density: FloatArray
    #: As `phase_boundary` has them. Where no store is near saturation, the first two are None.
    lines: FloatArray | None = None
    profile: FloatArray | None = None
    steps: FloatArray = _NO_STEPS


class Stores:
    def __init__(
        self,
        physics: Physics,
        parameters: Parameters,
        network: Network,
        lane_flow: FloatArray,
        hold_energy: bool,
    ) -> None:
        self._physics, self._parameters, self._network = physics, parameters, network
        self._hold_energy, grid, sides = hold_energy, network.grid, parameters.sides
        lanes = grid.lanes
        cell_volume = np.concatenate([parameters.channel_volume(side) for side in (HOT, COLD)]) / grid.cells
        volume = network.size_in_cells * cell_volume[network.side]

        lowest = np.array([float(side.enthalpy) for side in sides])
        spans = np.nan_to_num(enthalpy_spans(physics, parameters)[0])
        lowest[HOT] -= spans[HOT]
        #: Per side: the enthalpy from which energies count.
        self.base_enthalpy = lowest - _ENTHALPY_MARGIN
        pressure = np.array([float(side.pressure) for side in sides])
        density = np.array([float(side.density) for side in sides])
        self.tanks = Tanks(
            node=network.node,
            volume=volume,
            base_enthalpy=self.base_enthalpy[network.side],
            base_pressure=pressure[network.side],
            token_mass=np.empty(0) if hold_energy else _TRACE * volume * density[network.side],
        )

        for side, stream in enumerate(physics.streams):
            if stream.medium.saturation_pressure_range is not None:
                density[side] = np.fmax(
                    density[side], stream.table.saturation(pressure[[side]]).liquid_density[0]
                )
        usual = spans / (grid.cells * np.array(grid.layout.passes)) + 1.0
        self._usual_rise, self._widest_rise = usual[lanes.side], usual.max()
        #: For each of the states `Network.rise`: its value far from saturation, and its time constant.
        self.usual_rises = self._usual_rise.repeat(shape.RISES)
        filled = (density * cell_volume)[lanes.side] * lanes.channels
        self.rise_lag = (_LAG_CELLS * filled / lane_flow).repeat(shape.RISES)
        self._slipping = [side for side, stream in enumerate(physics.streams) if holdup.slips(stream)]

    def internal_energy(self, vector: FloatArray) -> FloatArray:
        """Of each store, from the fluid's own reference state; zero with a steady energy balance."""
        held = vector[:, self._network.energy] + vector[:, self._network.mass] * self.tanks.base_enthalpy
        return self._hold_energy * (held - self.tanks.base_pressure * self.tanks.volume)

    def unpack(self, vector: FloatArray, inlets: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The states that `streams.unpack` gives: the nodes', and the stores'."""
        network, rows = self._network, len(vector)
        states, held = np.empty((rows, network.grid.nodes, 2)), np.empty((2, rows, len(network.node)))
        unpack(network.places, self.tanks, network.grid.node_side, inlets, vector, states, held)
        return states, held

    def contents(self, vector: FloatArray, boundary: Boundary, state: FloatArray) -> Contents:
        """For the stores' pressures and mean enthalpies, indexed [quantity, row, store]."""
        numbering, rises = self._network.numbering(len(vector)), vector[:, self._network.rise]
        pressure, held = state[PRESSURE].ravel(), state[ENTHALPY].ravel()
        temperature, density, lines = np.empty(len(held)), np.empty(len(held)), None
        margin = max(rises.max(), self._widest_rise)
        for stream, own in zip(self._physics.streams, numbering.of_side, strict=True):
            # As segments whose two ends are alike.
            ends = state.reshape(2, 1, -1).take(own, axis=-1).repeat(2, axis=1)
            own_pressure, local = ends[PRESSURE, 0], np.empty((len(Properties._fields), len(own)))
            stream.table.fill(own_pressure, ends[ENTHALPY, 0], local)
            ends[ENTHALPY] += margin
            temperature[own], density[own] = local[_TEMPERATURE], local[_DENSITY]
            if not stream.table.is_subcooled(ends):
                lines = np.full((shape.LINES, len(held)), np.nan) if lines is None else lines
                lines[:, own] = holdup.saturation_lines(stream, own_pressure)
        if lines is None:
            return Contents(pressure, held, held, temperature, density)
        profile = self._profile(held, lines, rises)
        enthalpy = self._with_slip(holdup.flowing_enthalpy, boundary, pressure, profile[shape.AT_NODE])
        steps = self._face_corners(boundary, profile, enthalpy)
        density *= profile[shape.DENSITY_FACTOR]
        return Contents(pressure, held, enthalpy, temperature, density, lines, profile, steps)

    def rise_rates(self, vector: FloatArray, contents: Contents, gathered: FloatArray) -> FloatArray:
        """Those of the states `Network.rise`, with what `exchange.wall_balance` has gathered."""
        seen = self.usual_rises
        if contents.lines is not None and contents.profile is not None:
            nodes, cells = contents.profile[shape.AT_NODE], self._network.grid.cells
            seen = np.empty((len(vector), len(self._usual_rise), shape.RISES))
            shape.fill_rises(nodes, contents.lines, gathered, cells, self._usual_rise, seen)
            seen = seen.reshape(len(vector), -1)
        return (seen - vector[:, self._network.rise]) / self.rise_lag

    def fill(self, vector: FloatArray, boundary: Boundary, nodes: FloatArray) -> None:
        """Set the masses and energies of one row for the states of the nodes, indexed [store, quantity]."""
        network, tanks, rises = self._network, self.tanks, vector[:, self._network.rise]
        state = nodes.T[:, None].copy()
        now = self.contents(vector, boundary, state)
        # Two sides that both change phase shift each other's nodes.
        for _ in range(_ROUNDS):
            if now.lines is None or now.profile is None:
                break
            wanted = nodes[:, ENTHALPY].copy()
            self._face_corners(boundary, -now.profile, wanted)
            held = wanted = self._with_slip(holdup.held_enthalpy, boundary, now.pressure, wanted)
            for width in rises.max() * 0.5 ** np.arange(_BISECTIONS):
                held = held + width * np.sign(wanted - self._profile(held, now.lines, rises)[shape.AT_NODE])
            moved, state[ENTHALPY] = np.abs(held - now.held).max(), held
            now = self.contents(vector, boundary, state)
            if not moved > 1e-6:
                break
        vector[:, network.mass] = mass = tanks.volume * now.density
        if self._hold_energy:
            flow_work = (now.pressure - tanks.base_pressure) * tanks.volume
            vector[:, network.energy] = mass * (now.held - tanks.base_enthalpy) - flow_work
        else:
            vector[:, network.energy] = tanks.token_mass * (now.held - tanks.base_enthalpy)

    def _profile(self, held: FloatArray, lines: FloatArray, rises: FloatArray) -> FloatArray:
        profile, lanes = np.empty((shape.PROFILE, len(held))), self._network.numbering(len(rises)).lane
        # The integrator may try any value.
        positive = np.maximum(rises, 1e-3 * self.usual_rises).reshape(-1, shape.RISES)
        shape.fill_profile(held, lines, positive, lanes, profile)
        return profile

    def _face_corners(self, boundary: Boundary, profile: FloatArray, enthalpy: FloatArray) -> FloatArray:
        numbering, corners = self._network.numbering(boundary.balances.size), profile[shape.CORNER]
        # With slip, the corner of what a store holds says nothing about that of the heat flux.
        for side in self._slipping:
            corners[numbering.of_side[side]] = 0.0
        steps = np.empty(numbering.heated.shape)
        # A node between two walls is left alone, or each element would depend on twice as many lanes.
        shifted = enthalpy[:0] if self._physics.shared_cells else enthalpy
        shape.face_corners(boundary.cells, numbering.ends, corners, shifted, steps)
        return steps

    def _with_slip(
        self, convert: holdup.Conversion, boundary: Boundary, pressure: FloatArray, enthalpy: FloatArray
    ) -> FloatArray:
        network, given, converted = self._network, self._parameters, enthalpy.copy()
        for side in self._slipping:
            own = network.numbering(boundary.balances.size).of_side[side]
            section = given.cross_section(side) * network.grid.layout.channels[side]
            flux = (boundary.balances.mass_flow[:, side] / section).repeat(len(network.of_side[side]))
            stream = self._physics.streams[side]
            duct = given.duct(side, flux)
            converted[own] = convert(stream, duct, pressure[own], enthalpy[own])
        return converted
