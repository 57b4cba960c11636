"""The result of assessing measured points."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from phx._shared.errors import OK
from phx._shared.sides import SIDES
from phx._shared.units.numbers import format_number
from studies._assess.charts import temperature_duty, trend
from studies._assess.checks import COVERAGE
from studies._assess.curve import TemperatureCourse
from studies._assess.figures import Setup, evaluate
from studies._assess.intervals import Intervals
from studies._base.labels import MISSING, Label, System, label, side_label
from studies._base.lazy_types import Figure
from studies._base.wording import counted
from studies._measured.sensors import Sensors, difference_of
from studies._measured.table import Measurements
from studies._output.analysis import Analysis, Columns
from studies._output.page import Page
from studies._output.provenance import THORADE
from studies._output.table import Table

#: A table for people lists no more points than this; of a longer one, the means over so many intervals.
_MOST_POINTS, _MOST_MEANS = 40, 30
_FIGURES = (
    *("duty", "heat_balance_error", "ka", "mean_temperature_difference", "pinch", "effectiveness", "ntu"),
    *("capacity_ratio", "entropy.production", "entropy.conduction", "entropy.dissipation"),
    *(
        "entropy.efficiency",
        *(f"entropy.n_{index}" for index in "wbsxho"),
        "exergy.loss",
        "exergy.efficiency",
    ),
)
_STREAM = (
    *("mass_flow", "inlet_temperature", "outlet_temperature", "inlet_quality", "outlet_quality"),
    *("inlet_pressure", "pressure_drop", "duty"),
)
_BALANCE = Label("Heat-balance error", "", "%")
_BRIEF = {
    "duty": label("duty"),
    "heat_balance_error": replace(_BALANCE, text="Balance error"),
    "ka": Label("kA", "", "conductance"),
    "effectiveness": Label("ε"),
    "ntu": Label("NTU"),
    "entropy.n_w": Label("N_W"),
    "entropy.efficiency": Label("η"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Assessment(Analysis):
    """Measured points and their figures. ``uncertainty.NAME`` is a figure's standard uncertainty.

    The figures bear a rating's names, and ``result[name]`` is one column. In `to_dict` the rows stand under
    ``points``, each nested as a rating is. These columns are its own:

    - ``heat_balance_gap``: ``hot.duty`` less ``cold.duty``. ``heat_balance_error`` is that over their mean.
    - ``entropy.unbalanced_production``: the production without scaling both flows to one duty.
    - ``breaks_first_law``: the duties differ by more than three standard uncertainties, or both streams gain
      heat or lose it. By chance alone, 0.3 % of sound rows do.
    - ``breaks_second_law``: the temperatures cross by more than three standard uncertainties, at an end or
      inside; or heat flows to the warmer stream; or the entropy production is negative.
    - ``status``: "ok", or the reasons: those two, a missing reading, no flow, a temperature too near
      saturation to fix the state, or a pinch too small to determine kA.
    """

    _STEM: ClassVar[str] = "assessment"
    _CAPTIONS: ClassVar[Mapping[str, str]] = {
        "trend": "Each point with one standard uncertainty; of a long table, the means over intervals.",
        "temperature_duty": "Temperatures over the heat transferred, as rebuilt from the end states.",
    }

    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    _columns: Columns
    _setup: Setup
    _measured: Measurements
    _sensors: Sensors
    #: The reading that adds most to each figure's uncertainty.
    _causes: Mapping[str, str]

    def _charts(self, system: System) -> dict[str, Figure]:
        found = (
            {"trend": trend(self._columns, self._measured.clock, system)} if self._measured.size > 1 else {}
        )
        duty = self._columns["duty"]
        drawable = np.isfinite(self._columns["pinch"])
        if len(points := np.flatnonzero(self._sound if self._sound.any() else drawable)):
            typical = int(points[np.argsort(duty[points])[len(points) // 2]])
            found["temperature_duty"] = temperature_duty(
                self._columns, self._setup, self._curve(typical), typical, system
            )
        return found

    @property
    def _sound(self) -> Any:
        return self._columns["status"] == OK

    def _curve(self, index: int) -> TemperatureCourse:
        return evaluate(self._setup, {key: values[[index]] for key, values in self._measured.values.items()})[
            1
        ]

    def _shown(self, name: str, own: Label | None = None) -> tuple[Label, Any, Any]:
        """A figure's label, with the values and the uncertainties that it takes."""
        scale = 100 if name == "heat_balance_error" else 1
        own = own or (_BALANCE if name == "heat_balance_error" else label(name))
        return own, scale * self._columns[name], scale * self._columns[f"uncertainty.{name}"]

    def _summary(self) -> dict[str, Any]:
        setup = self._setup
        return {
            "fluids": {side: medium.name for side, medium in setup.media.items()},
            "flow": "counter" if setup.counter_flow else "parallel",
            "ambient_temperature": setup.ambient_temperature,
            "balance": setup.balance,
        }

    def _titles(self) -> tuple[str, str]:
        hot, cold = (medium.name for medium in self._setup.media.values())
        way = "counterflow" if self._setup.counter_flow else "parallel flow"
        points, flagged = counted(self._measured.size, "point"), int((~self._sound).sum())
        return (
            "Assessment of measurements",
            f"{hot} against {cold} in {way}; {points}, {flagged or 'none'} flagged",
        )

    def _tables(self, system: System) -> list[Table]:
        if self._measured.size == 1:
            return [self._streams(system), self._figures(system)]
        listed = self._points(system) if self._measured.size <= _MOST_POINTS else self._means(system)
        return [listed, *[self._statistics(system)] * bool(self._sound.any())]

    def _streams(self, system: System) -> Table:
        rows = []
        for name in _STREAM:
            own = label(name) if name == "duty" else side_label(name)
            own = Label("Inlet quality") if name == "inlet_quality" else own
            cells = [own.number(self._columns[f"{side}.{name}"][0], system) for side in SIDES]
            if set(cells) != {MISSING}:
                rows.append([own.text, *cells, _unit(own, system)])
        return Table(["", "Hot", "Cold", ""], rows)

    def _figures(self, system: System) -> Table:
        rows = []
        for name in _FIGURES:
            own, values, spread = self._shown(name)
            cause = self._causes.get(name, "") if np.isfinite(spread[0]) else ""
            cells = [_number(own, values[0], system), _spread(own, spread[0], system), _unit(own, system)]
            rows.append([own.title, *cells, cause])
        return Table(["", "Value", "±", "", "Mostly from"], rows, note="± is one standard uncertainty.")

    def _statistics(self, system: System) -> Table:
        rows = []
        for name in _FIGURES:
            own, values, spread = self._shown(name)
            if (chosen := self._sound & np.isfinite(values)).any():
                cells = [_number(own, pick(values[chosen]), system) for pick in (np.mean, np.min, np.max)]
                rows.append(
                    [own.title, *cells, _spread(own, np.median(spread[chosen]), system), _unit(own, system)]
                )
        caption = f"Over the {counted(int(self._sound.sum()), 'point')} without a flag"
        note = "± is the median of the points' standard uncertainties."
        return Table(["", "Mean", "Lowest", "Highest", "±", ""], rows, caption=caption, note=note)

    def _points(self, system: System) -> Table:
        columns, size = self._columns, self._measured.size
        shown = [self._shown(name, own) for name, own in _BRIEF.items()]
        rows = []
        for index in range(size):
            broken = [f"{law} law" for law in ("first", "second") if columns[f"breaks_{law}_law"][index]]
            flag = ", ".join(broken) or ("" if columns["status"][index] == OK else "see warnings")
            cells = [_number(own, values[index], system) for own, values, _ in shown]
            rows.append([columns.get("label", columns["point"])[index], *cells, flag])
        return Table(["Point", *_brief_header(system), "Flag"], rows)

    def _means(self, system: System) -> Table:
        intervals = Intervals(self._columns, self._measured.clock, _MOST_MEANS)
        shown = [self._shown(name, own) for name, own in _BRIEF.items()]
        cells = [[_number(own, mean, system) for mean in intervals.mean(values)] for own, values, _ in shown]
        flagged = [f"{count:,}" if count else "" for count in intervals.flagged.tolist()]
        rows = list(zip(intervals.starts(), *cells, flagged, strict=True))
        caption = f"Means over {intervals.text}, without the flagged points"
        return Table(["From", *_brief_header(system), "Flagged"], rows, caption=caption)

    def _add_basis(self, page: Page) -> None:
        page.heading("Readings")
        ambient = label("ambient_temperature").show(self._setup.ambient_temperature, page.system)
        page.text(f"The ambient temperature is {ambient}.")
        page.table(self._sensors.table(self._measured.origins, page.system))
        page.heading("Method and sources")
        page.items(
            [
                "The state is steady, and no heat is lost. Potential and kinetic energy are left out.",
                "kA is the integral of dQ/ΔT along the temperature curves. Each stream is taken to be "
                "mixed and in equilibrium, with a pressure that falls in proportion to the heat it has "
                "exchanged. Where it changes phase, the split into conduction and dissipation is rough.",
                "Uncertainties are first-order ones from independent sensors (JCGM 100:2008, 5.1.2). "
                "Those of the fluids' properties are not included.",
                f"A point breaks the first law if the sides' duties differ by more than {COVERAGE:g} "
                "standard uncertainties, and the second if its temperatures cross by as much, if heat flows "
                "to the warmer stream, or if its entropy production is negative.",
            ]
        )
        sources = {medium.name: medium.sources["state"] for medium in self._setup.media.values()}
        rows = [[name, source.model, source.citation] for name, source in sources.items()]
        page.table(Table(["For", "Model", "Source"], [*rows, ["Criteria", "Table 2.1", THORADE]]))


def _brief_header(system: System) -> list[str]:
    return [f"{own.title} [{_unit(own, system)}]".removesuffix(" []") for own in _BRIEF.values()]


def _unit(own: Label, system: System) -> str:
    return "%" if own.dimension == "%" else own.unit(system)


def _number(own: Label, value: float, system: System) -> str:
    return format_number(value, decimals=2) if own.dimension == "%" else own.number(value, system)


def _spread(own: Label, value: float, system: System) -> str:
    scaled = (
        value if own.dimension == "%" else Label("", "", difference_of(own.dimension)).convert(value, system)
    )
    return format_number(scaled, 2)
