"""The results in each segment, and the entropy produced there (Thorade 2014, eq. 2.9).

Every local production here is a sum of squares or a product of like signs, worked out from the local heat
flow and friction alone. That they add up to the production that the end states show is therefore a check, not
an identity.
"""

from __future__ import annotations

from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from media.internal.tables import Properties, Saturation
from phx._model.axes import END, ENTHALPY, PRESSURE, START
from phx._model.balances import HEAT_SIGN
from phx._model.elements import Exchange, mean_temperature
from phx._model.films import COEFFICIENT, FRICTION, PROPERTIES, STATE, TEMPERATURES, single_phase_flow
from phx._model.means import fitted_weight
from phx._model.passages import Elements
from phx._shared.arrays import Column, FloatArray
from phx._shared.cached import cached_property
from phx._shared.fused import fused
from phx._shared.sides import COLD, HOT, SIDES

#: The states in which a stream can be, in words.
ZONES = {"liquid": "liquid", "two_phase": "two-phase", "vapour": "vapour", "supercritical": "supercritical"}
LIQUID, TWO_PHASE, VAPOUR, SUPERCRITICAL = range(4)
ZONE_FIGURES = ("duty", "area", "entropy_production")


class SideTerms(NamedTuple):
    """What a side's results need beside its film."""

    gas_only: bool
    #: The highest pressure with two phases, or NaN; and whether a single phase's viscosity was used.
    top_of_dome: float
    has_viscosity: bool
    pressure_loss: Column
    work: Column
    #: The mass per volume, where that is not the film's density.
    held_density: FloatArray | None
    #: ρ T where the friction acts, if not in the middle.
    throttled: FloatArray | None


class Terms(NamedTuple):
    """What the results need beside the films and the exchange."""

    upwind: bool
    shared_cells: bool
    fraction: Column
    #: The resistances of the wall's parts, and the production of stirred cells in each segment's element.
    wall: tuple[Column, ...]
    mixing: Column
    sides: tuple[SideTerms, SideTerms]


class SegmentResults:
    """Each value has one entry per segment. Its arguments are plain, so that fused functions can build it."""

    def __init__(self, terms: Terms, elements: Elements, rows: FloatArray, *films: Any) -> None:
        """``films`` holds each side's ``local``, then each one's ``values``, then its ``phases`` or None."""
        self.terms, self.elements, self.exchange = terms, elements, Exchange._make(rows)
        self.local, self.values, self.phases = films[0:2], films[2:4], films[4:6]
        self.properties = [Properties._make(local[PROPERTIES]) for local in self.local]
        self.area = terms.fraction * elements.area

    @cached_property
    def mean_temperatures(self) -> list[FloatArray]:
        weights = self.exchange.hot_weight, self.exchange.cold_weight
        return [mean_temperature(self.local[side][TEMPERATURES], weights[side]) for side in (HOT, COLD)]

    @cached_property
    def mean_difference(self) -> FloatArray:
        return self.mean_temperatures[HOT] - self.mean_temperatures[COLD]

    @cached_property
    def temperatures(self) -> FloatArray:
        """Indexed [side, place]: at the start, halfway through the heat, and at the end."""
        sides = []
        for local, properties in zip(self.local, self.properties, strict=True):
            ends = local[TEMPERATURES]
            halfway = ends[START] if self.terms.upwind else properties.temperature
            sides.append(np.stack([ends[START], halfway, ends[END]]))
        return np.stack(sides)

    @cached_property
    def differences(self) -> FloatArray:
        return self.temperatures[HOT] - self.temperatures[COLD]

    @cached_property
    def conduction(self) -> FloatArray:
        """The integral of k ΔT² / (T_hot T_cold) over the area, for the exponential course of ΔT."""
        start, _, end = self.differences
        exponent, square = self.exchange.exponent, self.mean_difference**2
        if not self.terms.upwind:
            weight = fitted_weight(exponent) if self.terms.shared_cells else self.exchange.hot_weight
            flat = np.abs(exponent) < 1e-3
            spread = np.where(flat, 1 / 12, (weight - 0.5) / np.where(flat, 1.0, exponent))
            square = square + spread * (start - end) ** 2
        # Simpson's rule over the heat weights the temperatures, and allows for the curvature of T(h).
        sizes = np.abs(self.differences) + 1e-6
        weighted = sizes / (self.temperatures[HOT] * self.temperatures[COLD])
        linear = sizes[0] + sizes[2] + 2.0 * np.abs(start + end) + 4e-6
        return self.exchange.conductance * square * (weighted[0] + 4.0 * weighted[1] + weighted[2]) / linear

    @cached_property
    def resistances(self) -> list[Column]:
        """The hot film, the wall's parts, the cold film [m² K/W]."""
        return [1.0 / self.values[HOT][COEFFICIENT], *self.terms.wall, 1.0 / self.values[COLD][COEFFICIENT]]

    @cached_property
    def interface_temperatures(self) -> list[FloatArray]:
        """Area means, from the hot stream through the wall to the cold one."""
        hot, flux = self.mean_temperatures[HOT], self.exchange.heat / self.area
        return [hot, *(hot - depth * flux for depth in accumulate(self.resistances))]

    def conduction_by_part(self) -> list[FloatArray]:
        """In each of the `resistances`."""
        faces = pairwise(self.interface_temperatures)
        weights = [part / (warm * cool) for part, (warm, cool) in zip(self.resistances, faces, strict=True)]
        scale = self.conduction / sum(weights)
        return [weight * scale for weight in weights]

    def surface_temperatures(self, side: int) -> FloatArray:
        """Of the surface that a stream touches, at the same places as its `temperatures`."""
        film = self.resistances[0 if side == HOT else -1] * self.exchange.overall_coefficient
        return self.temperatures[side] + HEAT_SIGN[side] * film * self.differences

    def dissipation(self, side: int) -> FloatArray:
        """The work that friction dissipates, over the temperature."""
        own = self.terms.sides[side]
        usual = self.properties[side].density * self.mean_temperatures[side]
        work = self.elements.sides[side].mass_flow * own.pressure_loss
        return work / (usual if own.throttled is None else own.throttled)

    @cached_property
    def production(self) -> FloatArray:
        """All that is produced in the channels and the walls."""
        mixing = self.terms.mixing * self.terms.fraction
        return self.conduction + self.dissipation(HOT) + self.dissipation(COLD) + mixing

    def zone(self, side: int) -> FloatArray:
        """An index into `ZONES`. A medium without saturation counts as a liquid, unless it is a gas."""
        own, state = self.terms.sides[side], self.local[side][STATE]
        zone: Any = VAPOUR if own.gas_only else LIQUID
        if self.phases[side] is not None:
            lines, enthalpy = Saturation._make(self.phases[side][:-1]), state[ENTHALPY]
            zone = np.where(enthalpy < lines.dew_enthalpy, TWO_PHASE, VAPOUR)
            zone = np.where(enthalpy <= lines.bubble_enthalpy, LIQUID, zone)
        return np.where(state[PRESSURE] >= own.top_of_dome, SUPERCRITICAL, zone)

    def reynolds(self, side: int) -> Any:
        """With two phases that of the whole flow as liquid. NaN if no viscosity was needed."""
        local = self.properties[side]
        viscosity = local.viscosity if self.terms.sides[side].has_viscosity else np.nan * local.viscosity
        if self.phases[side] is not None:
            liquid = Saturation._make(self.phases[side][:-1]).liquid_viscosity
            viscosity = np.where(self.zone(side) == TWO_PHASE, liquid, viscosity)
        return single_phase_flow(self.elements.sides[side].duct, local._replace(viscosity=viscosity)).reynolds

    def mass(self, side: int) -> FloatArray:
        held = self.terms.sides[side].held_density
        density = self.properties[side].density if held is None else held
        return self.terms.fraction * self.elements.sides[side].volume * density


