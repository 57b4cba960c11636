"""Single-phase correlations that are power laws of the Reynolds number."""

from collections.abc import Mapping, Sequence

import numpy as np

from ._flow import SinglePhaseFlow
from ._numerics import Values, smooth_ramp

# The corner between two regimes is rounded over this much of ln Re to either side.
_REGIME_ROUNDING = 0.1

_MULEY_LARGEST_ENLARGEMENT = 1.5
_ENLARGEMENT_ROUNDING = 0.05

# Wanniarachchi's angle, from the other axis, is held at 62° above that, and here also short of its pole at 0.
_WANNIARACHCHI_ANGLES = (10.0, 62.0)
_ANGLE_ROUNDING = 1.0


class _PowerLawTable:
    """Laws ``factor Re^exponent`` by angle and regime, joined into one surface with continuous slopes.

    Each regime hands over to the next where their laws cross. Between the tabulated angles the logarithm
    follows a cubic Hermite spline with central-difference slopes; beyond them, a straight line.

    Parameters
    ----------
    laws
        For each angle from the flow direction, ``(factor, exponent)`` of each regime in order of rising Re.
    """

    def __init__(self, laws: Mapping[float, Sequence[tuple[float, float]]]) -> None:
        self._angles = np.array(sorted(laws), dtype=float)
        regimes = max(map(len, laws.values()))
        rows = [laws[angle] for angle in sorted(laws)]
        padded = [[*row, *[row[-1]] * (regimes - len(row))] for row in rows]
        factors, exponents = np.array(padded).T
        self._log_factor, self._exponent = np.log(factors[0]), exponents[0]
        self._bends = np.diff(exponents, axis=0)
        self._corners = -np.diff(np.log(factors), axis=0) / np.where(self._bends == 0.0, 1.0, self._bends)

        nodes = np.arange(len(rows))
        below, above = np.maximum(nodes - 1, 0), np.minimum(nodes + 1, nodes[-1])
        self._nodes = np.eye(len(rows))
        spans = self._angles[above] - self._angles[below]
        self._slopes = (self._nodes[above] - self._nodes[below]) / spans[:, None]

    def __call__(self, reynolds: Values, angle: Values) -> Values:
        log_reynolds, total = np.log(reynolds), 0.0
        for node, weight in enumerate(self._weights(angle)):
            logarithm = self._log_factor[node] + self._exponent[node] * log_reynolds
            for bend, corner in zip(self._bends[:, node], self._corners[:, node], strict=True):
                if bend:
                    logarithm = logarithm + bend * smooth_ramp(log_reynolds - corner, _REGIME_ROUNDING)
            total = total + weight * logarithm
        return np.exp(total)

    def _weights(self, angle: Values) -> list[Values]:
        """The share of each tabulated angle. Each interval adds what the spline rises within it."""
        angles, slopes = self._angles, self._slopes
        below, above = np.minimum(angle - angles[0], 0.0), np.maximum(angle - angles[-1], 0.0)
        terms = [(1.0, self._nodes[0]), (below, slopes[0]), (above, slopes[-1])]
        for left, span in enumerate(np.diff(angles)):
            position = np.minimum(np.maximum((angle - angles[left]) / span, 0.0), 1.0)
            rest = 1.0 - position
            terms += [
                (position * position * (1.0 + 2.0 * rest), self._nodes[left + 1] - self._nodes[left]),
                (span * position * rest * rest, slopes[left]),
                (-span * position * position * rest, slopes[left + 1]),
            ]
        return [sum(value * row[node] for value, row in terms if row[node]) for node in range(len(angles))]


