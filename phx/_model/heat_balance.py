"""The streams as far as a case's statements and the heat balance fix them, without a pack."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from media import Medium, State
from media.internal.tables import PropertyTable, table_for
from phx import units
from phx._case import Case
from phx._case.inlet import FLOWS, inlet_states
from phx._case.problem import DUTY, Keys, Problem
from phx._model.balances import HEAT_SIGN
from phx._shared.arrays import Column, FloatArray, spread
from phx._shared.record import declaration
from phx._shared.sides import HOT, SIDES

#: A volume flow's density follows the inlet that is sought; it settles within so many rounds.
_DENSITY_ROUNDS = 8


class Known(NamedTuple):
    """What is stated of one side: one entry per exchanger, or None. ``keys`` says what each number is."""

    side: int
    keys: Keys
    medium: Medium
    table: PropertyTable
    flow: FloatArray | None
    #: A liquid ahead of the valve is given by its enthalpy here.
    inlet_state: FloatArray | None
    outlet_state: FloatArray | None
    inlet_pressure: FloatArray | None
    outlet_pressure: Any
    pressure_drop: Any

    @property
    def name(self) -> str:
        return SIDES[self.side]

    @property
    def inlet_key(self) -> str | None:
        return "enthalpy" if self.keys.inlet_state == "liquid_temperature" else self.keys.inlet_state

    def pressures(self) -> tuple[FloatArray, FloatArray]:
        """At the inlet and the outlet, for a side that states one: no pressure is lost unless stated."""
        drop = 0.0 if self.pressure_drop is None else self.pressure_drop
        if self.inlet_pressure is not None:
            return self.inlet_pressure, self.inlet_pressure - drop
        assert self.outlet_pressure is not None
        return self.outlet_pressure + drop, self.outlet_pressure

    def inlet(self, pressure: FloatArray, enthalpy: FloatArray | None = None) -> State:
        """The state at this pressure; ``enthalpy`` counts only if no state is stated."""
        given = {self.inlet_key: self.inlet_state} if self.inlet_key else {"enthalpy": enthalpy}
        return inlet_states(self.medium, pressure=pressure, **given)

    def mass_flow(self, density: Column) -> FloatArray:
        assert self.flow is not None and self.keys.flow
        return self.flow * FLOWS[self.keys.flow].mass(self.medium, density)


class Job(NamedTuple):
    """The statements of a batch."""

    problem: Problem
    duty: Any
    sides: tuple[Known, Known]


class Ends(NamedTuple):
    """One stream's flow, and its state at both ends; None for what is not known yet."""

    mass_flow: Any
    pressure: Any
    enthalpy: Any
    outlet_pressure: Any
    outlet_enthalpy: Any


def stated_value(case: Case, columns: Mapping[str, FloatArray], key: str, size: int) -> Any:
    """A dotted key's values in a batch; None if the case does not set it."""
    value = columns[key] if key in columns else case.get(key)
    return None if value is None else spread(value, size)


def job_of(case: Case, columns: Mapping[str, FloatArray] | None = None, size: int = 1) -> Job:
    """What a case states, with arrays for some keys that it sets."""
    problem, columns = case._problem, columns or {}
    hot, cold = (_known(case, side, keys, columns, size) for side, keys in enumerate(problem.sides))
    return Job(problem, stated_value(case, columns, DUTY, size), (hot, cold))


def _known(case: Case, side: int, keys: Keys, columns: Mapping[str, FloatArray], size: int) -> Known:
    medium = getattr(case, SIDES[side]).medium

    def value(key: str | None) -> Any:
        return key and stated_value(case, columns, f"{SIDES[side]}.{key}", size)

    def saturated(temperature: FloatArray, quality: Any) -> State:
        return medium.state(T=temperature, x=quality, errors="nan")

    def pressure(key: str | None) -> Any:
        if key == "saturation_temperature":
            return saturated(value(key), 1.0).p
        if key != "outlet_temperature":
            return value(key)
        margin = value(keys.outlet_state)
        shift, quality = {"superheat": (-1.0, 1.0), "subcooling": (1.0, 0.0)}.get(
            keys.outlet_state or "", (0.0, margin)
        )
        return saturated(value(key) + shift * margin, quality).p

    inlet = {key: value(key) for key in keys.inlet}
    if "liquid_temperature" in inlet:
        inlet["enthalpy"] = saturated(inlet.pop("liquid_temperature"), 0.0).h
    inlet_state = inlet.get(
        "enthalpy" if keys.inlet_state == "liquid_temperature" else keys.inlet_state or ""
    )
    inlet_pressure = None
    if level := inlet.keys() & {"pressure", "saturation_temperature"}:
        inlet_pressure = pressure(level.pop())
    elif len(inlet) == 2:
        inlet_pressure = inlet_states(medium, **inlet).p
    drop = pressure(keys.pressure_drop)
    if keys.pressure_drop not in (None, "pressure_drop"):
        drop = inlet_pressure - drop
    return Known(
        side=side,
        keys=keys,
        medium=medium,
        table=table_for(medium),
        flow=value(keys.flow),
        inlet_state=inlet_state,
        outlet_state=value(keys.outlet_state),
        inlet_pressure=inlet_pressure,
        outlet_pressure=pressure(keys.outlet_pressure),
        pressure_drop=drop,
    )


