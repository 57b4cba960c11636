"""Starting states for streams that change phase: the effectiveness-NTU method, zone by zone.

The pack is taken as one exchanger in pure counter or parallel flow, without pressure drop. For a trial duty
the area that each step of heat needs is known at once, and one equation in one unknown remains.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from phx._model.balances import HEAT_SIGN, Balances
from phx._model.elements import END, ENTHALPY, PRESSURE, START, Segments, evaluate
from phx._model.grid import Grid, Layout, build_grid
from phx._model.limits import largest_duty, phase_change_possible
from phx._model.means import log_mean
from phx._model.parameters import Parameters, Physics
from phx._shared.arrays import FloatArray, IntArray, spread, take
from phx._shared.sides import COLD, HOT
from phx._steady.courses import exponential_share

#: The steps of heat, and the trial duties: a guess need only put the phase boundaries near their cells.
_STEPS, _TRIALS = 12, 4
#: A guess loses at most this share of its inlet pressure, so that all its states exist.
_LARGEST_DROP = 0.7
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
    log_u, slope, last = np.full(parameters.size, 0.5), np.ones(parameters.size), None
    for _ in range(_TRIALS):
        trial = try_duty(balances, -limit * np.expm1(-np.exp(log_u)), area)
        excess = np.log(np.bincount(trial.exchanger, trial.need))
        if last is not None:
            slope = np.clip(np.nan_to_num((excess - last[1]) / (log_u - last[0]), nan=1.0), 0.3, 5.0)
        last = log_u, excess
        log_u = np.minimum(log_u - np.nan_to_num(excess) / slope, np.log(_PINCHED))
    return _lay_out(trial, parameters, grid, counter)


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
    segments = evaluate(balances.physics, balances.elements, balances.ends_of(states))
    exchanger = (np.arange(len(segments.heat)) if segments.owner is None else segments.owner) // grid.cells
    differences = np.maximum(segments.sides[HOT].temperature - segments.sides[COLD].temperature, 1e-4)
    start, end = segments.ends[HOT, ENTHALPY]
    heat = segments.elements.sides[HOT].mass_flow * (start - end)
    need = heat / (segments.overall_coefficient * log_mean(*differences) * area[exchanger])
    return _Trial(segments, exchanger, need, differences)


def _lay_out(trial: _Trial, parameters: Parameters, grid: Grid, counter: bool) -> FloatArray:
    """Give each segment its area, with what is left over at the pinch, and read the states at the nodes."""
    segments, exchanger, need, differences = trial
    size = parameters.size
    first = np.searchsorted(exchanger, np.arange(size))
    need = np.nan_to_num(need, nan=1e-3) + 1e-12
    total = np.bincount(exchanger, need)[exchanger]
    claim = need / differences.min(axis=0) ** 2
    share = (
        need / np.maximum(total, 1.0)
        + np.maximum(1.0 - total, 0.0) * claim / np.bincount(exchanger, claim)[exchanger]
    )
    exponent = np.log(differences[START] / differences[END]) * share / need

    # One row per exchanger keeps its sums, and so its guess, independent of the rest of the batch.
    column = np.arange(len(share)) - first[exchanger]

    def running(values: FloatArray, fill: float) -> FloatArray:
        rows = np.full((size, column.max() + 1), fill)
        rows[exchanger, column] = values
        return np.cumsum(rows, axis=1)

    reached = running(share, 0.0)
    counts = np.bincount(exchanger)
    states = np.empty((size, grid.nodes, 2))
    for side, given in enumerate(parameters.sides):
        nodes = np.flatnonzero(grid.node_side == side)
        backward = side == COLD and counter
        places, which = np.unique(
            1.0 - grid.progress[nodes] if backward else grid.progress[nodes], return_inverse=True
        )
        number = np.minimum((reached[:, None, :] < places[:, None]).sum(axis=2), counts[:, None] - 1)
        segment = first[:, None] + number
        left = np.clip((np.take_along_axis(reached, number, 1) - places) / share[segment], 0.0, 1.0)
        start, end = segments.ends[side, ENTHALPY][:, segment]
        states[:, nodes, ENTHALPY] = (
            start + exponential_share(exponent[segment], 1.0 - left) * (end - start)
        )[:, which]

        path = parameters.flow_length * grid.layout.passes[side]
        drops = segments.sides[side].film.friction_gradient * share * path[exchanger]
        fallen = running(drops, 0.0)
        lost = np.take_along_axis(fallen, number, 1) - left * drops[segment]
        lost = fallen[:, -1:] - lost if backward else lost
        inlet = spread(given.pressure, size)[:, None]
        states[:, nodes, PRESSURE] = (inlet - np.minimum(np.nan_to_num(lost), _LARGEST_DROP * inlet))[
            :, which
        ]
    return states
