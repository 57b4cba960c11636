"""A solution's results: in each segment, and summed or searched over each exchanger."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from media.internal.tables import PropertyTable
from phx._model.axes import END, ENTHALPY, PRESSURE, START
from phx._model.balances import Balances, Evaluation
from phx._model.films import slip_density
from phx._model.means import GAUSS_POINTS, GAUSS_WEIGHTS
from phx._model.parameters import Parameters
from phx._results.segments import SegmentResults, SideTerms, Terms, candidates, summands
from phx._shared.arrays import Column, FloatArray, any_outside, spread, take
from phx._shared.cached import cached_property
from phx._shared.fused import Packed, Rows, pack
from phx._shared.sides import COLD, HOT, SIDES

#: The places beside the wall where entropy is produced, in words.
FLOW_PLACES = {
    f"{side}_{place}": f"{side.title()} {text}"
    for place, text in (("friction", "channel friction"), ("ports", "ports"), ("headers", "header mixing"))
    for side in SIDES
} | {"stirred_cells": "Mixing within cells"}


def mixing_entropy(
    table: PropertyTable, pressure: FloatArray, start: FloatArray, end: FloatArray
) -> FloatArray:
    """Per kilogram that enters a stirred volume of enthalpy ``end``: the integral of (1/T − 1/T_end) dh."""
    low, high = np.minimum(start, end), np.maximum(start, end)
    kinks = [np.fmin(np.fmax(line, low), high) for line in table.boundaries(pressure)]
    final, total = table.temperature(pressure, end), np.zeros(len(end))
    for first, last in pairwise([low, *kinks, high]):
        if (last > first).any():
            path = first + (0.5 + GAUSS_POINTS[:, None]) * (last - first)
            along = table.temperature(np.tile(pressure, len(path)), path.ravel()).reshape(path.shape)
            total += (last - first) * (GAUSS_WEIGHTS[:, None] * np.abs(1.0 / along - 1.0 / final)).sum(axis=0)
    return total


def _levelling_entropy(table: PropertyTable, leaving: FloatArray, mixed: FloatArray) -> FloatArray:
    """Per kilogram that comes to the ``mixed`` pressure: the integral of dp / (ρ T), less its first order,
    which the lanes of a pass cancel among themselves. It counts where their pressures lie far apart."""
    change = leaving[:, PRESSURE] - mixed
    pressure = leaving[:, PRESSURE] - np.append(0.0, 0.5 + GAUSS_POINTS)[:, None] * change
    local = table.properties(pressure.ravel(), np.tile(leaving[:, ENTHALPY], len(pressure)))
    rates = 1.0 / (local.density * local.temperature).reshape(pressure.shape)
    return np.abs(change * (GAUSS_WEIGHTS[:, None] * (rates[1:] - rates[0])).sum(axis=0))


class CellResults:
    """Temperatures, resistances and entropy production. Arrays have one entry per segment unless stated."""

    def __init__(self, balances: Balances, at: Evaluation) -> None:
        self.balances, self.at = balances, at
        self.physics, self.grid, self.segments = balances.physics, balances.grid, at.segments
        self.count = at.segments.rows.shape[1]
        self.element = np.arange(self.count) if at.segments.owner is None else at.segments.owner
        self.exchanger = self.element // self.grid.elements
        self._first = self.exchanger.searchsorted(np.arange(balances.size))

    @cached_property
    def parameters(self) -> Packed[Parameters]:
        return pack(self.balances.parameters._replace(lane_share=None))

    @cached_property
    def leaving(self) -> FloatArray:
        """The states at the outlets, indexed [side, quantity, exchanger]."""
        return self.at.states.take(self.grid.outlet, axis=1).transpose(1, 2, 0).copy()

    @cached_property
    def area(self) -> FloatArray:
        return spread(self.segments.fraction * self.segments.elements.area, self.count)

    @cached_property
    def middle(self) -> FloatArray:
        return 0.5 * (self.segments.ends[:, :, START] + self.segments.ends[:, :, END])

    @cached_property
    def each(self) -> SegmentResults:
        terms, elements, *rest = self._arguments
        return SegmentResults(terms.record, elements.record, *rest)

    @cached_property
    def sums(self) -> Rows:
        """The `summands`, per exchanger."""
        rows = summands(*self._arguments)
        return Rows(rows.names, self.total(rows.array))

    @cached_property
    def candidates(self) -> Rows:
        return candidates(*self._arguments)

    @cached_property
    def extremes(self) -> Rows:
        """The least of the `candidates`, per exchanger."""
        return Rows(self.candidates.names, self.least(self.candidates.array))

    @cached_property
    def _arguments(self) -> tuple[Any, ...]:
        physics, (hot, cold) = self.physics, self.segments.films
        terms = Terms(
            physics.upwind,
            physics.shared_cells,
            self.segments.fraction,
            take(self.balances.parameters.resistances, self.exchanger),
            self._cell_mixing()[self.element] if physics.upwind else 0.0,
            (self._side_terms(HOT), self._side_terms(COLD)),
        )
        phases = (film.phases if film.may_be_wet else None for film in (hot, cold))
        return (
            pack(terms),
            hot.elements,
            self.segments.rows,
            hot.local,
            cold.local,
            hot.values,
            cold.values,
            *phases,
        )

    def _side_terms(self, side: int) -> SideTerms:
        flow, held, throttled = self.segments.sides[side], None, None
        stream, laws = flow.film.stream, flow.film.stream.laws
        if flow.film.wet is not None:
            start, end = self.segments.ends[side, ENTHALPY]
            held = slip_density(flow.film, end - start)
        if self.physics.upwind:
            # A stirred cell throttles the stream as it arrives, and then mixes it in.
            _, arriving = self._cell_ends(side)
            local = stream.table.properties(self.middle[side, PRESSURE], arriving[self.element])
            throttled = local.density * local.temperature
        has_viscosity = laws.has_film or laws.has_friction
        return SideTerms(
            laws.gas_only,
            stream.constants.top_of_dome,
            has_viscosity,
            flow.pressure_loss,
            flow.work,
            held,
            throttled,
        )

    def total(self, values: Column) -> FloatArray:
        """Sum over each exchanger."""
        return np.add.reduceat(values, self._first, axis=-1)

    def least(self, values: FloatArray) -> FloatArray:
        return np.fmin.reduceat(values, self._first, axis=-1)

    def greatest(self, values: FloatArray) -> FloatArray:
        return np.fmax.reduceat(values, self._first, axis=-1)

    def _cell_ends(self, side: int) -> tuple[FloatArray, FloatArray]:
        """Per element: the state with which the stream leaves, and the enthalpy with which it arrives."""
        forward = self.balances.elements.sides[side].sense > 0.0
        start, end = self.at.ends[side, :, START], self.at.ends[side, :, END]
        return np.where(forward, end, start), np.where(forward, start[ENTHALPY], end[ENTHALPY])

    def _cell_mixing(self) -> FloatArray:
        """Per element: the production that the upwind scheme's stirred cells add."""
        total = np.zeros(len(self.at.heat))
        for side, stream in enumerate(self.physics.streams):
            leaving, arriving = self._cell_ends(side)
            specific = mixing_entropy(stream.table, leaving[PRESSURE], arriving, leaving[ENTHALPY])
            total += self.balances.elements.sides[side].mass_flow * specific
        return total

    def header_mixing(self, side: int) -> Column:
        """Per exchanger, like the next: the entropy produced where lanes join."""
        lanes, balances = self.grid.lanes, self.balances
        if not balances.wiring.mixes:
            return 0.0
        own = lanes.side == side
        leaving, mixed = self.at.states[:, lanes.nodes[own, -1]], self.at.states[:, lanes.exit[own]]
        specific = mixing_entropy(
            self.physics.streams[side].table,
            mixed[..., PRESSURE].ravel(),
            leaving[..., ENTHALPY].ravel(),
            mixed[..., ENTHALPY].ravel(),
        )
        if self.physics.shared_cells:
            specific += _levelling_entropy(
                self.physics.streams[side].table, leaving.reshape(-1, 2), mixed[..., PRESSURE].ravel()
            )
        shares = balances.lane_share[:, own]
        return balances.mass_flow[:, side] * (shares * specific.reshape(shares.shape)).sum(axis=1)

    def port_dissipation(self, side: int) -> Column:
        ports, balances = self.grid.ports, self.balances
        if balances.parameters.port_area is None:
            return 0.0
        own = ports.side == side
        source, loss = self.at.states[:, ports.source[own]], self.at.port_loss[:, own]
        pressure = source[..., PRESSURE] - (0.5 + GAUSS_POINTS[:, None, None]) * loss
        enthalpy = np.broadcast_to(source[..., ENTHALPY], pressure.shape).flatten()
        local = self.physics.streams[side].table.properties(pressure.ravel(), enthalpy)
        weighted = GAUSS_WEIGHTS[:, None, None] / (local.density * local.temperature).reshape(pressure.shape)
        specific = loss * weighted.sum(axis=0)
        return balances.mass_flow[:, side] * specific.sum(axis=1)

    def overshoot(self) -> Column:
        """Per exchanger: by how much [K] the streams' temperatures cross inside a cell without a cause.

        Between two streams alone, only a change of pressure can turn the temperature difference round.
        """
        if self.physics.shared_cells or not any_outside(self.extremes["difference"], 0.0, np.inf):
            return 0.0
        differences = self.each.differences
        crossing = np.minimum(differences.max(axis=0), -differences.min(axis=0))
        for side, flow in enumerate(self.segments.sides):
            start, end = self.at.ends[side, PRESSURE][:, self.element]
            local = flow.film.properties
            work = np.abs(self.segments.total(spread(flow.work, self.count)))[self.element] * local.dT_dh
            shift = np.abs(local.dT_dp * (end - start)) + work
            # A neighbouring segment of the same cell may be the one whose temperature follows the pressure.
            crossing -= 2.0 * self.segments.total(shift)[self.element]
        return np.maximum(self.greatest(crossing), 0.0)
