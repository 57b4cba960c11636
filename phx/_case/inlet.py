"""What enters on one side: the keys that state it, and the mass flow and the state that they give.

A key that is declared in `Inlet` can be swept in a batch, changed over time and read from a measured column.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import media
from phx import units
from phx._case.flows import StatesFlow, flow_note, molar_mass, reference_density
from phx._case.fluid import Fluid, FluidSpec, medium_of
from phx._shared.arrays import Column, FloatArray
from phx._shared.errors import Fault, InputError
from phx._shared.kinds import Number
from phx._shared.record import declare
from phx._shared.units.gas import NORMAL, STANDARD

_SCAN_POINTS = 65
_PRESSURE_SEARCH = (1e2, 1e8)

INLET_RULE = "an inlet takes two of temperature, pressure, quality and enthalpy"
_NO_FLOW = "A steady rating needs both streams flowing, each from its inlet"


class Flow(NamedTuple):
    """The role of a key that states a flow."""

    #: The mass flow per unit of it, for the medium and the inlet's density.
    mass: Callable[[media.Medium, Column], Column]
    #: Its further names in the heading of a column.
    headings: tuple[str, ...] = ()


def _flow(dimension: str, text: str, symbol: str, flow: Flow) -> Any:
    return declare(
        Number(dimension, above=0, hint=_NO_FLOW), text, symbol, default=None, batched=True, role=flow
    )


def _property(kind: Number, text: str, symbol: str) -> Any:
    """A key that fixes the state. Its role is its ``symbol``, as `media.Medium.state` takes it."""
    return declare(kind, text, default=None, batched=True, role=symbol)


class Inlet(StatesFlow):
    """A fluid, one key for its flow and two for its state."""

    #: A name in any letter case, a fluid file or a table. In Python also a `media.Medium`.
    fluid: FluidSpec = declare(Fluid(), "Fluid")
    #: Give one of the five flows. A unit such as Nm³/h, scfm or kmol/h moves it to the key of that amount,
    #: which holds when the fluid changes; the rating notes the conversion.
    mass_flow: float | None = _flow("mass_flow", "Mass flow", "ṁ", Flow(lambda *_: 1.0, ("m", "mdot")))
    #: At the inlet's state.
    volume_flow: float | None = _flow("volume_flow", "Volume flow", "", Flow(lambda _, density: density))
    #: Of a gas at 0 °C and 1 atm: Nm3/h, m3(n)/h, NL/min.
    normal_volume_flow: float | None = _flow(
        NORMAL, "Normal volume flow", "", Flow(partial(reference_density, NORMAL))
    )
    #: Of a gas at 1 atm and 15 °C (Sm3/h, SCMH) or 60 °F (scfm, scfh, MMSCFD).
    standard_volume_flow: float | None = _flow(
        STANDARD, "Standard volume flow", "", Flow(partial(reference_density, STANDARD))
    )
    #: As in kmol/h or lbmol/h.
    molar_flow: float | None = _flow("molar_flow", "Molar flow", "", Flow(molar_mass))
    #: Give two of this and the next three. The hot inlet must be the warmer one.
    temperature: float | None = _property(Number("temperature", above=0), "Inlet temperature", "T")
    #: Absolute, unless marked as gauge.
    pressure: float | None = _property(Number("pressure", above=0), "Inlet pressure", "p")
    #: A saturated inlet needs this or ``enthalpy``.
    quality: float | None = _property(Number(at_least=0, at_most=1), "Inlet quality", "x")
    #: With the reference state of ``phx fluid``.
    enthalpy: float | None = _property(Number("enthalpy"), "Inlet enthalpy", "h")

    @cached_property
    def medium(self) -> media.Medium:
        """The medium that ``fluid`` stands for."""
        return medium_of(self.fluid)

    @cached_property
    def inlet(self) -> media.State:
        """The state at the inlet."""
        given = self._inlet_values()
        if len(given) != 2:
            raise InputError("this side leaves its inlet to be found; take it from phx.rate(case).case")
        return inlet_state(self.medium, given)

    @property
    def inlet_mass_flow(self) -> float:
        """The mass flow [kg/s], as given or from the volume flow at the inlet."""
        if not self._flows():
            raise InputError.at("mass_flow", "it is left to be found; take it from phx.rate(case).case")
        return float(mass_flow_of(self.medium, self.inlet.rho, self._flows()))

    def _flow_note(self) -> str | None:
        ((name, value),) = self._flows().items()
        return flow_note(name, value, self.medium, self.inlet_mass_flow)

    def _flows(self) -> dict[str, float]:
        return {name: value for name in FLOWS if (value := getattr(self, name)) is not None}

    def _inlet_values(self) -> dict[str, float]:
        return {name: value for name in SYMBOLS if (value := getattr(self, name)) is not None}

    def _state_keys(self) -> dict[str, str]:
        """For each key of `SYMBOLS` that is known, the key that gives it."""
        return {name: name for name in self._inlet_values()}

    def _displaced(self, names: set[str], removed: set[str]) -> dict[str, Any]:
        changes: dict[str, Any] = dict.fromkeys(FLOWS if names & FLOWS.keys() else ())
        if new := names & SYMBOLS.keys():
            # Of the properties that were there, those that say least about the new state give way.
            by_rank = [name for name in SYMBOLS if name not in ("pressure", "temperature")]
            by_rank.insert(len(by_rank) if "pressure" in new else 0, "temperature")
            by_rank.insert(0, "pressure")
            keys = self._state_keys()
            old = [keys[name] for name in by_rank if name in keys.keys() - new and keys[name] not in removed]
            changes |= dict.fromkeys(
                [*old[max(2 - len(new), 0) :], *(keys[name] for name in new & set(keys))]
            )
        return changes

    def _check_flow(self) -> Iterator[Fault]:
        if len(given := list(self._flows())) > 1:
            yield given[1], f"give it or {given[0]}, not both"

    def _check_inlet(self) -> Iterator[Fault]:
        given = self._inlet_values()
        if len(given) > 2:
            yield list(given)[-1], f"{INLET_RULE}; got {', '.join(given)}"
        elif len(given) == 2:
            try:
                _ = self.inlet
            except media.MediaError as error:
                yield explain(self.medium, given, error)
            else:
                yield from self._unconvertible_flows()

    def _unconvertible_flows(self) -> Iterator[Fault]:
        for name in self._flows():
            try:
                FLOWS[name].mass(self.medium, self.inlet.rho)
            except InputError as error:
                yield name, str(error)


#: The keys that state a flow; and those that fix the state, with their symbols.
FLOWS = {name: key.role for name, key in Inlet.model_fields.items() if isinstance(key.role, Flow)}
SYMBOLS = {name: key.role for name, key in Inlet.model_fields.items() if isinstance(key.role, str)}


def mass_flow_of(medium: media.Medium, density: Column, given: Mapping[str, Any]) -> Column:
    """The mass flow [kg/s] for the first key of `FLOWS` that has a value."""
    name = next(name for name in FLOWS if given.get(name) is not None)
    return given[name] * FLOWS[name].mass(medium, density)


def inlet_states(medium: media.Medium, **given: Any) -> media.State:
    """The states for two keys of `SYMBOLS`, which are broadcast; NaN where they fix no single valid state."""
    known = {SYMBOLS[name]: value for name, value in given.items() if value is not None}
    if "h" in known and "p" not in known:
        known = {"p": _pressures(medium, known.get("T"), known.get("x"), known["h"]), "h": known["h"]}
    return medium.state(**known, errors="nan")


def inlet_state(medium: media.Medium, given: dict[str, float]) -> media.State:
    """One state, for two keys of `SYMBOLS`. Raises `media.MediaError`."""
    if "enthalpy" not in given or "pressure" in given:
        return medium.state(**{SYMBOLS[name]: value for name, value in given.items()})  # type: ignore[arg-type]
    state = inlet_states(medium, **given)
    if math.isnan(state.T):
        raise media.StateError(
            f"no single state of {medium.name} has this {' and '.join(given)}; give the pressure"
        )
    return state


def explain(
    medium: media.Medium,
    given: dict[str, float],
    error: media.MediaError,
    if_saturated: str = "Give quality or enthalpy in its place",
) -> Fault:
    """The key to blame for an inlet that is no valid state, and what to do about it."""
    temperature, pressure = given.get("temperature"), given.get("pressure")
    if "quality" in given and medium.saturation_pressure_range is None:
        return "quality", f"{medium.name} has no two-phase states; give temperature and pressure"
    if pressure is not None and pressure > medium.max_pressure:
        limit = units.show(medium.max_pressure, "pressure")
        return (
            "pressure",
            f"{units.show(pressure, 'pressure')} is above the limit for {medium.name} ({limit})",
        )
    if temperature is not None and pressure is not None:
        if isinstance(error, media.AmbiguousStateError):
            return "temperature", (
                f"{_both_scales(temperature)} is the saturation temperature of {medium.name} at "
                f"{units.show(pressure, 'pressure')}, so the state may be liquid, vapour or both. "
                f"{if_saturated}"
            )
        low, high = medium.temperature_range(pressure)
        if temperature < low and (cold := medium._cold_limit):
            return "temperature", (
                f"at {_both_scales(temperature)} {medium.name} would {cold.event}; the limit is "
                f"{_both_scales(low)}. {cold.remark}"
            )
        if temperature < low:
            frozen = ", where it is frozen" if isinstance(error, media.FrozenError) else ""
            text = f"{_both_scales(temperature)} is below the range of {medium.name}{frozen}; "
            text += f"the limit is {_both_scales(low)}"
            if temperature < 200 and low <= temperature + 273.15 <= high:
                text += f'. Did you mean "{temperature:g} degC"?'
            return "temperature", text
        if not temperature <= high:
            return "temperature", _too_hot(medium, temperature, pressure, high)
    key = next(name for name in ("enthalpy", "temperature", "pressure") if name in given)
    return key, " ".join(str(error).split())


def _too_hot(medium: media.Medium, temperature: float, pressure: float, high: float) -> str:
    """A liquid's range ends where it boils, which more pressure mends; any other ends with its model."""
    end = medium.temperature_range(min(_PRESSURE_SEARCH[1], medium.max_pressure))[1]
    if not temperature <= end:
        limit = _both_scales(end)
        return f"{_both_scales(temperature)} is above the range of {medium.name}; the limit is {limit}"
    limit = f"above {_both_scales(high)}" if math.isfinite(high) else "at every temperature"
    return (
        f"{medium.name} would boil at {_both_scales(temperature)}, and is modelled as a liquid only. "
        f"At {units.show(pressure, 'pressure')} it boils {limit}. Raise the pressure"
    )


