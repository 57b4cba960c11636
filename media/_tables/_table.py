"""What a table answers, and the table that interpolates any medium."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from media._medium import FloatArray, Medium
from media._tables import _layout as at
from media._tables._inverse import find_enthalpies
from media._tables._kernels import extremes, look_up_curves, look_up_segments, look_up_states
from media._tables._tree import Tree


class Properties(NamedTuple):
    """Properties at (p, h) in SI units, with the interpolant's derivatives at constant p or h.

    In the two-phase region the density is the homogeneous one, and viscosity and conductivity are NaN.
    """

    temperature: FloatArray
    dT_dh: FloatArray
    dT_dp: FloatArray
    density: FloatArray
    drho_dh: FloatArray
    drho_dp: FloatArray
    viscosity: FloatArray
    conductivity: FloatArray


class Saturation(NamedTuple):
    """The saturated liquid and vapour at a pressure, in SI units; NaN where there are none, or no model."""

    bubble_enthalpy: FloatArray
    dew_enthalpy: FloatArray
    bubble_temperature: FloatArray
    dew_temperature: FloatArray
    liquid_density: FloatArray
    liquid_viscosity: FloatArray
    liquid_conductivity: FloatArray
    liquid_heat_capacity: FloatArray
    vapour_density: FloatArray
    vapour_viscosity: FloatArray
    vapour_conductivity: FloatArray
    vapour_heat_capacity: FloatArray
    surface_tension: FloatArray


class PropertyTable(ABC):
    """A fast stand-in for a medium during an iteration.

    Arguments and results are one-dimensional float64 arrays of equal length. An input that is not finite, or
    a pressure that the medium cannot answer, gives NaN.
    """

    @abstractmethod
    def temperature(self, p: FloatArray, h: FloatArray) -> FloatArray:
        """Temperature [K]. Beyond `limits` it continues linearly in the enthalpy."""

    @abstractmethod
    def properties(self, p: FloatArray, h: FloatArray) -> Properties:
        """Temperature, density and transport. Beyond `limits` the last two keep their values there."""

    @abstractmethod
    def enthalpy(
        self, p: FloatArray, T: FloatArray, vapour: bool, near: FloatArray | float = np.nan
    ) -> FloatArray:
        """On the saturation line that of the ``vapour``, or else of the liquid. ``near`` is a guess."""

    @abstractmethod
    def boundaries(self, p: FloatArray) -> FloatArray:
        """Rows of bubble and dew enthalpy [J/kg], NaN without two phases. On them a state is single-phase."""

    def along(self, ends: FloatArray) -> FloatArray:
        """For the enthalpy and the pressure at the ends of segments, indexed [quantity, end, segment].

        The rows are the `properties` halfway, the temperatures at both ends, and the state halfway.
        """
        enthalpy, pressure = 0.5 * (ends[:, 0] + ends[:, 1])
        temperatures = self.temperature(ends[1].ravel(), ends[0].ravel()).reshape(2, -1)
        return np.array([*self.properties(pressure, enthalpy), *temperatures, enthalpy, pressure])

    def is_subcooled(self, ends: FloatArray) -> bool:
        """Whether such segments all surely lie below the bubble line, or the medium has none."""
        return True

    def fill(self, p: FloatArray, h: FloatArray, out: FloatArray) -> None:
        """Write the rows of `properties` into a contiguous array, or the temperature if it has one row."""
        out[:] = self.temperature(p, h) if len(out) == 1 else self.properties(p, h)

    @abstractmethod
    def saturation(self, p: FloatArray) -> Saturation:
        """Both saturated phases."""

    def phases(self, p: FloatArray, h: FloatArray, by_lever: bool = False) -> FloatArray:
        """The rows of `saturation` with the phases that are there, and a last one with the quality.

        A mixture's phases are those in equilibrium at this enthalpy, each of its own composition. With
        ``by_lever`` they are those on its bubble and dew lines, and its quality is linear in the enthalpy.
        """
        return np.full((len(Saturation._fields) + 1, len(p)), np.nan)

    @abstractmethod
    def limits(self, p: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The lowest and the highest enthalpy [J/kg] at which the medium answers."""


#: So far below the bubble line at a lower pressure [J/kg], a state is surely liquid. That pressure is rounded
#: down to one part in so many.
_SUBCOOLED, _STEPS = 100.0, 256
_BOUNDARIES = np.array([at.BUBBLE, at.DEW])
_EDGES = np.arange(at.SATURATED_LIQUID)
_LIMITS = np.array([at.LOWEST, at.HIGHEST])
_SATURATION = np.concatenate(
    [_BOUNDARIES, at.EDGE_TEMPERATURE + _BOUNDARIES, np.arange(at.SATURATED_LIQUID, at.SURFACE_TENSION + 1)]
)


