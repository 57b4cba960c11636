"""Why an exchanger has no steady state, in words that say where the trouble lies and what to change."""

from __future__ import annotations

import numpy as np

from media import Medium
from phx import units
from phx._model.axes import ENTHALPY, PRESSURE
from phx._model.balances import Balances
from phx._model.fluid_ends import boiling_points, freezes
from phx._model.grid import Grid
from phx._shared.arrays import BoolArray, Column, FloatArray
from phx._shared.errors import Cause, Failure, failure
from phx._shared.fused import fused
from phx._shared.sides import HOT, SIDES
from phx._steady.newton import LEAST_PRESSURE


def why_stuck(balances: Balances, start: FloatArray, last: FloatArray, reached: float) -> Failure:
    """For a batch of one, whose continuation ended at ``last`` with so much of the plates' length."""
    progress = (
        f": the iteration got as far as {reached:.0%} of the plate length" if 0.0 < reached < 1.0 else ""
    )
    return why_no_value(balances, start, last, reached) or failure(
        Cause.NOT_CONVERGED,
        f"no steady state was found{progress}. "
        "Look for a stream that changes phase within a cell or two, or that is close to its critical point. "
        "Another model.cells, or pass resolution, may help",
    )


def why_used_up(balances: Balances, states: FloatArray, side: int, reached: float) -> Failure:
    """For a batch of one, in which a side's pressure lasts for so much of the plates' length."""
    grid, pressure = balances.grid, states[0, :, PRESSURE]
    own, inlet = grid.ports.side == side, pressure[grid.inlet[side]]
    in_ports = (pressure[grid.ports.source[own]] - pressure[grid.ports.target[own]]).sum()
    mostly_ports = in_ports > 0.5 * (inlet - pressure[grid.outlet[side]])
    place = "mostly in its ports" if mostly_ports else f"after about {reached:.0%} of its flow path"
    return pressure_used_up(side, inlet, place)


def why_no_value(balances: Balances, beyond: FloatArray, last: FloatArray, reached: float) -> Failure | None:
    """For a batch of one, whose balances may have no value at the states ``beyond`` its ``last`` solution."""
    grid = balances.grid
    inlet, outlet = last[0, grid.inlet, PRESSURE], last[0, grid.outlet, PRESSURE]
    side = int(np.argmin(outlet / inlet))
    if outlet[side] < 0.5 * inlet[side]:
        return why_used_up(balances, last, side, reached)
    for name, stream, first, left in zip(SIDES, balances.physics.streams, inlet, outlet, strict=True):
        triple = (stream.medium.saturation_pressure_range or (0.0,))[0]
        if first > triple and left < 1.02 * triple and not stream.medium._changes_composition:
            return _on_side(
                Cause.FREEZES,
                name,
                "pressure",
                f"{stream.medium.name} would freeze after about {reached:.0%} of its flow path, "
                f"where its pressure falls below the triple point's. Raise {name}.pressure, or add channels",
            )
    return _model_without_answer(balances, beyond)


def _model_without_answer(balances: Balances, states: FloatArray) -> Failure | None:
    flows = balances.evaluate(states).segments.sides
    for name, flow, stream in zip(SIDES, flows, balances.physics.streams, strict=True):
        film = flow.film
        phases = [film.single_phase.fluid] if film.single_phase else []
        phases += [film.two_phase.liquid, film.two_phase.vapour] if film.two_phase else []
        needed = ["viscosity"] + ["conductivity"] * (balances.parameters.overall_coefficient is None)
        for quantity in needed:
            if any(np.isnan(getattr(phase, quantity)).any() for phase in phases):
                text = f"{name}.fluid: {stream.medium.name} has no {quantity} at some states; supply one"
                return failure(Cause.NO_MODEL_VALUE, text, name, (f"{name}.fluid",))
    for name, flow, change in zip(SIDES, flows, ("condensation", "boiling"), strict=True):
        film = flow.film
        no_friction = ~np.isfinite(film.friction_gradient)
        dry = slice(None) if film.dry is None else film.dry
        culprit = None
        if film.wet is not None and no_friction[film.wet].any():
            culprit = "two_phase_friction"
        elif film.wet is not None and film.wet_coefficient is not None:
            culprit = None if np.all(film.wet_coefficient(np.full(len(film.wet), 1e4)) > 0.0) else change
        if no_friction[dry].any() or not (film.coefficient[dry] > 0.0).all():
            culprit = culprit or "single_phase"
        if culprit:
            text = f"{name}.{culprit}: the correlation gives no finite, positive value at some states"
            if np.isnan(balances.parameters.chevron_angle).all():
                text += ". The plate has no chevron_angle; choose a correlation that needs none"
            return failure(Cause.NO_MODEL_VALUE, text, name, (f"{name}.{culprit}",))
    return None


