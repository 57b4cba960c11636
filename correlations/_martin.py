"""Martin's friction factor and Nusselt number for chevron plates."""

import math

import numpy as np

from ._flow import SinglePhaseFlow
from ._numerics import Values, smooth_step

LAMINAR_END = 1900.0
TURBULENT_START = 2100.0


def martin(
    flow: SinglePhaseFlow,
    *,
    a: Values = 3.8,
    b: Values = 0.18,
    c: Values = 0.36,
    b0: Values = 64.0,
    b1: Values = 597.0,
    c1: Values = 3.85,
    k1: Values = 39.0,
    n: Values = 0.289,
    c_q: Values = 0.122,
    q: Values = 0.374,
) -> tuple[Values, Values]:
    """Darcy friction factor ξ and Nusselt number (Martin 1996; VDI Heat Atlas 2010).

    ::

        1/√ξ = cos φ / √(b tan φ + c sin φ + ξ₀/cos φ) + (1 − cos φ) / √(a ξ₁)
        Nu   = c_q Pr^(1/3) (ξ Re² sin 2φ)^q

        laminar:    ξ₀ = b0/Re                       ξ₁ = b1/Re + c1
        turbulent:  ξ₀ = (1.8 log₁₀ Re − 1.5)⁻²      ξ₁ = k1/Re^n

    The published form jumps at Re = 2000; here ξ₀ and ξ₁ are blended from 1900 to 2100. The data reach
    from Re = 200 to 10,000 and up to φ = 80°. See `wall_viscosity_factor` for the correction left out.

    Examples
    --------
    >>> from correlations import Channel, Phase
    >>> channel = Channel(corrugation_depth=0.003, enlargement_factor=1.2, chevron_angle=45.0, length=1.0)
    >>> water = Phase(density=1000.0, viscosity=1e-3, conductivity=0.6, heat_capacity=4200.0)
    >>> friction, nusselt = martin(SinglePhaseFlow(channel=channel, mass_flux=100.0, fluid=water))
    >>> print(f"{friction:.6f} {nusselt:.2f}")
    1.066885 24.97
    """
    reynolds = flow.reynolds
    sine, cosine = flow.channel._sine_and_cosine
    straight, wavy = _limiting_friction(reynolds, b0, b1, c1, k1, n)
    crossing = (b * sine + c * sine * cosine + straight) / cosine**3
    inverse_root = 1.0 / np.sqrt(crossing) + (1.0 - cosine) / a**0.5 / np.sqrt(wavy)
    friction = 1.0 / (inverse_root * inverse_root)
    leveque = friction * reynolds * reynolds * (2.0 * sine * cosine)
    return friction, c_q * np.cbrt(flow.prandtl) * leveque**q


def _limiting_friction(
    reynolds: Values, b0: Values, b1: Values, c1: Values, k1: Values, n: Values
) -> tuple[Values, Values]:
    """ξ₀ of straight furrows (φ = 0°) and ξ₁ of a wavy channel (φ = 90°); only the regimes present."""
    # A NaN makes both comparisons false, and so leaves the other elements their right regime.
    if np.all(reynolds >= TURBULENT_START):
        return _turbulent(reynolds, k1, n)
    straight, wavy = np.divide(b0, reynolds), np.divide(b1, reynolds) + c1
    if np.all(reynolds <= LAMINAR_END):
        return straight, wavy
    # Konakov's equation has a pole at Re = 6.8, where its weight is zero.
    turbulent_straight, turbulent_wavy = _turbulent(np.maximum(reynolds, LAMINAR_END), k1, n)
    weight = smooth_step(reynolds, LAMINAR_END, TURBULENT_START)
    return straight + weight * (turbulent_straight - straight), wavy + weight * (turbulent_wavy - wavy)


def _turbulent(reynolds: Values, k1: Values, n: Values) -> tuple[Values, Values]:
    logarithm = np.log(reynolds)
    konakov = 1.8 / math.log(10.0) * logarithm - 1.5
    return 1.0 / (konakov * konakov), k1 * np.exp(-n * logarithm)


def wall_viscosity_factor(viscosity: Values, wall_viscosity: Values) -> Values:
    """Factor on a liquid's Nusselt number, ``(η / η_wall)^(1/6)`` (Martin 1996). Gases take none.

    Examples
    --------
    >>> float(wall_viscosity_factor(64e-3, 1e-3))
    2.0
    """
    return np.sqrt(np.cbrt(viscosity / wall_viscosity))
