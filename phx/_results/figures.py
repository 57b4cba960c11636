"""Every figure of a rating, for a batch, by its dotted name."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from media import State
from phx._model.axes import ENTHALPY, PRESSURE
from phx._model.limits import largest_duty
from phx._model.parameters import Parameters, SideParameters
from phx._results.cells import CellResults
from phx._results.criteria import End, References, StreamEnds, criteria, dead_states, where_meaningful
from phx._results.selection import Lines, lines_at_ends, side_figures
from phx._shared.arrays import Column, FloatArray, spread
from phx._shared.cached import cached_property
from phx._shared.fused import Rows, fused
from phx._shared.sides import COLD, HOT, SIDES

#: A pinch that is negative by less than this [K] counts as zero. Friction alone warms a pinched liquid so
#: much.
RESOLUTION = 1e-3
_FIELDS = ("T", "p", "rho", "h", "s", "x")
#: A fused function asks no medium.
_NO_MEDIUM: Any = None


class Outlets:
    """From each medium itself, not from its table: entropy production is a small difference of these."""

    def __init__(self, local: CellResults) -> None:
        self._media = hot, cold = [stream.medium for stream in local.physics.streams]
        # A medium answers one plain number sooner than an array.
        leaving: Any = local.leaving[..., 0].tolist() if local.balances.size == 1 else local.leaving
        states = [
            medium.state(p=own[PRESSURE], h=own[ENTHALPY], errors="nan")
            for medium, own in zip((hot, cold), leaving, strict=True)
        ]
        #: Indexed [side, field of a `State`, exchanger].
        self.rows = np.array([[getattr(state, name) for name in _FIELDS] for state in states], float)
        self.rows = self.rows.reshape(2, len(_FIELDS), -1)
        given = local.balances.parameters
        self.references = References(
            hot.state(p=given.sides[HOT].pressure, h=leaving[HOT][ENTHALPY], errors="nan").s,
            dead_states(hot, cold, given.ambient_temperature),
        )

    @cached_property
    def states(self) -> list[State]:
        return [State(medium, *rows) for medium, rows in zip(self._media, self.rows, strict=True)]


def outlet_state(rows: FloatArray) -> State:
    """For one side's `Outlets.rows`, in a fused function."""
    return State(_NO_MEDIUM, *rows)


def heat_taken(local: CellResults, side: int) -> FloatArray:
    """The heat that a stream takes up."""
    physics, given = local.physics, local.balances.parameters.sides[side]
    power = local.sums[f"{SIDES[side]}.mechanical_power"] if physics.gravity or physics.acceleration else 0.0
    return heat_from_enthalpy(given, local.leaving[side], power)


def heat_from_enthalpy(given: SideParameters, leaving: FloatArray, mechanical_power: Column) -> FloatArray:
    """Since where the streams are pinched, k ΔT is mostly rounding."""
    return given.mass_flow * (leaving[ENTHALPY] - given.enthalpy) + mechanical_power


class _Rest(NamedTuple):
    cells: float
    wall_parts: Any
    references: References
    #: Per side.
    ports: tuple[Column, Column]
    headers: tuple[Column, Column]


def main_figures(local: CellResults, outlets: Outlets) -> Rows:
    """Those that decide whether a solution is sound."""
    rest = _Rest(
        float(local.grid.cells),
        local.physics.wall_parts,
        outlets.references,
        (local.port_dissipation(HOT), local.port_dissipation(COLD)),
        (local.header_mixing(HOT), local.header_mixing(COLD)),
    )
    return _main(local.parameters, rest, local.leaving, outlets.rows, local.sums, local.extremes)


