"""Flow boiling coefficients on the enlarged area.

A wall temperature fixes the heat flux q only if q/α rises with q, that is if d ln α / d ln q < 1. Every
model here keeps that slope below 0.91. Each takes the size of the heat flux, whatever its sign.
"""

import math

import numpy as np

from ._flow import TwoPhaseFlow
from ._numerics import Values, floored_heat_flux, smooth_maximum, smooth_ramp, smooth_step
from ._two_phase_friction import chisholm_gradient

_COOPER_EXPONENT = 0.67
# Cooper's equation has a pole at the critical pressure.
LARGEST_REDUCED_PRESSURE = 0.99

# Half-widths of Thonon's blend, in ln q, and of the rounded corner between its two cases, in ln α.
_NARROWEST_SWITCH = 0.3
_GAP_ROUNDING = 0.1

_STEEPEST_ENHANCEMENT = 0.9
_BOILING_NUMBER_EXPONENT = 1.16

_AMALFI_BOND_BLEND = (3.5, 4.5)
_LONGO_EXPONENT = 0.467


def cooper(
    heat_flux: Values, reduced_pressure: Values, molar_mass: Values, *, roughness: Values = 1e-6
) -> Values:
    """Nucleate pool boiling coefficient [W/(m² K)] (Cooper 1984).

    ``α = 55 p_r^(0.12 − 0.2 log₁₀ R) (−log₁₀ p_r)^−0.55 M^−0.5 q^0.67``, with R in µm and M in g/mol.

    Parameters
    ----------
    heat_flux
        q [W/m²].
    reduced_pressure
        p_r [-]; held at 0.99 from there on.
    molar_mass
        [kg/mol]
    roughness
        [m]; Cooper advises 1 µm for an unknown surface.

    Examples
    --------
    >>> round(float(cooper(1e4, reduced_pressure=0.1, molar_mass=0.1)))
    1997
    """
    pressure = np.minimum(reduced_pressure, LARGEST_REDUCED_PRESSURE)
    surface = pressure ** (0.12 - 0.2 * np.log10(roughness * 1e6))
    fluid = (-np.log10(pressure)) ** -0.55 / np.sqrt(molar_mass * 1e3)
    return 55.0 * surface * fluid * heat_flux**_COOPER_EXPONENT


def thonon_enhancement(martinelli: Values, factor: Values = 1.8, exponent: Values = 0.79) -> Values:
    """Convective boiling over liquid-alone coefficient, ``F = 1 + 1.8 / X^0.79`` (Thonon et al. 1995).

    Examples
    --------
    >>> thonon_enhancement(1.0)
    2.8
    """
    return 1.0 + factor * martinelli**-exponent


def superpose(convective: Values, nucleate: Values, exponent: Values) -> Values:
    """``(α_cb^n + α_nb^n)^(1/n)`` (Kutateladze 1961): the sum for n = 1, the larger for n = ∞.

    The corner of the maximum is rounded where the two lie within 5 % of each other.

    Examples
    --------
    >>> round(float(superpose(3.0, 4.0, 2.0)), 9), round(float(superpose(3.0, 4.0, np.inf)), 9)
    (5.0, 4.0)
    """
    larger = np.maximum(convective, nucleate)
    ratio = np.minimum(convective, nucleate) / larger
    result = larger * (1.0 + ratio**exponent) ** (1.0 / exponent)
    is_maximum = np.isinf(exponent)
    return (
        np.where(is_maximum, smooth_maximum(convective, nucleate), result)[()] if is_maximum.any() else result
    )


def _pool_factor(flow: TwoPhaseFlow, roughness: Values) -> Values:
    return cooper(1.0, flow.reduced_pressure, flow.molar_mass, roughness=roughness)


def _pool(flow: TwoPhaseFlow, heat_flux: Values, roughness: Values) -> Values:
    return flow._once(_pool_factor, roughness) * floored_heat_flux(heat_flux) ** _COOPER_EXPONENT


def _thonon_convective(flow: TwoPhaseFlow, factor: Values, exponent: Values) -> Values:
    inner = flow.interior
    return inner.liquid_coefficient * thonon_enhancement(inner.martinelli, factor, exponent)


def thonon(
    flow: TwoPhaseFlow,
    heat_flux: Values,
    *,
    enhancement: Values = 1.8,
    martinelli_exponent: Values = 0.79,
    threshold: Values = 1.5e-4,
    nucleate_factor: Values = 1.0,
    roughness: Values = 1e-6,
) -> Values:
    """Convective boiling where ``Bo X < 1.5e-4``, else nucleate [W/(m² K)] (Thonon et al. 1995, 1997).

    The convective coefficient is `thonon_enhancement` times that of the liquid alone, and the nucleate one
    is `cooper`. The published form jumps at the threshold:

    - A jump down is blended in ln α over ln q, at least a factor of 1.35 in q to either side, and over as
      large a factor as the jump itself.
    - A jump up would allow several heat fluxes at one wall temperature. The switch then moves down to the
      heat flux at which the two coefficients are equal.
    """
    convective, gap_at_unit_flux, start, stop = flow._once(
        _thonon_switch, enhancement, martinelli_exponent, threshold, nucleate_factor, roughness
    )
    log_flux = np.log(floored_heat_flux(heat_flux))
    gap = gap_at_unit_flux + _COOPER_EXPONENT * log_flux
    return convective * np.exp(smooth_step(log_flux, start, stop) * gap)