def _on_side(cause: Cause, name: str, key: str, text: str) -> Failure:
    return failure(cause, f"{name}: {text}", name, (f"{name}.{key}",))


def pressure_used_up(side: int, inlet_pressure: Column, place: str) -> Failure:
    name = SIDES[side]
    return _on_side(
        Cause.PRESSURE_USED_UP,
        name,
        "pressure",
        f"the pressure drop uses up the inlet pressure of {units.show(float(inlet_pressure), 'pressure')} "
        f"{place}. Raise {name}.pressure, lower the flow, add channels, or use wider ports or shorter plates",
    )


@fused
def _beyond(state: FloatArray, limits: FloatArray, inlet_pressure: FloatArray) -> list[BoolArray]:
    """Whether the pressure is used up, and whether the enthalpy is too low or too high."""
    enthalpy, (lowest, highest) = state[ENTHALPY], limits
    return [
        state[PRESSURE] < LEAST_PRESSURE * inlet_pressure,
        enthalpy < lowest - 1e-3,
        enthalpy > highest + 1e-3,
    ]


def outside_range(balances: Balances, states: FloatArray) -> dict[int, Failure]:
    """The reason for each exchanger in which a stream leaves the states that its medium has."""
    grid, failures = balances.grid, {}
    for side, stream in enumerate(balances.physics.streams):
        nodes = balances.wiring.nodes_of_side[side]
        own = np.ascontiguousarray(states.take(nodes, axis=1).reshape(-1, 2).T)
        limits = np.array(stream.table.limits(own[PRESSURE]))
        marks = _beyond(own, limits, balances.inlet_states[:, side, PRESSURE].repeat(len(nodes)))
        if not np.count_nonzero(marks):
            continue
        empty, frozen, too_warm = marks.reshape(len(marks), len(states), -1) > 0.0
        pressure, lowest, highest = (row.reshape(empty.shape) for row in (own[PRESSURE], *limits))
        for index in np.flatnonzero((empty | frozen | too_warm).any(axis=1)):
            beyond = empty[index] | frozen[index] | too_warm[index]
            first = np.flatnonzero(beyond)[np.argmin(grid.progress[nodes[beyond]])]
            place = describe_place(grid, nodes[first])
            if empty[index, first]:
                failures[int(index)] = pressure_used_up(side, pressure[index].max(), place)
                continue
            limit = (lowest if frozen[index, first] else highest)[index, first : first + 1]
            temperature = stream.table.temperature(pressure[index, first : first + 1], limit)[0]
            leaves = _too_cold if frozen[index, first] else _too_warm
            failures[int(index)] = leaves(
                side,
                stream.medium,
                float(pressure[index, first]),
                units.show(temperature, "temperature"),
                place,
            )
    return failures


def _too_cold(side: int, medium: Medium, pressure: float, limit: str, place: str) -> Failure:
    advice = "Raise cold.temperature or the hot flow" if side == HOT else "Raise cold.pressure"
    if cold := medium._cold_limit:
        cause, text = Cause.OUT_OF_RANGE, f"would {cold.event} {place}, at {limit}. {cold.remark}. {advice}"
    elif freezes(medium, pressure):
        cause, text = Cause.FREEZES, f"would freeze {place}, where it falls below {limit}. {advice}"
    else:
        cause = Cause.OUT_OF_RANGE
        text = (
            f"falls below {limit} {place}, and its model ends there. {advice}, "
            "choose a model of this fluid that reaches further"
        )
    return _on_side(cause, SIDES[side], "fluid", f"{medium.name} {text}, or use less area")


def _too_warm(side: int, medium: Medium, pressure: float, limit: str, place: str) -> Failure:
    name = SIDES[side]
    if medium.saturation_pressure_range is None and np.isfinite(boiling_points(medium, pressure)):
        text, remedy = f"would boil {place}, where it exceeds {limit}", "flow or pressure"
    else:
        text, remedy = f"exceeds {limit} {place}, and its model ends there", "flow"
    advice = f"Lower hot.temperature, raise the {name} {remedy}, or use less area"
    return _on_side(Cause.OUT_OF_RANGE, name, "fluid", f"{medium.name} {text}. {advice}")


def describe_place(grid: Grid, node: int) -> str:
    passes = grid.layout.passes[grid.node_side[node]]
    number = min(int(grid.progress[node] * passes - 1e-9), passes - 1) + 1
    return f"after about {grid.progress[node]:.0%} of its flow path" + (
        f", in pass {number}" if passes > 1 else ""
    )
