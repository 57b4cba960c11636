"""The figures of one side: its ends, its speeds, its wall, its volume and its zones."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from media import State
from media.internal.tables import Saturation
from phx._model.axes import ENTHALPY, PRESSURE
from phx._model.limits import saturation_at
from phx._model.parameters import Parameters, SideParameters
from phx._results.cells import CellResults
from phx._results.segments import LIQUID, SUPERCRITICAL, TWO_PHASE, VAPOUR, ZONE_FIGURES, ZONES
from phx._shared.arrays import Column, FloatArray
from phx._shared.sides import HOT, SIDES

_ZONE_KEYS = [f"zones.{zone}.{figure}" for zone in ZONES for figure in ZONE_FIGURES]


class Lines(NamedTuple):
    """A side's saturation at its inlet and outlet pressures: the first fields of a `Saturation`."""

    gas_only: bool
    #: The highest pressure with two phases; NaN for a medium without.
    top_of_dome: float
    inlet: tuple[Column, ...]
    outlet: tuple[Column, ...]


#: Those fields.
_LINE_FIELDS = Saturation._fields.index("dew_temperature") + 1


def lines_at_ends(local: CellResults, side: int) -> Lines:
    stream = local.physics.streams[side]
    inlet = saturation_at(stream.table, local.balances.parameters.sides[side].pressure)[:_LINE_FIELDS]
    outlet = stream.table.saturation(local.leaving[side, PRESSURE])[:_LINE_FIELDS]
    return Lines(stream.laws.gas_only, stream.constants.top_of_dome, inlet, outlet)


def _inlet_phase(inlet: SideParameters, lines: Lines) -> Column:
    """An index into `ZONES`. A saturated liquid counts as liquid, and a saturated vapour as vapour."""
    bubble, dew, _, _ = lines.inlet
    phase: Any = np.where(inlet.enthalpy < 0.5 * (bubble + dew), LIQUID, VAPOUR)
    phase = np.where((inlet.quality > 0.0) & (inlet.quality < 1.0), TWO_PHASE, phase)
    phase = np.where(inlet.pressure >= lines.top_of_dome, SUPERCRITICAL, phase)
    return np.where(np.isnan(lines.top_of_dome), VAPOUR if lines.gas_only else LIQUID, phase)


def side_figures(
    given: Parameters,
    side: int,
    leaving: FloatArray,
    outlet: State,
    lines: Lines,
    passes: int,
    port_loss: Column,
    sums: Mapping[str, FloatArray],
    extremes: Mapping[str, FloatArray],
) -> dict[str, Column]:
    """``leaving`` is the solution's own state at the outlet, and ``outlet`` the medium's for it."""
    inlet, name, area = given.sides[side], SIDES[side], sums["area"]
    pressure_drop, one_phase = inlet.pressure - leaving[PRESSURE], np.isnan(outlet.x)
    superheat, subcooling = outlet.T - lines.outlet[-1], lines.outlet[-2] - outlet.T
    # As a compressor sees it: behind the evaporator, and ahead of the condenser.
    *_, bubble_point, dew_point = lines.inlet if side == HOT else lines.outlet
    mass_flux, lightest = inlet.mass_flow / given.flow_area(side), np.minimum(inlet.density, outlet.rho)
    diameter = given.duct(side, mass_flux).channel.hydraulic_diameter
    return {
        "inlet_temperature": inlet.temperature,
        "inlet_pressure": inlet.pressure,
        "inlet_enthalpy": inlet.enthalpy,
        "outlet_temperature": outlet.T,
        "outlet_pressure": leaving[PRESSURE],
        "outlet_enthalpy": leaving[ENTHALPY],
        "outlet_quality": outlet.x,
        "superheat": np.where(one_phase & (superheat >= 0.0), superheat, np.nan),
        "subcooling": np.where(one_phase & (subcooling >= 0.0), subcooling, np.nan),
        "pressure_drop": pressure_drop,
        "channel_pressure_drop": pressure_drop - port_loss,
        "port_pressure_drop": port_loss,
        "port_velocity": np.nan if given.port_area is None else inlet.mass_flow / given.port_area / lightest,
        "mechanical_power": sums[f"{name}.mechanical_power"],
        "coefficient": sums[f"{name}.coefficient"] / area,
        "mass": sums[f"{name}.mass"],
        **{key: sums.get(f"{name}.{key}", 0.0) for key in _ZONE_KEYS},
        "mass_flow": inlet.mass_flow,
        "inlet_quality": inlet.quality,
        "inlet_phase": _inlet_phase(inlet, lines),
        "saturation_temperature": dew_point,
        "bubble_temperature": bubble_point,
        "glide": np.maximum(dew_point - bubble_point, 0.0),
        "channel_velocity": mass_flux / lightest,
        "reynolds": sums[f"{name}.reynolds"] / area,
        "wall_shear_stress": sums[f"{name}.friction_gradient"] / area * diameter / 4.0,
        "min_wall_temperature": extremes[f"{name}.surface"],
        "max_wall_temperature": -extremes[f"-{name}.surface"],
        "volume": given.channel_volume(side) * inlet.channels * passes,
    }
