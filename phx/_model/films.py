"""One stream beside a wall: its local properties, its friction and its film coefficient."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

import correlations
from correlations import Phase, SinglePhaseFlow, TwoPhaseFlow
from media.internal.tables import Properties, Saturation
from phx._model.axes import END, ENTHALPY, PRESSURE, START
from phx._model.laws import Laws
from phx._model.means import GAUSS_POINTS, GAUSS_WEIGHTS
from phx._model.parameters import Duct, Stream
from phx._model.passages import Elements
from phx._shared.arrays import Column, FloatArray, IntArray, take
from phx._shared.cached import cached_property
from phx._shared.fused import Packed, fused

#: The rows of `Film.local`, as `PropertyTable.along` gives them.
_COUNT = len(Properties._fields)
PROPERTIES, TEMPERATURES, STATE = slice(_COUNT), slice(_COUNT, _COUNT + 2), slice(_COUNT + 2, _COUNT + 4)
#: The rows of `Film.values`.
VALUES = 3
FRICTION, COEFFICIENT, SLOPE = range(VALUES)

#: Below this change of enthalpy [J/kg], the secant dT/dh of a segment gives way to the tangent.
_SMALL_ENTHALPY = 10.0
#: A model of the surface tension may reach zero short of the critical point; correlations divide by it [N/m].
_LEAST_TENSION = 1e-9
#: An upwind cell has the properties this far from its middle: just inside its outlet, so on the same phase.
_TO_OUTLET = 0.4999


class Film:
    """Properties, friction and α in each segment. ``wet`` indexes the two-phase ones, ``dry`` the rest.

    Both are None where all are dry. A coefficient that depends on the heat flux is left to `settle`.
    """

    values: FloatArray
    wet: IntArray | None = None
    dry: IntArray | None = None
    #: The dry places where the phase may change at the wall, and the rows that its law reads.
    wall_places: IntArray | None = None
    at_wall: FloatArray | None = None

    def __init__(
        self,
        stream: Stream,
        side: int,
        elements: Packed[Elements],
        ends: FloatArray,
        may_be_wet: bool,
        upwind: bool,
    ) -> None:
        """``ends`` is indexed [quantity, end, segment]."""
        self.stream, self.side, self.elements, self.may_be_wet = stream, side, elements, may_be_wet
        self.local = stream.table.along(ends)
        if upwind:
            self._move_to_outlet(ends)

    def _move_to_outlet(self, ends: FloatArray) -> None:
        """A stirred cell has its outlet's properties. Boiling and condensation keep those of the middle,
        since their correlations are singular on the saturation lines."""
        shift = np.full(ends.shape[-1], _TO_OUTLET) * self.elements.record.sides[self.side].sense
        if self.may_be_wet:
            shift[two_phase_places(self.stream, self.pressure, self.enthalpy)] = 0.0
        self.local[STATE] += shift * (ends[:, END] - ends[:, START])
        self.stream.table.fill(self.pressure, self.enthalpy, self.local[PROPERTIES])

    def apply_laws(self, ends: FloatArray) -> None:
        """Find the ``values``."""
        laws, side, elements, local = self.stream.laws, self.side, self.elements, self.local
        self.values = values = np.empty((VALUES, ends.shape[-1]))
        if self.may_be_wet:
            enthalpy, phases = self.enthalpy, self.phases
            is_wet = (enthalpy > phases[0]) & (enthalpy < phases[1])
            if len(wet := is_wet.nonzero()[0]):
                self.wet, self.dry = wet, (~is_wet).nonzero()[0]
                _wet_values(laws, side, elements, phases, local, at=wet, out=values)
        if self.dry is None or len(self.dry):
            dry_values(laws, side, elements, ends, local, at=self.dry, out=values)

    @property
    def enthalpy(self) -> FloatArray:
        return self.local[STATE.start + ENTHALPY]

    @property
    def pressure(self) -> FloatArray:
        return self.local[STATE.start + PRESSURE]

    @property
    def temperature(self) -> FloatArray:
        """At the start and the end."""
        return self.local[TEMPERATURES]

    @property
    def friction_gradient(self) -> FloatArray:
        return self.values[FRICTION]

    @property
    def coefficient(self) -> FloatArray:
        return self.values[COEFFICIENT]

    @cached_property
    def properties(self) -> Properties:
        return Properties._make(self.local[PROPERTIES])

    @cached_property
    def phases(self) -> FloatArray:
        """As `PropertyTable.phases` gives them."""
        return self.stream.table.phases(self.pressure, self.enthalpy)

    @property
    def duct(self) -> Duct:
        return self.elements.record.sides[self.side].duct

    @cached_property
    def single_phase(self) -> SinglePhaseFlow | None:
        """The flow at the dry places, if a correlation was asked for any."""
        if not (self.stream.has_film or self.stream.has_friction):
            return None
        if self.dry is None:
            return single_phase_flow(self.duct, self.properties)
        dry = Properties._make(self.local[PROPERTIES].take(self.dry, axis=1))
        return single_phase_flow(take(self.duct, self.dry), dry) if len(self.dry) else None

    @cached_property
    def two_phase(self) -> TwoPhaseFlow | None:
        """The flow at the wet places."""
        return None if self.wet is None else self.saturated_at(self.wet)

    def saturated_at(self, places: IntArray) -> TwoPhaseFlow:
        duct, phases = take(self.duct, places), self.phases.take(places, axis=1)
        return saturated_flow(self.stream.laws, duct, self.pressure[places], phases)

    @property
    def wet_coefficient(self) -> Callable[[FloatArray], FloatArray] | None:
        """The coefficient at the wet places, for their heat fluxes."""
        if self.wet is None or self.two_phase is None or not self.stream.has_film:
            return None
        duct, glide = take((self.duct, self.properties.dT_dh), self.wet)
        return phase_change_law(self.stream.laws, duct, self.two_phase, glide)


def single_phase_flow(duct: Duct, local: Properties) -> SinglePhaseFlow:
    fluid = Phase(
        density=local.density,
        viscosity=local.viscosity,
        conductivity=local.conductivity,
        heat_capacity=1.0 / local.dT_dh,
    )
    return SinglePhaseFlow(channel=duct.channel, mass_flux=duct.mass_flux, fluid=fluid)


def _fixed_coefficient(duct: Duct) -> Column:
    """What stands in for the correlations; or where there are some, for a coefficient yet to be settled."""
    return (
        np.inf if duct.fixed_coefficient is None else duct.heat_transfer_multiplier * duct.fixed_coefficient
    )


def single_phase_film(laws: Laws, duct: Duct, local: Properties) -> tuple[Column, Column]:
    """The friction gradient [Pa/m] and the coefficient [W/(m² K)] of one phase."""
    gradient: Column = 0.0
    coefficient = _fixed_coefficient(duct)
    if laws.has_friction or laws.has_film:
        friction_factor, nusselt = laws.single_phase(single_phase_flow(duct, local))
        diameter = duct.channel.hydraulic_diameter
        if laws.has_film:
            coefficient = duct.heat_transfer_multiplier / diameter * nusselt * local.conductivity
        if laws.has_friction:
            scale = duct.friction_multiplier * duct.mass_flux**2 / (2.0 * diameter)
            gradient = scale * friction_factor / local.density
    return gradient, coefficient


@fused
def dry_values(
    laws: Laws, side: int, elements: Elements, ends: FloatArray, rows: FloatArray
) -> tuple[Column, ...]:
    local, (start, end) = Properties._make(rows[PROPERTIES]), rows[TEMPERATURES]
    change = ends[:, END] - ends[:, START]
    isobaric = end - start - local.dT_dp * change[PRESSURE]
    slope = (isobaric * change[ENTHALPY] + _SMALL_ENTHALPY**2 * local.dT_dh) / (
        change[ENTHALPY] ** 2 + _SMALL_ENTHALPY**2
    )
    return *single_phase_film(laws, elements.sides[side].duct, local), np.maximum(slope, 0.0)


@fused
def _wet_values(
    laws: Laws, side: int, elements: Elements, phases: FloatArray, rows: FloatArray
) -> tuple[Column, ...]:
    duct = elements.sides[side].duct
    gradient: Column = 0.0
    if laws.has_friction:
        flow = saturated_flow(laws, duct, rows[STATE][PRESSURE], phases)
        gradient = (
            duct.friction_multiplier * duct.two_phase_friction_multiplier * laws.two_phase_friction(flow)
        )
    return gradient, _fixed_coefficient(duct), np.maximum(Properties._make(rows[PROPERTIES]).dT_dh, 0.0)


def two_phase_places(stream: Stream, pressure: FloatArray, enthalpy: FloatArray) -> IntArray:
    lines = stream.table.boundaries(pressure)
    return ((enthalpy > lines[0]) & (enthalpy < lines[1])).nonzero()[0]


def two_phase_flow(
    stream: Stream, duct: Duct, pressure: FloatArray, enthalpy: FloatArray, by_lever: bool = False
) -> TwoPhaseFlow:
    """``by_lever`` takes a mixture's phases from its bubble and dew lines, and its quality as linear."""
    duct = duct._replace(fluid=stream.constants)
    return saturated_flow(stream.laws, duct, pressure, stream.table.phases(pressure, enthalpy, by_lever))


