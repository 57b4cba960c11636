"""Simulate an exchanger whose inputs are decided as it goes."""

from __future__ import annotations

import warnings
from collections import deque
from collections.abc import Mapping
from typing import Any

import numpy as np

from phx._case import Case
from phx._case.inlet import FLOWS, SYMBOLS
from phx._shared.errors import InputError
from phx._steady.rate import complete_case
from phx._transient.breakdown import Breakdown
from phx._transient.history import History, SimulationError, seconds
from phx._transient.inputs import as_signal, given_inputs, stretches
from phx._transient.recorder import Recorder
from phx._transient.start import prepare, settings_of

#: A new input of one of these kinds ends the earlier ones of that kind on its side.
_KINDS = (FLOWS.keys(), SYMBOLS.keys() - {"pressure"})
_SHORTEST_STEP = 1e-6


class Stepper:
    """An exchanger that keeps its state between calls, so that a control loop can be closed around it.

    It starts at time 0, as `simulate` does. Of the case's ``[transient]`` table it follows the start
    temperature, the balances and the tolerance, but no steps, ramps or series.
    """

    def __init__(self, case: Case) -> None:
        case = complete_case(case)
        settings = settings_of(case)
        model = prepare(case)
        for warning in model.warnings:
            warnings.warn(warning, stacklevel=2)
        self._case, self._with_slopes = case, settings.momentum == "dynamic"
        self._record, self._integrator = Recorder(model, 0.0), model.integrator()
        self._time, self._vector, self._running = 0.0, model.start, False
        self._inputs: dict[str, float] = {}

    @property
    def time(self) -> float:
        return self._time

    @property
    def outputs(self) -> dict[str, float]:
        """The present results in SI, by the names of a `History`."""
        return self._record.last_row()

    def advance(self, duration: float | str, inputs: Mapping[str, Any] | None = None) -> dict[str, float]:
        """Go on for ``duration`` [s], and return the `outputs` then.

        ``inputs`` holds new values for keys such as ``"hot.mass_flow"``. They apply at once, and until they
        are changed again. After an error the stepper is as it was before the call.
        """
        span = np.array([self._time, self._time + seconds("duration", duration, at_least=_SHORTEST_STEP)])
        values = self._merged(given_inputs(inputs))
        signals = {key: as_signal(key, value, span) for key, value in values.items()}
        (stretch,) = stretches(self._case, signals, span, self._with_slopes)
        running, self._running = self._running and values == self._inputs, False
        try:
            if not running:
                self._integrator.restart(self._time, self._vector, stretch)
            (passed,) = deque(self._integrator.run(stretch), maxlen=1)
        except Breakdown as stop:
            raise SimulationError(stop.time, stop.reason, self.history()) from None
        self._time, self._vector, self._inputs, self._running = (
            stretch.end,
            self._integrator.vector,
            values,
            True,
        )
        self._record.begin(stretch, span[1:])
        self._record.add(passed)
        return self.outputs

    def history(self) -> History:
        """The start, and one row for each call of `advance`."""
        return History(self._record)

    def _merged(self, new: dict[str, Any]) -> dict[str, float]:
        kept = dict(self._inputs)
        for key, value in new.items():
            if not isinstance(value, float):
                raise InputError.at(
                    key, "a stepper takes one value; for a function or a series use phx.simulate"
                )
            side, _, name = key.partition(".")
            for other in next((kind for kind in _KINDS if name in kind), ()):
                kept.pop(f"{side}.{other}", None)
        return kept | new
