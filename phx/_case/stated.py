"""The keys by which a side states its results, and its inlet as a compressor's data sheet does."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from phx import units
from phx._case.inlet import FLOWS, SYMBOLS, Inlet
from phx._shared.errors import Fault
from phx._shared.kinds import Number
from phx._shared.record import declare

#: The keys that place an outlet against the saturation lines.
OUTLET_PHASES = ("outlet_quality", "superheat", "subcooling")
OUTLETS = (*OUTLET_PHASES, "outlet_temperature")
#: Each of these is also a figure of the rating.
RESULTS = (*OUTLETS, "outlet_pressure", "pressure_drop")
#: The key of an inlet in whose place each of these stands.
STAND_INS = {"saturation_temperature": "pressure", "liquid_temperature": "enthalpy"}

_TEMPERATURE = Number("temperature", above=0)
_MARGIN = Number("temperature_difference", at_least=0)
_DROP = Number("pressure_difference", above=0)


def _stated(kind: Number, text: str, symbol: str = "") -> Any:
    return declare(kind, text, symbol, default=None, batched=True)


class Stream(Inlet):
    """An inlet, of which something may be left out, and what is known of the outlet."""

    #: In place of ``pressure``: the dew point on the compressor's side, so at the hot inlet or the cold
    #: outlet.
    saturation_temperature: float | None = _stated(_TEMPERATURE, "Saturation temperature")
    #: Ahead of the expansion valve. The inlet has the enthalpy of saturated liquid at this temperature.
    liquid_temperature: float | None = _stated(_TEMPERATURE, "Liquid ahead of the valve")
    #: A stated result. Beside one of the next three it also fixes the outlet's pressure.
    outlet_temperature: float | None = _stated(_TEMPERATURE, "Outlet temperature")
    #: A stated result.
    outlet_quality: float | None = _stated(Number(at_least=0, at_most=1), "Outlet quality")
    #: A stated result.
    superheat: float | None = _stated(_MARGIN, "Superheat")
    #: A stated result.
    subcooling: float | None = _stated(_MARGIN, "Subcooling")
    #: In place of ``pressure``. Beside it, it states the pressure drop.
    outlet_pressure: float | None = _stated(Number("pressure", above=0), "Outlet pressure")
    #: It fixes this side's flow, if nothing else does. Otherwise it is only compared, with a warning beyond
    #: 10 %.
    pressure_drop: float | None = _stated(_DROP, "Pressure drop", "Δp")
    #: A limit for sizing. A rating warns if it is passed.
    max_pressure_drop: float | None = _stated(_DROP, "Allowed pressure drop")

    def _given(self, *names: str) -> list[str]:
        return [name for name in names if getattr(self, name) is not None]

    def _state_keys(self) -> dict[str, str]:
        keys = super()._state_keys() | {STAND_INS[name]: name for name in self._given(*STAND_INS)}
        if self.outlet_pressure is not None and len(keys) < 2:
            keys.setdefault("pressure", "outlet_pressure")
        return keys

    def _displaced(self, names: set[str], removed: set[str]) -> dict[str, Any]:
        stand_ins = dict(STAND_INS)
        # In exchange for the flow, an outlet pressure stands beside the inlet's.
        if self.outlet_pressure is None and not any(name in removed for name in self._flows()):
            stand_ins["outlet_pressure"] = "pressure"
        changes = super()._displaced({stand_ins.get(name, name) for name in names}, removed)
        if new := names & set(OUTLETS):
            old = [name for name in self._given(*OUTLETS) if name not in names | removed]
            if new & set(OUTLET_PHASES):
                changes |= dict.fromkeys(OUTLET_PHASES)
            if len(old) == 1 and not self._given(*new):
                changes[old[0]] = None
        return changes

    def _check_stand_ins(self) -> Iterator[Fault]:
        state = self._given(*SYMBOLS, *STAND_INS)
        if self.saturation_temperature is not None and self.pressure is not None:
            dew = float(self.medium.state(p=self.pressure, x=1.0, errors="nan").T)
            gap = units.show(abs(dew - self.saturation_temperature), "temperature_difference")
            there = f"; at that pressure the dew point is {units.show(dew, 'temperature')}, {gap} away"
            yield "saturation_temperature", f"give it or pressure, not both{there * (dew > 0.0)}"
        elif self.liquid_temperature is not None and (rivals := self._given("enthalpy", "quality")):
            yield "liquid_temperature", f"it fixes the inlet's enthalpy; give it or {rivals[0]}, not both"
        elif len(state) > 2 and self._given(*STAND_INS):
            yield state[-1], f"two keys fix an inlet's state; got {', '.join(state)}"

    def _check_outlet(self) -> Iterator[Fault]:
        if len(given := self._given(*OUTLET_PHASES)) > 1:
            yield given[1], f"contradicts {given[0]}: an outlet is wet, superheated or subcooled. Give one"

    def _check_saturation(self) -> Iterator[Fault]:
        wet_inlet = ["quality"] * (len(self._inlet_values()) < 2)
        for name in self._given(*STAND_INS, *OUTLET_PHASES, *wet_inlet):
            medium, value = self.medium, getattr(self, name)
            if medium.saturation_pressure_range is None:
                yield name, f"{medium.name} has no two-phase states; give temperatures and a pressure"
            elif name in STAND_INS:
                quality = float(name == "saturation_temperature")
                if not medium.state(T=value, x=quality, errors="nan").p > 0.0:
                    yield name, self._beyond_saturation(name, value)

    def _beyond_saturation(self, name: str, value: float) -> str:
        medium = self.medium
        text = f"{medium.name} has no saturated state at {units.show(value, 'temperature')}"
        if value < 200 and medium.state(T=value + 273.15, x=1.0, errors="nan").p > 0.0:
            return f'{text}. Did you mean "{value:g} degC"?'
        if medium.critical_temperature is not None and value >= medium.critical_temperature:
            text += f"; its critical point is at {units.show(medium.critical_temperature, 'temperature')}"
        return f"{text}. Give {STAND_INS[name]} in its place"

    def _lacks(self) -> list[str]:
        """The inputs that are left out: of mass_flow, pressure and temperature, the last for any state."""
        state = [STAND_INS.get(name, name) for name in self._given(*SYMBOLS, *STAND_INS)]
        absent = [name for name in ("pressure", "temperature") if name not in state]
        return ["mass_flow"] * (not self._given(*FLOWS)) + absent[: max(2 - len(state), 0)]
