"""Let an exchanger settle as it would over time, where Newton's method leaps about.

This is pseudo-transient continuation. Every node gets an inertia, which shrinks while the balances behave as
their linearisation predicts, and grows when they do not. The imbalance may well rise on the way, as it must
while a phase boundary travels through the pack; without inertia, the steps are Newton's.
"""

from __future__ import annotations

import numpy as np

from phx._model.axes import ENTHALPY, PRESSURE
from phx._model.balances import Balances, Evaluation
from phx._model.limits import enthalpy_spans
from phx._shared.arrays import FloatArray
from phx._steady.jacobian import blocks_of, jacobian
from phx._steady.newton import LEAST_PRESSURE, relative_error

#: The inertia is a node's own time constant over the time step: at first, and at least after a failed step.
_FIRST_INERTIA, _AFTER_FAILURE = 0.1, 0.02
#: It changes by at most these factors after a step, and by the last after one that failed.
_LESS, _MORE, _MUCH_MORE = 0.25, 2.0, 4.0
#: The prediction should miss by this share of the imbalance. A step that misses by the second has failed.
_AIM, _FAILED = 0.6, 2.5
#: So has one that leaves the error above the first, and raises it by more than the second factor.
_ASTRAY, _RISE = 3.0, 1.3
#: Bold steps can go round in a circle. So both shrink by the first factor when a step turns back, and grow by
#: the second when it goes on; within these bounds.
_WARIER, _BOLDER, _BOLDNESS = 0.8, 1.1, (0.25, 1.2)
#: In one step, an enthalpy moves by at most this share of its span, and a temperature by the second of the
#: difference between the inlets.
_LONGEST_STEP, _WARMEST_STEP = 0.3, 0.2
#: A node that leaves the two phases stops this share of the latent heat beyond them.
_BEYOND = 1e-5
#: Below this error, elements with one phase are differentiated numerically too.
_NEAR = 1e-4


def relax(balances: Balances, start: FloatArray, tolerance: float, steps: int) -> tuple[FloatArray, float]:
    """For a batch of one: the states with the least error that so many steps reach, and that error."""
    spans = 1.0 + enthalpy_spans(balances.physics, balances.parameters)[:, balances.grid.node_side]
    lowest = LEAST_PRESSURE * balances.uniform_states()[..., PRESSURE]
    at = balances.evaluate(start)
    error = float(relative_error(balances, at)[0])
    best, matrix = (start, error), None
    inertia, pressure_share, boldness = _FIRST_INERTIA * min(error, 1.0), 1.0, 1.0
    last = np.zeros(spans.shape)
    for _ in range(steps):
        if not error > tolerance or (at.states[..., PRESSURE] < lowest).any():
            break
        if matrix is None:
            numerical = at.segments.with_two_phases(at_wall=True)[None] | (error < _NEAR)
            matrix = jacobian(balances, at, numerical, near=np.ones(1, bool))
        step = _time_step(balances, at, matrix, inertia, pressure_share)
        states = _limited(balances, at, step, _LONGEST_STEP * spans)

        new = balances.evaluate(states, balances.overall_coefficients(at))
        new_error, miss = float(relative_error(balances, new)[0]), _miss(balances, at, matrix, new) / boldness
        if new_error <= tolerance or (miss < _FAILED and new_error < max(_RISE * error, _ASTRAY)):
            move = (states - at.states)[..., ENTHALPY] / spans
            boldness = np.clip(boldness * (_WARIER if np.vdot(move, last) < 0.0 else _BOLDER), *_BOLDNESS)
            inertia *= np.clip(miss / _AIM, _LESS, _MORE)
            at, error, last, matrix, pressure_share = new, new_error, move, None, 1.0
            best = (states, error) if error < best[1] else best
        else:
            inertia, pressure_share = max(_MUCH_MORE * inertia, _AFTER_FAILURE), 0.5 * pressure_share
    return best


def _time_step(
    balances: Balances, at: Evaluation, matrix: FloatArray, inertia: float, pressure_share: float
) -> FloatArray:
    """Pressures have no inertia. Their steps shorten by taking on only a share of their imbalance."""
    blocks, sluggish, right = blocks_of(balances.grid), matrix.copy(), -at.residual
    sluggish[:, blocks.diagonal][:, ENTHALPY::2] += inertia
    right[..., PRESSURE] *= pressure_share
    return blocks.pattern.solve(sluggish, right.reshape(1, -1)).reshape(right.shape)


def _miss(balances: Balances, at: Evaluation, matrix: FloatArray, new: Evaluation) -> float:
    """How far the new imbalances of energy lie from their linear prediction, over the old ones."""
    pattern, flow = blocks_of(balances.grid).pattern, balances.node_flow[0]
    change = np.bincount(pattern.rows, matrix[0] * (new.states - at.states).ravel()[pattern.columns])
    before, after = at.residual[0, :, ENTHALPY], new.residual[0, :, ENTHALPY]
    return float(np.abs(after - before - change[ENTHALPY::2]) @ flow / (np.abs(before) @ flow))


def _limited(balances: Balances, at: Evaluation, step: FloatArray, longest: FloatArray) -> FloatArray:
    """The states after a step that is cut short for each node by itself.

    A little superheat or subcooling can take most of a cell's area, so the balances are far steeper outside
    the two phases than inside. A node stops just outside, where the next Jacobian sees that.
    """
    before, states = at.states, at.states.copy()
    states[..., PRESSURE] += np.maximum(step[..., PRESSURE], -0.5 * before[..., PRESSURE])
    states[..., ENTHALPY] += np.clip(step[..., ENTHALPY], -longest, longest)
    hot, cold = balances.parameters.sides
    warmest = _WARMEST_STEP * (hot.temperature - cold.temperature)
    for side, stream in enumerate(balances.physics.streams):
        own = balances.grid.node_side == side
        was, now = before[0, own, ENTHALPY], states[0, own, ENTHALPY]
        pressure = before[0, own, PRESSURE]
        if stream.medium.saturation_pressure_range is not None:
            old_bubble, old_dew = stream.table.boundaries(pressure)
            bubble, dew = stream.table.boundaries(states[0, own, PRESSURE])
            now = np.where(was > old_bubble, np.fmax(now, bubble - _BEYOND * (dew - bubble)), now)
            now = np.where(was < old_dew, np.fmin(now, dew + _BEYOND * (dew - bubble)), now)
        warming = np.abs(stream.table.temperature(pressure, now) - stream.table.temperature(pressure, was))
        states[0, own, ENTHALPY] = was + (now - was) / np.fmax(warming / warmest, 1.0)
    return states
