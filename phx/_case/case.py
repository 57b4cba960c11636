"""A whole case, and the rules that hold between its tables."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from operator import attrgetter
from os import PathLike
from pathlib import Path
from typing import Any, Self

import correlations
from phx import units
from phx._case import plate_count
from phx._case.correlation_set import AppliesSet
from phx._case.display import case_html
from phx._case.fouling import Fouling
from phx._case.inlet import INLET_RULE
from phx._case.pack import MAX_CELLS, MAX_CHANNELS, Model, Pack, nearest_packs
from phx._case.plate import Plate
from phx._case.problem import Problem, problem_of, stated_results
from phx._case.readings import ColumnNames
from phx._case.side import Side
from phx._case.stated import STAND_INS
from phx._case.tolerances import Tolerances, tolerance_faults
from phx._case.transient import Transient
from phx._shared.errors import Fault, Faults, InputError, under
from phx._shared.files.toml import dump_toml, read_toml
from phx._shared.kinds import PYTHON, Changes, Context, Format, Number, Text, normal_key
from phx._shared.record import Subtable, declare

FORMAT = 1

MARGIN = Number(at_least=0, at_most=3, hint='A margin is a fraction: write 0.1 or "10 %" for a tenth')
_AMBIENT = Number("temperature", at_least=150, hint='For degrees Celsius write it like "15 degC"')


class Case(AppliesSet):
    """One exchanger at one operating point. It is validated when made, and does not change.

    Bare numbers are SI, except that angles are degrees; strings with units work too. Bad input raises
    `phx.InputError`, with one line for each fault.
    """

    #: A newer one is refused.
    format: int = declare(Format(FORMAT), "File format", default=FORMAT)
    #: Shown in results.
    name: str = declare(Text(), "Name", default="")
    #: The reference for exergy.
    ambient_temperature: float = declare(
        _AMBIENT, "Ambient temperature", "T_amb", default=288.15, batched=True
    )
    #: A stated result: the heat flow.
    duty: float | None = declare(Number("power", above=0), "Duty", "Q", default=None, batched=True)
    #: The least excess area that sizing accepts, such as "15 %".
    margin: float | None = declare(MARGIN, "Area margin", default=None)
    # None in a case that is yet to be sized, which `check_case` keeps from all other code.
    #: A table, or the name of a generic plate. A case that is yet to be sized needs none.
    plate: Plate = declare(Subtable(Plate), default=None)
    hot: Side = declare(Subtable(Side))
    cold: Side = declare(Subtable(Side))
    pack: Pack = declare(Subtable(Pack), default=Pack())
    model: Model = declare(Subtable(Model), default=Model())
    transient: Transient | None = declare(Subtable(Transient), default=None)
    fouling: Fouling | None = declare(Subtable(Fouling), default=None)
    #: The heading of each reading's column, for all logs of this exchanger.
    columns: tuple[tuple[str, str], ...] | None = declare(ColumnNames(), "Columns of a log", default=None)
    #: How well inputs are known, for the bands: half-widths that hold 90 % of the values.
    tolerances: tuple[tuple[str, str], ...] | None = declare(Tolerances(), "Tolerances", default=None)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """The case for nested dictionaries with the keys of a case file."""
        return cls._read(data, PYTHON)

    def to_toml(self) -> str:
        """The text of a case file that loads as an equal case."""
        return dump_toml({"format": FORMAT} | self._dump(for_file=True))

    def _repr_html_(self) -> str:
        return case_html(self, self.name)

    @property
    def counter_flow(self) -> bool:
        """Whether the cold side's first pass lies at the far end from the hot side's."""
        return self._arrangement("flow") == "counter"

    @property
    def counter_pass_flow(self) -> bool:
        """Whether channels 1 and 2 flow in opposite directions."""
        return self._arrangement("pass_flow") == "counter"

    @property
    def hot_starts_upward(self) -> bool:
        """Whether the hot side's first pass flows upward."""
        return self.cold_starts_upward != self._first_passes_oppose()

    @property
    def cold_starts_upward(self) -> bool:
        """Whether the cold side's first pass flows upward, as it does unless a ``direction`` is given."""
        if self.cold.direction is None and self.hot.direction is not None:
            return (self.hot.direction == "up") != self._first_passes_oppose()
        return self.cold.direction != "down"

    def _arrangement(self, name: str) -> str:
        if self.hot.passes == self.cold.passes == 1:
            return next(iter(self.pack._given_arrangements().values()), "counter")
        return str(getattr(self.pack, name))

    def _first_passes_oppose(self) -> bool:
        turned = self.counter_flow and self.cold.passes % 2 == 0
        return self.counter_pass_flow != turned

    def _sides(self) -> list[tuple[str, Side]]:
        return [(name, self.__dict__[name]) for name in ("hot", "cold") if name in self.__dict__]

    def _statements(self) -> list[str]:
        """The dotted keys that state a figure of the rating."""
        return stated_results(self.duty, (self.hot, self.cold))

    @cached_property
    def _is_plain(self) -> bool:
        """Whether it gives both flows and both inlets by their own keys, and states no result."""
        sides = self.hot, self.cold
        return not self._statements() and not any(side._lacks() or side._given(*STAND_INS) for side in sides)

    @cached_property
    def _problem(self) -> Problem:
        return problem_of(self.duty, (self.hot, self.cold))

    def _pack_lacks(self) -> list[str]:
        return [key for key in ("plate", "hot.channels", "cold.channels") if attrgetter(key)(self) is None]

    @classmethod
    def _read(cls, data: Any, context: Context) -> Self:
        # A newer format may have any keys; faults about those would only mislead.
        for key, value in data.items() if isinstance(data, Mapping) else ():
            if normal_key(key) == "format" and value is not None:
                try:
                    Format(FORMAT).read(value, context)
                except InputError as error:
                    raise Faults(under("format", error)) from None
        return super()._read(data, context)

    @classmethod
    def _build(
        cls, base: Self | None, changes: Changes, context: Context, faults: list[Fault] | None = None
    ) -> Self:
        if base is not None:
            changes = plate_count.displaced(getattr(base._filled().pack, "plates", None), changes)
        return super()._build(base, changes, context, faults)

    def _check_channels_given(self) -> Iterator[Fault]:
        """Fills in the channels from ``pack.plates``, for the checks that follow and for every reader."""
        if self.pack.plates is not None:
            yield from plate_count.fill_channels(self.pack.plates, self.hot, self.cold, vars(self))

    def _has_channels(self) -> bool:
        return self.hot.channels is not None and self.cold.channels is not None

    def _check_inlets(self) -> Iterator[Fault]:
        for name, side in self._sides():
            lacking = [key for key in side._lacks() if key != "mass_flow"]
            if lacking and not self._statements():
                yield from ((f"{name}.{key}", f"missing; {INLET_RULE}") for key in lacking)

    def _check_channels(self) -> Iterator[Fault]:
        if not self._has_channels():
            return
        hot, cold = self.hot, self.cold
        hot_total, cold_total = hot.channels * hot.passes, cold.channels * cold.passes
        if hot_total + cold_total > MAX_CHANNELS:
            key = "hot.channels" if hot_total >= cold_total else "cold.channels"
            yield key, f"the pack has {hot_total + cold_total:.12g} channels; the limit is {MAX_CHANNELS}"
        elif abs(hot_total - cold_total) > 1:
            packs = nearest_packs(hot.channels, hot.passes, cold.channels, cold.passes)
            options = ", or ".join(f"hot.channels = {h} with cold.channels = {c}" for h, c in packs)
            yield (
                "cold.channels",
                (
                    f"the sides alternate, so their totals differ by at most one; got "
                    f"{hot.passes} × {hot.channels} hot and {cold.passes} × {cold.channels} cold channels. "
                    + (f"Nearest valid: {options}" if packs else "No pack within the limits has these passes")
                ),
            )

    def _check_cells(self) -> Iterator[Fault]:
        if self.model.cells is None or not self._has_channels():
            return
        hot, cold = self.hot, self.cold
        if self.model.resolution == "channel":
            paths = hot.channels * hot.passes + cold.channels * cold.passes
        else:
            paths = 2 * (hot.passes + cold.passes - 1)
        if paths * self.model.cells > MAX_CELLS:
            yield (
                "model.cells",
                f"the grid would have {paths * self.model.cells:.12g} cells; the limit is {MAX_CELLS}",
            )

    def _check_arrangement(self) -> Iterator[Fault]:
        if (
            self.hot.passes == self.cold.passes == 1
            and len(set(self.pack._given_arrangements().values())) > 1
        ):
            yield (
                "pack.pass_flow",
                (
                    f'"{self.pack.pass_flow}" contradicts pack.flow = "{self.pack.flow}": '
                    "with one pass on each side they mean the same, so give only one"
                ),
            )
        elif self.hot.direction and self.hot_starts_upward != (self.hot.direction == "up"):
            way = "opposite directions" if self._first_passes_oppose() else "one direction"
            yield (
                "hot.direction",
                (
                    f'"{self.hot.direction}" contradicts cold.direction = "{self.cold.direction}": '
                    f"in this pack the first passes flow in {way}. Give only one, or change pack.pass_flow"
                ),
            )

    def _check_temperatures(self) -> Iterator[Fault]:
        if min(len(side._inlet_values()) for side in (self.hot, self.cold)) < 2:
            return
        hot, cold = self.hot.inlet.T, self.cold.inlet.T
        if hot <= cold:
            key = next(
                name
                for name in ("temperature", "enthalpy", "pressure")
                if getattr(self.hot, name) is not None
            )
            hot_text, cold_text = (units.show(value, "temperature", digits=6) for value in (hot, cold))
            text = f"the hot inlet ({hot_text}) is colder than the cold inlet ({cold_text}); swap the sides"
            yield (
                f"hot.{key}",
                text if hot < cold else f"both inlets are at {hot_text}; the hot one must be warmer",
            )

    def _check_tolerances(self) -> Iterator[Fault]:
        return tolerance_faults(self)

    def _check_wall(self) -> Iterator[Fault]:
        if (
            self.plate is not None
            and self.plate.wall_conductivity is None
            and self.model.wall
            and self.model.overall_coefficient is None
        ):
            yield "plate.conductivity", 'missing; give it, or a material such as material = "AISI 316"'

    def _check_chevrons(self) -> Iterator[Fault]:
        shipped = correlations.names("single_phase")
        flat = self.plate is not None and self.plate.chevron_angle is None
        if flat and any(side.single_phase.name in shipped for _, side in self._sides()):
            yield "plate.chevron_angle", "missing; give it, or a power-law single_phase on both sides"

    def _check_passive_metal(self) -> Iterator[Fault]:
        if self.pack.passive_mass is None and self.pack.passive_heat_capacity is not None:
            yield "pack.passive_mass", "missing; pack.passive_heat_capacity needs it"
        elif self.pack.passive_mass and not (
            self.pack.passive_heat_capacity or self.plate is None or self.plate.wall_heat_capacity
        ):
            yield "pack.passive_heat_capacity", "missing; give it, or the plate's material or heat_capacity"

    def _check_ports(self) -> Iterator[Fault]:
        if self.model.maldistribution and self.plate is not None and self.plate.port_diameter is None:
            yield "plate.port_diameter", "missing; model.maldistribution needs it"

    def _check_deposits(self) -> Iterator[Fault]:
        for name, side in self._sides() if self.plate is not None else ():
            taken = 2 * sum(layer.thickness for layer in side.layers if layer.narrows_channel)
            if taken and taken >= (gap := getattr(self.plate._geometry, f"{name}_gap")) > 0.0:
                yield (
                    f"{name}.layers",
                    (
                        f"on both walls they take {units.show(taken, 'length')}, which closes a channel "
                        f"{units.show(gap, 'length')} deep"
                    ),
                )

    def _check_transport(self) -> Iterator[Fault]:
        for name, side in self._sides():
            if "fluid" not in side.__dict__:
                continue
            needed = ["viscosity", "conductivity"]
            if self.model.overall_coefficient is not None:
                needed = ["viscosity"] if side.friction_multiplier else []
            sources = side.medium.sources
            if missing := [item for item in needed if item not in sources]:
                yield (
                    f"{name}.fluid",
                    (
                        f"{side.medium.name} has no model for its {' or '.join(missing)}. "
                        "Supply one as a constant, as rows or as an estimate, under "
                        f"{name}.fluid.{missing[0]}; or do without: set "
                        f"model.overall_coefficient, and {name}.friction_multiplier = 0"
                    ),
                )


