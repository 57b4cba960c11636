"""Keep a Jacobian fresh without evaluating anything: each element's derivatives follow its last change.

This is Broyden's update, element by element (Griewank and Toint 1982), which keeps the pattern.
"""

from __future__ import annotations

from media.internal.jit import compiled
from phx._model.axes import ENTHALPY
from phx._model.residuals import HEAT_SIGN
from phx._shared.arrays import BoolArray, FloatArray, IntArray
from phx._steady.assembly import STATES

#: A pascal weighs as much as the root of this in J/kg, about as in a boiling fluid's temperature.
_PRESSURE_WEIGHT = 1e-2
#: A step much shorter than this [J/kg] tells of rounding, and changes nothing.
_SHORT = 1e-2


@compiled(_nrt=False)
def follow_secants(
    values: FloatArray,
    chosen: BoolArray,
    steps: FloatArray,
    changes: FloatArray,
    ends: IntArray,
    node_flow: FloatArray,
    outlets: IntArray,
    parts: FloatArray,
) -> None:
    """Correct the entries that `place_elements` made, so that they give the ``changes`` that the steps made.

    Those are of each element's heat and pressure drops. ``ends`` holds the places of its states in a step.
    """
    count = outlets.shape[1]
    for i in range(len(values)):
        for place in range(count if chosen[i] else 0):
            length = _SHORT**2
            for state in range(STATES):
                length += _weight(state) * steps[i, ends[state, place]] ** 2
            for balance in range(4):
                side, first = balance % 2, balance * STATES * count + place
                if balance < 2:
                    missed = (
                        -HEAT_SIGN[side] / node_flow[i, outlets[side, place]] * changes[0, i * count + place]
                    )
                else:
                    missed = parts[side, place] * changes[1 + side, i * count + place]
                for state in range(STATES):
                    missed -= values[i, first + state * count] * steps[i, ends[state, place]]
                for state in range(STATES):
                    values[i, first + state * count] += (
                        missed / length * _weight(state) * steps[i, ends[state, place]]
                    )


@compiled(inline="always")
def _weight(state: int) -> float:
    """For the states of an element in the order [side, quantity, end]."""
    return 1.0 if state // 2 % 2 == ENTHALPY else _PRESSURE_WEIGHT
