"""A side's correlations, and the constants of its fluid that they read."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

import correlations
from correlations import Correlation
from media import Medium
from media.internal.tables import PropertyTable
from phx._case.power_law import law_of


class FluidConstants(NamedTuple):
    """NaN where the fluid has none."""

    #: The highest pressure with two phases.
    top_of_dome: float = math.nan
    critical_pressure: float = math.nan
    critical_temperature: float = math.nan
    molar_mass: float = math.nan
    pool_coefficient: float = math.nan


@dataclass(frozen=True, eq=False)
class Laws:
    """There is one for all like sides, so that a fused function knows it at a glance."""

    single_phase: Correlation
    two_phase_friction: Correlation
    phase_change: Correlation
    void_fraction: Correlation
    has_film: bool
    has_friction: bool
    glide_resistance: bool
    gas_only: bool
    has_dome: bool

    @property
    def traceable(self) -> bool:
        """A user's own function may branch, or keep a state, so it is called anew each time."""
        return all(
            map(_is_ours, (self.single_phase, self.two_phase_friction, self.phase_change, self.void_fraction))
        )


def _is_ours(correlation: Correlation) -> bool:
    kind = correlation.kind
    shipped = any(
        correlations.get(kind, name).function is correlation.function for name in correlations.names(kind)
    )
    plain = all(isinstance(value, float) for value in correlation.constants.values())
    return plain and (shipped or law_of(correlation) is not None)


class _Same:
    """Correlations as a key, by identity: their hashes take long to work out."""

    def __init__(self, chosen: tuple[Correlation, ...]) -> None:
        self.chosen, self._identities = chosen, tuple(map(id, chosen))

    def __hash__(self) -> int:
        return hash(self._identities)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and self._identities == other._identities


_by_value = lru_cache(maxsize=64)(Laws)


@lru_cache(maxsize=64)
def _by_identity(same: _Same, *rest: bool) -> Laws:
    return _by_value(*same.chosen, *rest)


def laws_for(medium: Medium, chosen: tuple[Correlation, ...], *flags: bool) -> Laws:
    """``chosen`` and ``flags`` are the first fields of `Laws`."""
    return _by_identity(_Same(chosen), *flags, medium._gas_only, medium.saturation_pressure_range is not None)


def constants_of(medium: Medium, table: PropertyTable, phase_change: Correlation) -> FluidConstants:
    pressures, critical = medium.saturation_pressure_range, float(medium.critical_pressure or math.nan)
    pooled = pressures is not None and "pool_coefficient" in phase_change.needs
    return FluidConstants(
        top_of_dome=math.nan if pressures is None else float(pressures[1]),
        critical_pressure=critical,
        critical_temperature=float(medium.critical_temperature or math.nan),
        molar_mass=float(medium.molar_mass or math.nan),
        pool_coefficient=pool_coefficient(table, critical) if pooled else math.nan,
    )


@lru_cache(maxsize=16)
def pool_coefficient(table: PropertyTable, critical_pressure: float) -> float:
    """Gorenflo's ``α₀ = 3580 W/(m² K) (dp/dT / σ)^0.6``, in kPa/K and mN/m at p_r = 0.1 (VDI 2010)."""
    pressure = critical_pressure * np.array([0.099, 0.1, 0.101])
    saturation = table.saturation(pressure)
    slope = np.ptp(pressure) / np.ptp(saturation.bubble_temperature)
    return float(3580.0 * (1e-6 * slope / saturation.surface_tension[1]) ** 0.6)
