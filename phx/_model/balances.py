"""The steady balances of mass, energy and momentum on a grid, for a batch of exchangers.

The unknowns are the enthalpy and the pressure of every node, in an array indexed [exchanger, node, quantity].
Each node is the outlet of a cell, a port or a header. Equation numbers are those of Thorade (2014).
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from media.internal.tables import Properties
from phx._model.axes import ENTHALPY, PRESSURE
from phx._model.elements import BALANCED, Segments, evaluate
from phx._model.grid import Grid
from phx._model.parameters import Parameters, Physics
from phx._model.passages import Elements, Passage
from phx._model.residuals import HEAT_SIGN as HEAT_SIGN
from phx._model.residuals import balance_nodes
from phx._model.wiring import wiring_of
from phx._shared.arrays import BoolArray, Column, FloatArray, IntArray, spread, take
from phx._shared.cached import cached_property
from phx._shared.fused import Packed, fused, pack
from phx._shared.sides import COLD, HOT

_NO_WORK = np.empty((0, 0))


def mass_balance(mass_flow: FloatArray, lane_share: FloatArray) -> FloatArray:
    """Ṁ_out = Ṁ_in (eq. 3.2 and 3.3), solved: every cell of a lane carries that lane's share of the flow."""
    return mass_flow * lane_share


@fused
def _port_loss(head: FloatArray, rows: FloatArray) -> tuple[FloatArray, ...]:
    """Δp = ζ G_port² / (2 ρ), for the ``head`` ζ G_port² / 2; and its derivatives by either node's state."""
    local = Properties._make(rows)
    loss = head / local.density
    return loss, -loss * local.drho_dh / local.density, -loss * 0.5 * local.drho_dp / local.density


@dataclass
class Evaluation:
    """The balances at one set of states."""

    states: FloatArray
    residual: FloatArray
    ends: FloatArray
    segments: Segments
    #: Per element: the heat, and each side's pressure drop.
    totals: FloatArray
    #: Per lane: its weight in the pressure of its pass's exit. Per port: its loss and that loss's
    #: derivatives.
    pressure_weights: FloatArray
    port_loss: FloatArray
    port_slopes: FloatArray

    @property
    def heat(self) -> FloatArray:
        return self.totals[0]

    @property
    def pressure_drops(self) -> FloatArray:
        return self.totals[1:]


