"""The derivatives of the balances, as Newton's method needs them."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from media.internal.tables import Properties
from phx._model.axes import ENTHALPY, PRESSURE
from phx._model.balances import HEAT_SIGN, Balances, Evaluation
from phx._model.elements import BALANCED, Exchange, evaluate
from phx._model.films import COEFFICIENT, FRICTION, PROPERTIES, SLOPE, single_phase_film
from phx._model.grid import Grid, Layout, build_grid
from phx._model.laws import Laws
from phx._model.passages import Elements
from phx._model.wiring import wiring_of
from phx._shared.arrays import BoolArray, Column, FloatArray, IntArray
from phx._shared.fused import fused
from phx._shared.sides import COLD, HOT
from phx._steady.assembly import place_elements
from phx._steady.linear import Pattern

#: The steps of a difference quotient, far above rounding: in J/kg, and as a share of the pressure.
_ENTHALPY_STEP, _PRESSURE_STEP = 1e-3, 1e-8


class Blocks:
    """The Jacobian's pattern on a grid, and the slice of its entries that each kind of derivative fills."""

    def __init__(self, grid: Grid) -> None:
        wiring, fed = wiring_of(grid), np.flatnonzero(grid.upstream != np.arange(grid.nodes))
        both = np.arange(2)[:, None]
        blocks = [
            (2 * wiring.outlets[:, None, None, None] + ENTHALPY, wiring.ends),
            (2 * wiring.outlets[:, None, None, None] + PRESSURE, wiring.ends),
            (np.arange(2 * grid.nodes), np.arange(2 * grid.nodes)),
            (2 * fed + both, 2 * grid.upstream[fed] + both),
            (2 * grid.lanes.exit + both, 2 * wiring.last + both),
            (2 * grid.ports.target + PRESSURE, 2 * grid.ports.source + both),
        ]
        pairs = [np.broadcast_arrays(*block) for block in blocks]
        rows, columns = (np.concatenate([pair[part].ravel() for pair in pairs]) for part in (0, 1))
        self.pattern = Pattern(rows, columns, 2 * grid.nodes)
        edges = np.cumsum([0, *(pair[0].size for pair in pairs)])
        self.energy, self.momentum, self.diagonal, self.feeds, self.mixing, self.ports = map(
            slice, edges[:-1], edges[1:]
        )
        #: The entries that are the same in any state, for lanes that share the flow evenly.
        self.constant = np.zeros(len(rows))
        self.constant[self.diagonal], self.constant[self.feeds] = 1.0, -1.0
        self.constant[self.mixing] = -np.tile(grid.lanes.share, 2)


@lru_cache(maxsize=64)
def blocks_of(grid: Grid) -> Blocks:
    return _blocks(
        grid.layout if grid.layout.every_channel else grid.layout._replace(channels=(1, 1)), grid.cells
    )


@lru_cache(maxsize=64)
def _blocks(layout: Layout, cells: int) -> Blocks:
    return Blocks(build_grid(layout, cells))


def jacobian(balances: Balances, at: Evaluation, numerical: BoolArray, near: BoolArray) -> FloatArray:
    """The residuals' derivatives, one row per exchanger, in the order of the pattern of `Blocks`.

    Elements count with their coefficients held fixed, which costs nothing and is nearly exact for a
    liquid. In the exchangers that are ``near`` their solution, the coefficients follow the enthalpies.
    The elements marked in ``numerical``, which is indexed [exchanger, element], are differentiated
    numerically.
    """
    segments, grid, wiring, physics = at.segments, balances.grid, balances.wiring, balances.physics
    hot, cold = segments.films
    moved = None
    if np.count_nonzero(near) and not (physics.upwind or physics.wall_viscosity):
        shift: Column = 1.0
        if np.count_nonzero(near) < len(near):
            wanted = near.repeat(grid.elements)
            shift = np.where(wanted if segments.owner is None else wanted[segments.owner], 1.0, np.nan)
        moved = np.empty((2, PROPERTIES.stop, segments.rows.shape[1]))
        for film in segments.films:
            film.stream.table.fill(film.pressure, film.enthalpy + shift, moved[film.side])
    laws, films = (hot.stream.laws, cold.stream.laws), (hot.local, cold.local, hot.values, cold.values)
    slopes = _slopes(*laws, hot.elements, segments.rows, *films, moved)
    if segments.first is not None:
        slopes = slopes.take(segments.first, axis=-1)

    blocks = blocks_of(grid)
    values = np.empty((balances.size, len(blocks.constant)))
    values[:, blocks.diagonal.start :] = blocks.constant[blocks.diagonal.start :]
    place_elements(
        slopes, np.arange(slopes.shape[1]), balances.node_flow, wiring.outlets, wiring.parts, values
    )
    differentiate(balances, at, numerical, values)
    if balances.parameters.port_area is not None:
        values[:, blocks.diagonal.start + 2 * grid.ports.target + PRESSURE] += at.port_slopes[:, PRESSURE]
        values[:, blocks.ports] = at.port_slopes.reshape(balances.size, -1)
    if wiring.mixes or balances.parameters.lane_share is not None:
        values[:, blocks.mixing] = -np.concatenate([balances.lane_share, at.pressure_weights], axis=1)
    return values