def _thonon_switch(
    flow: TwoPhaseFlow,
    enhancement: Values,
    martinelli_exponent: Values,
    threshold: Values,
    nucleate_factor: Values,
    roughness: Values,
) -> tuple[Values, Values, Values, Values]:
    """α_cb, the gap ln(α_nb/α_cb) at 1 W/m², and the ends of the blend in ln q."""
    convective = _thonon_convective(flow, enhancement, martinelli_exponent)
    gap_at_unit_flux = np.log(nucleate_factor * _pool_factor(flow, roughness) / convective)
    published_switch = np.log(threshold * flow.evaporation_flux / flow.interior.martinelli)
    drop = smooth_ramp(-gap_at_unit_flux - _COOPER_EXPONENT * published_switch, _GAP_ROUNDING)
    switch = (drop + gap_at_unit_flux) / -_COOPER_EXPONENT
    half_width = np.sqrt(drop * drop + _NARROWEST_SWITCH**2)
    return convective, gap_at_unit_flux, switch - half_width, switch + half_width


def chen(
    flow: TwoPhaseFlow,
    heat_flux: Values,
    *,
    exponent: Values = 0.8,
    c: Values = 8.0,
    roughness: Values = 1e-6,
) -> Values:
    """Chen's (1966) sum ``α = F α_l + S α_pool`` [W/(m² K)], with `cooper` for pool boiling.

    ::

        F = (Re_tp / Re_l)^exponent
        Re_tp / Re_l = (1 + c/X + 1/X²)^(1/1.8)      as if the gradient went as Re^1.8
        S = 1 / (1 + 2.53e-6 Re_tp^1.17)             the usual fit to Chen's chart

    Chen's own pool boiling term, Forster and Zuber's, needs the saturation curve at the wall temperature.
    """
    convective, suppression = flow._once(_chen_terms, exponent, c)
    return convective + suppression * _pool(flow, heat_flux, roughness)


def _chen_terms(flow: TwoPhaseFlow, exponent: Values, c: Values) -> tuple[Values, Values]:
    inner = flow.interior
    multiplier = chisholm_gradient(1.0, inner.vapour_gradient / inner.liquid_gradient, c)
    reynolds_ratio = multiplier ** (1.0 / 1.8)
    suppression = 1.0 / (1.0 + 2.53e-6 * (inner.liquid_alone.reynolds * reynolds_ratio) ** 1.17)
    return inner.liquid_coefficient * reynolds_ratio**exponent, suppression


def gungor_winterton(flow: TwoPhaseFlow, heat_flux: Values, *, roughness: Values = 1e-6) -> Values:
    """``α = F α_l + S α_pool`` [W/(m² K)], with `cooper` for pool boiling (Gungor and Winterton 1986).

    ::

        F = 1 + 1.37 / X^0.86 + 24000 Bo^1.16
        S = 1 / (1 + 1.15e-6 F² Re_l^1.17)

    As published, α ends up growing faster than q, and a large wall superheat then has no heat flux. So from
    where d ln F / d ln q reaches 0.9 (the last term of F is then 3.46 times the others), F goes on as q^0.9.
    """
    base, knee, flux_at_knee, damping = flow._once(_gungor_winterton_terms)
    relative_flux = floored_heat_flux(heat_flux) / flux_at_knee
    published = base + knee * np.minimum(relative_flux, 1.0) ** _BOILING_NUMBER_EXPONENT
    factor = published * np.maximum(relative_flux, 1.0) ** _STEEPEST_ENHANCEMENT
    nucleate = _pool(flow, heat_flux, roughness) / (1.0 + damping * factor * factor)
    return factor * flow.interior.liquid_coefficient + nucleate


def _gungor_winterton_terms(flow: TwoPhaseFlow) -> tuple[Values, Values, Values, Values]:
    """F without its boiling term; that term and the heat flux at the knee; the factor on F² in S."""
    inner = flow.interior
    base = 1.0 + 1.37 * inner.martinelli**-0.86
    knee = base * (_STEEPEST_ENHANCEMENT / (_BOILING_NUMBER_EXPONENT - _STEEPEST_ENHANCEMENT))
    flux_at_knee = flow.evaporation_flux * (knee / 24000.0) ** (1.0 / _BOILING_NUMBER_EXPONENT)
    return base, knee, flux_at_knee, 1.15e-6 * inner.liquid_alone.reynolds**1.17


def palm_claesson(
    flow: TwoPhaseFlow, heat_flux: Values, *, nucleate_factor: Values = 1.5, roughness: Values = 1e-6
) -> Values:
    """1.5 times `cooper`, whatever the flow and the quality [W/(m² K)] (Palm and Claesson 2006)."""
    coefficient = nucleate_factor * _pool(flow, heat_flux, roughness)
    return coefficient * np.ones(np.shape(flow.quality * flow.mass_flux))