def saturated_flow(laws: Laws, duct: Duct, pressure: FloatArray, phases: FloatArray) -> TwoPhaseFlow:
    """For the rows that `PropertyTable.phases` gives."""
    saturation = Saturation._make(phases[:-1])
    return TwoPhaseFlow(
        channel=duct.channel,
        mass_flux=duct.mass_flux,
        quality=phases[-1],
        liquid=Phase(
            density=saturation.liquid_density,
            viscosity=saturation.liquid_viscosity,
            conductivity=saturation.liquid_conductivity,
            heat_capacity=saturation.liquid_heat_capacity,
        ),
        vapour=Phase(
            density=saturation.vapour_density,
            viscosity=saturation.vapour_viscosity,
            conductivity=saturation.vapour_conductivity,
            heat_capacity=saturation.vapour_heat_capacity,
        ),
        latent_heat=saturation.dew_enthalpy - saturation.bubble_enthalpy,
        surface_tension=np.maximum(saturation.surface_tension, _LEAST_TENSION),
        reduced_pressure=pressure / duct.fluid.critical_pressure,
        molar_mass=duct.fluid.molar_mass,
        pool_coefficient=duct.fluid.pool_coefficient,
        single_phase=laws.single_phase,
    )


def phase_change_law(
    laws: Laws, duct: Duct, flow: TwoPhaseFlow, glide: Column
) -> Callable[[FloatArray], FloatArray]:
    """The coefficient of boiling or condensation for a heat flux. ``glide`` is dT/dh at constant pressure.

    A blend's vapour must follow the glide, which adds the resistance ``x c_p,v (dT/dh) / α_v`` (Silver 1947;
    Bell and Ghaly 1973).
    """
    multiplier = duct.heat_transfer_multiplier * duct.two_phase_heat_transfer_multiplier
    if not laws.glide_resistance:
        return lambda heat_flux: multiplier * laws.phase_change(flow, heat_flux)
    resistance = flow.quality * flow.vapour.heat_capacity * glide / flow.vapour_coefficient
    resistance = np.where(glide > 0.0, resistance, 0.0)
    return lambda heat_flux: multiplier / (1.0 / laws.phase_change(flow, heat_flux) + resistance)


