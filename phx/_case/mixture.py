"""The keys of a fluid's table that describe a mixture: its fractions, its own pairs, or a humidity."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import media
from phx._case.fluid_values import TEMPERATURE
from phx._shared.errors import Fault, Faults, InputError, under
from phx._shared.kinds import Changes, Context, Kind, Number, Text
from phx._shared.record import Record, TableList, declare
from phx._shared.wording import brief

BASES = {"mass_fractions": "mass", "mole_fractions": "mole"}
_HUMIDITIES = ("humidity_ratio", "relative_humidity", "dew_point")
_HUMID_AIR = (*_HUMIDITIES, "temperature", "pressure")


class Fraction(Number):
    """A share of the whole, which may also be written in per cent or in g/kg."""

    def _number(self, value: Any, context: Context) -> float:
        if isinstance(value, str) and value.strip().lower().endswith("g/kg") and "kg/kg" not in value.lower():
            return super()._number(value.strip()[:-4], context) / 1000
        return super()._number(value, context)


_SHARE = Fraction(at_least=0, at_most=1)


def _identity(name: str) -> str:
    """What all names of one component have in common."""
    from media.internal.definitions import component_name

    return component_name(name) or name.lower()


@dataclass(frozen=True)
class Shares(Kind):
    """Components with their fractions. A change of some scales the others, so that the sum stays one."""

    def read(self, value: Any, context: Context) -> tuple[tuple[str, float], ...]:
        if not isinstance(value, Mapping | tuple) or not value:
            raise InputError(
                f"expected a table such as {{ propane = 0.7, isobutane = 0.3 }}; got {brief(value)}"
            )
        shares, faults = [], []
        for name, share in dict(value).items():
            try:
                shares.append((str(name), _SHARE.read(share, context)))
            except InputError as error:
                faults += under(str(name), error)
        if faults:
            raise Faults(faults)
        return tuple(shares)

    def dump(self, value: Any, *, for_file: bool) -> dict[str, float]:
        return dict(value)

    def child(self, value: Any, part: str) -> tuple[Kind, Any]:
        from media.internal.definitions import component_name

        if component_name(part) is None:
            raise Faults([(part, "not a fluid that can be mixed")])
        return _SHARE, {_identity(name): share for name, share in value or ()}.get(_identity(part), 0.0)

    def update(self, value: Any, changes: Changes, context: Context) -> Any:
        spelling = {_identity(name): name for name, _ in value or ()}
        given = {
            spelling.get(_identity(name := ".".join(key)), name): share for key, share in changes.items()
        }
        new = dict(self.read({name: share or 0.0 for name, share in given.items()}, context))
        others = {name: share for name, share in value or () if name not in new}
        rest, total = max(1 - sum(new.values()), 0.0), sum(others.values())
        if total or len(others) == 1:
            others = {name: rest * (share / total if total else 1) for name, share in others.items()}
        merged = dict(value or ()) | others | new
        return tuple((name, share) for name, share in merged.items() if given.get(name, 0) is not None)


@dataclass(frozen=True)
class TwoNames(Kind):
    category = "text"

    def read(self, value: Any, context: Context) -> tuple[str, ...]:
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise InputError(f'expected two components, such as ["ammonia", "water"]; got {brief(value)}')
        return tuple(Text().read(name, context) for name in value)

    def dump(self, value: Any, *, for_file: bool) -> list[str]:
        return list(value)


class OwnPair(Record):
    """A user's parameters for two components, as `media.mixture` takes them."""

    #: The two components.
    fluids: tuple[str, str] = declare(TwoNames())
    #: GERG-2008's four parameters are each 1 if left out.
    beta_t: float | None = declare(Number(above=0), default=None)
    gamma_t: float | None = declare(Number(above=0), default=None)
    beta_v: float | None = declare(Number(above=0), default=None)
    gamma_v: float | None = declare(Number(above=0), default=None)
    #: The weight of the departure function.
    f: float | None = declare(Number(), default=None)
    #: A shipped departure function, such as "R32-R1234yf".
    departure: str | None = declare(Text(), default=None)