def asymptotic(
    flow: TwoPhaseFlow,
    heat_flux: Values,
    *,
    exponent: Values = 2.0,
    enhancement: Values = 1.8,
    martinelli_exponent: Values = 0.79,
    nucleate_factor: Values = 1.0,
    roughness: Values = 1e-6,
) -> Values:
    """The two coefficients of `thonon`, joined by `superpose` in place of a switch [W/(m² K)].

    An exponent of 1 adds them, 2 has been tried for plates and 3 for tubes, and infinity takes the larger.
    """
    convective = flow._once(_thonon_convective, enhancement, martinelli_exponent)
    return superpose(convective, nucleate_factor * _pool(flow, heat_flux, roughness), exponent)


def amalfi(flow: TwoPhaseFlow, heat_flux: Values) -> Values:
    """Coefficient fitted to many plates and fluids [W/(m² K)] (Amalfi, Vakili-Farahani and Thome 2016).

    ::

        Bd < 4:  Nu = 982 β*^1.101 We^0.315 Bo^0.320 ρ*^−0.224
        else:    Nu = 18.495 β*^0.248 Re_v^0.135 Re_lo^0.351 Bd^0.235 Bo^0.198 ρ*^−0.223

    β* is the angle over 70°, ρ* = ρ_l/ρ_v, We takes the homogeneous density, Re_v is of the vapour alone
    and Re_lo of the whole flow as liquid. The two are blended in ln Nu from Bd = 3.5 to 4.5.
    """
    factor, exponent = flow._once(_amalfi_power_law)
    return factor * (floored_heat_flux(heat_flux) / flow.evaporation_flux) ** exponent


def _amalfi_power_law(flow: TwoPhaseFlow) -> tuple[Values, Values]:
    """The factor and the exponent of α as a power of the boiling number."""
    inner, diameter = flow.interior, flow.hydraulic_diameter
    log_angle, log_densities = np.log(flow.chevron_angle / 70.0), np.log(flow.density_ratio)
    narrow = math.log(982.0) + 1.101 * log_angle + 0.315 * np.log(inner.weber) - 0.224 * log_densities
    wide = (
        math.log(18.495)
        + 0.248 * log_angle
        + 0.135 * np.log(inner.vapour_alone.reynolds)
        + 0.351 * np.log(flow.all_liquid_reynolds)
        + 0.235 * np.log(flow.bond)
        - 0.223 * log_densities
    )
    weight = smooth_step(flow.bond, *_AMALFI_BOND_BLEND)
    factor = np.exp(narrow + weight * (wide - narrow)) * flow.liquid.conductivity / diameter
    return factor, 0.320 + weight * (0.198 - 0.320)


def longo(flow: TwoPhaseFlow, heat_flux: Values, *, roughness: Values = 0.4e-6) -> Values:
    """The larger of a convective and a nucleate coefficient [W/(m² K)] (Longo et al. 2015).

    ::

        α_cb = 0.122 (λ_l/d) Re_eq^0.8 Pr_l^(1/3)
        α_nb = 0.58 α₀ (Ra / 0.4 µm)^0.1333 F (Φ q / 20 kW/m²)^0.467
        F    = 1.2 p_r^0.27 + (2.5 + 1/(1 − p_r)) p_r

    The diameter d, in Re_eq too, is twice the corrugation depth, and α₀ is the flow's ``pool_coefficient``.
    The authors' area is the projected one, on which α and q are Φ times ours.
    """
    convective, nucleate_at_unit_flux = flow._once(_longo_terms, roughness)
    return smooth_maximum(convective, nucleate_at_unit_flux * floored_heat_flux(heat_flux) ** _LONGO_EXPONENT)


def _longo_terms(flow: TwoPhaseFlow, roughness: Values) -> tuple[Values, Values]:
    pressure = np.minimum(flow.reduced_pressure, LARGEST_REDUCED_PRESSURE)
    gorenflo = flow.pool_coefficient * (1.2 * pressure**0.27 + (2.5 + 1.0 / (1.0 - pressure)) * pressure)
    surface = (roughness / 0.4e-6) ** 0.1333 * (flow.channel.enlargement_factor / 20e3) ** _LONGO_EXPONENT
    return flow._gap_coefficient(0.122 * flow.gap_equivalent_reynolds**0.8), 0.58 * gorenflo * surface


def hsieh_lin(flow: TwoPhaseFlow, heat_flux: Values) -> Values:
    """``Nu = 88 Bo^0.5 · 0.2092 Re_lo^0.78 Pr_l^(1/3)``, as a coefficient [W/(m² K)] (Hsieh and Lin 2002).

    The diameter is twice the corrugation depth. The authors' factor for the wall's viscosity is left out.
    """
    return flow._once(_hsieh_lin_factor) * np.sqrt(floored_heat_flux(heat_flux))


def _hsieh_lin_factor(flow: TwoPhaseFlow) -> Values:
    liquid = flow._gap_coefficient(0.2092 * flow.all_liquid.gap_reynolds**0.78)
    return 88.0 * liquid / np.sqrt(flow.evaporation_flux) * np.ones(np.shape(flow.quality))
