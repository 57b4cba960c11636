"""A limited anti-diffusive flux, which keeps temperature fronts sharp on a grid of stirred cells.

The correction is built from the cells' steady imbalances, so it leaves a steady state alone. Its weights are
those of third-order upwinding, with Koren's differentiable limiter. With ``a`` and ``b`` the imbalances
before and after a face, and ``L`` the limited value, ``b (b - L) ≥ (b² - a²)/6``. The right side adds up to
no less than zero along a lane, so the correction takes back less entropy than the stirring produces.
"""

from __future__ import annotations

import numpy as np

from media.internal.jit import compiled
from phx._shared.arrays import Column

#: Half a cell's imbalance is the whole correction. A hair less allows for the curvature of the entropy.
_SHARPNESS = 0.495
#: Imbalances worth less than about this enthalpy [J/kg] are not limited: at the outlet, and anywhere.
_SMALL_AT_OUTLET, _SMALL_ANYWHERE = 300.0, 5000.0


def small_imbalance(ntu: Column) -> Column:
    """What need not be limited [J/kg] in a stream whose fronts fade by ``exp(-ntu)`` on their way.

    Limiting doubles the integrator's steps, and the ripple that it prevents fades with the front.
    """
    return np.fmin(_SMALL_AT_OUTLET * np.exp(ntu), _SMALL_ANYWHERE)


@compiled(_nrt=False)
def sharpening(before: float, after: float, small: float) -> float:
    """The energy flow to add between two cells with these imbalances [W]."""
    agreement = 3.0 * before * after + small**2
    return _SHARPNESS / 3.0 * (before + 2.0 * after) * agreement / (agreement + 2.0 * (before - after) ** 2)
