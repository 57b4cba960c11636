"""The ``[fouling]`` table: how deposits grow over a service life, and when they are cleaned off."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from phx._shared.errors import Fault, Faults, InputError, under
from phx._shared.kinds import Context, Flag, Kind, Number
from phx._shared.record import Record, Subtable, declare

MAX_INTERVALS = 100_000
MAX_CLEANINGS = 1_000

_SPAN = Number("time", above=0)
_LAWS = "give rate for linear growth, or asymptote and time_constant for asymptotic growth"


class Times(Kind):
    """One time or a list of times, held in rising order."""

    dimension = "time"

    def read(self, value: Any, context: Context) -> tuple[float, ...]:
        items = value.tolist() if isinstance(value, np.ndarray) else value
        items = items if isinstance(items, list | tuple) else [items]
        if len(items) > MAX_CLEANINGS:
            raise InputError(f"the limit is {MAX_CLEANINGS} entries; got {len(items)}")
        times, faults = set(), []
        for index, item in enumerate(items):
            try:
                times.add(_SPAN.read(item, context))
            except InputError as error:
                faults += under(str(index), error)
        if faults:
            raise Faults(faults)
        return tuple(sorted(times))

    def dump(self, value: tuple[float, ...], *, for_file: bool) -> list[float | str]:
        return [_SPAN.dump(time, for_file=for_file) for time in value]


class Deposit(Record):
    """What grows on one side. Its thickness is its thermal resistance times its ``conductivity``.

    The resistance grows at a constant ``rate``, or toward an ``asymptote`` with a ``time_constant``.
    """

    #: Of the deposit.
    conductivity: float = declare(Number("conductivity", above=0))
    #: Linear growth of the resistance R, such as "2e-5 m^2*K/W/month".
    rate: float | None = declare(Number("m^2*K/(W*s)", at_least=0), default=None)
    #: R∞ of dR/dt = (R∞ − R)/τ: Kern and Seaton (1959), British Chemical Engineering 4, 258.
    asymptote: float | None = declare(Number("fouling_resistance", at_least=0), default=None)
    #: τ of that equation.
    time_constant: float | None = declare(_SPAN, default=None)

    def _displaced(self, names: set[str], removed: set[str]) -> dict[str, Any]:
        if "rate" in names:
            return {"asymptote": None, "time_constant": None}
        return {"rate": None} if names & {"asymptote", "time_constant"} else {}

    def _check_law(self) -> Iterator[Fault]:
        missing = [name for name in ("asymptote", "time_constant") if getattr(self, name) is None]
        if self.rate is not None and len(missing) < 2:
            yield "rate", f"{_LAWS}, not both"
        elif self.rate is None and missing:
            yield missing[0] if len(missing) == 1 else "rate", f"missing; {_LAWS}"


class Fouling(Record):
    """A service life, as a series of steady states. A single rating takes no notice of it."""

    #: The service life. A year has 365.25 days, and a month is a twelfth of that.
    duration: float = declare(_SPAN)
    #: Between two points; by default 1/200 of the duration. There are at most 100,000 points.
    interval: float | None = declare(_SPAN, default=None)
    #: A limit. Its time is found between the points.
    minimum_duty: float | None = declare(Number("power", above=0), default=None)
    #: The same limit as a share of the duty at the start.
    minimum_duty_fraction: float | None = declare(Number(above=0, below=1), default=None)
    #: Times at which both sides are cleaned. The three ways to clean can be combined, up to 1,000 cleanings
    #: in all.
    cleanings: tuple[float, ...] = declare(Times(), default=())
    #: The time from the last cleaning, or the start, to the next.
    cleaning_interval: float | None = declare(_SPAN, default=None)
    #: Clean whenever the duty reaches its limit.
    clean_at_limit: bool = declare(Flag(), default=False)
    #: The share of the deposit that a cleaning removes.
    cleaning_efficiency: float = declare(Number(above=0, at_most=1), default=1.0)
    hot: Deposit | None = declare(Subtable(Deposit), default=None)
    cold: Deposit | None = declare(Subtable(Deposit), default=None)

    def _displaced(self, names: set[str], removed: set[str]) -> dict[str, Any]:
        limits = ("minimum_duty", "minimum_duty_fraction")
        return dict.fromkeys(limits) if names.intersection(limits) else {}

    def _check_deposits(self) -> Iterator[Fault]:
        if self.hot is None and self.cold is None:
            yield "hot", "missing; describe the deposit in [fouling.hot], [fouling.cold] or both"

    def _check_limit(self) -> Iterator[Fault]:
        if self.minimum_duty is not None and self.minimum_duty_fraction is not None:
            yield "minimum_duty_fraction", "give it or minimum_duty, not both"
        if self.clean_at_limit and self.minimum_duty is None and self.minimum_duty_fraction is None:
            yield "minimum_duty", "missing; clean_at_limit needs it, or minimum_duty_fraction"

    def _check_counts(self) -> Iterator[Fault]:
        for name, most in (("interval", MAX_INTERVALS), ("cleaning_interval", MAX_CLEANINGS)):
            if (span := getattr(self, name)) is not None and self.duration > most * span:
                yield name, f"the duration holds {self.duration / span:.6g} of these; the limit is {most}"
