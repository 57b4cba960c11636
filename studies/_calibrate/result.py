"""The result of fitting a case to measurements."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

import phx
from phx._shared.arrays import FloatArray
from phx._shared.units.numbers import format_number
from studies._base.labels import MISSING, Label, System, label
from studies._base.lazy_types import Figure
from studies._base.wording import counted
from studies._calibrate.charts import parity, residuals
from studies._calibrate.errors import Agreement, error_label
from studies._calibrate.points import Points
from studies._measured.sensors import Sensors
from studies._output.analysis import Analysis, Columns
from studies._output.page import Page
from studies._output.result import CaseResult
from studies._output.table import Table

_MOST_LISTED = 60


@dataclass(frozen=True)
class Parameter:
    """A fitted number and its confidence interval, in SI. If undetermined, its standard error is infinite."""

    value: float
    low: float
    high: float
    standard_error: float
    start: float
    _dimension: str = field(repr=False)


@dataclass(frozen=True, eq=False, repr=False)
class Calibration(Analysis, CaseResult):
    """The calibrated ``case``, its fitted ``parameters`` by name, and how well it matches.

    `to_frame` holds each result as ``measured.NAME``, ``start.NAME`` (before the fit), ``model.NAME`` (after
    it) and ``unseen.NAME`` (from a fit without that point).

    Its columns ``fitted`` and ``status`` say how each point was used. Each parameter has a ``value`` and the
    interval from ``low`` to ``high``.

    The ``warnings`` name parameters that cannot be told apart (a correlation beyond 0.98, or the like among
    several), that have no effect, that end at a bound or that are poorly determined. One says when the model
    misses by more than three times the sensors' uncertainty.
    """

    _STEM: ClassVar[str] = "calibration"
    _CAPTIONS: ClassVar[Mapping[str, str]] = {
        "parity": "The model against the measurements.",
        "residuals": "The model less the measurement, point by point.",
    }

    case: phx.Case
    parameters: Mapping[str, Parameter]
    #: Between the parameters, in their order.
    correlation: FloatArray
    confidence: float
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    _columns: Columns
    _points: Points
    _sensors: Sensors
    _cross_validated: bool

    @property
    def errors(self) -> dict[str, dict[str, float | None]]:
        """Each result's RMS error: at the ``start``, on the ``fitted`` points, and on ``unseen`` ones.

        Where both sides have a result, its name without the side stands for both together.
        """
        groups = {key: [key] for key in self._points.outputs}
        for key in self._points.outputs:
            if key.startswith("cold.") and (other := key.replace("cold.", "hot.")) in groups:
                groups[key.removeprefix("cold.")] = [other, key]
        return {
            name: {
                stage: _rms(np.concatenate([self._agreement.error(stage, key) for key in keys]))
                for stage in ("start", "fitted", "unseen")
            }
            for name, keys in groups.items()
        }

    def _case_text(self) -> str:
        """The calibrated case, with the intervals in a comment."""
        points = counted(int(self._columns["fitted"].sum()), "point")
        lines = [f"# Calibrated on {points}; {self._level()} intervals, in SI units:"]
        for name, own in self.parameters.items():
            interval = (
                f"{own.low:.6g} to {own.high:.6g}" if math.isfinite(own.standard_error) else "not determined"
            )
            lines.append(f"#   {' '.join(name.split())} = {own.value:.6g} ({interval})")
        return "\n".join([*lines, self.case.to_toml()])

    def _charts(self, system: System) -> dict[str, Figure]:
        found = {"parity": parity(self._agreement, system)}
        return found | (
            {"residuals": residuals(self._agreement, system)} if len(self._columns["point"]) > 1 else {}
        )

    @property
    def _agreement(self) -> Agreement:
        return Agreement(self.case, self._columns, self._points.outputs, self._cross_validated)

    def _level(self) -> str:
        return f"{100 * self.confidence:g} %"

    def _summary(self) -> dict[str, Any]:
        parameters = {name: asdict(own) for name, own in self.parameters.items()}
        for own in parameters.values():
            del own["_dimension"]
        rest = {"correlation": self.correlation.tolist(), "errors": self.errors}
        return {"confidence": self.confidence, "parameters": parameters} | rest

    def _titles(self) -> tuple[str, str]:
        fitted = self._columns["fitted"]
        points = counted(len(fitted), "point") if fitted.all() else f"{fitted.sum()} of {len(fitted)} points"
        return (
            f"Calibration of {self.case.name}" if self.case.name else "Calibration",
            f"{counted(len(self.parameters), 'parameter')} fitted to {points}",
        )

    def _tables(self, system: System) -> list[Table]:
        rows = []
        for name, own in self.parameters.items():
            shown = Label(name, "", own._dimension)
            start, value, low, high = (
                format_number(shown.convert(x, system)) for x in (own.start, own.value, own.low, own.high)
            )
            interval = f"{low} to {high}" if math.isfinite(own.standard_error) else "not determined"
            rows.append([name, start, value, interval, shown.unit(system)])
        tables = [Table(["Parameter", "Start", "Fitted", f"{self._level()} interval", ""], rows)]

        rows = []
        for name, errors in self.errors.items():
            own_label = error_label(name)
            cells = [
                MISSING if rms is None else format_number(own_label.convert(rms, system), 3)
                for rms in errors.values()
            ]
            rows.append([own_label.text, *cells, own_label.unit(system)])
        unseen = "Cross-validated" if self._cross_validated else "Held-out points"
        return [*tables, Table(["RMS error", "At the start", "Fitted points", unseen, ""], rows)]

    def _add_basis(self, page: Page) -> None:
        if len(self.parameters) > 1:
            page.heading("Correlation of the parameters")
            rows = [
                [name, *(f"{value:z.3f}" for value in row)]
                for name, row in zip(self.parameters, self.correlation, strict=True)
            ]
            page.table(Table(["", *self.parameters], rows))
        page.heading("Measurements")
        outputs = {key: self._points.origins[key] for key in self._points.outputs}
        page.table(self._sensors.table(outputs, page.system))
        names = {name: self._columns[name] for name in ("point", "fitted")}
        labels = {"point": Label("Point"), "fitted": Label("Fitted")}
        for key in outputs:
            names |= {
                key: self._columns[f"measured.{key}"],
                f"error.{key}": self._columns[f"model.{key}"] - self._columns[f"measured.{key}"],
            }
            labels |= {
                key: replace(label(key), symbol=""),
                f"error.{key}": replace(error_label(key), text="Error"),
            }
        size = len(self._columns["point"])
        note = "The error is the model less the measurement." + f" These are the first of {size} points." * (
            size > _MOST_LISTED
        )
        listed = {name: values[:_MOST_LISTED] for name, values in names.items()}
        page.table(Table.from_columns(listed, system=page.system, labels=labels, note=note))
        page.heading("Method")
        page.text(
            "Least squares, with each result weighted by its standard uncertainty. The intervals are "
            "linearised, and are the wider of Student's from the pooled residuals and the jackknife's over "
            "points. With few points they rest on the sensors' uncertainties, or on the residuals if those "
            "are larger. They cover scatter, not a sensor's constant offset or a wrong model."
        )
        page.inputs(self.case, heading="The calibrated case", steady=True)
        page.models(self.case)


def _rms(errors: FloatArray) -> float | None:
    known = errors[np.isfinite(errors)]
    return float(np.sqrt(np.mean(known**2))) if len(known) else None