@fused
def summands(*arguments: Any) -> dict[str, Column]:
    """What is summed over an exchanger's segments. Means are weighted by area; zones may be missing."""
    each = SegmentResults(*arguments)
    area, heat = each.area, each.exchange.heat
    found: dict[str, Column] = {"area": area, "mean_difference": area * each.mean_difference}
    found |= {f"conduction.{part}": values for part, values in enumerate(each.conduction_by_part())}
    found["stirred_cells"] = each.terms.mixing * each.terms.fraction
    for side, name in enumerate(SIDES):
        film, zone = each.values[side], each.zone(side)
        found |= {
            f"{name}.dissipation": each.dissipation(side),
            f"{name}.mechanical_power": each.elements.sides[side].mass_flow * each.terms.sides[side].work,
            f"{name}.coefficient": area * film[COEFFICIENT],
            f"{name}.reynolds": area * each.reynolds(side),
            f"{name}.friction_gradient": area * film[FRICTION],
            f"{name}.wall_excess": HEAT_SIGN[side] * heat / film[COEFFICIENT],
            f"{name}.mass": each.mass(side),
        }
        alone = VAPOUR if each.terms.sides[side].gas_only else LIQUID
        for index, key in enumerate(ZONES):
            if each.phases[side] is None and index not in (alone, SUPERCRITICAL):
                continue
            for figure, values in zip(ZONE_FIGURES, (heat, area, each.production), strict=True):
                found[f"{name}.zones.{key}.{figure}"] = np.where(zone == index, values, 0.0)
    return found


@fused
def candidates(*arguments: Any) -> dict[str, Column]:
    """What is searched for its least value. For the greatest, a name and its value get a minus."""
    each = SegmentResults(*arguments)
    found: dict[str, Column] = {"difference": each.differences.min(axis=0)}
    for side, name in enumerate(SIDES):
        local, surface = each.properties[side], each.surface_temperatures(side)
        reynolds = np.where(each.zone(side) == TWO_PHASE, np.nan, each.reynolds(side))
        found |= {
            f"{name}.surface": surface.min(axis=0),
            f"-{name}.surface": -surface.max(axis=0),
            f"{name}.temperature": local.temperature,
            f"-{name}.temperature": -local.temperature,
            f"{name}.viscosity": local.viscosity,
            f"-{name}.viscosity": -local.viscosity,
            f"{name}.reynolds": reynolds,
            f"-{name}.reynolds": -reynolds,
            f"-{name}.throttling": np.where(each.zone(side) == TWO_PHASE, -np.inf, -np.abs(local.dT_dp)),
        }
    # Not searched: where in the segment the difference is least, and how warm the hot stream is there.
    first, second, _ = each.differences == found["difference"]
    for key, values in (("place", (0.0, 0.5, 1.0)), ("place_temperature", each.temperatures[HOT])):
        found[key] = np.where(first, values[0], np.where(second, values[1], values[2]))
    return found
