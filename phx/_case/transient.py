"""The ``[transient]`` table: how long to simulate, from which state, and how the inlets change."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from phx._case.flows import StatesFlow
from phx._case.inlet import FLOWS, Inlet
from phx._shared.errors import Fault, InputError
from phx._shared.kinds import Choice, Context, Kind, Number, Text
from phx._shared.record import Record, Subtable, TableList, declare
from phx._shared.sides import SIDES
from phx._shared.wording import brief

NO_REVERSE_FLOW = "A flow may fall to zero, but reverse flow is not modelled"

#: What can change at an inlet.
QUANTITIES = {
    name: replace(key.kind, above=None, at_least=0, hint=NO_REVERSE_FLOW) if name in FLOWS else key.kind
    for name, key in Inlet.model_fields.items()
    if key.role and isinstance(key.kind, Number)
}

_MOST_CHANGES = 10_000
_BALANCE = Choice("dynamic", "steady")
_INSTANT = Number("time")
_SPAN = Number("time", above=0)


@dataclass(frozen=True)
class FilePath(Kind):
    """A file. A relative path in a case file starts from that file's folder."""

    category = "text"

    def read(self, value: Any, context: Context) -> str:
        if not isinstance(value, str | PathLike) or not str(value):
            raise InputError(f"expected the name of a file in quotes; got {brief(value)}")
        path = Path(value).expanduser()
        return str(path if context.folder is None else context.folder / path)


class InletValues(StatesFlow, keys={name: declare(kind, default=None) for name, kind in QUANTITIES.items()}):
    """New values at one inlet."""


class InletColumns(Record, keys=dict.fromkeys(QUANTITIES, declare(Text(), default=None))):
    """The columns of a series that hold one inlet's values."""


def by_key(record: Step | Ramp | Series) -> dict[str, Any]:
    """What a record states for its two inlets, by dotted key."""
    return {
        f"{side}.{name}": value
        for side in SIDES
        for name in QUANTITIES
        if (value := getattr(getattr(record, side), name, None)) is not None
    }


def _something_changes(record: Step | Ramp) -> Iterator[Fault]:
    if not by_key(record):
        yield "", 'nothing changes; add a line such as hot.temperature = "80 degC"'


class Step(Record):
    """Inlet values that apply from ``time`` on."""

    time: float = declare(_INSTANT)
    hot: InletValues | None = declare(Subtable(InletValues), default=None)
    cold: InletValues | None = declare(Subtable(InletValues), default=None)

    def _check_values(self) -> Iterator[Fault]:
        return _something_changes(self)


class Ramp(Record):
    """Inlet values that are reached at ``end``, on a straight line from those at ``start``."""

    start: float = declare(_INSTANT)
    end: float = declare(_INSTANT)
    hot: InletValues | None = declare(Subtable(InletValues), default=None)
    cold: InletValues | None = declare(Subtable(InletValues), default=None)

    def _check_values(self) -> Iterator[Fault]:
        return _something_changes(self)

    def _check_order(self) -> Iterator[Fault]:
        if self.end <= self.start:
            yield "end", f"must come after the start at {self.start:g} s; got {self.end:g} s"


class Series(Record):
    """Inlet values from a CSV or Excel file. Columns that are headed by a dotted key need no mention."""

    #: Relative to the case file.
    file: str = declare(FilePath())
    #: Of an Excel workbook.
    sheet: str | None = declare(Text(), default=None)
    #: Its column; by default one named time, timestamp or the like. Time stamps count from the first row.
    time: str | None = declare(Text(), default=None)
    interpolation: str = declare(Choice("linear", "hold"), default="linear")
    #: A longer interval is refused. By default that is one over 2.5 times the usual interval of an evenly
    #: logged series.
    max_gap: float | None = declare(_SPAN, default=None)
    #: Headings, such as "TT 101", or "FT 7 [m^3/h]" where the file has no unit.
    hot: InletColumns | None = declare(Subtable(InletColumns), default=None)
    cold: InletColumns | None = declare(Subtable(InletColumns), default=None)


class Transient(Record):
    """How an exchanger is simulated over time. A steady rating takes no notice of it."""

    #: How long to simulate; by default as long as the series.
    duration: float | None = declare(_SPAN, default=None)
    #: Between two rows; by default 1,000 rows or more, or the series' own times. It does not limit the
    #: accuracy.
    interval: float | None = declare(_SPAN, default=None)
    #: The steady state of the case, or that of the first inputs.
    start: str = declare(Choice("case", "inputs"), default="case")
    #: In place of a steady state, fluids and wall start at this temperature, at the inlets' pressures.
    start_temperature: float | None = declare(Number("temperature", above=0), default=None)
    #: If steady, each cell keeps its first mass, and outflow equals inflow.
    mass: str = declare(_BALANCE, default="dynamic")
    #: If steady, the fluids store no energy.
    energy: str = declare(_BALANCE, default="dynamic")
    #: If dynamic, the pressure drop includes the inertia of the fluid in the channels.
    momentum: str = declare(_BALANCE, default="steady")
    #: If steady, the wall stores no energy. As ``energy`` unless given.
    wall: str | None = declare(_BALANCE, default=None)
    #: The integrator's relative error in one step; by default 4e-5. In `simulate`, inputs that change by less
    #: than about 5 K tighten the default, up to 33 times.
    tolerance: float | None = declare(Number(at_least=1e-8, at_most=1e-3), default=None)
    steps: tuple[Step, ...] = declare(TableList(Step, max_length=_MOST_CHANGES), default=())
    ramps: tuple[Ramp, ...] = declare(TableList(Ramp, max_length=_MOST_CHANGES), default=())
    series: Series | None = declare(Subtable(Series), default=None)

    def _check_start(self) -> Iterator[Fault]:
        if self.start_temperature is not None and self.start == "inputs":
            yield "start_temperature", 'give it or start = "inputs", not both'

    def _check_overlaps(self) -> Iterator[Fault]:
        latest: dict[str, tuple[float, float, str]] = {}
        for start, end, name, values in self._changes():
            for key in values:
                before = latest.get(key)
                if before and (start < before[1] or (start, end) == before[:2]):
                    yield f"{name}.{key}", f"transient.{before[2]} also changes it at {start:g} s"
                latest[key] = start, end, name

    def _changes(self) -> list[tuple[float, float, str, dict[str, float]]]:
        """Each step's and ramp's start, end, key in this table, and new values, in the order of time."""
        steps = [(step.time, step.time, f"steps.{i}", by_key(step)) for i, step in enumerate(self.steps)]
        ramps = [(ramp.start, ramp.end, f"ramps.{i}", by_key(ramp)) for i, ramp in enumerate(self.ramps)]
        return sorted(steps + ramps, key=lambda change: change[:2])
