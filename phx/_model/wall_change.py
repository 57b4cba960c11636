"""A change of phase at the wall, while the stream itself is still superheated vapour or subcooled liquid.

Each law gives the film's coefficient, on the difference between stream and wall. Where the wall does not
reach saturation, that is the single-phase coefficient.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

import correlations
from correlations import TwoPhaseFlow
from phx._model.means import fitted_weight, log_mean, positive_differences
from phx._shared.arrays import Column, FloatArray


@dataclass
class WallChange(ABC):
    """What is needed where the wall may reach saturation."""

    #: The saturated fluid, and the single-phase coefficient.
    saturated: TwoPhaseFlow
    convection: FloatArray
    #: Indexed [end, place]: how far the stream is from saturation, and the hot stream from the cold [K].
    distance: FloatArray
    difference: FloatArray
    #: Falls from 1 to 0 toward the critical pressure, where the phases become one.
    strength: Column

    @abstractmethod
    def coefficient(self, heat_flux: FloatArray, beyond: Column) -> FloatArray:
        """For a mean heat flux, and the resistance ``beyond`` this film [m² K/W]."""

    @cached_property
    def _sizes(self) -> FloatArray:
        return positive_differences(self.difference)

    @cached_property
    def _mean_distance(self) -> FloatArray:
        start, end = self.distance
        return start + fitted_weight(np.log(self._sizes[0] / self._sizes[1])) * (end - start)


@dataclass
class WetWall(WallChange):
    """Superheated vapour condenses on a wall below its dew point (Webb 1998).

    ``q = α_v (T − T_dew) + α_c (1 + (h − h_dew)/Δh_v) (T_dew − T_wall)``: the vapour's convection to the
    surface of the condensate, and condensation, whose mass brings its superheat along.

    Along a segment q is linear in the heat passed, with a corner where the wall becomes wet. The coefficient
    is the one with which the segment needs just the area that this course needs.
    """

    #: α_c, for the heat flux of condensation alone; and the factor on it.
    condensation: Callable[[FloatArray], FloatArray]
    superheat_factor: FloatArray

    def coefficient(self, heat_flux: FloatArray, beyond: Column) -> FloatArray:
        film = self.superheat_factor * self.condensation(self._condensing(heat_flux) / self.superheat_factor)
        dry = 1.0 / (beyond + 1.0 / self.convection)
        # How far a dry wall would lie below the dew point, and what each kelvin of that adds to q / dry.
        below = dry / self.convection * self.difference - self.distance
        gain = self.strength * (film - self.convection) / (dry * (1.0 + film * beyond))

        start, end = sizes = self._sizes
        first, last = sizes + gain * np.maximum(below, 0.0)
        has_corner = below[0] * below[1] < 0.0
        place = np.where(has_corner, below[0] / np.where(has_corner, below[0] - below[1], 1.0), 1.0)
        corner = np.where(has_corner, start + place * (end - start), last)
        need = place / log_mean(first, corner) + (1.0 - place) / log_mean(corner, last)
        return 1.0 / (need * log_mean(start, end) / dry - beyond)

    def _condensing(self, heat_flux: FloatArray) -> FloatArray:
        """``q − α_v (T − T_dew)``, kept positive in a segment that is wet only in part."""
        excess = heat_flux - self.convection * self._mean_distance
        return 0.5 * (
            excess + np.hypot(excess, 0.5 * self.convection * (self.distance[0] - self.distance[1]))
        )


@dataclass
class SubcooledBoiling(WallChange):
    """Subcooled liquid boils on a wall above its bubble point (Liu and Winterton 1991).

    ``q² = (α_l (T_wall − T))² + (S α_pool (T_wall − T_bubble))²``, with Cooper's α_pool at the whole heat
    flux and ``S = 1 / (1 + 0.055 Re^0.16)``. The slope of q over the wall's temperature is continuous.
    """

    multiplier: Column

    def coefficient(self, heat_flux: FloatArray, beyond: Column) -> FloatArray:
        flow, subcooling = self.saturated, self._mean_distance
        pool = correlations.cooper(heat_flux, flow.reduced_pressure, flow.molar_mass)
        suppression = 1.0 / (1.0 + 0.055 * flow.all_liquid_reynolds**0.16)
        # Nothing boils where heat flows back.
        forward = np.maximum(self.difference.sum(axis=0), 0.0) / self._sizes.sum(axis=0)
        ratio = (self.strength * forward * self.multiplier * suppression * pool / self.convection) ** 2
        # The root for T_wall − T; ``plain`` is what convection alone would need.
        plain = heat_flux / self.convection
        radicand = plain**2 + ratio * np.maximum(plain**2 - subcooling**2, 0.0)
        return heat_flux * (1.0 + ratio) / (ratio * np.minimum(subcooling, plain) + np.sqrt(radicand))