# The authors measure the angle from the other axis: their 30° is the 60° of these tables.
_KUMAR_FANNING = _PowerLawTable(
    {
        60: [(50.0, -1.0), (19.4, -0.589), (2.99, -0.183)],
        45: [(47.0, -1.0), (18.29, -0.652), (1.441, -0.206)],
        40: [(34.0, -1.0), (11.25, -0.631), (0.772, -0.161)],
        30: [(24.0, -1.0), (3.24, -0.457), (0.76, -0.215)],
        25: [(24.0, -1.0), (2.8, -0.451), (0.639, -0.213)],
    }
)
_KUMAR_NUSSELT = _PowerLawTable(
    {
        60: [(0.718, 0.349), (0.348, 0.663)],
        45: [(0.718, 0.349), (0.400, 0.598), (0.300, 0.663)],
        40: [(0.630, 0.333), (0.291, 0.591), (0.130, 0.732)],
        30: [(0.562, 0.326), (0.306, 0.529), (0.108, 0.703)],
        25: [(0.562, 0.326), (0.331, 0.503), (0.087, 0.718)],
    }
)
_THONON_FANNING = _PowerLawTable(
    {
        60: [(45.57, -0.670), (3.70, -0.172)],
        45: [(18.19, -0.682), (0.6857, -0.172)],
        30: [(26.34, -0.830), (0.572, -0.217)],
        15: [(28.21, -0.900), (0.872, -0.392)],
    }
)
_THONON_NUSSELT = _PowerLawTable(
    {60: [(0.2946, 0.700)], 45: [(0.2998, 0.645)], 30: [(0.2267, 0.631)], 15: [(0.1, 0.687)]}
)
_HEAVNER_FANNING = _PowerLawTable(
    {
        67.5: [(1.458, -0.0838)],
        56.5: [(1.441, -0.1353)],
        45: [(0.687, -0.1405)],
        34: [(0.545, -0.1555)],
        23: [(0.490, -0.1814)],
    }
)
_HEAVNER_NUSSELT = _PowerLawTable(
    {
        67.5: [(0.278, 0.683)],
        56.5: [(0.308, 0.667)],
        45: [(0.195, 0.692)],
        34: [(0.118, 0.720)],
        23: [(0.089, 0.718)],
    }
)


def kumar(flow: SinglePhaseFlow) -> tuple[Values, Values]:
    """Darcy friction factor ``4 C₂ / Re^p`` and ``Nu = C₁ Re^m Pr^0.33`` (Kumar 1984).

    The constants are tabulated for five angles from 25° to 60° and up to three regimes from Re = 0.1 to
    10,000. Kumar's factor for the viscosity at the wall is left out.
    """
    reynolds, angle = flow.reynolds, flow.chevron_angle
    return 4.0 * _KUMAR_FANNING(reynolds, angle), _KUMAR_NUSSELT(reynolds, angle) * flow.prandtl**0.33


def thonon(flow: SinglePhaseFlow) -> tuple[Values, Values]:
    """Darcy friction factor ``4 C₂ / Re^p`` and ``Nu = C₁ Re^m Pr^(1/3)`` (Thonon 1995).

    The constants are tabulated for four angles from 15° to 60°, and for Re from 50 to 15,000. The friction
    table, as reprinted, has two faults:

    - At 60° the turbulent C₂ reads 0.370, which would cut the friction tenfold at the switch (Re = 160) and
      put the hardest plate below the 45° one. With 3.70, used here, the two laws meet within 2 %.
    - At 45° the switch reads Re = 200, where the laws differ by 44 %. They cross at 620, which is used here.
    """
    reynolds, angle = flow.reynolds, flow.chevron_angle
    return 4.0 * _THONON_FANNING(reynolds, angle), _THONON_NUSSELT(reynolds, angle) * np.cbrt(flow.prandtl)


