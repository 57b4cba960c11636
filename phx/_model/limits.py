"""Limits that follow from the inlet states: a possible change of phase, enthalpy spans, the largest duty."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from media.internal.tables import PropertyTable, Saturation
from phx._model.parameters import Parameters, Physics
from phx._shared.arrays import BoolArray, Column, FloatArray, spread, take
from phx._shared.sides import COLD, HOT

#: A pinch is sought at these shares of the inlet difference, and then so many times around the best.
_STEPS, _ZOOMS = np.linspace(0.0, 1.0, 17), 2
#: An inlet this close to saturation [K] counts as on it.
_NEAR_SATURATION = 0.01
#: Up to this multiple of the critical temperature, a supercritical heat capacity may peak as if in boiling.
_PSEUDOCRITICAL = 1.2


def saturation_at(table: PropertyTable, pressure: Column) -> Saturation:
    """At the pressures of a batch's inlets, which are often one and the same from one rating to the next."""
    return table.saturation(pressure) if isinstance(pressure, np.ndarray) else _at_one(table, pressure)


@lru_cache(maxsize=32)
def _at_one(table: PropertyTable, pressure: float) -> Saturation:
    return Saturation._make(float(each[0]) for each in table.saturation(np.array([pressure], float)))


def phase_change_possible(physics: Physics, parameters: Parameters) -> BoolArray:
    """Where a stream's saturation temperature, or the critical one, lies between the inlet temperatures."""
    hot, cold = parameters.sides
    possible: Any = False
    for stream, side in zip(physics.streams, parameters.sides, strict=True):
        if (pressures := stream.medium.saturation_pressure_range) is not None:
            saturation = saturation_at(stream.table, side.pressure)
            possible = possible | (saturation.bubble_temperature < hot.temperature + _NEAR_SATURATION) & (
                saturation.dew_temperature > cold.temperature - _NEAR_SATURATION
            )
            critical = stream.medium.critical_temperature or np.nan
            near = (hot.temperature > critical) & (cold.temperature < _PSEUDOCRITICAL * critical)
            possible = possible | near & (side.pressure >= pressures[1])
    return np.full(parameters.size, possible, bool)


class _Inlet(NamedTuple):
    table: PropertyTable
    pressure: Column
    temperature: Column
    enthalpy: Column


def _inlets(physics: Physics, parameters: Parameters) -> tuple[tuple[_Inlet, ...], int]:
    """Both inlets, and how many different pairs of them the batch may hold."""
    inlets = tuple(
        _Inlet(stream.table, side.pressure, side.temperature, side.enthalpy)
        for stream, side in zip(physics.streams, parameters.sides, strict=True)
    )
    varies = any(isinstance(value, np.ndarray) for inlet in inlets for value in inlet)
    return inlets, parameters.size if varies else 0


def _reachable(inlet: _Inlet, side: int, temperature: FloatArray) -> FloatArray:
    """The change of a side's enthalpy, counted positive, on its way to these temperatures (one row each)."""
    goal, count = temperature.ravel(), temperature.shape[1]
    pressure, start = (
        each.repeat(count) if isinstance(each, np.ndarray) else each
        for each in (inlet.pressure, inlet.enthalpy)
    )
    enthalpy = inlet.table.enthalpy(spread(pressure, len(goal)), goal, side == HOT, start)
    return np.maximum(start - enthalpy if side == HOT else enthalpy - start, 0.0).reshape(-1, count)


def _courses(inlets: tuple[_Inlet, ...], size: int) -> tuple[FloatArray, list[FloatArray]]:
    """Temperatures between the inlets, then those of saturation; and each side's way to them."""
    low, high = inlets[COLD].temperature, inlets[HOT].temperature
    samples = np.empty((len(_STEPS) + 4, size))
    samples[: len(_STEPS)] = low + _STEPS[:, None] * (high - low)
    kinks = samples[len(_STEPS) :]
    for row, line in enumerate(
        each for inlet in inlets for each in saturation_at(inlet.table, inlet.pressure)[2:4]
    ):
        kinks[row] = line
    np.fmin(np.fmax(kinks, low), high, out=kinks)
    samples = np.ascontiguousarray(samples.T)
    return samples, [_reachable(inlet, side, samples) for side, inlet in enumerate(inlets)]


_shared_courses: Callable[..., tuple[FloatArray, list[FloatArray]]] = lru_cache(maxsize=16)(_courses)


def enthalpy_spans(physics: Physics, parameters: Parameters) -> FloatArray:
    """How far each side's enthalpy moves if it reaches the other's inlet temperature: [exchanger, side]."""
    inlets, distinct = _inlets(physics, parameters)
    if not distinct:
        _, (hot, cold) = _shared_courses(inlets, 1)
        return np.array([[hot[0, 0], cold[0, len(_STEPS) - 1]]]).repeat(parameters.size, axis=0)
    others = [spread(inlets[1 - side].temperature, distinct)[:, None] for side in (HOT, COLD)]
    return np.hstack([_reachable(inlets[side], side, others[side]) for side in (HOT, COLD)])


def largest_duty(physics: Physics, parameters: Parameters) -> FloatArray:
    """The duty at which the pinch of a counterflow exchanger without pressure drop is zero.

    If the streams meet at T, the hot one has given its heat above T and the cold one has taken its heat below
    T. The largest duty is the least such sum.
    """
    inlets, distinct = _inlets(physics, parameters)
    samples, changes = _courses(inlets, distinct) if distinct else _shared_courses(inlets, 1)
    flows = [np.asarray(side.mass_flow).reshape(-1, 1) for side in parameters.sides]
    duties = flows[HOT] * changes[HOT] + flows[COLD] * changes[COLD]
    least, best = duties.min(axis=1), duties.argmin(axis=1)

    # A smooth minimum between the ends, as in a gas cooler, is narrowed down.
    if len(inside := ((best > 0) & (best < len(_STEPS) - 1)).nonzero()[0]):
        samples, best = np.broadcast_to(samples, duties.shape)[inside], best[inside, None]
        inlets, flows = take(inlets, inside), [flow[inside] if len(flow) > 1 else flow for flow in flows]
        for _ in range(_ZOOMS):
            low, high = (
                np.take_along_axis(samples, np.clip(best + k, 0, len(_STEPS) - 1), 1) for k in (-1, 1)
            )
            samples = low + _STEPS * (high - low)
            hot, cold = (flows[side] * _reachable(inlets[side], side, samples) for side in (HOT, COLD))
            duties = hot + cold
            best = duties.argmin(axis=1)[:, None]
            least[inside] = np.minimum(least[inside], duties.min(axis=1))
    return spread(least[0], parameters.size) if len(least) == 1 else least
