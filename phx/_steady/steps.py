"""Each exchanger's part in Newton's method: its error, the Jacobian that it needs, and its step."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from media.internal.jit import compiled
from phx._model.axes import ENTHALPY, PRESSURE
from phx._shared.arrays import BoolArray, FloatArray, IntArray
from phx._shared.sides import COLD, HOT

#: A stream that keeps less than this share of its inlet pressure has used it up.
LEAST_PRESSURE = 0.005
#: With two phases, no enthalpy moves by more than this share of its span in one step.
LONGEST_STEP = 0.5

#: Fixed coefficients serve in the Jacobian while each step cuts the error at least so much.
_FAST_RATE = 0.2
#: A kept Jacobian is patched after a step that cut the error less than this.
_PATCH_RATE = 0.03
#: Below this error the Jacobian is kept for as long as it serves; below the second, one that was given.
_NEAR, _NEAR_AT_START = 2e-3, 5e-2
#: Errors are relative to the duty plus this enthalpy [J/kg], and to the drop plus this share of the inlet
#: pressure, so that they stay finite without heat or friction.
_LEAST_ENTHALPY, _LEAST_DROP = 0.1, 1e-3
#: A full step closes the energy balance of the whole exchanger to rounding, so this much more is asked of it.
_WHOLE_BALANCE = 20.0
#: A step has gained if it leaves less than this share of the error. The radius then doubles.
_GAIN = 0.9
#: Uniform states on a saturation line have no derivatives worth the name, and an error above this.
_SINGULAR_START = 1e3
_LEAST_RADIUS = 1e-11

PROGRESS = np.dtype(
    [
        # The least error so far, and the longest step allowed, as a share of the enthalpy span.
        ("least_error", np.float64),
        ("radius", np.float64),
        # How many more setbacks the iteration takes; see `take_steps`.
        ("patience", np.int64),
        # Whether every element is differentiated numerically, and whether the iteration has ended.
        ("exact_jacobian", np.bool_),
        ("ended", np.bool_),
        # For the step at hand: whether the last Jacobian serves, and whether the radius holds.
        ("kept", np.bool_),
        ("damped", np.bool_),
        # Whether the kept Jacobian gets new entries for its cut elements, which go stale first.
        ("patched", np.bool_),
    ],
    align=True,
)


@compiled(_nrt=False)
def measure_errors(
    states: FloatArray,
    residual: FloatArray,
    inlets: FloatArray,
    node_flow: FloatArray,
    node_side: IntArray,
    outlet: IntArray,
    errors: FloatArray,
) -> None:
    """The summed imbalances of all nodes: of energy over the duty, and of pressure over the pressure drop."""
    for i in range(len(states)):
        hot_flow, cold_flow = node_flow[i, outlet[HOT]], node_flow[i, outlet[COLD]]
        duty = hot_flow * abs(states[i, outlet[HOT], ENTHALPY] - inlets[i, HOT, ENTHALPY])
        duty += _LEAST_ENTHALPY * (hot_flow + cold_flow)
        energy = whole = hot = cold = 0.0
        for node in range(len(node_side)):
            imbalance = residual[i, node, ENTHALPY] * node_flow[i, node]
            energy, whole = energy + abs(imbalance), whole + imbalance
            momentum = abs(residual[i, node, PRESSURE]) * node_flow[i, node]
            hot, cold = (hot + momentum, cold) if node_side[node] == HOT else (hot, cold + momentum)
        error = energy / duty
        for side, summed in ((HOT, hot / hot_flow), (COLD, cold / cold_flow)):
            inlet = inlets[i, side, PRESSURE]
            error += summed / (abs(states[i, outlet[side], PRESSURE] - inlet) + _LEAST_DROP * inlet)
        closure = _WHOLE_BALANCE * abs(whole) / duty
        errors[i] = closure if closure > error else error


@compiled(_nrt=False)
def plan_steps(
    progress: NDArray[Any], errors: FloatArray, marked: BoolArray, iteration: int, has_jacobian: bool
) -> tuple[bool, bool]:
    """Whether any exchanger needs a new Jacobian, and whether any is damped.

    ``marked`` tells the elements with two phases, and afterwards those that are differentiated numerically.
    """
    any_new = any_damped = False
    for i in range(len(progress)):
        own, error, has_two_phases = progress[i], errors[i], False
        for element in range(marked.shape[1]):
            has_two_phases |= marked[i, element]
        if iteration > 1 and error > _FAST_RATE * own.least_error:
            own.exact_jacobian |= not has_two_phases or (error < _NEAR and own.patched)
        own.kept = (
            has_jacobian and error < (_NEAR if iteration else _NEAR_AT_START) and not own.exact_jacobian
        )
        own.patched = own.kept and has_two_phases and error > _PATCH_RATE * own.least_error and not own.ended
        own.damped = own.exact_jacobian or has_two_phases
        skipped = own.kept or own.ended or not error < (math.inf if iteration else _SINGULAR_START)
        for element in range(marked.shape[1]):
            marked[i, element] = (marked[i, element] or own.exact_jacobian) and not skipped
        any_new |= not (own.kept or own.ended)
        any_damped |= own.damped and not own.ended
    return any_new, any_damped


@compiled(_nrt=False)
def shorten_steps(
    progress: NDArray[Any], errors: FloatArray, steps: FloatArray, last: FloatArray, spans: FloatArray
) -> None:
    """Keep each damped step within a radius that halves whenever the iteration turns back without gain.

    Newton's method can leap to and fro across a saturation line for ever; this turns the leaps into a
    bisection. ``spans`` holds each node's enthalpy span.
    """
    for i in range(len(progress)):
        own = progress[i]
        if not own.damped:
            continue
        along = length = last_length = 0.0
        for node in range(steps.shape[1]):
            this, before = steps[i, node, ENTHALPY] / spans[i, node], last[i, node, ENTHALPY] / spans[i, node]
            along += this * before
            length, last_length = max(length, abs(this)), max(last_length, abs(before))
        better = errors[i] < _GAIN * own.least_error
        if along < 0.0 and not better:
            own.radius = 0.5 * min(own.radius, last_length)
        else:
            own.radius = min((2.0 if better else 1.5) * own.radius, LONGEST_STEP)
        if length > own.radius:
            for node in range(steps.shape[1]):
                steps[i, node, ENTHALPY] *= own.radius / length
                steps[i, node, PRESSURE] *= own.radius / length


@compiled(_nrt=False)
def take_steps(
    progress: NDArray[Any],
    errors: FloatArray,
    states: FloatArray,
    steps: FloatArray,
    last: FloatArray,
    inlets: FloatArray,
    node_side: IntArray,
    iteration: int,
) -> int:
    """Move the states, so that no pressure more than halves, and count the exchangers that have ended.

    One without a finite step goes back half of the way that led to it. That is a setback, and so is a
    pressure that halves, or a step without gain where half of a pressure is gone.
    """
    ended = 0
    for i in range(len(progress)):
        own, total, setback = progress[i], errors[i], False
        stalls = errors[i] > _GAIN * own.least_error
        for node in range(len(node_side)):
            pressure, inlet = states[i, node, PRESSURE], inlets[i, node_side[node], PRESSURE]
            setback |= stalls and pressure < 0.5 * inlet
            if steps[i, node, PRESSURE] < -0.5 * pressure:
                steps[i, node, PRESSURE], setback = -0.5 * pressure, True
                own.ended |= pressure < LEAST_PRESSURE * inlet
            total += steps[i, node, ENTHALPY] + steps[i, node, PRESSURE]
        lost = not math.isfinite(total)
        if lost:
            own.radius *= 0.25 if iteration else 0.0
        own.least_error = errors[i] if errors[i] < own.least_error else own.least_error
        own.patience -= setback or lost
        own.ended |= own.radius < _LEAST_RADIUS or own.patience <= 0
        ended += own.ended
        for node in range(0 if own.ended else len(node_side)):
            for quantity in range(2):
                if lost:
                    steps[i, node, quantity] = 0.5 * last[i, node, quantity]
                states[i, node, quantity] += -steps[i, node, quantity] if lost else steps[i, node, quantity]
    return ended
