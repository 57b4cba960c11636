"""The transient balances of mass, energy and momentum, and that of the wall.

Mass and internal energy are the states, and what leaves one store enters the next, so both are conserved to
rounding whatever the integrator's error. Heat and friction come from the steady `Balances`, at the inlets'
present flows. Equation numbers are those of Thorade (2014).
"""

from __future__ import annotations

from copy import copy
from typing import NamedTuple

import numpy as np

from phx._case.transient import Transient
from phx._model.axes import PRESSURE
from phx._model.balances import Evaluation
from phx._model.elements import HEAT, Exchange, Segments
from phx._model.films import COEFFICIENT, SLOPE
from phx._model.grid import Grid
from phx._model.parameters import Parameters, Physics
from phx._shared.arrays import Column, FloatArray
from phx._shared.sides import COLD, HOT
from phx._steady.manifold import shares_from_ports
from phx._transient import holdup
from phx._transient.boundary import Boundaries, Boundary, Feeds
from phx._transient.exchange import GATHERED, STAGNANT_NUSSELT, Contact, Rows, fill_contact, wall_balance
from phx._transient.fronts import small_imbalance
from phx._transient.network import network_of
from phx._transient.stores import Contents, Stores
from phx._transient.streams import STIFFNESS, Piping, fill_nodes, transport
from phx._transient.wall import Chain

#: The time [s] in which a change of pressure drop passes through all cells of a pass, and in which the
#: channels' shares of the flow follow it.
_PRESSURE_TIME = 1e-3
#: After a jump, pressures and shares are settled in at most so many passes, to this share of their values.
_PRESSURE_PASSES, _SETTLED = 8, 1e-5
_ROWS = [
    Rows(HEAT, Exchange._fields.index("conductance"), Exchange._fields.index(weight), COEFFICIENT, SLOPE)
    for weight in ("hot_weight", "cold_weight")
]
_NOWHERE, _NO_VALUES, _NO_LIFT = np.empty(0, np.intp), np.empty(0), np.empty((0, 0, 0))


class Instant(NamedTuple):
    """The exchanger at one instant, or at one for each row."""

    boundary: Boundary
    at: Evaluation
    contents: Contents
    #: Both sides' `Contact`, as one array.
    contact_rows: FloatArray
    #: The wall's temperatures and heat flows, indexed [slice or link, element of any row].
    slices: FloatArray
    heat: FloatArray
    #: The mass flow that counts in the energy balance, indexed [row, lane, face].
    carrier: FloatArray
    rates: FloatArray

    @property
    def contacts(self) -> list[Contact]:
        return [Contact._make(rows) for rows in self.contact_rows]


