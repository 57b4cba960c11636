"""Put the elements' derivatives into the Jacobian."""

from __future__ import annotations

from media.internal.jit import compiled
from phx._model.residuals import HEAT_SIGN
from phx._shared.arrays import FloatArray, IntArray

#: An element has so many states at its ends, half of them on each side.
_STATES = 8


@compiled(_nrt=False)
def place_elements(
    slopes: FloatArray,
    node_flow: FloatArray,
    outlets: IntArray,
    parts: FloatArray,
    constant: FloatArray,
    values: FloatArray,
) -> None:
    """Fill each exchanger's entries: the hot cells' energy, the cold cells', momentum, and the constant rest.

    ``slopes`` has a column for each element, with the derivatives of its heat and then of its drops.
    """
    count = outlets.shape[1]
    for exchanger in range(len(values)):
        for side in range(2):
            for place in range(count):
                element = exchanger * count + place
                scale = -HEAT_SIGN[side] / node_flow[exchanger, outlets[side, place]]
                for state in range(_STATES):
                    values[exchanger, (side * _STATES + state) * count + place] = (
                        scale * slopes[state, element]
                    )
                for state in range(side * _STATES // 2, (side + 1) * _STATES // 2):
                    steeper = parts[side, place] * slopes[_STATES + state, element]
                    values[exchanger, (2 * _STATES + state) * count + place] = steeper
        for entry in range(3 * _STATES * count, len(constant)):
            values[exchanger, entry] = constant[entry]
