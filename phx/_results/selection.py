"""The figures of one side that a selection sheet has: its inlet, its speeds, its wall and its volume."""

from __future__ import annotations

from typing import Any

import numpy as np

from media import State
from phx._model.balances import HEAT_SIGN
from phx._model.elements import PRESSURE
from phx._results.cells import LIQUID, SUPERCRITICAL, TWO_PHASE, VAPOUR, ZONES, CellResults
from phx._shared.arrays import FloatArray, spread
from phx._shared.sides import HOT

_PHASES = np.array(list(ZONES), object)


def surface_temperatures(local: CellResults, side: int) -> FloatArray:
    """Of the surface that a stream touches: at the start, middle and end of each segment."""
    film = local.resistances[0 if side == HOT else -1] * local.segments.overall_coefficient
    return local.temperatures[side] + HEAT_SIGN[side] * film * local.differences


def reynolds_numbers(local: CellResults, side: int) -> FloatArray:
    """Per segment; with two phases that of the whole flow as liquid. NaN if no viscosity was needed."""
    film, reynolds = local.segments.sides[side].film, np.full(local.count, np.nan)
    if film.single_phase is not None:
        reynolds[slice(None) if film.dry is None else film.dry] = film.single_phase.reynolds
    if film.two_phase is not None:
        reynolds[film.wet] = film.two_phase.all_liquid_reynolds
    return reynolds


def _inlet_phase(local: CellResults, side: int) -> Any:
    """A key of `ZONES`. A saturated liquid counts as liquid, and a saturated vapour as vapour."""
    stream, inlet = local.physics.streams[side], local.balances.parameters.sides[side]
    if (pressures := stream.medium.saturation_pressure_range) is None:
        return _PHASES[VAPOUR if stream.medium._gas_only else LIQUID]
    pressure, quality = np.atleast_1d(inlet.pressure), inlet.quality
    bubble, dew = stream.table.boundaries(pressure)
    phase = np.where(inlet.enthalpy < 0.5 * (bubble + dew), LIQUID, VAPOUR)
    phase = np.where((quality > 0.0) & (quality < 1.0), TWO_PHASE, phase)
    return _PHASES[
        np.broadcast_to(np.where(pressure >= pressures[1], SUPERCRITICAL, phase), local.balances.size)
    ]


def selection_figures(local: CellResults, side: int, outlet: State, area: FloatArray) -> dict[str, Any]:
    given, layout = local.balances.parameters, local.physics.layout
    inlet, size = given.sides[side], local.balances.size
    # As a compressor sees it: behind the evaporator, and ahead of the condenser.
    level = inlet.pressure if side == HOT else local.at.states[:, local.grid.outlet[side], PRESSURE]
    mass_flux = inlet.mass_flow / given.flow_area(side)
    gradient = local.segments.sides[side].film.friction_gradient
    diameter = given.duct(side, mass_flux).channel.hydraulic_diameter
    surface = surface_temperatures(local, side)
    lines = local.physics.streams[side].table.saturation(spread(level, size))
    return {
        "mass_flow": inlet.mass_flow,
        "inlet_quality": inlet.quality,
        "inlet_phase": _inlet_phase(local, side),
        "saturation_temperature": lines.dew_temperature,
        "bubble_temperature": lines.bubble_temperature,
        "glide": np.maximum(lines.dew_temperature - lines.bubble_temperature, 0.0),
        "channel_velocity": mass_flux / np.minimum(inlet.density, outlet.rho),
        "reynolds": local.total(local.area * reynolds_numbers(local, side)) / area,
        "wall_shear_stress": local.total(local.area * gradient) / area * diameter / 4.0,
        "min_wall_temperature": local.least(surface.min(axis=0)),
        "max_wall_temperature": local.greatest(surface.max(axis=0)),
        "volume": given.channel_volume(side) * inlet.channels * layout.passes[side],
    }
