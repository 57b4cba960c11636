"""The result of monitoring a log."""

from __future__ import annotations

import datetime
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

import phx
from phx._shared.files.stamps import DAY
from phx._shared.sides import SIDES
from phx._shared.units.numbers import format_number
from studies._base.labels import Label, System, label
from studies._base.lazy_types import Figure
from studies._base.wording import counted, lower_first
from studies._measured.timeline import moment, span_text
from studies._monitor import charts
from studies._monitor.findings import Findings
from studies._monitor.growth import Growth
from studies._monitor.outlook import FIGURES, HORIZON, YEAR, Forecast
from studies._monitor.rows import REASONS
from studies._monitor.signals import DEPOSIT
from studies._output.analysis import Analysis, Columns
from studies._output.page import Page
from studies._output.table import Table

_MOST_LISTED = 12
_MONTH = YEAR / 12
_ENERGY = {"si": "kWh", "us": "MMBtu"}
_GROWTH = {
    "linear": "grows linearly",
    "delayed": "grows linearly after a delay",
    "accelerating": "grows ever faster",
    "asymptotic": "levels off",
}


@dataclass(frozen=True, eq=False, repr=False)
class Monitoring(Analysis):
    """The trend of the fouling, one row for each interval, with ``low.NAME`` and ``high.NAME`` as bounds.

    The duty and the pressure drops are converted to one operating point; ``measured.NAME`` is as logged.

    That point is the case's or, if it has none, the log's usual one. `to_dict` holds:

    - ``trend``: for each interval ``time``, ``fouling_resistance``, ``cleanliness`` (kA over the clean kA),
      ``duty``, each side's ``pressure_drop`` and ``pressure_drop_rise``, and ``heat_forgone`` and
      ``exergy_loss`` [W]. The last is the ambient temperature times the entropy produced in the deposit and
      by the added friction.
    - ``cleanings``, ``cleaning_ranges``: their times, and the good rows on either side. A cleaning in a
      standstill is put in its middle.
    - ``growth`` since the last cleaning: "linear", "asymptotic", "delayed", "accelerating" or "none", with
      the present rate per second.
    - ``limit_time``, ``limit_range``, ``limits``: when the first limit is reached, and each of them. None
      without a trend, or beyond ten years.
    - ``heat_forgone`` and ``exergy_loss`` over the rows used [J], and ``cleaning_interval`` [s].
    - ``left_out``, ``gaps``, ``clock_changes`` and ``drift``: what was found in the log itself.
    """

    _STEM: ClassVar[str] = "monitoring"
    _CAPTIONS: ClassVar[Mapping[str, str]] = {
        "trend": "The fouling, corrected for load and temperatures, with its intervals and its growth.",
        "operation": "What was logged, as means over the same intervals.",
        "cost": "The yearly cost of cleanings and losses, if each cycle is like the last.",
    }

    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    _columns: Columns
    _found: Findings

    @property
    def cleanings(self) -> tuple[datetime.datetime, ...]:
        return tuple(moment(self._found.trend.clock, own.time) for own in self._found.trend.cleanings)

    @property
    def limit_time(self) -> datetime.datetime | None:
        """When the first limit is reached; None if the log shows no growth that leads to one."""
        return self._first_limit(0)

    @property
    def limit_range(self) -> tuple[datetime.datetime | None, datetime.datetime | None]:
        """The earliest and the latest `limit_time`; None for "perhaps never"."""
        return self._first_limit(1), self._first_limit(2)

    @property
    def left_out(self) -> dict[str, int]:
        """How many rows are not used, by the reason."""
        return dict(self._found.rows.left_out)

    @property
    def totals(self) -> dict[str, float]:
        """``heat_forgone`` and ``exergy_loss`` through fouling, over the rows that are used [J]."""
        times = self._columns["time_in_service"]
        return {
            name: float(np.nansum(self._columns[name] * times)) for name in ("heat_forgone", "exergy_loss")
        }

    @property
    def cleaning_interval(self) -> float | None:
        """The one that costs least [s]; None without prices or growth, or if cleaning does not pay."""
        schedule = self._found.schedule
        return float(schedule.interval) if schedule and math.isfinite(schedule.interval) else None

    def _charts(self, system: System) -> dict[str, Figure]:
        found = {"trend": charts.trend(self._found, system)}
        found["operation"] = charts.operation(self._found, self._columns, system)
        return found | ({"cost": charts.cost(self._found)} if self.cleaning_interval else {})

    def _first_limit(self, place: int) -> datetime.datetime | None:
        time = min((own.times[place] for own in self._found.forecasts if own.times), default=math.inf)
        return moment(self._found.trend.clock, time) if math.isfinite(time) else None

    def _iso(self, seconds: float) -> str | None:
        return moment(self._found.trend.clock, seconds).isoformat() if math.isfinite(seconds) else None

    def _data(self) -> dict[str, Any]:
        return {"trend" if key == "points" else key: value for key, value in super()._data().items()}

    def _summary(self) -> dict[str, Any]:
        found, iso = self._found, self._iso
        at, drift, first = found.reference, found.drift, self.limit_time
        return {
            "cleanings": [time.isoformat() for time in self.cleanings],
            "cleaning_ranges": [[iso(own.earliest), iso(own.latest)] for own in found.trend.cleanings],
            "limit_time": first and first.isoformat(),
            "limit_range": [time and time.isoformat() for time in self.limit_range],
            "limits": [
                {"name": own.name, "value": own.value, "passed": bool(own.passed)}
                | dict(
                    zip(("time", "earliest", "latest"), map(iso, own.times or [math.inf] * 3), strict=True)
                )
                for own in found.forecasts
            ],
            "growth": {
                self._name(name): self._growth_data(name, own) for name, own in found.cycles[-1].items()
            },
            **self.totals,
            "cleaning_interval": self.cleaning_interval,
            "yearly_cost": found.schedule and found.schedule.yearly_cost,
            "rows": found.measured.size,
            "left_out": self.left_out,
            "clock_changes": list(map(iso, found.rows.clock_changes)),
            "gaps": [list(map(iso, gap)) for gap in found.rows.gaps],
            "drift": drift and {"size": drift.size, "time": iso(drift.time), "suspects": drift.suspects},
            "area": found.area,
            "confidence": found.confidence,
            "clean": {"duty": at.fouled(0.0).duty[0], "ka": 1 / at.clean.resistance[0]}
            | {side: {"pressure_drop": drop[0]} for side, drop in at.clean.drops.items()},
        }

    def _name(self, signal: str) -> str:
        if signal != DEPOSIT:
            return f"{signal}.pressure_drop_rise"
        return "fouling_resistance" if self._found.area else "thermal_resistance"

    def _growth_data(self, signal: str, growth: Growth) -> dict[str, Any]:
        scale, law = (self._found.area or 1.0) if signal == DEPOSIT else 1.0, growth.law
        found = {"law": growth.kind, "since": self._iso(growth.first)}
        if not growth.significant:
            return found
        if law.decay <= 0:
            return found | {"rate": scale * growth.rate}
        asymptote = scale * (law.start + law.rate / law.decay)
        return found | {"rate": scale * growth.rate, "asymptote": asymptote, "time_constant": 1 / law.decay}

    def _titles(self) -> tuple[str, str]:
        found, periods = self._found, self._found.evidence.periods
        used = f"{int(periods.rows.sum()):,} of {counted(found.measured.size, 'row')} used"
        return (
            f"Monitoring of {found.case.name}" if found.case.name else "Monitoring",
            f"{found.date(periods.first[0])} to {found.date(periods.last[-1])}; {used}",
        )

    def _blocks(self, system: System) -> list[str | Table]:
        lines = [
            *self._course_text(system),
            *(self._limit_text(own, system) for own in self._found.forecasts),
        ]
        return ["\n".join([*lines, *self._cost_text(system)]), *super()._blocks(system)]

    def _course_text(self, system: System) -> Iterator[str]:
        found, name = self._found, self._name(DEPOSIT)
        shown = name if found.area else "cleanliness"
        own = FIGURES[shown]
        now, low, high = (self._columns[prefix + shown][-1] for prefix in ("", "low.", "high."))
        level = (
            f"{100 * found.confidence:g} % interval {_brief(own, low, system)} to {_brief(own, high, system)}"
        )
        value = f"{_brief(own, now, system)} {own.unit(system)}".rstrip()
        yield f"At the end of the log, the {lower_first(own.text)} is {value} ({level})."
        dates = [found.date(own.time) for own in found.trend.cleanings]
        yield f"{counted(len(dates), 'cleaning')}: {', '.join(dates)}." if dates else "No cleaning is seen."
        since = "Since the last cleaning" if dates else "Over the log"
        for signal in found.trend.signals:
            what = "the deposit" if signal == DEPOSIT else f"the {signal} pressure drop"
            if (growth := found.cycles[-1].get(signal)) is None:
                yield f"{since} there is too little to show a trend in {what}."
            elif not growth.significant:
                yield f"{since} {what} shows no trend."
            else:
                yield f"{since} {what} {_GROWTH[growth.kind]}{self._growth_text(signal, growth, system)}."

    def _growth_text(self, signal: str, growth: Growth, system: System) -> str:
        data = self._growth_data(signal, growth)
        own = FIGURES[self._name(DEPOSIT)]

        def amount(value: float) -> str:
            if signal == DEPOSIT:
                return f"{_brief(own, value, system)} {own.unit(system)}"
            return f"{format_number(100 * value, 2, zeros=False)} % of the clean one"

        if "asymptote" not in data:
            return f", now by {amount(data['rate'] * _MONTH)} a month"
        more = "a rise of " * (signal != DEPOSIT)
        constant = span_text(data["time_constant"])
        return f" toward {more}{amount(data['asymptote'])}, with a time constant of {constant}"

    def _limit_text(self, own: Forecast, system: System) -> str:
        figure, date = FIGURES[own.name], self._found.date
        value = f"{_brief(figure, own.value, system)} {figure.unit(system)}".rstrip()
        limit = f"The limit of the {lower_first(figure.text)}, {value},"
        if own.times is None:
            return f"{limit} {'is passed already, but ' * own.passed}has no date, for want of a trend."
        time, early, late = own.times
        if not math.isfinite(time):
            earliest = f"; at the earliest on {date(early)}" if math.isfinite(early) else ""
            return f"{limit} is not expected within {HORIZON / YEAR:g} years{earliest}."
        if time <= self._found.cycles[-1][own.signal].first:
            return f"{limit} has been passed at least since {date(time)}."
        span = f"{date(early)} to {date(late)}" if math.isfinite(late) else f"from {date(early)}, or never"
        return f"{limit} {'was' if own.passed else 'will be'} reached on {date(time)} ({span})."

    def _cost_text(self, system: System) -> Iterator[str]:
        found, unit = self._found, _ENERGY[system]
        heat, exergy = (phx.units.from_si(value, unit, "energy") for value in self.totals.values())
        if (
            heat > 0
            and exergy > 0
            and any(own.significant for cycle in found.cycles for own in cycle.values())
        ):
            yield (
                f"In steady service, fouling has cost {_rounded(heat)} {unit} of heat, and destroyed "
                f"{_rounded(exergy)} {unit} of exergy."
            )
        if found.schedule and (interval := self.cleaning_interval):
            cost = _rounded(found.schedule.yearly_cost)
            every = span_text(round(interval / DAY) * DAY or interval)
            yield f"Cleaning every {every} costs least: {cost} a year."
        elif found.prices:
            yield (
                "At these prices cleaning does not pay."
                if found.schedule
                else "Without growth, no interval is best."
            )

    def _tables(self, system: System) -> list[Table]:
        found, columns = self._found, self._columns
        names = ["fouling_resistance"] * bool(found.area) + ["cleanliness", "duty"]
        names += [f"{side}.pressure_drop" for side in SIDES if side in found.trend.signals]
        brief = {
            "fouling_resistance": Label("R_f", "", "fouling_resistance"),
            "duty": Label("Duty", "", "power"),
        }
        brief |= {f"{side}.pressure_drop": Label(f"Δp {side}", "", "pressure_difference") for side in SIDES}
        labels = [brief.get(name, FIGURES[name]) for name in names]
        size = len(columns["time"])
        rows = [
            [
                found.date(found.trend.times[row]),
                *(_brief(own, columns[name][row], system) for name, own in zip(names, labels, strict=True)),
            ]
            for row in np.unique(np.linspace(0, size - 1, _MOST_LISTED).round().astype(int)).tolist()
        ]
        caption = f"Means over {span_text(found.trend.length)}" + f"; {len(rows)} of {size}" * (
            size > len(rows)
        )
        trend = Table(
            ["Date", *(own.heading(system) for own in labels)],
            rows,
            caption=caption,
            note=self._point(system),
        )
        counts = [[REASONS[name], f"{count:,}"] for name, count in self.left_out.items() if count]
        return [trend, *[Table(["Left out", "Rows"], counts)] * bool(counts)]

    def _point(self, system: System) -> str:
        ends = self._found.reference.ends
        streams = [
            f"{side} {label(f'{side}.mass_flow').show(own.mass_flow[0], system)} at "
            + label(f"{side}.temperature").show(own.inlet.temperature[0], system)
            for side, own in ((side, getattr(ends, side)) for side in SIDES)
        ]
        whose = "the case's" if self._found.at_design else "the log's usual"
        return f"Converted to {whose} operating point: {', '.join(streams)}."

    def _add_basis(self, page: Page) -> None:
        found = self._found
        page.heading("Readings")
        page.table(found.sensors.table(found.measured.origins, page.system))
        page.heading("Method")
        page.items(
            [
                "Steady rows are averaged over periods of up to three hours. Each period's kA follows "
                "from its end states, with the mean of both sides' duties.",
                "The deposit is what 1/kA exceeds that of the clean exchanger by, at the same flows and "
                "inlets. What still follows the load or the temperatures within two days is taken out.",
                "The intervals hold the noise, constant errors of the sensors, and the clean model's doubt.",
                "Growth is a straight line, unless the trend bends by more than its errors explain. The "
                "range of a date comes from refits with drawn errors. It takes the plant to run as it did.",
                "The exergy is the ambient temperature times the entropy produced in the deposit and by "
                "the added friction.",
            ]
        )
        page.inputs(found.case, steady=True)
        if found.modelled:
            page.models(found.case)


def _rounded(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.12g}"


def _brief(own: Label, value: float, system: System) -> str:
    """A resistance always has an exponent, so that a column of them can be compared."""
    if own.dimension in ("fouling_resistance", "K/W") and math.isfinite(value):
        return f"{own.convert(value, system):z.2e}"
    return own.number(value, system)