def outlet_enthalpy(
    medium: Medium, side: int, key: str, value: FloatArray, pressure: FloatArray
) -> FloatArray:
    """The enthalpy at which a stream that leaves at these pressures has a stated figure, such as a superheat.

    A temperature on the saturation line means the state that the stream reaches first.
    """
    if key == "outlet_quality":
        return medium.state(p=pressure, x=value, errors="nan").h
    table, temperature = table_for(medium), value
    if key == "superheat":
        temperature = table.saturation(pressure).dew_temperature + value
    elif key == "subcooling":
        temperature = table.saturation(pressure).bubble_temperature - value
    enthalpy = np.array(medium.state(p=pressure, T=temperature, errors="nan").h, float)
    # On the saturation line and beyond the medium's range, the table still has an answer.
    if (rest := np.isnan(enthalpy) & np.isfinite(temperature + pressure)).any():
        vapour = key == "superheat" or (key == "outlet_temperature" and side == HOT)
        enthalpy[rest] = table.enthalpy(pressure[rest], temperature[rest], vapour)
    return enthalpy


def stated_ends(known: Known, pressure: FloatArray, outlet_pressure: FloatArray) -> Ends:
    """What a side's own statements say of it at these pressures."""
    flow = enthalpy = outlet = None
    if known.inlet_key:
        inlet = known.inlet(pressure)
        enthalpy, flow = inlet.h, None if known.flow is None else known.mass_flow(inlet.rho)
    if known.keys.outlet_state:
        assert known.outlet_state is not None
        outlet = outlet_enthalpy(
            known.medium, known.side, known.keys.outlet_state, known.outlet_state, outlet_pressure
        )
    return Ends(flow, pressure, enthalpy, outlet_pressure, outlet)


def with_inlet(known: Known, ends: Ends, enthalpy: FloatArray) -> Ends:
    """The ends with an inlet that was not stated, and the mass flow that a stated flow then is."""
    if known.flow is None:
        return ends._replace(enthalpy=enthalpy)
    density = known.table.properties(ends.pressure, enthalpy).density
    return ends._replace(enthalpy=enthalpy, mass_flow=known.mass_flow(density))


def heat_of(known: Known, ends: Ends) -> FloatArray:
    """Q = ± Ṁ (h_out − h_in) [W]."""
    return HEAT_SIGN[known.side] * ends.mass_flow * (ends.outlet_enthalpy - ends.enthalpy)


def closed(known: Known, ends: Ends, duty: FloatArray) -> Ends:
    """The ends with the one of flow, inlet and outlet that they lack, from the duty."""
    gain = HEAT_SIGN[known.side] * duty
    if ends.outlet_enthalpy is None:
        return ends._replace(outlet_enthalpy=ends.enthalpy + gain / ends.mass_flow)
    if ends.enthalpy is None:
        ends = with_inlet(known, ends, ends.outlet_enthalpy)
        for _ in range(_DENSITY_ROUNDS if known.keys.flow == "volume_flow" else 1):
            ends = with_inlet(known, ends, ends.outlet_enthalpy - gain / ends.mass_flow)
    elif ends.mass_flow is None:
        return ends._replace(mass_flow=gain / (ends.outlet_enthalpy - ends.enthalpy))
    return ends


def duty_from(source: str, job: Job, ends: list[Ends]) -> FloatArray:
    """The duty according to one of the problem's ``sources``."""
    if source == DUTY:
        assert job.duty is not None
        return job.duty
    return heat_of(job.sides[SIDES.index(source)], ends[SIDES.index(source)])


def balance(job: Job, inlet_pressures: Mapping[int, FloatArray] = {}) -> tuple[FloatArray, list[Ends]]:
    """The duty and both streams of a job that leaves nothing for the pack to decide.

    ``inlet_pressures`` are those of the sides that state their outlet's, once the pack's drop is known.
    """
    ends = []
    for known in job.sides:
        inlet, outlet = known.pressures()
        ends.append(stated_ends(known, inlet_pressures.get(known.side, inlet), outlet))
    duty = duty_from(job.problem.sources[0], job, ends)
    return duty, [closed(known, own, duty) for known, own in zip(job.sides, ends, strict=True)]


def plain_case(case: Case, flows: list[float], inlets: list[State]) -> Case:
    """The case without its statements, and with these flows and inlets for what it leaves out."""
    changes: dict[str, Any] = dict.fromkeys(case._statements())
    for name, keys, flow, inlet in zip(SIDES, case._problem.sides, flows, inlets, strict=True):
        own: dict[str, Any] = {} if keys.flow else {"mass_flow": flow}
        if len(getattr(case, name)._inlet_values()) < 2:
            own |= dict.fromkeys(("temperature", "quality", "enthalpy", "saturation_temperature"))
            own |= {"liquid_temperature": None, "pressure": float(inlet.p)}
            if keys.inlet_state in ("temperature", "quality", "enthalpy"):
                own[keys.inlet_state] = case.get(f"{name}.{keys.inlet_state}")
            if own.get(keys.inlet_state or "") is None or "liquid_temperature" in keys.inlet:
                own |= {"temperature": None} | _state_key(inlet, by_enthalpy=keys.inlet_state is not None)
        changes |= {f"{name}.{key}": value for key, value in own.items()}
    return case.replace(changes)


def _state_key(inlet: State, *, by_enthalpy: bool) -> dict[str, float]:
    """The temperature where it fixes the state, and else the enthalpy."""
    again = inlet.medium.state(p=inlet.p, T=inlet.T, errors="nan").h
    if not by_enthalpy and abs(again - inlet.h) < 1e-3:
        return {"temperature": float(inlet.T)}
    return {"enthalpy": float(inlet.h)}


def shown(key: str, value: float) -> str:
    """The value of a dotted key, for a sentence."""
    declared = declaration(Case, key)
    assert declared is not None
    return units.show(float(value), declared.quantity.dimension)
