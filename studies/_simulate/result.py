"""A simulation as ``phx simulate`` presents it: text, JSON, files and a report."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any, ClassVar

import numpy as np

import phx
from phx._shared.errors import OK
from phx._shared.sides import SIDES
from studies._base.labels import System, label
from studies._base.lazy_types import Figure
from studies._base.wording import counted
from studies._output.analysis import Analysis
from studies._output.page import Page
from studies._output.table import Table
from studies._simulate.charts import history_outlets, history_storage, step_response

_SIDE_ROWS = ("outlet_temperature", "outlet_mass_flow", "duty", "pressure_drop", "mass")
_ROWS = [*(f"{side}.{name}" for name in _SIDE_ROWS for side in SIDES), "entropy.production"]


class Simulation(Analysis):
    _STEM = "history"
    _CAPTIONS: ClassVar[dict[str, str]] = {
        "outlets": "Both streams over time. A side's duty is the heat that it exchanges with the wall.",
        "storage": "What the fluids and the wall have gained since the start, and the entropy production.",
        "step_response": "The cold outlet after the first step, and its delayed first-order lag.",
    }

    def __init__(self, history: phx.History, status: str = OK) -> None:
        self.history, self.status, self.warnings = history, status, history.warnings
        self._columns = {name: history[name] for name in history.names}
        self._responses: dict[str, phx.StepResponse] = {}
        reasons = []
        for name in (f"{side}.outlet_temperature" for side in SIDES if history.jumps):
            try:
                self._responses[name] = history.step_response(name)
            except phx.InputError as error:
                reasons.append(f"No dead time and time constant for {error}.")
        self.notes = tuple(reasons)

    def _charts(self, system: System) -> dict[str, Figure]:
        figures = {
            "outlets": history_outlets(self.history, system=system),
            "storage": history_storage(self.history, system=system),
        }
        with suppress(phx.InputError):
            figures["step_response"] = step_response(self.history, system=system)
        return figures

    def _summary(self) -> dict[str, Any]:
        responses = [asdict(response) for response in self._responses.values()]
        return {"status": self.status, "cells": self.history.cells, "step_responses": responses}

    def _titles(self) -> tuple[str, str]:
        history = self.history
        span = f"from {history.time[0]:g} to {history.time[-1]:g} s"
        size = f"{counted(len(history), 'row')}, {counted(history.cells, 'cell')} per pass"
        return history.case.name or "Plate heat exchanger", f"Simulation {span}: {size}"

    def _tables(self, system: System) -> list[Table]:
        rows: list[list[Any]] = []
        for name in _ROWS:
            own, values = replace(label(name), symbol=""), self.history[name]
            picked = values[0], values[-1], np.nanmin(values), np.nanmax(values)
            rows.append(
                [own.heading(system), *(own.number(_denoised(value, values), system) for value in picked)]
            )
        tables = [Table(["", "Start", "End", "Least", "Greatest"], rows)]
        if self._responses:
            header = ["", "Dead time [s]", "Time constant [s]", "Mean delay [s]", "Within 2 % after [s]"]
            rows = [
                [
                    label(name).text,
                    found.dead_time,
                    found.time_constant,
                    found.mean_delay,
                    found.settling_time,
                ]
                for name, found in self._responses.items()
            ]
            tables.append(Table(header, rows, caption=f"Response to the step at {self.history.jumps[0]:g} s"))
        return tables

    def _add_basis(self, page: Page) -> None:
        if self.status != OK:
            page.text(f"The run is not complete: {self.status}")
        page.inputs(self.history.case)
        page.models(self.history.case)


def _denoised(value: float, values: Any) -> float:
    """Zero for what is zero but for rounding."""
    return 0.0 if abs(value) < 1e-7 * np.nanmax(np.abs(values)) else float(value)
