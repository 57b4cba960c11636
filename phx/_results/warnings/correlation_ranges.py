"""Where a correlation meets a fluid or a flow that it was not made for, and which shipped one would serve."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

import correlations
from correlations import CHEVRON_ANGLES, Correlation, Scatter
from phx._model.heat_flux import on_wet_wall
from phx._model.parameters import Parameters
from phx._results.cells import CellResults
from phx._results.warnings.finding import Finding
from phx._shared.arrays import BoolArray, FloatArray, IntArray, any_outside
from phx._shared.sides import HOT, SIDES

_NAMES = {
    "reynolds": "Reynolds number",
    "gap_reynolds": "Reynolds number on twice the depth",
    "prandtl": "Prandtl number",
    "equivalent_reynolds": "equivalent Reynolds number",
    "all_liquid_reynolds": "all-liquid Reynolds number",
    "bond": "Bond number",
    "weber": "Weber number",
}
_DIMENSIONS = {"chevron_angle": "angle", "hydraulic_diameter": "length"} | {
    name: name for name in ("mass_flux", "molar_mass", "heat_flux")
}


_MULTIPLIERS = {
    "single_phase": ("heat_transfer", "friction"),
    "two_phase_friction": ("two_phase_friction",),
    **dict.fromkeys(("boiling", "condensation"), ("two_phase_heat_transfer",)),
}
#: A correlation is far off if references typically differ from it by more than this factor.
_FAR_OFF = 1.6


def model_name(correlation: Correlation) -> str:
    """The ``model`` of a correlation's warnings."""
    return f"{correlation.name} ({correlation.kind.replace('_', ' ')})"


def angle_findings(given: Parameters) -> Iterator[Finding]:
    least, greatest = given.least_angle, 2.0 * given.chevron_angle - given.least_angle
    low, high = CHEVRON_ANGLES
    if not (any_outside(least, low, math.inf) or any_outside(greatest, -math.inf, high)):
        return
    finding = Finding(None, "chevron plates", "chevron angle", least, greatest, low, high, "angle")
    finding, radians = finding._replace(key="plate.chevron_angle"), least <= math.pi / 2
    yield finding._replace(
        least=np.where(radians, least, np.nan),
        greatest=math.nan,
        hint="Angles are degrees; was this one given in radians?",
        kind="radians",
    )
    yield finding._replace(
        least=np.where(radians, np.nan, least), hint="The angle is measured from the flow direction."
    )


class _Use:
    """The places at which one side uses a correlation, and the flow there."""

    def __init__(self, local: CellResults, side: int, flow: Any, places: IntArray | None) -> None:
        self.local, self.flow, self.places = local, flow, slice(None) if places is None else places
        self.fluid = local.physics.streams[side].medium.name
        self._extremes: dict[str, tuple[FloatArray, FloatArray]] = {}

    def values(self, quantity: str) -> FloatArray:
        if quantity in ("heat_flux", "boiling_number"):
            flux = np.abs(self.local.segments.heat / self.local.area)[self.places]
            return flux if quantity == "heat_flux" else flux / self.flow.evaporation_flux
        return np.asarray(getattr(self.flow, quantity))

    def extremes(self, quantity: str) -> tuple[FloatArray, FloatArray]:
        """In each exchanger; NaN in one that has no such place.

        The heat flux falls to nothing at any pinch, so its mean stands for it, as in the measurements.
        """
        if quantity not in self._extremes:
            local, everywhere = self.local, np.full(self.local.count, np.nan)
            everywhere[self.places] = self.values(quantity)
            if quantity in ("heat_flux", "boiling_number"):
                area = np.where(np.isnan(everywhere), 0.0, local.area)
                mean = local.total(area * np.nan_to_num(everywhere)) / local.total(area)
                self._extremes[quantity] = mean, mean
            else:
                self._extremes[quantity] = local.least(everywhere), local.greatest(everywhere)
        return self._extremes[quantity]

    def exchangers(self) -> BoolArray:
        """Those in which the correlation is used."""
        return np.bincount(self.local.exchanger[self.places], minlength=self.local.balances.size) > 0

    def covered_by(self, correlation: Correlation) -> BoolArray:
        """The exchangers that lie within all that is known of a correlation's data; none if nothing is."""
        ranges = _ranges(correlation)
        known = bool(ranges or correlation.fluids) and correlation.made_for(self.fluid)
        inside = np.full(self.local.balances.size, known)
        for quantity, (low, high) in ranges.items() if known else ():
            least, greatest = self.extremes(quantity)
            inside &= (least >= low) & (greatest <= high)
        return inside


def _ranges(correlation: Correlation) -> dict[str, tuple[float, float]]:
    return {**correlation.ranges, **correlation.flux_ranges}


