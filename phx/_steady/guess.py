"""Starting states for streams that change phase: the effectiveness-NTU method, zone by zone.

The pack is taken as one exchanger in pure counter or parallel flow, without pressure drop. For a trial duty
the area that each step of heat needs is known at once, and one equation in one unknown remains.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from phx._model.axes import END, ENTHALPY, PRESSURE, START
from phx._model.balances import HEAT_SIGN, Balances
from phx._model.elements import Exchange, Segments, evaluate
from phx._model.grid import Grid, Layout, build_grid
from phx._model.limits import largest_duty, phase_change_possible
from phx._model.means import log_mean
from phx._model.parameters import Parameters, Physics
from phx._model.passages import Elements
from phx._model.wiring import wiring_of
from phx._shared.arrays import FloatArray, IntArray, spread, take
from phx._shared.fused import fused
from phx._shared.sides import COLD, HOT
from phx._steady.courses import lay_out

#: The steps of heat, and the trial duties: a guess need only put the phase boundaries near their cells.
_STEPS, _TRIALS = 12, 4
#: The duty is its limit times 1 − exp(−u). Beyond this u the streams count as pinched.
_PINCHED = 8.0


class _Trial(NamedTuple):
    segments: Segments
    exchanger: IntArray
    #: Per segment: the share of the whole area that it needs, and the temperature differences at its ends.
    need: FloatArray
    differences: FloatArray


def flows_counter(layout: Layout) -> bool:
    """Whether a pack is nearer to pure counterflow than to pure parallel flow."""
    return layout.counter_flow or min(layout.passes) == 1 < max(layout.passes)


def ideal_pack(physics: Physics, parameters: Parameters, steps: int) -> Balances:
    """The channels of one pass on each side, in pure counter or parallel flow, for `try_duty`."""
    counter = flows_counter(physics.layout)
    one_pass = Layout((1, 1), physics.layout.channels, counter, (not counter, True), every_channel=False)
    simple = replace(
        physics, layout=one_pass, upwind=False, wall_viscosity=False, gravity=False, acceleration=False
    )
    return Balances(simple, parameters._replace(lane_share=None), build_grid(one_pass, steps))


def zone_guess(physics: Physics, parameters: Parameters, grid: Grid) -> FloatArray:
    """States at the grid's nodes, indexed [exchanger, node, quantity]."""
    counter, balances = flows_counter(physics.layout), ideal_pack(physics, parameters, _STEPS)
    area = parameters.plate_area(plates=parameters.plates(grid.layout))
    limit = largest_duty(physics, parameters) if counter else _parallel_limit(balances)

    # The logarithm of the area needed is close to a straight line over that of u.
    search, trial = np.array([[0.5], [np.nan], [np.nan]]).repeat(parameters.size, axis=1), None
    for _ in range(_TRIALS):
        if trial is not None:
            search = _next_trial(search, np.bincount(trial.exchanger, trial.need).astype(float, copy=False))
        trial = try_duty(balances, -limit * np.expm1(-np.exp(search[0])), area)
    assert trial is not None
    return _lay_out(trial, parameters, grid, counter)


@fused
def _next_trial(search: FloatArray, need: FloatArray) -> tuple[FloatArray, ...]:
    """The next ln u; the present one; and the logarithm of the share of the area that it needs."""
    (log_u, last, last_excess), excess = search, np.log(need)
    slope = (excess - last_excess) / (log_u - last)
    slope = np.where(np.isnan(slope), 1.0, np.clip(slope, 0.3, 5.0))
    return (
        np.minimum(log_u - np.where(np.isnan(excess), 0.0, excess) / slope, np.log(_PINCHED)),
        log_u,
        excess,
    )


def first_guess(balances: Balances) -> FloatArray:
    """The `zone_guess` where a stream may change phase, and else uniform states."""
    physics, states = balances.physics, balances.uniform_states()
    if (changing := phase_change_possible(physics, balances.parameters)).any():
        states[changing] = zone_guess(physics, take(balances.parameters, changing), balances.grid)
    return states


def _parallel_limit(balances: Balances) -> FloatArray:
    """The duty at which both streams leave equally warm."""
    from scipy.optimize.elementwise import find_root

    def difference(duty: FloatArray, index: IntArray) -> FloatArray:
        inlets, gains = balances.inlet_states[index], np.outer(duty, HEAT_SIGN) / balances.mass_flow[index]
        hot, cold = (
            stream.table.temperature(
                inlets[:, side, PRESSURE].copy(), inlets[:, side, ENTHALPY] + gains[:, side]
            )
            for side, stream in enumerate(balances.physics.streams)
        )
        return hot - cold

    most = largest_duty(balances.physics, balances.parameters)
    found = find_root(
        difference, (0.0 * most, most), args=(np.arange(len(most)),), tolerances={"xrtol": 1e-7}
    )
    return np.where(found.success, found.x, most)


def try_duty(
    balances: Balances, duty: FloatArray, area: FloatArray, lost: FloatArray | None = None
) -> _Trial:
    """The exchangers at these duties. ``lost`` is each side's pressure drop, indexed [exchanger, side]."""
    grid, states = balances.grid, balances.uniform_states()
    change = (np.array(HEAT_SIGN) * duty[:, None] / balances.mass_flow).take(grid.node_side, axis=1)
    states[..., ENTHALPY] += change * grid.progress
    if lost is not None:
        states[..., PRESSURE] -= lost.take(grid.node_side, axis=1) * grid.progress
    segments = evaluate(balances.physics, balances.packed, balances.ends_of(states))
    exchanger = (np.arange(len(segments.heat)) if segments.owner is None else segments.owner) // grid.cells
    hot, cold = segments.films
    found = _needs(
        hot.elements, segments.ends[HOT, ENTHALPY], hot.temperature, cold.temperature, segments.rows
    )
    return _Trial(segments, exchanger, found[0] / area[exchanger], found[1:])


@fused
def _needs(
    elements: Elements, enthalpy: FloatArray, hot: FloatArray, cold: FloatArray, rows: FloatArray
) -> tuple[FloatArray, ...]:
    """The area that a segment needs for the hot stream's change, and the differences at its two ends."""
    start, end = np.maximum(hot - cold, 1e-4)
    heat = elements.sides[HOT].mass_flow * (enthalpy[START] - enthalpy[END])
    return heat / (Exchange._make(rows).overall_coefficient * log_mean(start, end)), start, end


def _lay_out(trial: _Trial, parameters: Parameters, grid: Grid, counter: bool) -> FloatArray:
    """Give each segment its area, with what is left over at the pinch, and read the states at the nodes."""
    segments, exchanger, need, differences = trial
    first, size = exchanger.searchsorted(np.arange(parameters.size + 1)), parameters.size
    states, room = np.empty((size, grid.nodes, 2)), (np.empty(len(need)), np.empty(len(need)))
    for side, given in enumerate(parameters.sides):
        course = (
            first,
            need,
            differences,
            segments.ends[side, ENTHALPY],
            segments.films[side].friction_gradient,
        )
        path = spread(given.pressure, size), parameters.flow_length * grid.layout.passes[side]
        nodes = wiring_of(grid).nodes_of_side[side]
        lay_out(*course, *path, nodes, grid.progress, side == COLD and counter, *room, states)
    return states
