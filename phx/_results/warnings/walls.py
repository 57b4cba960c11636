"""What happens at the wall before it does in the stream: ice, bubbles, dew, and a change of viscosity."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

import numpy as np

from media import State
from phx._model.balances import HEAT_SIGN
from phx._model.fluid_ends import boiling_points, freezes, lowest_temperature
from phx._model.limits import saturation_at
from phx._model.wall_viscosity import wall_viscosity_factor
from phx._results.cells import CellResults
from phx._results.segments import LIQUID, TWO_PHASE, VAPOUR
from phx._results.warnings.finding import NOTABLE_SHARE, Finding
from phx._shared.arrays import BoolArray, Column, FloatArray, any_outside
from phx._shared.fused import fused
from phx._shared.sides import COLD, HOT, SIDES

#: Limits of our own [K] for a wall beyond saturation. Dew forms at once, and bubbles need some superheat.
#: Where the stream boils further on anyway, an earlier start matters less.
_BELOW_DEW_POINT, _ABOVE_BOILING, _IN_AN_EVAPORATOR = 2.0, 5.0, 10.0
#: The change of a liquid's α by the wall's viscosity that may be left out.
_VISCOSITY_EFFECT = 0.05
#: The viscosity's slope at the wall is taken to be at most this multiple of its mean slope in the stream,
#: which is known if the stream's temperature changes by more than the second number [K].
_STEEPER, _LEAST_SPAN = 2.0, 0.5


def wall_findings(local: CellResults, side: int, outlet: State) -> Iterator[Finding]:
    if side == HOT:
        yield from _freezing(local)
    if local.balances.parameters.overall_coefficient is None:
        yield from _beyond_saturation(local, side, outlet)
        if not local.physics.wall_viscosity:
            yield from _viscosity(local, side)


def _freezing(local: CellResults) -> Iterator[Finding]:
    """Ice grows from the coldest spot, however small that is."""
    medium, pressure = local.physics.streams[HOT].medium, local.balances.parameters.sides[HOT].pressure
    limit = lowest_temperature(medium, pressure)
    surface = local.extremes["hot.surface"]
    if not np.count_nonzero(below := surface < limit):
        return
    advice = "Raise cold.temperature or the hot flow."
    if cold := medium._cold_limit:
        sentence = f"the wall falls to {{value}}, and at {{limit}} {{model}} would {cold.event}."
        hint = f"The stream stays above that, but its edge does not. {cold.remark}. {advice}"
    elif freezes(medium, float(np.max(pressure))):
        sentence = "the wall falls to {value}, and {model} freezes at {limit}."
        hint = f"The stream stays above that, but may freeze on the plates, which is left out. {advice}"
    else:
        sentence = "the wall falls to {value}, and the model of {model} ends at {limit}."
        hint = f"Compare the wall with the fluid's freezing point. {advice}"
    yield Finding(
        SIDES[HOT],
        medium.name,
        "wall temperature",
        np.where(below, surface, np.nan),
        math.nan,
        float(np.max(limit)),
        math.inf,
        "temperature",
        hint,
        "wall",
        "cold.temperature",
        sentence,
    )


def _beyond_saturation(local: CellResults, side: int, outlet: State) -> Iterator[Finding]:
    """Where vapour would condense on the wall, or liquid boil on it, and the film is that of one phase."""
    stream = local.physics.streams[side]
    pressure, has_two_phases = local.segments.films[side].pressure, stream.medium.saturation_pressure_range
    if side == HOT:
        if not has_two_phases or local.physics.wet_wall:
            return
        line = stream.table.saturation(pressure).dew_temperature
    elif stream.medium._gas_only or not _may_boil(local, outlet):
        return
    elif has_two_phases:
        line = stream.table.saturation(pressure).bubble_temperature
    else:
        line = boiling_points(stream.medium, pressure)
    beyond = HEAT_SIGN[side] * (local.each.surface_temperatures(side) - line)
    zone = local.each.zone(side)
    beyond[:, zone != (VAPOUR if side == HOT else LIQUID)] = np.nan
    if side == HOT:
        hint = "The vapour would condense there, so the duty is low. Set model.wet_wall = true."
        yield _wall_finding(local, side, beyond, _BELOW_DEW_POINT, "model.wet_wall", hint)
        return
    evaporates = local.total(local.area * (zone == TWO_PHASE)) > 0.0
    hint = "The liquid would boil there, which is left out. If it must not boil, raise cold.pressure."
    hint += " Else set model.subcooled_boiling = true." * bool(has_two_phases)
    yield _wall_finding(
        local,
        side,
        np.where(evaporates[local.exchanger], np.nan, beyond),
        _ABOVE_BOILING,
        "cold.pressure",
        hint,
    )
    if np.count_nonzero(evaporates):
        hint = "The liquid would start to boil there, so the duty is low. Set model.subcooled_boiling = true."
        beyond[:, ~evaporates[local.exchanger]] = np.nan
        yield _wall_finding(local, side, beyond, _IN_AN_EVAPORATOR, "model.subcooled_boiling", hint)


def _wall_finding(
    local: CellResults, side: int, beyond: FloatArray, allowed: float, key: str, hint: str
) -> Finding:
    """The worst of ``beyond``, in the exchangers in which it passes what is allowed on enough of the area."""
    least, greatest = beyond.min(axis=0), beyond.max(axis=0)
    part = np.fmax(np.minimum((greatest - allowed) / (greatest - least + 1e-12), 1.0), 0.0)
    matters = local.total(local.area * part) > NOTABLE_SHARE * local.total(local.area)
    place = "below the dew point" if side == HOT else "above the boiling point"
    return Finding(
        SIDES[side],
        "single-phase film",
        f"wall {place}",
        0.0,
        np.where(matters, local.greatest(greatest), np.nan),
        0.0,
        allowed,
        "temperature_difference",
        hint,
        "wall",
        key,
        f"the wall lies up to {{value}} {place}, and more than {{limit}} on over "
        f"{100 * NOTABLE_SHARE:g} % of the area.",
    )


def _may_boil(local: CellResults, outlet: State) -> bool:
    """Whether any wall is warm enough to boil the cold stream at its lowest pressure."""
    stream, cold = local.physics.streams[COLD], local.balances.parameters.sides[COLD]
    lowest: Column = np.minimum(outlet.p, cold.pressure)
    if stream.medium.saturation_pressure_range is None:
        line = boiling_points(stream.medium, lowest)
    elif local.physics.subcooled_boiling:
        return False
    else:
        line = saturation_at(stream.table, lowest).bubble_temperature
    return any_outside(-local.extremes["-cold.surface"] - line, -math.inf, _ABOVE_BOILING)


def _viscosity(local: CellResults, side: int) -> Iterator[Finding]:
    """What Martin's correction would do to the mean α of a liquid."""
    film = local.segments.films[side]
    if film.stream.laws.gas_only or (film.dry is not None and not len(film.dry)):
        return
    if film.wet is None and not np.count_nonzero(
        _viscosity_may_matter(SIDES[side], local.sums, local.extremes)
    ):
        return
    factor = wall_viscosity_factor(
        film, HEAT_SIGN[side] * local.segments.heat / film.coefficient / local.area
    )
    area = np.where(factor != 1.0, local.area, 0.0)
    change = local.total(area * film.coefficient * factor) / local.total(area * film.coefficient) - 1.0
    change[local.total(area) < NOTABLE_SHARE * local.total(local.area)] = np.nan
    yield Finding(
        SIDES[side],
        "single-phase film",
        "change of α by the wall's viscosity",
        0.0,
        100.0 * np.abs(change),
        0.0,
        100.0 * _VISCOSITY_EFFECT,
        "%",
        "Set model.wall_viscosity_correction = true.",
        "wall_viscosity",
        "model.wall_viscosity_correction",
        f"the viscosity at the wall would {'lower' if side == HOT else 'raise'} the liquid's film "
        "coefficient by {value}, and is left out.",
    )


@fused
def _viscosity_may_matter(
    name: str, sums: Mapping[str, FloatArray], extremes: Mapping[str, FloatArray]
) -> list[BoolArray]:
    """A bound from the stream's own viscosities, which saves most ratings the look-up at the wall."""
    span = -extremes[f"-{name}.temperature"] - extremes[f"{name}.temperature"]
    ratio = -extremes[f"-{name}.viscosity"] / extremes[f"{name}.viscosity"]
    exponent = _STEEPER / 6.0 * np.log(ratio) * np.abs(sums[f"{name}.wall_excess"])
    return [(span < _LEAST_SPAN) | (exponent > _VISCOSITY_EFFECT * span * sums["area"])]
