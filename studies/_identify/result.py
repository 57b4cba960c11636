"""The unit that a maker's sheet describes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, ClassVar

import phx
from phx._shared.units.numbers import format_number
from studies._base.labels import Label, System, label
from studies._base.lazy_types import DataFrame, Figure
from studies._base.wording import counted
from studies._identify.charts import load_chart
from studies._identify.sheet import CLEAN, SERVICE
from studies._identify.spread import LOADS
from studies._output.page import Page
from studies._output.result import CaseResult
from studies._output.table import Table

_ORIGINS = ("stated", "derived", "assumed", "fitted")
_LABELS = {
    SERVICE: Label("Service k", "", "heat_transfer_coefficient"),
    CLEAN: Label("Clean k", "", "heat_transfer_coefficient"),
}
_BANDS = (
    f"The tolerances cover the other plates that would fit as well, from {100 * LOADS[0]:g} % to "
    f"{100 * LOADS[1]:g} % of the design flows, in duty, kA, temperatures and pressure drops. Velocities, "
    "shear and hold-up are only as certain as the dimensions."
)


@dataclass(frozen=True)
class Input:
    """A key of the unit, in SI. Its ``origin`` is "stated", "derived", "assumed" or "fitted"."""

    value: float | str
    origin: str
    #: Nine in ten of the plates that fit as well lie between these; None where the sheet fixes the value.
    low: float | None = None
    high: float | None = None
    #: What a derived value follows from.
    basis: str = ""


@dataclass(frozen=True)
class Match:
    """A figure of a design point, counted from 0: on the sheet, and as the unit is rated."""

    point: int
    key: str
    stated: float
    achieved: float | None


@dataclass(frozen=True, eq=False, repr=False)
class Identification(CaseResult):
    """The unit's ``case`` at the first point, its ``inputs`` by key, and how it ``matches`` the sheet.

    Each input is stated, derived, assumed or fitted, and has the range of the plates that would fit as well.
    """

    _STEM: ClassVar[str] = "identification"
    _CAPTIONS: ClassVar[Mapping[str, str]] = {
        "load": "The unit with both flows changed alike, and the band that its tolerances give."
    }

    case: phx.Case
    inputs: Mapping[str, Input]
    matches: tuple[Match, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    def to_frame(self) -> DataFrame:
        """One row for each of the ``inputs``."""
        import pandas as pd

        return pd.DataFrame([{"key": key, **asdict(own)} for key, own in self.inputs.items()])

    def _charts(self, system: System) -> dict[str, Figure]:
        stated = {own.key: own.stated for own in self.matches if own.point == 0}
        return {"load": load_chart(self.case, stated, system)}

    def _keys(self, origin: str) -> list[str]:
        return [key for key, own in self.inputs.items() if own.origin == origin]

    def _case_text(self) -> str:
        import textwrap

        lines = ["Identified from a sheet: one plausible plate of many that meet it."]
        lines += [f"{own.title()}: {', '.join(keys)}." for own in _ORIGINS[2:] if (keys := self._keys(own))]
        wrapped = [part for line in (*lines, _BANDS, *self.notes) for part in textwrap.wrap(line, 108)]
        return "\n".join([*(f"# {line}" for line in wrapped), self.case.to_toml()])

    def _data(self) -> dict[str, Any]:
        return {
            "inputs": {key: asdict(own) for key, own in self.inputs.items()},
            "matches": [asdict(own) for own in self.matches],
            "tolerances": dict(self.case.tolerances or ()),
            "warnings": self.warnings,
            "notes": self.notes,
        }

    def _titles(self) -> tuple[str, str]:
        return (
            f"Identification of {self.case.name}" if self.case.name else "Identification",
            f"A plausible plate for {counted(self.matches[-1].point + 1, 'design point')}",
        )

    def _blocks(self, system: System) -> list[str | Table]:
        several, rows = self.matches[-1].point > 0, []
        for match in self.matches:
            own = _LABELS.get(match.key) or label(match.key)
            numbers = [own.number(value, system) for value in (match.stated, match.achieved)]
            rows.append([f"{match.point + 1}: " * several + own.text, own.unit(system), *numbers])
        tables = [Table(["Design point", "", "Sheet", "Unit"], rows)]
        tables += [self._table(origin, system) for origin in _ORIGINS if self._keys(origin)]
        tolerances = [[key, share] for key, share in self.case.tolerances or ()]
        tables.append(Table(["Tolerance, 90 %", "±"], tolerances, note=_BANDS))
        return [*tables, *filter(None, ["\n".join(self.notes)])]

    def _table(self, origin: str, system: System) -> Table:
        rows = []
        for key in self._keys(origin):
            given, own = self.inputs[key], label(key, self.case)
            value = given.value if isinstance(given.value, str) else own.number(given.value, system)
            ends = [format_number(own.convert(end, system), 3) for end in (given.low, given.high) if end]
            rows.append([own.text, own.unit(system), value, " to ".join(ends), given.basis])
        header = [origin.title(), "", "Value", "Fits as well", "From"]
        used = [place for place in range(len(header)) if place < 3 or any(row[place] for row in rows)]
        return Table([header[place] for place in used], [[row[place] for place in used] for row in rows])

    def _add_basis(self, page: Page) -> None:
        page.heading("Method")
        page.text(
            "Of the plates that meet the first design point, this one's proportions are most usual, "
            "its correlations need the least correction, and it comes nearest to any further points. "
            "The ranges hold nine in ten of the others, by a linearisation; they hang together, so no "
            "dimension can be changed alone."
        )
        page.inputs(self.case, heading="The identified case", steady=True)
        page.models(self.case)
