"""The inputs over time: the case's inlets, with signals in place of some of their values."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from os import PathLike, fspath
from typing import Any

import numpy as np

import media
from phx._case import Case, Side
from phx._case.flows import flow_key_of
from phx._case.inlet import FLOWS, SYMBOLS, explain, inlet_state, inlet_states
from phx._case.readings import reading_key
from phx._case.transient import QUANTITIES, Series, Transient
from phx._shared.arrays import Column, FloatArray
from phx._shared.errors import InputError
from phx._shared.kinds import split_key
from phx._shared.sides import SIDES
from phx._shared.wording import advice, brief
from phx._transient.boundary import Feed, Feeds
from phx._transient.series import INPUTS, KEYS, RIVALS, course_from_arrays, read_series
from phx._transient.signals import Course, Function, Signal, read_value, resolution

#: A flow's rate of change is taken over this time [s].
_SLOPE_TIME = 1e-4
#: Before a run, an inlet's state is checked at up to so many times.
_MOST_CHECKS = 5_000


def signals_of(case: Case, settings: Transient) -> dict[str, Signal]:
    """The steps, ramps and series of a ``[transient]`` table, by dotted key."""
    points: dict[str, list[tuple[float, float]]] = {}
    for start, end, _, values in settings._changes():
        for key, value in values.items():
            before = points[key][-1][1] if key in points else _value_in(case, key)
            points.setdefault(key, []).extend([(start, before), (end, value)])
    signals: dict[str, Signal] = {key: Course(*np.array(own).T) for key, own in points.items()}
    logged = {} if settings.series is None else read_series(settings.series, dict(case.columns or ()))
    for key in logged.keys() & signals.keys():
        raise InputError.at(
            "transient.series", f"{key} is also changed by a step or a ramp; give it in one way"
        )
    return signals | logged


def _value_in(case: Case, key: str) -> float:
    name, _, quantity = key.partition(".")
    side = getattr(case, name)
    if (stated := getattr(side, quantity)) is not None:
        return float(stated)
    if quantity in SYMBOLS:
        if (
            not 0.0 <= (value := float(getattr(side.inlet, SYMBOLS[quantity]))) <= 1.0
            and quantity == "quality"
        ):
            raise InputError.at(key, "the case's inlet has no quality to start from; change its enthalpy")
        return value
    return float(side.inlet_mass_flow / FLOWS[quantity].mass(side.medium, side.inlet.rho))


def given_inputs(inputs: Any, columns: Mapping[str, str] = {}) -> dict[str, Any]:
    """A user's ``inputs`` by their proper keys, with files and arrays turned into signals."""
    if inputs is None:
        return {}
    if isinstance(inputs, str | PathLike):
        return dict(read_series(Series(file=fspath(inputs)), columns))
    if not isinstance(inputs, Mapping):
        got = brief(inputs)
        raise InputError.at(
            "inputs", f'expected a dictionary such as {{"hot.temperature": 350.0}}, or a file; got {got}'
        )
    result: dict[str, Any] = {}
    for text, value in inputs.items():
        if (key := INPUTS.get(reading_key(text) or "") or ".".join(split_key(text))) not in KEYS:
            raise InputError.at(text, f"only the inlets can change over time. {advice(key, KEYS)}")
        if (key := flow_key_of(key, value)) in result:
            raise InputError.at(key, "given twice")
        if hasattr(value, "index") and hasattr(value, "to_numpy"):
            value = value.index, value.to_numpy()
        if isinstance(value, tuple | list) and len(value) == 2 and np.ndim(value[0]):
            result[key] = course_from_arrays(key, *value)
        elif isinstance(value, tuple | list) or np.ndim(value):
            raise InputError.at(key, "expected a value, a function of time, or a pair (times, values)")
        else:
            result[key] = value if callable(value) else read_value(key, value)
    return result


def as_signal(key: str, value: Any, times: FloatArray) -> Signal:
    """One entry of `given_inputs`, for a run with these output times."""
    if isinstance(value, Signal):
        return value
    return Function(key, value, times) if callable(value) else Course([times[0]], [value])


