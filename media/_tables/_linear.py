"""The table of a constant-property fluid, which is its closed form."""

from __future__ import annotations

import numpy as np

from media._constant import REFERENCE_PRESSURE, REFERENCE_TEMPERATURE, TEMPERATURE_RANGE, ConstantFluid
from media._medium import FloatArray
from media._tables._table import Properties, PropertyTable, Saturation


class LinearTable(PropertyTable):
    """Exact, and free to build: the temperature is linear in pressure and enthalpy."""

    def __init__(self, fluid: ConstantFluid) -> None:
        self._fluid = fluid
        dT_dh = 1 / fluid.heat_capacity
        constants = {
            "dT_dh": dT_dh,
            "dT_dp": -dT_dh / fluid.density,
            "density": fluid.density,
            "viscosity": fluid.viscosity,
            "conductivity": fluid.conductivity,
        }
        self._constants = np.array([[constants.get(name, 0.0)] for name in Properties._fields])

    def temperature(self, p: FloatArray, h: FloatArray) -> FloatArray:
        heat = np.where(np.isfinite(h), h, np.nan) - self._flow_work(p)
        return REFERENCE_TEMPERATURE + heat / self._fluid.heat_capacity

    def properties(self, p: FloatArray, h: FloatArray) -> Properties:
        temperature = self.temperature(p, h)
        return Properties._make(self._constants + 0 * temperature)._replace(temperature=temperature)

    def enthalpy(
        self, p: FloatArray, T: FloatArray, vapour: bool, near: FloatArray | float = np.nan
    ) -> FloatArray:
        return self._fluid.heat_capacity * (T - REFERENCE_TEMPERATURE) + self._flow_work(p)

    def boundaries(self, p: FloatArray) -> FloatArray:
        return np.full((2, len(p)), np.nan)

    def saturation(self, p: FloatArray) -> Saturation:
        return Saturation._make(np.full((len(Saturation._fields), len(p)), np.nan))

    def limits(self, p: FloatArray) -> tuple[FloatArray, FloatArray]:
        work = self._flow_work(p)
        low, high = (self._fluid.heat_capacity * (T - REFERENCE_TEMPERATURE) for T in TEMPERATURE_RANGE)
        return low + work, high + work

    def _flow_work(self, p: FloatArray) -> FloatArray:
        return np.where((p > 0) & (p < np.inf), p - REFERENCE_PRESSURE, np.nan) / self._fluid.density
