"""Means over a segment along which the temperature difference decays exponentially."""

from __future__ import annotations

import numpy as np

from phx._shared.arrays import FloatArray

#: The least temperature difference [K] that counts where a coefficient depends on the heat flux.
_SMALL_DIFFERENCE = 0.01
#: Gauss's rule with five points, between -1/2 and 1/2.
_OUTER, _INNER = ((5.0 + sign * 2.0 * (10.0 / 7.0) ** 0.5) ** 0.5 / 6.0 for sign in (1.0, -1.0))
GAUSS_POINTS = np.array([-_OUTER, -_INNER, 0.0, _INNER, _OUTER])
GAUSS_WEIGHTS = (
    np.array([322.0, 322.0, 512.0, 322.0, 322.0]) + 70.0**0.5 * np.array([-13, 13, 0, 13, -13])
) / 1800.0


def fitted_weight(exponent: FloatArray) -> FloatArray:
    """Where between its end values the mean of ``a + b exp(-z x)`` over 0 ≤ x ≤ 1 lies.

    >>> fitted_weight(np.array([-1e9, 0.0, 1.0])).round(6).tolist()
    [0.0, 0.5, 0.581977]
    """
    half = 0.5 * exponent
    small = np.abs(half) < 0.01
    safe = np.where(small, 1.0, half)
    return 0.5 + 0.5 * np.where(small, half * (1 / 3 - half * half / 45), 1.0 / np.tanh(safe) - 1.0 / safe)


def log_mean(first: FloatArray, second: FloatArray) -> FloatArray:
    """The logarithmic mean of positive numbers, which may be equal."""
    spread = np.abs(np.log(first / second)) + 1e-300
    return np.minimum(first, second) * np.expm1(spread) / spread


def positive_differences(differences: FloatArray) -> FloatArray:
    """The sizes of the differences at both ends, kept positive and smooth where an end is pinched."""
    start, end = differences
    return np.sqrt(differences**2 + (1e-4 * (start - end) ** 2 + _SMALL_DIFFERENCE**2))


def typical_difference(differences: FloatArray) -> FloatArray:
    """Paterson's approximation to the logarithmic mean of `positive_differences`."""
    first, second = positive_differences(differences)
    return 2 / 3 * np.sqrt(first * second) + (first + second) / 6