def _plain(values: FloatArray) -> FloatArray:
    """Contiguous and writable: for any other kind of array the kernels would be compiled anew."""
    return values if values.flags.carray else values.copy()


class InterpolatedTable(PropertyTable):
    """Piecewise polynomials in pressure and enthalpy, each fitted when it is first needed."""

    def __init__(self, medium: Medium) -> None:
        self._tree = Tree(medium)
        self._boils = medium.saturation_pressure_range is not None
        self._bubble_bounds: dict[float, float] = {}
        self._coexistence = None
        if medium._changes_composition:
            from media._tables._coexistence import Coexistence

            self._coexistence = Coexistence(medium)

    def temperature(self, p: FloatArray, h: FloatArray) -> FloatArray:
        return self._states(p, h, 1)[at.ROW_T]

    def properties(self, p: FloatArray, h: FloatArray) -> Properties:
        return Properties._make(self._states(p, h, len(Properties._fields)))

    def enthalpy(
        self, p: FloatArray, T: FloatArray, vapour: bool, near: FloatArray | float = np.nan
    ) -> FloatArray:
        edges, found = self._curves(p, _EDGES), np.empty(len(p))
        p, T = _plain(p), _plain(np.broadcast_to(T, len(p)) if np.shape(T) != p.shape else T)
        while True:
            found[:] = near
            if not find_enthalpies(*self._tree.arrays, p, T, edges, bool(vapour), found):
                return found
            self._tree.grow()

    def boundaries(self, p: FloatArray) -> FloatArray:
        return self._curves(p, _BOUNDARIES)

    def along(self, ends: FloatArray) -> FloatArray:
        out = np.empty((at.ROW_PRESSURE + 1, ends.shape[2]))
        while look_up_segments(*self._tree.arrays, _plain(ends), out):
            self._tree.grow()
        return out

    def is_subcooled(self, ends: FloatArray) -> bool:
        if not self._boils:
            return True
        greatest, least = extremes(_plain(ends))
        # The bubble enthalpy rises with pressure, so its value a little lower is a bound.
        mantissa, exponent = math.frexp(least)
        step = math.ldexp(math.floor(mantissa * _STEPS) / _STEPS, exponent) if 0 < least < math.inf else 0.0
        if (bound := self._bubble_bounds.get(step)) is None:
            bound = self._bubble_bounds[step] = float(self.boundaries(np.array([step]))[0, 0]) - _SUBCOOLED
        return greatest < bound

    def saturation(self, p: FloatArray) -> Saturation:
        return Saturation._make(self._curves(p, _SATURATION))

    def phases(self, p: FloatArray, h: FloatArray, by_lever: bool = False) -> FloatArray:
        rows = self._curves(p, _SATURATION, spare=1)
        bubble, dew = rows[0], rows[1]
        quality = np.minimum(np.maximum((h - bubble) / (dew - bubble), 0.0), 1.0, out=rows[-1])
        if self._coexistence is not None and not by_lever:
            differences = self._coexistence(p, quality)
            rows[Saturation._fields.index("liquid_density") : -1] *= differences[1:]
            np.minimum(np.maximum(quality + differences[0], 0.0), 1.0, out=quality)
        return rows

    def limits(self, p: FloatArray) -> tuple[FloatArray, FloatArray]:
        out = self._curves(p, _LIMITS)
        return out[0], out[1]

    def fill(self, p: FloatArray, h: FloatArray, out: FloatArray) -> None:
        if not len(p) == len(h) == out.shape[1]:
            raise ValueError(f"p and h: expected equal lengths, got {len(p)} and {len(h)}")
        p, h = _plain(p), _plain(h)
        while look_up_states(*self._tree.arrays, p, h, out):
            self._tree.grow()

    def _states(self, p: FloatArray, h: FloatArray, rows: int) -> FloatArray:
        self.fill(p, h, out := np.empty((rows, len(p))))
        return out

    def _curves(self, p: FloatArray, curves: NDArray[np.int64], spare: int = 0) -> FloatArray:
        out, p = np.empty((len(curves) + spare, len(p))), _plain(p)
        while look_up_curves(*self._tree.arrays, p, curves, out):
            self._tree.grow()
        return out