def _both_scales(temperature: float) -> str:
    return f"{temperature:.6g} K ({temperature - 273.15:z.2f} °C)"


def _pressures(
    medium: media.Medium, temperature: ArrayLike | None, quality: ArrayLike | None, enthalpy: ArrayLike
) -> FloatArray:
    """The pressure at which the enthalpy goes with the temperature or the quality, if there is just one."""
    h, other = np.broadcast_arrays(enthalpy, np.asarray(quality if temperature is None else temperature))
    if temperature is not None:
        low, high = _PRESSURE_SEARCH[0], min(_PRESSURE_SEARCH[1], medium.max_pressure)
        return _only_root(lambda p, h, T: medium.state(p=p, h=h, errors="nan").T - T, low, high, h, other)
    if medium.saturation_pressure_range is None:
        return np.full(h.shape, np.nan)
    low, high = np.multiply(medium.saturation_pressure_range, (1.0001, 0.9999))
    return _only_root(lambda p, h, x: medium.state(p=p, x=x, errors="nan").h - h, low, high, h, other)


def _only_root(
    residual: Callable[..., FloatArray], low: float, high: float, *given: FloatArray
) -> FloatArray:
    from scipy.optimize.elementwise import find_root

    grid = np.geomspace(low, high, _SCAN_POINTS)
    values = residual(grid, *(each[..., None] for each in given))
    crossings = np.isfinite(np.diff(values)) & np.diff(values > 0)
    index = np.argmax(crossings, axis=-1)
    root = find_root(residual, (grid[index], grid[index + 1]), args=given).x
    return np.where(crossings.sum(axis=-1) == 1, root, np.nan)