def load_case(path: str | PathLike[str]) -> Case:
    """The case in a TOML file. Raises `phx.InputError`, with one line for each fault."""
    data = read_toml(path)
    return Case._read(data, Context(folder=Path(path).expanduser().absolute().parent, needs_units=True))


def check_case(case: object, *, stated: bool = False, unsized: bool = False) -> None:
    """Refuse what is no complete case.

    With ``stated``, it may leave out inputs of its streams; with ``unsized``, its plate and its channels.
    """
    if not isinstance(case, Case):
        raise InputError.at(
            "case", f"expected a phx.Case, such as phx.load_case returns; got {type(case).__name__}"
        )
    faults = [
        (key, f"missing; give it{' or pack.plates' * (key != 'plate')}, or let `phx size` find the pack")
        for key in case._pack_lacks()
        if not unsized
    ]
    if not stated and not case._is_plain:
        for name, side in case._sides():
            faults += [
                (f"{name}.{key}", "missing; here it cannot be found from stated results")
                for key in side._lacks()
            ]
            faults += [
                (f"{name}.{key}", f"give {STAND_INS[key]} in its place here")
                for key in side._given(*STAND_INS)
            ]
        faults += [(key, "a stated result is not used here; leave it out") for key in case._statements()]
    if faults:
        raise Faults(faults)
