"""Limits that follow from the inlet states: a possible change of phase, enthalpy spans, the largest duty."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from media.internal.tables import Properties, PropertyTable, Saturation
from phx._model.parameters import Parameters, Physics
from phx._shared.arrays import BoolArray, Column, FloatArray, spread, take
from phx._shared.fused import fused
from phx._shared.sides import COLD, HOT

#: A pinch is sought at these shares of the inlet difference, and then so many times around the best.
_STEPS, _ZOOMS = np.linspace(0.0, 1.0, 17), 2
#: An inlet this close to saturation [K] counts as on it.
_NEAR_SATURATION = 0.01
#: Up to this multiple of the critical temperature, a supercritical heat capacity may peak as if in boiling.
_PSEUDOCRITICAL = 1.2
#: In kelvin: so near to saturation counts as on it, and from so near one more Newton step is enough.
_ON_LINE, _CLOSE = 1e-7, 1e-4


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


def enthalpy_at(
    table: PropertyTable, pressure: FloatArray, temperature: FloatArray, vapour: bool
) -> FloatArray:
    """The enthalpy at these states; on the saturation line that of the vapour, or else that of the liquid."""
    low, high = table.limits(pressure)
    saturation = table.saturation(pressure)
    margin = _ON_LINE if vapour else -_ON_LINE
    is_vapour = temperature + margin > saturation.dew_temperature
    is_liquid = temperature + margin < saturation.bubble_temperature
    glides = ~is_vapour & ~is_liquid & np.isfinite(saturation.dew_enthalpy)
    low = np.where(is_vapour, saturation.dew_enthalpy, np.where(glides, saturation.bubble_enthalpy, low))
    high = np.where(is_liquid, saturation.bubble_enthalpy, np.where(glides, saturation.dew_enthalpy, high))
    coldest, warmest = table.temperature(pressure, low), table.temperature(pressure, high)
    enthalpy = low + (high - low) * np.clip((temperature - coldest) / (warmest - coldest), 1e-12, 1.0 - 1e-12)

    # Beyond the medium's range the table continues linearly, and the bracket opens.
    low = np.where((temperature < coldest) & ~is_vapour & ~glides, -1e9, low)
    high = np.where((temperature > warmest) & ~is_liquid & ~glides, 1e9, high)
    for _ in range(60):
        local = table.properties(pressure, enthalpy)
        excess = local.temperature - temperature
        proposal = enthalpy - excess / local.dT_dh
        close = ~(np.abs(excess) > _CLOSE)
        if close.all():
            break
        low, high = np.where(excess < 0.0, enthalpy, low), np.where(excess > 0.0, enthalpy, high)
        inside = (proposal > low) & (proposal < high)
        enthalpy = np.where(close, enthalpy, np.where(inside, proposal, 0.5 * (low + high)))
    return np.clip(np.where(np.isfinite(proposal), proposal, enthalpy), low, high)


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


@fused
def _phase_bounds(vapour: bool, start: tuple[Column, ...], goal: FloatArray) -> tuple[Column, ...]:
    """A first guess, and the enthalpies between which a temperature lies; see `enthalpy_at`."""
    enthalpy, bubble, dew, bubble_point, dew_point = start
    shifted = goal + (_ON_LINE if vapour else -_ON_LINE)
    is_vapour, is_liquid = shifted > dew_point, ~(shifted >= bubble_point)
    low = np.where(is_liquid, -np.inf, np.where(is_vapour, dew, bubble))
    high = np.where(is_vapour | np.isnan(bubble), np.inf, np.where(is_liquid, bubble, dew))
    return np.clip(enthalpy, low, high), low, high


@fused
def _newton_step(rows: FloatArray, goal: FloatArray, bounded: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The next enthalpy, and whether it is still in doubt."""
    local, (enthalpy, low, high) = Properties._make(rows), bounded
    excess = local.temperature - goal
    following = np.clip(enthalpy - excess / local.dT_dh, low, high)
    return following, ~((np.abs(excess) < _CLOSE) & np.isfinite(following))


def _reachable(inlet: _Inlet, side: int, temperature: FloatArray) -> FloatArray:
    """The change of a side's enthalpy, counted positive, on its way to these temperatures (one row each)."""
    goal, count = temperature.ravel(), temperature.shape[1]
    known = inlet.pressure, inlet.enthalpy, *saturation_at(inlet.table, inlet.pressure)[:4]
    pressure, *start = (each.repeat(count) if isinstance(each, np.ndarray) else each for each in known)
    pressure, bounded = spread(pressure, len(goal)), _phase_bounds(side == HOT, tuple(start), goal)
    rows, found = np.empty((len(Properties._fields), len(goal))), np.empty((2, len(goal)))
    enthalpy, step = bounded[0], _newton_step.bind(rows, goal, bounded, out=found)
    # Within one phase, a few plain steps get there.
    for _ in range(4):
        inlet.table.fill(pressure, enthalpy, rows)
        step()
        enthalpy[:] = found[0]
    if len(far := found[1].nonzero()[0]):
        with np.errstate(all="ignore"):
            enthalpy[far] = enthalpy_at(inlet.table, pressure[far], goal[far], vapour=side == HOT)
    return np.maximum(start[0] - enthalpy if side == HOT else enthalpy - start[0], 0.0).reshape(-1, count)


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