@fused
def _main(
    given: Parameters,
    rest: _Rest,
    leaving: FloatArray,
    outlets: FloatArray,
    sums: Mapping[str, FloatArray],
    extremes: Mapping[str, FloatArray],
) -> dict[str, Column]:
    hot, cold = streams = [
        StreamEnds(
            _NO_MEDIUM,
            own.mass_flow,
            End(own.temperature, own.pressure, own.enthalpy, own.entropy),
            End(outlet.T, state[PRESSURE], state[ENTHALPY], outlet.s),
        )
        for own, state, outlet in zip(given.sides, leaving, map(outlet_state, outlets), strict=True)
    ]
    duty = -heat_from_enthalpy(given.sides[HOT], leaving[HOT], sums["hot.mechanical_power"])
    area, pinch = sums["area"], extremes["difference"]
    result: dict[str, Column] = {"duty": duty, "area": area, "cells": rest.cells}
    result["pinch"] = np.where(pinch > -RESOLUTION, np.maximum(pinch, 0.0), pinch)
    mean_difference = sums["mean_difference"] / area
    result |= criteria(hot, cold, duty, mean_difference, given.ambient_temperature, rest.references)

    # By how much [K] its pressure drop alone may move the temperature of a stream that keeps its phase.
    throttling: Column = 0.0
    for name, ends in zip(SIDES, streams, strict=True):
        own = -extremes[f"-{name}.throttling"] * np.abs(ends.inlet.pressure - ends.outlet.pressure)
        throttling = np.maximum(throttling, np.where(np.isfinite(own), own, 0.0))
    result |= where_meaningful(result, throttling, hot, cold)

    sides, through_wall = list(enumerate(SIDES)), ("hot_film", *rest.wall_parts, "cold_film")
    causes: dict[str, Mapping[str, Column]] = {
        "conduction": {name: sums[f"conduction.{part}"] for part, name in enumerate(through_wall)},
        "dissipation": {f"{name}_friction": sums[f"{name}.dissipation"] for name in SIDES}
        | {f"{name}_ports": rest.ports[side] for side, name in sides},
        "mixing": {f"{name}_headers": rest.headers[side] for side, name in sides}
        | {"stirred_cells": sums["stirred_cells"]},
    }
    for cause, parts in causes.items():
        result[f"entropy.{cause}"] = sum(parts.values())
        result |= {f"entropy.parts.{name}": part for name, part in parts.items()}
    return result


class _Found(NamedTuple):
    """Per exchanger."""

    largest_duty: FloatArray
    pinch_position: FloatArray
    pinch_temperature: FloatArray
    #: Per side.
    passes: tuple[int, int]
    port_losses: tuple[Column, ...]
    lines: tuple[Lines, ...]


@np.errstate(all="ignore")
def further_figures(local: CellResults, outlets: Outlets) -> Rows:
    """Those of each side, the pinch's place and the largest duty. A phase is its index in `ZONES`."""
    given, ports = local.balances.parameters, local.balances.wiring.ports_of_side
    found = _Found(
        largest_duty(local.physics, given),
        *_pinch_place(local),
        local.physics.layout.passes,
        tuple(0.0 if given.port_area is None else local.at.port_loss[:, own].sum(axis=1) for own in ports),
        (lines_at_ends(local, HOT), lines_at_ends(local, COLD)),
    )
    return _further(local.parameters, found, local.leaving, outlets.rows, local.sums, local.extremes)


@fused
def _further(
    given: Parameters,
    found: _Found,
    leaving: FloatArray,
    outlets: FloatArray,
    sums: Mapping[str, FloatArray],
    extremes: Mapping[str, FloatArray],
) -> dict[str, Column]:
    duty = -heat_from_enthalpy(given.sides[HOT], leaving[HOT], sums["hot.mechanical_power"])
    result: dict[str, Column] = {
        "largest_duty": found.largest_duty,
        "duty_ratio": duty / found.largest_duty,
        "pinch_position": found.pinch_position,
        "pinch_temperature": found.pinch_temperature,
    }
    for side, name in enumerate(SIDES):
        ends = leaving[side], outlet_state(outlets[side]), found.lines[side]
        own = side_figures(given, side, *ends, found.passes[side], found.port_losses[side], sums, extremes)
        result |= {f"{name}.{key}": value for key, value in own.items()}
    return result


def _pinch_place(local: CellResults) -> tuple[FloatArray, FloatArray]:
    """How far along its path the hot stream is at the pinch, and how warm."""
    rows, segments = local.candidates, local.segments
    at_pinch = rows["difference"] == local.extremes["difference"][local.exchanger]
    segment = local.greatest(at_pinch * np.arange(local.count, dtype=float)).astype(np.intp)
    within, element = rows["place"][segment], local.element[segment]
    if segments.first is not None:
        fraction = spread(segments.fraction, local.count)
        before = np.cumsum(fraction) - fraction
        within = before[segment] - before[segments.first[element]] + within * fraction[segment]
    start, end = local.balances.wiring.hot_progress.take(element % local.grid.elements, axis=1)
    position = np.minimum(np.maximum(start + within * (end - start), 0.0), 1.0)
    return position.round(9), rows["place_temperature"][segment]