def slip_density(film: Film, changes: FloatArray | None = None) -> FloatArray:
    """The mass per volume of channel, which exceeds the homogeneous density where the vapour runs ahead.

    It falls steeply with quality, so it is integrated over the segments' ``changes`` of enthalpy, if given.
    """
    density = film.properties.density[None].copy()
    if film.wet is not None:
        state = film.elements, film.phases, film.pressure, changes
        _wet_density(film.stream.laws, film.side, *state, at=film.wet, out=density)
    return density[0]


@fused
def _wet_density(
    laws: Laws,
    side: int,
    elements: Elements,
    phases: FloatArray,
    pressure: FloatArray,
    changes: FloatArray | None,
) -> list[Column]:
    flow = saturated_flow(laws, elements.sides[side].duct, pressure, phases)

    def at(offset: Column) -> Any:
        void = laws.void_fraction(replace(flow, quality=np.clip(flow.quality + offset, 0.0, 1.0)))
        return correlations.mixture_density(void, flow.liquid.density, flow.vapour.density)

    if changes is None:
        return [at(0.0)]
    points = zip(GAUSS_POINTS, GAUSS_WEIGHTS, strict=True)
    return [sum(weight * at(point * (changes / flow.latent_heat)) for point, weight in points)]


def momentum_volume(stream: Stream, duct: Duct, pressure: FloatArray, enthalpy: FloatArray) -> FloatArray:
    """The specific volume that, times the mass flux squared, gives the flux of momentum."""
    volume = 1.0 / stream.table.properties(pressure, enthalpy).density
    if len(wet := two_phase_places(stream, pressure, enthalpy)):
        flow = two_phase_flow(stream, take(duct, wet), pressure[wet], enthalpy[wet])
        void = stream.void_fraction(flow)
        volume[wet] = correlations.momentum_volume(
            flow.quality, void, flow.liquid.density, flow.vapour.density
        )
    return volume