def correlation_findings(local: CellResults, side: int) -> Iterator[Finding]:
    stream, film = local.physics.streams[side], local.segments.films[side]
    used: list[tuple[Correlation, Any, IntArray | None]] = []
    if not _surely_fits(local, side) and film.single_phase is not None:
        used.append((stream.single_phase, film.single_phase, film.dry))
    if film.wet is not None and stream.has_film:
        used.append((stream.phase_change, film.two_phase, film.wet))
    elif film.wall_places is not None and side == HOT:
        used.append((stream.phase_change, on_wet_wall(film.saturated_at(film.wall_places)), film.wall_places))
    if film.wet is not None and stream.has_friction:
        used.append((stream.two_phase_friction, film.two_phase, film.wet))
    for correlation, flow, places in used:
        use = _Use(local, side, flow, places)
        if findings := list(_misfits(use, correlation, SIDES[side])):
            for hint, exchangers in _advice(use, correlation, SIDES[side]):
                for finding in findings:
                    least, greatest = (
                        np.where(exchangers, values, np.nan) for values in (finding.least, finding.greatest)
                    )
                    yield finding._replace(least=least, greatest=greatest, hint=hint)


def _surely_fits(local: CellResults, side: int) -> bool:
    """Whether the single-phase correlation has a range of Reynolds numbers alone, and that holds."""
    correlation, name = local.physics.streams[side].single_phase, SIDES[side]
    if correlation.fluids or any(key != "reynolds" for key, _ in _own_ranges(correlation)):
        return False
    low, high = correlation.ranges.get("reynolds", (0.0, math.inf))
    least, minus_greatest = local.extremes[f"{name}.reynolds"], local.extremes[f"-{name}.reynolds"]
    return not (any_outside(least, low, math.inf) or any_outside(minus_greatest, -high, math.inf))


def _own_ranges(correlation: Correlation) -> Iterator[tuple[str, tuple[float, float]]]:
    """Less a range of angles that is no narrower than all plates have: their own finding says that."""
    for quantity, (low, high) in (*correlation.ranges.items(), *correlation.flux_ranges.items()):
        if quantity != "chevron_angle" or low > CHEVRON_ANGLES[0] or high < CHEVRON_ANGLES[1]:
            yield quantity, (low, high)


def _misfits(use: _Use, correlation: Correlation, side: str) -> Iterator[Finding]:
    key = f"{side}.{correlation.kind}"
    if not correlation.made_for(use.fluid):
        *others, last = correlation.fluids
        families = f"{', '.join(others)} and {last}" if others else last
        fluid = use.fluid.replace("{", "{{").replace("}", "}}")
        sentence = f"{{model}}: it was made for {families}, not for {fluid}."
        outside = np.where(use.exchangers(), 1.0, np.nan)
        yield Finding(
            side, model_name(correlation), "fluid", 0.0, outside, 0.0, 0.0, "", "", "fluid", key, sentence
        )
    for quantity, (low, high) in _own_ranges(correlation):
        if any_outside(use.values(quantity), low, high):
            name, dimension = _NAMES.get(quantity, quantity.replace("_", " ")), _DIMENSIONS.get(quantity, "")
            yield Finding(
                side, model_name(correlation), name, *use.extremes(quantity), low, high, dimension, key=key
            )


def _advice(use: _Use, own: Correlation, side: str) -> Iterator[tuple[str, BoolArray]]:
    """What to use instead, with the exchangers for which that holds."""
    left = np.ones(use.local.balances.size, bool)
    others = {
        f'{side}.{own.kind} = "{each.name}"': each for each in _trusted(own.kind) if each.name != own.name
    }
    for choice, other in others.items():
        if np.count_nonzero(covered := left & use.covered_by(other)):
            if _ranges(other):
                yield f"The stated range of {choice} covers this case.", covered
            else:
                yield f"{choice} was made for this fluid, and states no range.", covered
            left = left & ~covered
    if np.count_nonzero(left):
        suited = [choice for choice, other in others.items() if other.fluids and other.made_for(use.fluid)]
        if suited and not own.made_for(use.fluid):
            yield f"{suited[0]} was made for this fluid, though this case passes its range too.", left
        else:
            fit = " and ".join(f"{side}.{name}_multiplier" for name in _MULTIPLIERS[own.kind])
            yield f"No better shipped correlation covers this; fit {fit} to a known point.", left


def _is_far_off(correlation: Correlation) -> bool:
    """Whether real plates typically differ from it by more than a correlation's usual error."""
    return any(abs(math.log(each.bias)) > math.log(_FAR_OFF) for each in _scatters(correlation))


def _scatters(correlation: Correlation) -> list[Scatter]:
    return [each for each in (correlation.heat_transfer_scatter, correlation.friction_scatter) if each]


@cache
def _trusted(kind: str) -> list[Correlation]:
    """Those worth naming: the recommended one, then the others by their distance from real plates."""

    def rank(correlation: Correlation) -> tuple[bool, float]:
        errors = [math.hypot(math.log(each.bias), each.spread) for each in _scatters(correlation)]
        return correlation.name != correlations.RECOMMENDED[kind], sum(errors) or math.inf

    shipped = (correlations.get(kind, name) for name in correlations.names(kind))
    return sorted((each for each in shipped if not _is_far_off(each)), key=rank)
