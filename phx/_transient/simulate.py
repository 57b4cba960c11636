"""Simulate an exchanger through inputs that are known in advance."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from phx._case import Case
from phx._case.transient import Transient
from phx._shared.arrays import FloatArray
from phx._shared.errors import InputError
from phx._shared.wording import brief
from phx._steady.rate import complete_case
from phx._transient.breakdown import Breakdown
from phx._transient.history import History, SimulationError, seconds
from phx._transient.inputs import as_signal, given_inputs, signals_of, stretches
from phx._transient.recorder import Recorder
from phx._transient.signals import Course, Signal, resolution
from phx._transient.start import prepare, settings_of

MAX_ROWS = 2_000_000
#: Without an interval, a run has at least so many rows.
_DEFAULT_ROWS = 1_000


def simulate(
    case: Case,
    times: ArrayLike | None = None,
    *,
    inputs: Mapping[str, Any] | str | PathLike[str] | None = None,
    progress: bool = False,
) -> History:
    """The exchanger over time, from its steady state or from ``transient.start_temperature``.

    Parameters
    ----------
    times
        The rising times [s] at which results are wanted; the run starts at the first. A single value, such as
        ``"10 min"``, is a duration from 0. Absent: as the case's ``[transient]`` table says.
    inputs
        For keys such as ``"hot.temperature"``: a value, a function of the time [s], or a pair ``(times,
        values)``. Or the name of a CSV or Excel file whose columns are headed by such keys. They take the
        place of what the ``[transient]`` table says of the same keys.
    progress
        Show a progress bar on standard error.

    Raises `SimulationError`, which holds the history so far, if the run cannot be completed.
    """
    case = complete_case(case)
    settings = settings_of(case)
    given = signals_of(case, settings) | given_inputs(inputs, dict(case.columns or ()))
    outputs = _output_times(times, settings, given)
    signals = {key: as_signal(key, value, outputs) for key, value in given.items()}
    parts = stretches(case, signals, outputs, settings.momentum == "dynamic")
    start = float(outputs[0])
    model = prepare(_at_first_inputs(case, signals, start) if settings.start == "inputs" else case, parts)
    for warning in model.warnings:
        warnings.warn(warning, stacklevel=2)
    record, integrator, vector = Recorder(model, start), model.integrator(), model.start
    record.notes += [remark for signal in signals.values() for remark in signal.remarks]
    record.notes += _beyond_series(signals, outputs)

    with _progress_bar(progress, start, float(outputs[-1])) as show:
        try:
            for stretch in parts:
                first, last = np.searchsorted(outputs, [stretch.start, stretch.end], side="right")
                record.begin(stretch, outputs[first:last])
                integrator.restart(stretch.start, vector, stretch)
                for passed in integrator.run(stretch):
                    record.add(passed)
                    show(passed.origin + passed.steps.times[-1])
                vector = integrator.vector
        except Breakdown as stop:
            raise SimulationError(stop.time, stop.reason, History(record)) from None
    return History(record)


def _output_times(times: Any, settings: Transient, inputs: Mapping[str, Any]) -> FloatArray:
    if times is not None and np.ndim(np.asarray(times, object)):
        return _checked(times)
    logged = [signal.times for signal in inputs.values() if isinstance(signal, Course) and signal.is_series]
    start = min(own[0] for own in logged) if logged and times is None else 0.0
    if times is not None:
        duration = seconds("times", times, above=0)
    elif settings.duration is not None:
        duration = settings.duration
    elif logged:
        if settings.interval is None:
            return _checked(np.unique(np.concatenate(logged)))
        duration = max(own[-1] for own in logged) - start
    else:
        raise InputError.at("transient.duration", 'missing; say how long to simulate, such as "10 min"')
    interval = settings.interval
    if interval is None:
        decade = 10.0 ** math.floor(math.log10(duration / _DEFAULT_ROWS))
        interval = decade * max(
            digit for digit in (1, 2, 5) if digit * decade <= duration / _DEFAULT_ROWS * 1.001
        )
    if duration / interval > MAX_ROWS:
        raise InputError.at(
            "transient.interval", f"it gives {duration / interval:.3g} rows; the limit is {MAX_ROWS}"
        )
    steps = np.round(interval * np.arange(max(math.ceil(duration / interval - 1e-6), 1)), 12)
    return _checked(start + np.append(steps, duration))


def _checked(given: Any) -> FloatArray:
    try:
        if np.asarray(given).dtype.kind in "mMb":
            raise TypeError
        times = np.array(given, float)
    except (TypeError, ValueError):
        raise InputError.at("times", f"expected numbers, in seconds; got {brief(given)}") from None
    if times.ndim != 1 or not 2 <= len(times) <= MAX_ROWS + 1:
        raise InputError.at("times", f"expected a list of 2 to {MAX_ROWS} times, or a duration")
    if len(bad := np.flatnonzero(~np.isfinite(times))):
        raise InputError.at("times", f"entry {bad[0]} is {times[bad[0]]}")
    if len(bad := np.flatnonzero(np.diff(times) <= 4.0 * resolution(times[1:])) + 1):
        raise InputError.at(
            "times",
            f"they must rise, but entry {bad[0]} is {times[bad[0]]:g} s after {times[bad[0] - 1]:g} s",
        )
    return times


def _at_first_inputs(case: Case, signals: Mapping[str, Signal], start: float) -> Case:
    try:
        return case.replace({key: signal(start + resolution(start)) for key, signal in signals.items()})
    except InputError as error:
        raise InputError.at("transient.start", f"the first inputs have no steady state: {error}") from None


def _beyond_series(signals: Mapping[str, Signal], outputs: FloatArray) -> list[str]:
    return [
        f"{key}: its series runs from {own.times[0]:g} to {own.times[-1]:g} s, and is held beyond that."
        for key, own in signals.items()
        if isinstance(own, Course)
        and own.is_series
        and (own.times[0] > outputs[0] or own.times[-1] < outputs[-1])
    ]


@contextmanager
def _progress_bar(wanted: bool, start: float, end: float) -> Iterator[Callable[[float], None]]:
    if not wanted:
        yield lambda time: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Simulating", total=end - start)
        yield lambda time: bar.update(task, completed=time - start)
