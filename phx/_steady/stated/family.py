"""The streams that meet a job's statements by the heat balance: a family with one free parameter.

Each member asks a certain duty of the pack. The solutions are the members whose duty the pack delivers.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from phx._case.problem import DUTY
from phx._case.stated import OUTLET_PHASES
from phx._model.balances import HEAT_SIGN
from phx._model.heat_balance import Ends, Known, closed, duty_from, heat_of, stated_ends, with_inlet
from phx._shared.arrays import FloatArray, IntArray, spread, take
from phx._shared.sides import COLD, HOT, SIDES
from phx._steady.stated.batch import Batch
from phx._steady.stated.roots import brackets, narrowed, nearest

#: The ranges that are searched, far beyond those of any plate: heat flux [W/m²], mass flux [kg/(m² s)], and
#: the difference [K] between an inlet and the other stream's.
_HEAT_FLUXES, _MASS_FLUXES, _DIFFERENCES = (3.0, 3e6), (0.02, 1e4), (0.05, 600.0)
#: A cold stream boils at most so far [K] below the hot inlet. A supercritical one is sought up to this
#: multiple of the critical pressure.
_WIDEST_BOILING, _SUPERCRITICAL = 200.0, 2.5
#: Pressures keep this share away from a saturation line, and from the ends of the saturation curve.
_CLEARANCE = 1e-4
#: A flow that follows from a pressure drop starts from this mass flux, and the drop grows with this power.
_USUAL_MASS_FLUX, _DROP_EXPONENT = 100.0, 1.7
#: A stream is taken to lose at most this share of its pressure, so that all its states exist.
_LARGEST_DROP = 0.8
#: A pressure that follows from a drop changes by at most this factor in one round.
_PRESSURE_STEP = 3.0
#: What the last look at the pack says of each side, indexed [member, side, quantity]: its pressure drop, and
#: the flow or the pressure that follows from a stated one.
DROP, DRIVEN = range(2)


def pressure_bounds(known: Known, size: int) -> tuple[FloatArray, FloatArray]:
    """The range of the inlet pressure. At a stated temperature a hot inlet is vapour, a cold one liquid."""
    medium = known.medium
    assert medium.saturation_pressure_range is not None
    triple, critical = medium.saturation_pressure_range
    low, high = np.full(size, triple * (1.0 + _CLEARANCE)), np.full(size, critical * (1.0 - _CLEARANCE))
    if known.inlet_key != "quality" and known.keys.outlet_state not in OUTLET_PHASES:
        high[:] = min(_SUPERCRITICAL * critical, medium.max_pressure)
    if known.inlet_key == "temperature":
        saturated = medium.state(T=known.inlet_state, x=float(known.side == HOT), errors="nan").p
        if known.side == HOT:
            return low, np.fmin(high, saturated * (1.0 - _CLEARANCE))
        return np.fmax(low, saturated * (1.0 + _CLEARANCE)), high
    return low, high


class Family(NamedTuple):
    batch: Batch
    #: As stated, if no more pressure is lost than stated; None for a side whose pressure is sought.
    ends: tuple[Ends | None, Ends | None]

    @classmethod
    def of(cls, batch: Batch) -> Family:
        job = batch.job
        hot, cold = (
            stated_ends(known, *known.pressures()) if known.keys.knows_pressure else None
            for known in job.sides
        )
        family = cls(batch, (hot, cold))
        if job.problem.sources[:1] == (DUTY,):
            # These do not depend on the free parameter, so they are found once.
            hot, cold = (
                family._by_balance(side, job.duty)
                if name in job.problem.pressure_by_balance and not family._drop_sets_pressure(side)
                else family.ends[side]
                for side, name in enumerate(SIDES)
            )
        return cls(batch, (hot, cold))

    def hydraulics(self) -> FloatArray:
        """The drops and the flows that follow from them, before any look at the pack."""
        found = np.zeros((self.batch.size, 2, 2))
        for side, known in enumerate(self.batch.job.sides):
            found[:, side, DRIVEN] = _USUAL_MASS_FLUX * self._cross_section(side)
            if known.name in self.batch.job.problem.flow_by_drop:
                found[:, side, DROP] = known.pressure_drop
            if self._drop_sets_pressure(side):
                # From below: near the critical point, a higher pressure takes more flow and loses more.
                found[:, side, DRIVEN] = np.exp(self._pressures(side, 9)[:, 1 if side == HOT else 2])
        return found

    def updated(self, hydraulics: FloatArray, ends: list[Ends], drops: FloatArray) -> FloatArray:
        """The hydraulics once the pack has shown these drops, indexed [member, side]."""
        new = hydraulics.copy()
        for side, (known, own) in enumerate(zip(self.batch.job.sides, ends, strict=True)):
            drop = drops[:, side]
            if self._drop_sets_pressure(side):
                pressure = own.pressure * np.clip(
                    drop / known.pressure_drop, 1 / _PRESSURE_STEP, _PRESSURE_STEP
                )
                new[:, side, DRIVEN] = np.clip(pressure, *np.exp(np.sort(self._pressures(side, 2)).T))
            elif known.name in self.batch.job.problem.flow_by_drop:
                new[:, side, DRIVEN] *= np.clip(known.pressure_drop / drop, 1e-3, 1e3) ** (1 / _DROP_EXPONENT)
            elif known.outlet_pressure is not None:
                # A vapour's drop falls as its mean pressure rises; in this form the rounds do not swing.
                outlet = known.outlet_pressure
                new[:, side, DROP] = np.sqrt(outlet**2 + drop * (own.pressure + outlet)) - outlet
            else:
                new[:, side, DROP] = np.minimum(drop, _LARGEST_DROP * own.pressure)
        return np.where(np.isfinite(new), new, hydraulics)

    def member(self, parameter: FloatArray, hydraulics: FloatArray) -> tuple[FloatArray, list[Ends]]:
        """The duty and both streams for each exchanger's value of the free parameter."""
        job = self.batch.job
        name, _, quantity = (job.problem.free or "").partition(".")
        ends: list[Ends] = []
        for side, (known, own) in enumerate(zip(job.sides, self.ends, strict=True)):
            drop = hydraulics[:, side, DROP]
            if known.name == name and quantity == "pressure":
                pressure = np.exp(parameter)
                ends.append(
                    stated_ends(known, pressure, pressure - np.minimum(drop, _LARGEST_DROP * pressure))
                )
            elif self._drop_sets_pressure(side):
                pressure = hydraulics[:, side, DRIVEN].copy()
                ends.append(
                    stated_ends(
                        known, pressure, np.maximum(pressure - drop, (1.0 - _LARGEST_DROP) * pressure)
                    )
                )
                continue
            elif own is None:
                ends.append(Ends(None, None, None, None, None))
            elif known.outlet_pressure is None:
                ends.append(own._replace(outlet_pressure=own.pressure - drop))
            else:
                ends.append(own._replace(pressure=own.outlet_pressure + drop))
            if known.name in job.problem.flow_by_drop:
                ends[side] = ends[side]._replace(mass_flow=hydraulics[:, side, DRIVEN])
            if known.name == name and quantity == "mass_flow":
                ends[side] = ends[side]._replace(mass_flow=np.exp(parameter))
            elif known.name == name and quantity == "temperature":
                ends[side] = with_inlet(known, ends[side], parameter)
        duty = np.exp(parameter) if name == DUTY else duty_from(job.problem.sources[0], job, ends)
        for side, own in enumerate(ends):
            if own.pressure is None:
                ends[side] = self._by_balance(side, duty)
        return duty, [closed(known, own, duty) for known, own in zip(job.sides, ends, strict=True)]

    def grid(self, count: int) -> FloatArray:
        """Values of the free parameter, one row per exchanger: from the mildest to the most extreme."""
        physics, parameters, job = self.batch
        name, _, quantity = (job.problem.free or "").partition(".")
        if name == DUTY:
            plates = parameters.plates(physics.layout)
            return np.log(np.outer(parameters.plate_area(plates=plates), np.geomspace(*_HEAT_FLUXES, count)))
        side = SIDES.index(name)
        if quantity == "mass_flow":
            return np.log(np.outer(self._cross_section(side), np.geomspace(*_MASS_FLUXES, count)))
        if quantity == "pressure":
            return self._pressures(side, count)
        own, table = self.ends[side], job.sides[side].table
        assert own is not None
        # The first lies just beyond the other stream, so that a pinched solution is within the range.
        differences = np.append(-_DIFFERENCES[0], np.geomspace(*_DIFFERENCES, count - 1))
        temperature = self._inlet_temperature(1 - side)[:, None] - HEAT_SIGN[side] * differences
        enthalpy = table.enthalpy(own.pressure.repeat(count), temperature.ravel(), side == COLD)
        low, high = (limit[:, None] for limit in table.limits(own.pressure))
        return np.clip(enthalpy.reshape(-1, count), low + 1.0, high - 1.0)

    def _drop_sets_pressure(self, side: int) -> bool:
        """With flow and pressure both open, the duty tells the flow, and the vapour's drop the pressure."""
        problem = self.batch.job.problem
        return SIDES[side] in problem.flow_by_drop and SIDES[side] in problem.pressure_by_balance

    def _cross_section(self, side: int) -> FloatArray:
        parameters = self.batch.parameters
        return spread(parameters.flow_area(side), parameters.size)

    def _inlet_temperature(self, side: int) -> FloatArray:
        """That of the outlet if the inlet is not stated; NaN if the pressure is not."""
        if (own := self.ends[side]) is None:
            return np.full(self.batch.size, np.nan)
        enthalpy = own.outlet_enthalpy if own.enthalpy is None else own.enthalpy
        return self.batch.job.sides[side].table.temperature(own.pressure, enthalpy)

    def _pressures(self, side: int, count: int) -> FloatArray:
        """Their logarithms, from where the stream would change phase at the other's inlet temperature."""
        known = self.batch.job.sides[side]
        low, high = pressure_bounds(known, self.batch.size)
        other = self._inlet_temperature(1 - side)
        if self.batch.job.sides[1 - side].inlet_key is None:
            other = np.full(len(other), np.nan)
        level = known.medium.state(T=other, x=float(side == HOT), errors="nan").p
        if side == HOT:
            return np.linspace(
                np.log(np.where(level < high, np.fmax(low, level), low)), np.log(high), count, axis=1
            )
        coldest = known.medium.state(T=other - _WIDEST_BOILING, x=1.0, errors="nan").p
        assert known.medium.saturation_pressure_range is not None
        low = np.fmax(np.maximum(low, _CLEARANCE * known.medium.saturation_pressure_range[1]), coldest)
        return np.linspace(
            np.log(np.where(level > low, np.fmin(high, level), high)), np.log(low), count, axis=1
        )

    def _by_balance(self, side: int, duty: FloatArray) -> Ends:
        """A side that states its flow and both its ends, at the pressure at which they give this duty."""
        known, count = self.batch.job.sides[side], 24

        def ends_at(rows: IntArray, log_pressure: FloatArray) -> Ends:
            return stated_ends(take(known, rows), np.exp(log_pressure), np.exp(log_pressure))

        def excess(rows: IntArray, log_pressure: FloatArray) -> FloatArray:
            return heat_of(known, ends_at(rows, log_pressure)) / duty[rows] - 1.0

        rows, grid = np.arange(len(duty)), self._pressures(side, count)
        values = excess(rows.repeat(count), grid.ravel()).reshape(grid.shape)
        best, found = grid[rows, nearest(values)], brackets(grid, values)
        found = narrowed(lambda which, point: excess(found.row[which], point), found, 8, 1e-6)
        best[found.row[::-1]] = found.ends[np.arange(len(found.row)), nearest(found.values)][::-1]
        return ends_at(rows, best)
