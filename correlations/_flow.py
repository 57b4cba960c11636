"""What a correlation is given: the local flow, with its derived quantities computed once, on use."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ._geometry import Channel
from ._numerics import GRAVITY, Values

_Result = TypeVar("_Result")

# The share of the flow left to a phase that has vanished: its Reynolds number must not be zero, and its
# part in any result is below rounding error.
_TRACE = 1e-40

_QUALITY_MARGIN = 0.01


@dataclass(frozen=True, kw_only=True, eq=False)
class Phase:
    """Properties of one phase, in SI units. Fields are numbers or arrays that broadcast."""

    density: Values
    viscosity: Values
    conductivity: Values
    heat_capacity: Values

    @cached_property
    def prandtl(self) -> Values:
        """``η c_p / λ`` [-]."""
        return self.viscosity * self.heat_capacity / self.conductivity


@dataclass(frozen=True, kw_only=True, eq=False)
class SinglePhaseFlow:
    """One phase flowing in a channel.

    Attributes
    ----------
    mass_flux
        One channel's mass flow over corrugation depth × width [kg/(m² s)]; positive.
    """

    channel: Channel
    mass_flux: Values
    fluid: Phase

    @cached_property
    def reynolds(self) -> Values:
        """``G d_h / η`` [-]."""
        return self.mass_flux * self.channel.hydraulic_diameter / self.fluid.viscosity

    @property
    def gap_reynolds(self) -> Values:
        """The Reynolds number on twice the corrugation depth, which some authors take as the diameter [-]."""
        return self.reynolds * self.channel.enlargement_factor

    @property
    def prandtl(self) -> Values:
        """The fluid's Prandtl number [-]."""
        return self.fluid.prandtl

    @property
    def chevron_angle(self) -> Values:
        """The channel's angle from the flow direction [degrees]."""
        return self.channel.chevron_angle

    @property
    def enlargement_factor(self) -> Values:
        """The channel's developed over projected area [-]."""
        return self.channel.enlargement_factor

    def pressure_gradient(self, friction_factor: Values) -> Values:
        """The frictional gradient ``ξ G² / (2 ρ d_h)`` [Pa/m] for a Darcy friction factor ξ."""
        scale = self.mass_flux * self.mass_flux / (2.0 * self.channel.hydraulic_diameter)
        return friction_factor * scale / self.fluid.density

    def coefficient(self, nusselt: Values) -> Values:
        """The heat transfer coefficient ``Nu λ / d_h`` [W/(m² K)] for a Nusselt number."""
        return nusselt * self.fluid.conductivity / self.channel.hydraulic_diameter