def muley_manglik(flow: SinglePhaseFlow) -> tuple[Values, Values]:
    """Darcy friction factor and Nusselt number for Re above 1000 (Muley and Manglik 1999, as corrected).

    ::

        f  = (2.917 − 0.1277 φ + 2.016e-3 φ²) (5.474 − 19.02 Φ + 18.93 Φ² − 5.341 Φ³)
             Re^−(0.2 + 0.0577 sin(π φ/45 + 2.1))
        Nu = (0.2668 − 0.006967 φ + 7.244e-5 φ²) (20.7803 − 50.9372 Φ + 41.1585 Φ² − 10.1507 Φ³)
             Re^(0.728 + 0.0543 sin(π φ/45 + 3.7)) Pr^(1/3)

    f is Fanning's. The authors' diameter is twice the corrugation depth, Φ times ours, so their Re, f and
    Nu are each Φ times ours. The data reach from φ = 30° to 60° and up to Φ = 1.5. The cubics turn negative
    far beyond that, so in them Φ levels off at 1.55.
    """
    angle, enlargement = flow.chevron_angle, flow.enlargement_factor
    ceiling = _MULEY_LARGEST_ENLARGEMENT + _ENLARGEMENT_ROUNDING
    held = enlargement - smooth_ramp(enlargement - ceiling, _ENLARGEMENT_ROUNDING)
    log_reynolds = np.log(flow.gap_reynolds)
    phase = np.pi / 45.0 * angle
    fanning = (
        (2.917 + angle * (-0.1277 + angle * 2.016e-3))
        * (5.474 + held * (-19.02 + held * (18.93 - held * 5.341)))
        * np.exp(-(0.2 + 0.0577 * np.sin(phase + 2.1)) * log_reynolds)
    )
    nusselt = (
        (0.2668 + angle * (-0.006967 + angle * 7.244e-5))
        * (20.7803 + held * (-50.9372 + held * (41.1585 - held * 10.1507)))
        * np.exp((0.728 + 0.0543 * np.sin(phase + 3.7)) * log_reynolds)
    )
    return 4.0 / enlargement * fanning, nusselt / enlargement * np.cbrt(flow.prandtl)


def heavner(flow: SinglePhaseFlow, *, prandtl_exponent: Values = 1 / 3) -> tuple[Values, Values]:
    """Darcy friction factor ``4 C₂ / Re^p`` and ``Nu = C₁ Re^m Pr^(1/3)`` (Heavner et al. 1993).

    The constants are tabulated for five angles from 23° to 67.5°, and for Re from 400 to 10,000. Reprints
    carry powers of Φ, which only convert from d_h to twice the depth. They also give Pr^0.5, which would put
    water 28 % higher, away from `wanniarachchi` and from Martin's fit to these plates.
    """
    reynolds, angle = flow.reynolds, flow.chevron_angle
    nusselt = _HEAVNER_NUSSELT(reynolds, angle) * flow.prandtl**prandtl_exponent
    return 4.0 * _HEAVNER_FANNING(reynolds, angle), nusselt


def wanniarachchi(flow: SinglePhaseFlow) -> tuple[Values, Values]:
    """Darcy friction factor and Nusselt number from laminar to turbulent flow (Wanniarachchi et al. 1995).

    ::

        f³  = (1774 β^−1.026 / Re)³ + (46.6 β^−1.08 Re^−p)³            p = 0.00423 β − 0.0000223 β²
        Nu³ = ((3.65 β^−0.455 Re^0.339)³ + (12.6 β^−1.142 Re^m)³) Pr   m = 0.646 + 0.00111 β

    f is Fanning's, and β = 90° − φ, at most 62°. The published powers of Φ only convert from d_h to twice the
    depth. The factor for the viscosity at the wall is left out.

    The reprint seen adds the second term of p. That would put the friction at a quarter to three quarters of
    `heavner`'s, for the same plates; subtracted, p follows Heavner's exponents from 0.08 to 0.18.
    """
    least, greatest = _WANNIARACHCHI_ANGLES
    angle, reynolds = 90.0 - flow.chevron_angle, flow.reynolds
    angle = (
        angle + smooth_ramp(least - angle, _ANGLE_ROUNDING) - smooth_ramp(angle - greatest, _ANGLE_ROUNDING)
    )
    laminar = 1774.0 * angle**-1.026 / reynolds
    turbulent = 46.6 * angle**-1.08 * reynolds ** -(angle * (0.00423 - 0.0000223 * angle))
    fanning = np.cbrt(laminar**3 + turbulent**3)
    laminar = 3.65 * angle**-0.455 * reynolds**0.339
    turbulent = 12.6 * angle**-1.142 * reynolds ** (0.646 + 0.00111 * angle)
    return 4.0 * fanning, np.cbrt((laminar**3 + turbulent**3) * flow.prandtl)