class Balances:
    """The equations of a batch of exchangers that share their physics and their grid."""

    def __init__(self, physics: Physics, parameters: Parameters, grid: Grid) -> None:
        self.physics, self.parameters, self.grid = physics, parameters, grid
        self.size = size = parameters.size
        self.wiring = wiring = wiring_of(grid)
        self._ends = wiring.ends
        if size > 1:
            offset = 2 * grid.nodes * np.arange(size)[:, None]
            self._ends = (wiring.ends[..., None, :] + offset).reshape(2, 2, 2, -1)

        #: Indexed [exchanger, side], [exchanger, side, quantity] and [exchanger, lane].
        self.mass_flow = np.empty((size, 2))
        self.inlet_states = np.empty((size, 2, 2))
        for side, given in enumerate(parameters.sides):
            self.mass_flow[:, side] = given.mass_flow
            self.inlet_states[:, side, ENTHALPY] = given.enthalpy
            self.inlet_states[:, side, PRESSURE] = given.pressure
        shares = parameters.lane_share
        self.lane_share = grid.lanes.share[None].repeat(size, axis=0) if shares is None else shares

        #: Per side and element: the part of the cell that it takes, and the cell's mass flow.
        self.cell_part = [self.per_element(1.0, places.part) for places in wiring.places]
        self.cell_flow = [self._cell_flow(side) for side in (HOT, COLD)]
        if size == 1:
            # Plain numbers are quicker than arrays of one.
            fraction: Any = parameters.length_fraction.item()
            parameters = parameters._replace(length_fraction=fraction)
        length = parameters.flow_length / grid.cells
        area = parameters.plate_area(grid.cells, parameters.plates(grid.layout))
        self.elements = Elements(
            area=self.per_element(area, wiring.plate_share),
            length=self.per_element(length),
            resistance=self.per_element(sum(parameters.resistances)),
            sides=(self._passage(parameters, HOT, length), self._passage(parameters, COLD, length)),
        )

    @cached_property
    def packed(self) -> Packed[Elements]:
        return pack(self.elements)

    def per_element(self, per_exchanger: Column, per_place: Column = 1.0) -> Column:
        """The product of a value per exchanger and one per element of the grid, over all elements."""
        if isinstance(per_place, np.ndarray):
            if self.size == 1:
                return per_exchanger * per_place
            return np.outer(spread(per_exchanger, self.size), per_place).ravel()
        value = per_exchanger * per_place
        return value.repeat(self.grid.elements) if isinstance(value, np.ndarray) else value

    def _cell_flow(self, side: int) -> Column:
        lane, flow = self.grid.joints[side].lane, self.parameters.sides[side].mass_flow
        if self.parameters.lane_share is None:
            return self.per_element(flow, self.wiring.places[side].share)
        return self.per_element(flow) * self.lane_share[:, lane].ravel()

    def _passage(self, parameters: Parameters, side: int, length: Column) -> Passage:
        places, each = self.wiring.places[side], self.per_element
        cross_section = each(parameters.flow_area(side), places.share)
        volume = parameters.channel_volume(side) * (parameters.sides[side].channels / self.grid.cells)
        return Passage(
            duct=parameters.duct(
                side, self.cell_flow[side] / cross_section, each, self.physics.streams[side].constants
            ),
            mass_flow=self.cell_flow[side] * self.cell_part[side],
            volume=each(volume, places.share * places.part),
            sense=each(1.0, places.sense),
            rise=each(length, places.rise),
        )

    def select(self, index: IntArray | BoolArray) -> Balances:
        """The balances of some of the exchangers."""
        return Balances(self.physics, take(self.parameters, index), self.grid)

    def uniform_states(self) -> FloatArray:
        """Each side at its inlet state throughout."""
        return self.inlet_states.take(self.grid.node_side, axis=1)

    @cached_property
    def node_flow(self) -> FloatArray:
        """The mass flow through each node."""
        flow = self.mass_flow.take(self.grid.node_side, axis=1)
        if not self.wiring.mixes and self.parameters.lane_share is None:
            return flow
        cells = self.grid.lanes.nodes[:, 1:]
        flow[:, cells] = mass_balance(flow[:, cells], self.lane_share[:, :, None])
        return flow

    def ends_of(self, states: FloatArray) -> FloatArray:
        """The states at the ends of all elements, indexed [side, quantity, end, element]."""
        return states.take(self._ends)

    def evaluate(self, states: FloatArray, guess: FloatArray | None = None) -> Evaluation:
        """The residuals at these states. ``guess`` is an overall coefficient per element, to save time."""
        ends, wiring = self.ends_of(states), self.wiring
        segments = evaluate(self.physics, self.packed, ends, guess)
        totals, work = segments.total(segments.rows[BALANCED]), _NO_WORK
        heat, drops = totals[0], totals[1:]
        if self.physics.gravity or self.physics.acceleration:
            work = segments.total(np.array([flow.work for flow in segments.sides]))

        states = np.ascontiguousarray(states)
        residual, weights = np.empty(states.shape), self.lane_share
        nodes = wiring.feeder, self.node_flow, self.grid.node_side, wiring.beside
        balance_nodes(states, self.inlet_states, *nodes, heat, drops, work, residual)
        if wiring.mixes:
            leaving = states.take(wiring.last, axis=1)
            weights = self._pressure_weights(leaving)
            mixed = wiring.per_exit(leaving * np.stack([self.lane_share, weights], axis=-1))
            residual[:, wiring.exits] = states.take(wiring.exits, axis=1) - mixed
        port_loss, port_slopes = self._no_ports if self.parameters.port_area is None else self._ports(states)
        if self.parameters.port_area is not None:
            residual[:, self.grid.ports.target, PRESSURE] += port_loss
        return Evaluation(states, residual, ends, segments, totals, weights, port_loss, port_slopes)

    def _pressure_weights(self, leaving: FloatArray) -> FloatArray:
        """Lanes with a prescribed flow leave at unequal pressures. Their mean, weighted by volume flow over
        temperature, is the pressure that they can reach together without work or a change of entropy."""
        weights = self.lane_share.copy()
        for side, stream in enumerate(self.physics.streams):
            own = self.grid.lanes.side == side
            local = stream.table.properties(
                leaving[:, own, PRESSURE].ravel(), leaving[:, own, ENTHALPY].ravel()
            )
            weights[:, own] /= (local.density * local.temperature).reshape(self.size, -1)
        return weights / self.wiring.per_exit(weights)[:, self.wiring.exit_of_lane]

    @cached_property
    def _no_ports(self) -> tuple[FloatArray, FloatArray]:
        count = len(self.grid.ports.side)
        return np.zeros((self.size, count)), np.zeros((self.size, 2, count))

    @cached_property
    def _port_heads(self) -> FloatArray:
        """Indexed [port, exchanger]."""
        ports, given = self.grid.ports, self.parameters
        flux = self.mass_flow.T / np.asarray(given.port_area)
        head = given.length_fraction * given.port_loss_coefficient * flux**2
        return 0.5 * head[ports.side] * ports.weight[:, None]

    def _ports(self, states: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The losses, indexed [exchanger, port], and their derivatives, [exchanger, quantity, port]."""
        ports, by_node = self.grid.ports, states.T
        middle = 0.5 * (by_node.take(ports.source, axis=1) + by_node.take(ports.target, axis=1))
        rows = []
        for stream, own in zip(self.physics.streams, self.wiring.ports_of_side, strict=True):
            pressure = middle[PRESSURE, own].ravel()
            rows.append(np.empty((len(Properties._fields), len(pressure))))
            stream.table.fill(pressure, middle[ENTHALPY, own].ravel(), rows[-1])
        found = _port_loss(self._port_heads.ravel(), np.concatenate(rows, axis=1)).reshape(3, -1, self.size)
        return np.ascontiguousarray(found[0].T), np.ascontiguousarray(found[1:].transpose(2, 0, 1))

    def overall_coefficients(self, at: Evaluation) -> FloatArray:
        """The mean over each element."""
        return at.segments.total(at.segments.conductance) / self.elements.area