class MixtureKeys(Record):
    """With fractions, ``name`` is only a label. ``temperature`` and ``pressure`` are those of a humidity."""

    #: Any name of a fluid. With fractions, or with density, heat capacity, viscosity and conductivity all
    #: given, it is only a label.
    name: str | None = declare(Text(), default=None)
    #: By component; they must sum to one. A blend or air may be a component.
    mass_fractions: tuple[tuple[str, float], ...] | None = declare(Shares(), default=None)
    #: In place of ``mass_fractions``.
    mole_fractions: tuple[tuple[str, float], ...] | None = declare(Shares(), default=None)
    #: They replace or add to the published parameters.
    pairs: tuple[OwnPair, ...] | None = declare(TableList(OwnPair), default=None)
    #: Of "humid air": water per dry air. Or one of the next two. Flows are those of the humid air, not of its
    #: dry part.
    humidity_ratio: float | None = declare(Fraction(at_least=0), default=None)
    #: At ``temperature`` and ``pressure``.
    relative_humidity: float | None = declare(_SHARE, default=None)
    #: At ``pressure``.
    dew_point: float | None = declare(TEMPERATURE, default=None)
    #: At which the humidity was measured.
    temperature: float | None = declare(TEMPERATURE, default=None)
    #: At which the humidity was measured; by default 1 atm.
    pressure: float | None = declare(Number("pressure", above=0), default=None)

    def _stated(self, keys: Any) -> dict[str, Any]:
        return {key: value for key in keys if (value := getattr(self, key)) is not None}

    @property
    def _is_mixture(self) -> bool:
        return bool(self._stated((*BASES, *_HUMID_AIR)))

    def _displaced(self, names: set[str], removed: set[str]) -> dict[str, Any]:
        changes: dict[str, Any] = {}
        if names & {*BASES, *_HUMIDITIES} - self._stated((*BASES, *_HUMIDITIES)).keys():
            changes = dict.fromkeys((*BASES, *_HUMID_AIR))
        if names & BASES.keys() and not self._stated(BASES):
            changes["name"] = None
        elif "name" in names and self._stated(_HUMID_AIR):
            changes |= dict.fromkeys(_HUMID_AIR)
        return changes

    def _check_mixture(self) -> Iterator[Fault]:
        from media.internal.definitions import component_name

        fractions, humidity = list(self._stated(BASES)), list(self._stated(_HUMID_AIR))
        if fractions and (others := fractions[1:] + humidity):
            yield others[0], f"give it or {fractions[0]}, not both"
        elif humidity and "".join((self.name or "air").lower().split()) not in (
            "air",
            "humidair",
            "moistair",
        ):
            yield humidity[0], f'is for "humid air", not for {self.name!r}'
        elif fractions and self.name and component_name(self.name):
            yield "name", f"{self.name!r} has its own composition; leave the name out, or choose another"
        if self.pairs is not None and not fractions:
            yield "pairs", "needs mass_fractions or mole_fractions"

    def _mixture(self) -> media.Medium:
        if humidity := self._stated(_HUMID_AIR):
            return media.humid_air(**humidity)
        ((key, shares),) = self._stated(BASES).items()
        pairs: Any = [
            (pair.fluids, {name: value for name, value in pair.to_dict().items() if name != "fluids"})
            for pair in self.pairs or ()
        ]
        return media.mixture(dict(shares), BASES[key], pairs=pairs, name=self.name)


def loose_components(table: Mapping[Any, Any], keys: Mapping[str, Any]) -> None:
    """Refuse a table of bare components, which does not say whether its shares are by mass or by mole."""
    loose = [name for name in table if isinstance(name, str) and name.lower() not in keys]
    if len(loose) > 1:
        from media.internal.definitions import component_name

        if all(map(component_name, loose)):
            shares = ", ".join(f"{name} = {table[name]}" for name in loose)
            raise InputError(
                f"say what kind of shares these are: {{ mole_fractions = {{ {shares} }} }}, or mass_fractions"
            )
