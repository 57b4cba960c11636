"""The result of following an exchanger through its service life."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

import phx
from phx import units
from phx._shared.errors import OK
from phx._shared.sides import SIDES
from phx._shared.units.numbers import format_number
from studies._base.labels import Label, System, label
from studies._base.lazy_types import Figure
from studies._base.stated import found_figures
from studies._base.wording import counted
from studies._fouling.charts import Life, entropy, performance
from studies._fouling.series import DAY, days
from studies._output.analysis import Analysis, Columns
from studies._output.page import Page
from studies._output.table import Table

_SHOWN_ROWS = 11
_SHOWN_CLEANINGS = 8
_MONTH = 365.25 / 12 * DAY
_TOTALS = {
    "heat": "Heat transferred",
    "heat_forgone": "Heat forgone by fouling",
    "exergy_loss": "Exergy lost",
}
_RESISTANCE = Label("", "", "fouling_resistance")


@dataclass(frozen=True, eq=False, repr=False)
class ServiceLife(Analysis):
    """Steady states over time. `to_frame` holds ``time``, the deposits and every figure of a rating.

    Its own columns, in SI:

    - ``time``, ``cleanings``: the time in service, and the cleanings so far. A cleaning gives two rows with
      the same time.
    - ``hot.deposit_resistance``, ``hot.deposit_thickness``: for each side that has a deposit.
    - ``duty_fraction``: the duty over that at the start.
    - ``total.heat``, ``total.heat_forgone``, ``total.exergy_loss``: integrals up to this row, by the
      trapezoidal rule.

    The series ends early where a channel closes, where a state has no solution (as a rule, because the
    pressure drop uses up the inlet pressure), or where a cleaning at the limit does not restore the duty.
    ``status`` then gives the time and the reason in place of "ok", and the rows up to there are kept.
    """

    _STEM: ClassVar[str] = "fouling"
    _CAPTIONS: ClassVar[Mapping[str, str]] = {
        "performance": "The deposit, the duty and the pressure drops over time.",
        "entropy": "Entropy production per duty, and the rate at which exergy is lost.",
    }

    case: phx.Case
    #: "ok", or why the series ends early.
    status: str
    #: The limit [W], and when the duty first falls below it [s]; None if it has none, or never does.
    minimum_duty: float | None
    limit_time: float | None
    #: The times of the cleanings that took place [s].
    cleanings: tuple[float, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    _columns: Columns

    @property
    def totals(self) -> dict[str, float]:
        """``heat``, ``heat_forgone`` against the starting duty, and ``exergy_loss``, over the series [J]."""
        return {name: float(self._columns[f"total.{name}"][-1]) for name in _TOTALS}

    def _charts(self, system: System) -> dict[str, Figure]:
        life = Life(self.case, self._columns, self.cleanings)
        return {
            "performance": performance(life, self.minimum_duty, self.limit_time, system),
            "entropy": entropy(life, system),
        }

    def _summary(self) -> dict[str, Any]:
        names = ("status", "minimum_duty", "limit_time", "cleanings", "totals")
        return {name: getattr(self, name) for name in names}

    def _titles(self) -> tuple[str, str]:
        title = f"Fouling of {self.case.name}" if self.case.name else "Fouling"
        span = f"{days(self._columns['time'][-1])} of service, {counted(len(self.cleanings), 'cleaning')}"
        return title, span if self.status == OK else f"{span}; ends early"

    def _tables(self, system: System) -> list[Table]:
        columns, duty = self._columns, label("duty")
        lowest = int(columns["duty"].argmin())
        rows = [] if self.status == OK else [["Ends early", self.status]]
        rows.append(["Duty at the start", duty.show(columns["duty"][0], system)])
        least, share = duty.show(columns["duty"][lowest], system), 100 * columns["duty_fraction"][lowest]
        rows.append(["Lowest duty", f"{least} ({share:.1f} %) at {days(columns['time'][lowest])}"])
        if self.minimum_duty is not None:
            when = "not within the series" if self.limit_time is None else f"at {days(self.limit_time)}"
            rows.append([f"Duty falls below {duty.show(self.minimum_duty, system)}", when])
        if self.cleanings:
            more = ["…"] * (len(self.cleanings) > _SHOWN_CLEANINGS)
            rows.append(
                ["Cleanings", f"at {', '.join([*map(days, self.cleanings[:_SHOWN_CLEANINGS]), *more])}"]
            )
        size, unit = (3.6e9, "MWh") if system == "si" else (units.parse("1e6 Btu", "energy"), "million Btu")
        rows += [
            [_TOTALS[name], f"{format_number(total / size)} {unit}"] for name, total in self.totals.items()
        ]
        # As text, so that a long reason is wrapped.
        return [Table([], [[f"{name}: {text}"] for name, text in rows]), self._course(system)]

    def _course(self, system: System) -> Table:
        time = self._columns["time"]
        chosen = np.unique(np.abs(time - np.linspace(0, time[-1], _SHOWN_ROWS)[:, None]).argmin(axis=1))
        labels = {
            f"{side}.deposit_thickness": Label(f"{side.title()} deposit", "", "length") for side in SIDES
        }
        labels |= {
            f"{side}.pressure_drop": Label(f"{side.title()}", "Δp", "pressure_difference") for side in SIDES
        }
        names = ["duty", *found_figures(self.case), *labels, "entropy.n_w", "exergy.loss"]
        shown = {name: self._columns[name][chosen] for name in names if name in self._columns}
        labels |= {"time": Label("Time", "", "d"), "entropy.n_w": Label("N_W")}
        return Table.from_columns({"time": time[chosen] / DAY} | shown, system=system, labels=labels)

    def _add_basis(self, page: Page) -> None:
        plan, case = self.case.fouling, self.case
        assert plan is not None
        rows = []
        for side in SIDES:
            if (deposit := getattr(plan, side)) is None:
                continue
            if deposit.rate is not None:
                growth = f"linear, {_RESISTANCE.show(deposit.rate * _MONTH, page.system)} per month"
            else:
                asymptote = _RESISTANCE.show(deposit.asymptote, page.system)
                growth = (
                    f"asymptotic, toward {asymptote} with a time constant of {days(deposit.time_constant)}"
                )
            rows.append([side, growth, units.show(deposit.conductivity, "conductivity", system=page.system)])
        page.heading("Deposits")
        page.table(Table(["Side", "Growth of the resistance", "Conductivity"], rows))
        page.text(
            "Each point is a steady state with the case's inlets and statements. "
            "A deposit is even over its side, and takes its thickness, the resistance times the "
            "conductivity, from the channel at both walls. "
            f"A cleaning takes no time and removes {100 * plan.cleaning_efficiency:g} % of it. Asymptotic "
            "growth follows Kern and Seaton (1959), British Chemical Engineering 4, 258, with a fixed "
            "asymptote."
        )
        page.inputs(case, steady=True)
        page.models(case)
