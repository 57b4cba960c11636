"""The mass and enthalpy held in a two-phase cell, with slip between the phases."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from correlations import TwoPhaseFlow
from phx._model.films import two_phase_flow, two_phase_places
from phx._model.parameters import Duct, Stream
from phx._shared.arrays import FloatArray, take

Conversion = Callable[[Stream, Duct, FloatArray, FloatArray], FloatArray]

_ITERATIONS = 30
_TOLERANCE = 1e-12


def saturation_lines(stream: Stream, pressure: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """As `phase_boundary.LINES`. The density's corner on the bubble line fades toward the critical point."""
    line = stream.table.saturation(pressure)
    ratio = line.vapour_density / line.liquid_density
    growth = (1.0 / ratio - 1.0) / (line.dew_enthalpy - line.bubble_enthalpy) * (1.0 - ratio**2)
    return line.bubble_enthalpy, line.dew_enthalpy, growth


def conductivity(stream: Stream, pressure: FloatArray, enthalpy: FloatArray) -> FloatArray:
    """Of a fluid at rest. Two phases count by their shares of the volume."""
    local = stream.table.properties(pressure, enthalpy)
    result = local.conductivity.copy()
    if len(wet := np.flatnonzero(np.isnan(result))):
        line = stream.table.saturation(pressure[wet])
        void = (line.liquid_density - local.density[wet]) / (line.liquid_density - line.vapour_density)
        result[wet] = line.liquid_conductivity + void * (line.vapour_conductivity - line.liquid_conductivity)
    return result


def slips(stream: Stream) -> bool:
    """Whether vapour runs ahead of the liquid, so that a cell holds a lower quality than flows through it."""
    return stream.medium.saturation_pressure_range is not None and stream.void_fraction.name != "homogeneous"


def _held_quality(stream: Stream, flow: TwoPhaseFlow) -> FloatArray:
    void = stream.void_fraction(flow)
    return void / (void + (1.0 - void) * flow.density_ratio)


def held_enthalpy(stream: Stream, duct: Duct, pressure: FloatArray, flowing: FloatArray) -> FloatArray:
    """The enthalpy per mass of what the channel holds, for that of what flows."""
    held = flowing.copy()
    if len(wet := two_phase_places(stream, pressure, flowing)):
        flow = two_phase_flow(stream, take(duct, wet), pressure[wet], flowing[wet], by_lever=True)
        held[wet] += (_held_quality(stream, flow) - flow.quality) * flow.latent_heat
    return held


def flowing_enthalpy(stream: Stream, duct: Duct, pressure: FloatArray, held: FloatArray) -> FloatArray:
    """The inverse of `held_enthalpy`. The two qualities' odds differ by the slip, which varies slowly."""
    flowing = held.copy()
    if len(wet := two_phase_places(stream, pressure, held)):
        flow = two_phase_flow(stream, take(duct, wet), pressure[wet], held[wet], by_lever=True)
        target = quality = np.clip(flow.quality, 1e-9, 1.0 - 1e-9)
        for _ in range(_ITERATIONS):
            found = _held_quality(stream, replace(flow, quality=quality))
            if not np.abs(found - target).max() > _TOLERANCE:
                break
            odds = quality / (1.0 - quality) * (target / found) * ((1.0 - found) / (1.0 - target))
            quality = odds / (1.0 + odds)
        flowing[wet] += (quality - target) * flow.latent_heat
    return flowing