@dataclass(frozen=True, kw_only=True, eq=False)
class TwoPhaseFlow:
    """Saturated liquid and vapour flowing together. Fields are numbers or arrays that broadcast.

    "Alone" means one phase's own flow, alone in the channel. "All-liquid" means the whole flow as liquid.

    Attributes
    ----------
    mass_flux
        Both phases' mass flow in one channel over corrugation depth × width [kg/(m² s)]; positive.
    quality
        The vapour's share of the mass flow, from 0 to 1 [-].
    latent_heat
        [J/kg]
    surface_tension
        [N/m]; read only by a correlation that lists it in ``needs``, like the next three.
    reduced_pressure
        Pressure over critical pressure [-].
    molar_mass
        [kg/mol]
    pool_coefficient
        Gorenflo's α₀: of pool boiling at a tenth of the critical pressure and 20 kW/m² [W/(m² K)].
    single_phase
        The correlation that gives each phase's friction factor and Nusselt number.
    """

    channel: Channel
    mass_flux: Values
    quality: Values
    liquid: Phase
    vapour: Phase
    latent_heat: Values
    surface_tension: Values = np.nan
    reduced_pressure: Values = np.nan
    molar_mass: Values = np.nan
    pool_coefficient: Values = np.nan
    single_phase: Callable[[SinglePhaseFlow], tuple[Values, Values]]

    @property
    def chevron_angle(self) -> Values:
        """The channel's angle from the flow direction [degrees]."""
        return self.channel.chevron_angle

    @property
    def hydraulic_diameter(self) -> Values:
        """The channel's hydraulic diameter [m]."""
        return self.channel.hydraulic_diameter

    @cached_property
    def liquid_alone(self) -> SinglePhaseFlow:
        """The liquid's own flow, ``G (1 − x)``."""
        share = np.maximum(1.0 - self.quality, _TRACE)
        return SinglePhaseFlow(channel=self.channel, mass_flux=self.mass_flux * share, fluid=self.liquid)

    @cached_property
    def vapour_alone(self) -> SinglePhaseFlow:
        """The vapour's own flow, ``G x``."""
        share = np.maximum(self.quality, _TRACE)
        return SinglePhaseFlow(channel=self.channel, mass_flux=self.mass_flux * share, fluid=self.vapour)

    @cached_property
    def all_liquid(self) -> SinglePhaseFlow:
        """The whole flow as liquid."""
        return SinglePhaseFlow(channel=self.channel, mass_flux=self.mass_flux, fluid=self.liquid)

    @cached_property
    def _liquid_numbers(self) -> tuple[Values, Values]:
        return self.single_phase(self.liquid_alone)

    @cached_property
    def _vapour_numbers(self) -> tuple[Values, Values]:
        return self.single_phase(self.vapour_alone)

    @cached_property
    def liquid_gradient(self) -> Values:
        """Frictional pressure gradient of the liquid alone [Pa/m]."""
        return self.liquid_alone.pressure_gradient(self._liquid_numbers[0])

    @cached_property
    def vapour_gradient(self) -> Values:
        """Frictional pressure gradient of the vapour alone [Pa/m]."""
        return self.vapour_alone.pressure_gradient(self._vapour_numbers[0])

    @cached_property
    def liquid_coefficient(self) -> Values:
        """Heat transfer coefficient of the liquid alone [W/(m² K)]."""
        return self.liquid_alone.coefficient(self._liquid_numbers[1])

    @cached_property
    def vapour_coefficient(self) -> Values:
        """Heat transfer coefficient of the vapour alone [W/(m² K)]."""
        return self.vapour_alone.coefficient(self._vapour_numbers[1])

    @cached_property
    def all_liquid_coefficient(self) -> Values:
        """Heat transfer coefficient of the whole flow as liquid [W/(m² K)]."""
        return self.all_liquid.coefficient(self.single_phase(self.all_liquid)[1])

    @cached_property
    def martinelli(self) -> Values:
        """The Lockhart-Martinelli parameter X, the root of the liquid's over the vapour's gradient [-]."""
        return np.sqrt(self.liquid_gradient / self.vapour_gradient)

    @property
    def all_liquid_reynolds(self) -> Values:
        """``G d_h / η_l`` [-]."""
        return self.all_liquid.reynolds

    @cached_property
    def density_ratio(self) -> Values:
        """Liquid over vapour density [-]."""
        return self.liquid.density / self.vapour.density

    @cached_property
    def equivalent_reynolds(self) -> Values:
        """``G (1 − x + x √(ρ_l/ρ_v)) d_h / η_l`` [-]."""
        return self.all_liquid.reynolds * (1.0 + self.quality * (np.sqrt(self.density_ratio) - 1.0))

    @property
    def gap_equivalent_reynolds(self) -> Values:
        """The equivalent Reynolds number on twice the corrugation depth [-]."""
        return self.equivalent_reynolds * self.channel.enlargement_factor

    def _gap_coefficient(self, colburn: Values) -> Values:
        """The coefficient for a value of ``Nu / Pr_l^(1/3)``, with Nu on twice the corrugation depth."""
        scale = self.liquid.conductivity / (2.0 * self.channel.corrugation_depth)
        return colburn * np.cbrt(self.liquid.prandtl) * scale

    @cached_property
    def homogeneous_density(self) -> Values:
        """Density of the mixture without slip [kg/m³]."""
        return 1.0 / (self.quality / self.vapour.density + (1.0 - self.quality) / self.liquid.density)

    @cached_property
    def bond(self) -> Values:
        """``g (ρ_l − ρ_v) d_h² / σ`` [-]."""
        buoyancy = GRAVITY * (self.liquid.density - self.vapour.density)
        return buoyancy * self.hydraulic_diameter**2 / self.surface_tension

    @cached_property
    def weber(self) -> Values:
        """``G² d_h / (ρ σ)``, with the homogeneous density [-]."""
        return self.mass_flux**2 * self.hydraulic_diameter / (self.homogeneous_density * self.surface_tension)

    @cached_property
    def evaporation_flux(self) -> Values:
        """``G Δh_v`` [W/m²]; the heat flux over this is the boiling number."""
        return self.mass_flux * self.latent_heat

    @property
    def interior(self) -> TwoPhaseFlow:
        """This flow with its quality kept off 0 and 1, where enhancement factors have no finite limit.

        Qualities from 0.01 to 0.99 are unchanged. Outside, they level off smoothly at 0.005 and 0.995.
        """
        return self._moved_inwards or self

    @cached_property
    def _moved_inwards(self) -> TwoPhaseFlow | None:
        # None stands for the record itself, which would keep its arrays alive in a reference cycle.
        offset = self.quality - 0.5
        excess = np.maximum(np.abs(offset) - (0.5 - _QUALITY_MARGIN), 0.0)
        if not np.any(excess):
            return None
        shift = np.copysign(excess * excess / (2.0 * _QUALITY_MARGIN), offset)
        return replace(self, quality=self.quality - shift)

    @cached_property
    def _remembered(self) -> dict[Hashable, Any]:
        return {}

    def _once(self, function: Callable[..., _Result], *constants: Values) -> _Result:
        """``function(self, *constants)``, computed once: the part of a model that has no heat flux in it."""
        key = (function, *map(id, constants))
        entry = self._remembered.get(key)
        if entry is None:
            # The entry holds the constants, so that no other object can take their identities.
            entry = self._remembered[key] = (function(self, *constants), constants)
        return entry[0]