class Dynamics:
    """One exchanger's differential equations. Methods take states indexed [row, place in `Network`]."""

    def __init__(
        self, physics: Physics, parameters: Parameters, grid: Grid, chain: Chain, settings: Transient
    ) -> None:
        self.physics, self.parameters, self.grid, self.chain = physics, parameters, grid, chain
        self.stores_energy = settings.energy == "dynamic"
        self.has_inertia = settings.momentum == "dynamic"
        self.network = network = network_of(grid, chain.slices, physics.upwind, physics.manifold is not None)
        self.boundary = Boundaries(physics, parameters, network, self.has_inertia)
        self.design_flow, lanes = self.boundary.design_flow, grid.lanes
        self._lane_flow = lane_flow = self.boundary.share * self.design_flow[lanes.side]
        self.stores = Stores(physics, parameters, network, lane_flow, self.stores_energy)

        store_flow = np.append(
            np.repeat(lane_flow, grid.cells), lane_flow[network.turning] @ network.into_header
        )
        header_before, header_after = np.full((2, len(lanes.side)), -1)
        header_before[network.fed] = network.cell_count + network.header_before
        header_after[network.turning] = network.cell_count + network.header_after
        sharpens = self.stores_energy and not physics.upwind
        self._piping = Piping(
            side=lanes.side,
            nodes=np.ascontiguousarray(lanes.nodes),
            exit=lanes.exit,
            header_before=header_before,
            header_after=header_after,
            small_imbalance=small_imbalance(0.0) * lane_flow if sharpens else _NO_VALUES,
            stiffness=STIFFNESS * store_flow * (settings.mass == "dynamic"),
            outlets=np.column_stack([grid.outlet, grid.upstream[grid.outlet]]),
        )
        area = parameters.plate_area(grid.cells) * np.repeat(grid.walls.plates, grid.cells)
        #: Indexed [slice, element].
        self.wall_capacity = chain.capacities[:, None] * area
        self._same_pass = (lanes.exit[:, None] == lanes.exit).astype(float)
        self._guess: FloatArray | None = None
        #: At the state that was evaluated last with ``remember``.
        self.has_two_phases = False

    def pack(
        self, states: FloatArray, slices: Column, feeds: Feeds, rises: Column | None = None
    ) -> FloatArray:
        """The state vector for these states of the nodes, indexed [node, quantity], and of the wall."""
        network, boundary = self.network, self.boundary(feeds, 1)
        vector = np.zeros((1, network.size))
        vector[:, network.drop] = self.inlet_pressures(feeds) - states[:, PRESSURE]
        vector[:, network.wall] = np.ravel(slices)
        vector[:, network.rise] = self.stores.usual_rises if rises is None else rises
        if self.physics.manifold:
            vector[:, network.share] = self.boundary.share
        self.stores.fill(vector, boundary, states[network.node])
        return vector[0]

    def inlet_pressures(self, feeds: Feeds) -> FloatArray:
        """For each node, that of its side."""
        return np.array([feed.pressure for feed in feeds])[self.grid.node_side]

    def with_settled_pressures(self, vector: FloatArray, feeds: Feeds) -> tuple[FloatArray, FloatArray]:
        """The state with the pressure drops and shares that friction gives at once, and its rates."""
        network, vector = self.network, vector.copy()
        rates = self.evaluate(vector[None], feeds).rates
        for _ in range(_PRESSURE_PASSES):
            change = network.along_paths(rates[:, network.drop])[0] * (_PRESSURE_TIME / self.grid.cells)
            shift = rates[0, network.share] * _PRESSURE_TIME
            left = self.inlet_pressures(feeds) - vector[network.drop]
            relative = np.concatenate([change / left, shift / vector[network.share]])
            if not (change < 0.5 * left).all() or not np.abs(relative).max() > _SETTLED:
                break
            vector[network.drop] += change
            vector[network.share] += shift
            rates = self.evaluate(vector[None], feeds).rates
        return vector, rates[0]

    def fit_limiter(self, vector: FloatArray, feeds: Feeds) -> None:
        """Limit fronts only as far as they would reach the outlets from this state."""
        now = self.evaluate(vector[None], feeds, remember=True)
        segments, area = now.at.segments, now.boundary.balances.elements.area
        ntu = np.zeros(2)
        for side, link in ((HOT, 0), (COLD, -1)):
            conductance = segments.total(segments.conductance)
            if self.chain.slices:
                conductance = 1.0 / (1.0 / now.contacts[side].film + self.chain.resistances[link] / area)
            slope = segments.total(segments.fraction * segments.sides[side].slope)
            ntu[side] = conductance @ slope / self.design_flow[side]
        small = np.take(small_imbalance(ntu), self.grid.lanes.side) * self._lane_flow
        if len(self._piping.small_imbalance):
            self._piping = self._piping._replace(small_imbalance=small)

    def evaluate(self, vector: FloatArray, feeds: Feeds, remember: bool = False) -> Instant:
        """``remember`` keeps the first row's coefficients, from which later evaluations start."""
        network, chain, stores, rows = self.network, self.chain, self.stores, len(vector)
        shares = None
        if self.physics.manifold:
            shares = vector[:, network.share] / (vector[:, network.share] @ self._same_pass)
        boundary = self.boundary(feeds, rows, shares)
        balances, cells = boundary.balances, boundary.cells
        states, held = stores.unpack(vector, balances.inlet_states)
        contents = stores.contents(vector, boundary, held)
        fill_nodes(self._piping, balances.lane_share, contents.enthalpy.reshape(rows, -1), states)

        at = balances.evaluate(states, None if self._guess is None else self._guess.repeat(rows, 0).ravel())
        if remember:
            self._remember(boundary, at)
        contacts, rates = self._contacts(boundary, at.segments, contents), np.zeros(vector.shape)
        slices, heat = (
            np.empty((chain.slices, len(cells.area))),
            np.empty((chain.slices + 1, len(cells.area))),
        )
        gathered = np.zeros((GATHERED, len(contents.held)))
        wall = chain.resistances, chain.capacities, cells, contacts, contents.steps
        wall_balance(*wall, network.wall.start, vector, rates, slices, heat, gathered)

        imbalance, lift = self.momentum_balance(boundary, at, contents.density)
        rates[:, network.drop] = imbalance * (self.grid.cells / _PRESSURE_TIME)
        carrier = np.empty((rows, *self._piping.nodes.shape))
        fixed = network.places, stores.tanks, self._piping
        entering = balances.inlet_states, boundary.mass_flow, balances.lane_share
        transport(*fixed, *entering, vector, states, contents.density, gathered, lift, carrier, rates)
        rates[:, network.rise] = stores.rise_rates(vector, contents, gathered)
        if self.physics.manifold:
            rates[:, network.share] = (self._shares(boundary, at) - vector[:, network.share]) / _PRESSURE_TIME
        return Instant(boundary, at, contents, contacts, slices, heat, carrier, rates)

    def _contacts(self, boundary: Boundary, segments: Segments, contents: Contents) -> FloatArray:
        cells, owner, fractions = boundary.cells, _NOWHERE, _NO_VALUES
        if segments.owner is not None:
            owner, fractions = segments.owner, np.asarray(segments.fraction)
        contacts = np.zeros((2, len(Contact._fields), len(cells.area)))
        for side, film in enumerate(segments.films):
            at_rest = _NO_VALUES
            if boundary.stops[side] and self.parameters.overall_coefficient is None:
                own, depth = cells.store[side], self.parameters.sides[side].depth
                conductivity = holdup.conductivity(film.stream, contents.pressure[own], contents.held[own])
                at_rest = STAGNANT_NUSSELT / (2.0 * depth) * conductivity
            fill_contact(
                side,
                _ROWS[side],
                owner,
                fractions,
                segments.rows,
                film.values,
                film.temperature,
                _NOWHERE if film.wet is None else film.wet,
                cells,
                contents.temperature,
                at_rest,
                self.chain.resistances,
                contacts,
            )
        return contacts

    def _remember(self, boundary: Boundary, at: Evaluation) -> None:
        self.has_two_phases = (
            at.segments.films[HOT].wet is not None or at.segments.films[COLD].wet is not None
        )
        if self.has_two_phases:
            coefficients = boundary.balances.overall_coefficients(at)[None, : self.grid.elements]
            self._guess = coefficients if np.isfinite(coefficients.sum()) else None

    def momentum_balance(
        self, boundary: Boundary, at: Evaluation, density: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Residual of dI/dt = ΣF per flow area [Pa] (eq. 3.10), and each cell's mechanical work [J/kg]."""
        imbalance, lift, ports = at.residual[..., PRESSURE], _NO_LIFT, self.grid.ports
        if self.physics.gravity or self.physics.acceleration:
            parts = zip(boundary.balances.cell_part, at.segments.sides, strict=True)
            lift = self.network.per_cell(*(part * at.segments.total(flow.work) for part, flow in parts))
        if any(boundary.stops):
            imbalance[:, ports.target] -= (1.0 - boundary.pace[:, ports.side] ** 2) * at.port_loss
        if boundary.inertia is not None:
            imbalance[:, self.grid.lanes.nodes[:, 1:]] += boundary.inertia
            density = self.network.by_lane(density.reshape(len(imbalance), -1))
            lift = boundary.inertia / density + (lift if len(lift) else 0.0)
        return imbalance, lift

    @staticmethod
    def _shares(boundary: Boundary, at: Evaluation) -> FloatArray:
        """Those toward which the ports push the lanes. Below a creeping flow they remain that flow's."""
        balances = copy(boundary.balances)
        # The channels' friction was scaled by the pace, and the ports' heads go with the square of the flow.
        balances.mass_flow = balances.mass_flow * np.sqrt(boundary.pace)
        return shares_from_ports(balances, at)