class _Inlet:
    def __init__(self, name: str, side: Side, signals: Mapping[str, Signal]) -> None:
        self.name, self.medium = name, side.medium
        self.signals = {part: signals[key] for part in QUANTITIES if (key := f"{name}.{part}") in signals}
        for first, second in RIVALS:
            if first in self.signals and second in self.signals:
                raise InputError.at(f"{name}.{second}", f"give it or {name}.{first} over time, not both")
        if len(self.signals.keys() & SYMBOLS.keys()) > 2:
            raise InputError.at(
                f"{name}.quality", "an inlet takes two of temperature, pressure and quality; got all"
            )
        gone = side._displaced(set(self.signals), set()).keys() | self.signals.keys()
        self.fixed = {
            part: value for part in QUANTITIES.keys() - gone if (value := getattr(side, part)) is not None
        }
        self.flow = next(name for name in FLOWS if name in self.fixed | self.signals)
        self._last: tuple[dict[str, float], tuple[float, ...]] = {}, ()

    def mass_per_unit(self, feed: Feed) -> Column:
        return FLOWS[self.flow].mass(self.medium, feed.density)

    def feed(self, time: float) -> Feed:
        given = self.fixed | {part: signal(time) for part, signal in self.signals.items()}
        flow = given.pop(self.flow)
        if given != self._last[0]:
            try:
                state = inlet_state(self.medium, given)
            except media.MediaError as error:
                part, text = explain(self.medium, given, error)
                culprit = self.signals.get(part) or next(
                    self.signals[own] for own in given if own in self.signals
                )
                raise InputError.at(f"{self.name}.{part}", f"{culprit.place(time)}: {text}") from None
            self._last = given, tuple(float(value) for value in _fields(state))
        feed = Feed(flow, *self._last[1])
        return feed._replace(mass_flow=flow * self.mass_per_unit(feed))

    def feeds(self, times: FloatArray) -> Feed:
        given = {part: np.full(len(times), value) for part, value in self.fixed.items()}
        given |= {part: signal.sample(times) for part, signal in self.signals.items()}
        flow = given.pop(self.flow)
        if not self.signals.keys() & SYMBOLS.keys():
            steady = self.feed(float(times[0]))
            return Feed(
                flow * self.mass_per_unit(steady), *np.repeat([steady[1:-1]], len(times), axis=0).T.copy()
            )
        first, second = given.values()
        new = np.append(True, (np.diff(first) != 0.0) | (np.diff(second) != 0.0))
        state = inlet_states(self.medium, **{part: values[new] for part, values in given.items()})
        feed = Feed(flow, *(np.asarray(values)[np.cumsum(new) - 1] for values in _fields(state)))
        return feed._replace(mass_flow=flow * self.mass_per_unit(feed))

    def check(self, start: float, end: float) -> None:
        """Refuse a state that the fluid does not have, before the run rather than in the middle of it."""
        samples = [np.array([start, end])]
        for signal in (self.signals[part] for part in self.signals.keys() & SYMBOLS.keys()):
            turns = np.flatnonzero(np.diff(signal.values))
            turns = np.union1d(turns, turns + 1)
            extremes = [signal.values.argmin(), signal.values.argmax()]
            chosen = signal.times[np.append(turns[:: len(turns) // _MOST_CHECKS + 1], extremes)]
            samples += [chosen - resolution(chosen), chosen + resolution(chosen)]
        times = np.unique(np.clip(np.concatenate(samples), start + resolution(start), end - resolution(end)))
        self.feed(float(times[0]))
        for time in times[np.isnan(self.feeds(times).temperature)][:1]:
            self.feed(float(time))


def _fields(state: media.State) -> tuple[Column, ...]:
    return state.p, state.h, state.T, state.s, state.rho, state.x


@dataclass(frozen=True)
class Stretch:
    """A time in which no input jumps. At its ends the inputs have their limits from inside."""

    start: float
    end: float
    inlets: tuple[_Inlet, _Inlet]
    with_slopes: bool

    @cached_property
    def _inside(self) -> tuple[float, float]:
        margin = min(resolution(max(abs(self.start), abs(self.end))), 0.5 * (self.end - self.start))
        return self.start + margin, self.end - margin

    @cached_property
    def _constant(self) -> Feeds | None:
        rests = all(signal.rests(*self._inside) for inlet in self.inlets for signal in inlet.signals.values())
        return self._feeds(self.start) if rests else None

    @property
    def is_constant(self) -> bool:
        return self._constant is not None

    def feeds(self, time: Column) -> Feeds:
        """At one time, or at an array of them."""
        return self._constant or self._feeds(time)

    def _feeds(self, time: Column) -> Feeds:
        low, high = self._inside
        time = np.clip(time, low, high) if isinstance(time, np.ndarray) else min(max(time, low), high)
        feeds = [own.feeds(time) if isinstance(time, np.ndarray) else own.feed(time) for own in self.inlets]
        for side, inlet in enumerate(self.inlets if self.with_slopes and high > low else ()):
            if signal := inlet.signals.get(inlet.flow):
                before = np.maximum(np.atleast_1d(time) - _SLOPE_TIME, low)
                after = np.minimum(before + _SLOPE_TIME, high)
                slope = (signal.sample(after) - signal.sample(before)) / (after - before)
                slope *= inlet.mass_per_unit(feeds[side])
                feeds[side] = feeds[side]._replace(flow_slope=slope if np.ndim(time) else float(slope[0]))
        return feeds[0], feeds[1]

    def longest_step(self, time: float) -> float:
        steps = (signal.longest_step(time) for inlet in self.inlets for signal in inlet.signals.values())
        return min(steps, default=math.inf)


def stretches(
    case: Case, signals: Mapping[str, Signal], times: FloatArray, with_slopes: bool
) -> list[Stretch]:
    """The run over ``times``, cut at every jump. A jump right beside one of them moves onto it."""
    hot, cold = inlets = [_Inlet(name, getattr(case, name), signals) for name in SIDES]
    start, end = float(times[0]), float(times[-1])
    edges = [start]
    for jump in np.unique(np.concatenate([[], *(signal.jumps for signal in signals.values())])).tolist():
        index = min(int(np.searchsorted(times, jump - 0.5 * resolution(jump))), len(times) - 1)
        if abs(times[index] - jump) <= 0.5 * resolution(jump):
            jump = float(times[index])
        if edges[-1] + resolution(jump) < jump < end - resolution(jump):
            edges.append(jump)
    for inlet in inlets:
        inlet.check(start, end)
    return [Stretch(*span, (hot, cold), with_slopes) for span in pairwise([*edges, end])]