def differentiate(balances: Balances, at: Evaluation, marked: BoolArray, values: FloatArray) -> None:
    """Renew the Jacobian's entries for the elements that are marked, numerically."""
    if len(chosen := marked.ravel().nonzero()[0]):
        places = balances.node_flow, balances.wiring.outlets, balances.wiring.parts
        place_elements(_differences(balances, at, chosen), chosen, *places, values)


@fused
def _slopes(
    hot_laws: Laws,
    cold_laws: Laws,
    elements: Elements,
    rows: FloatArray,
    hot: FloatArray,
    cold: FloatArray,
    hot_film: FloatArray,
    cold_film: FloatArray,
    moved: FloatArray | None,
) -> list[Column]:
    """The derivatives of the heat, and then of each side's pressure drop, each by [side, quantity, end].

    ``moved`` holds both sides' properties 1 J/kg further on, or NaN where the films stay as they are.
    """
    exchange = Exchange._make(rows)
    heat: list[Column] = []
    drop: list[Column] = []
    for side, laws, local, film, weight in (
        (HOT, hot_laws, hot, hot_film, exchange.hot_weight),
        (COLD, cold_laws, cold, cold_film, exchange.cold_weight),
    ):
        through_film: Column = 0.0
        through_friction: Column = 0.0
        if moved is not None:
            duct = elements.sides[side].duct
            gradient, coefficient = single_phase_film(laws, duct, Properties._make(moved[side]))
            gain = exchange.overall_coefficient * (1.0 / film[COEFFICIENT] - 1.0 / coefficient)
            steeper, valid = gradient - film[FRICTION], np.isfinite(gain)
            through_film = np.where(valid, 0.5 * gain * exchange.heat, 0.0)
            through_friction = np.where(valid & np.isfinite(steeper), 0.5 * steeper * elements.length, 0.0)
        conductance = -HEAT_SIGN[side] * exchange.conductance
        for slope, both in ((film[SLOPE], through_film), (Properties._make(local[PROPERTIES]).dT_dp, 0.0)):
            heat += [conductance * slope * (1.0 - weight) + both, conductance * slope * weight + both]
        own, other = [through_friction, through_friction, 0.0, 0.0], [0.0] * 4
        drop += own + other if side == HOT else other + own
    return heat + drop


def _differences(balances: Balances, at: Evaluation, chosen: IntArray) -> FloatArray:
    """The rows of `_slopes` for some elements, by forward differences."""
    ends = at.ends.take(chosen, axis=-1)
    steps = np.full((8, len(chosen)), _ENTHALPY_STEP)
    steps.reshape(ends.shape)[:, PRESSURE] = -_PRESSURE_STEP * ends[:, PRESSURE]
    moved = ends.reshape(8, 1, -1).repeat(8, axis=1)
    moved.reshape(64, -1)[::9] += steps
    every = chosen[None].repeat(8, axis=0).ravel()
    guess = balances.overall_coefficients(at)[every]
    segments = evaluate(balances.physics, balances.packed.take(every), moved.reshape(2, 2, 2, -1), guess)
    totals = segments.total(segments.rows[BALANCED]).reshape(3, 8, -1)
    return ((totals - at.totals.take(chosen, axis=1)[:, None]) / steps).reshape(24, -1)
