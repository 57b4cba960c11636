"""Put the elements' derivatives into the Jacobian."""

from __future__ import annotations

from media.internal.jit import compiled
from phx._model.residuals import HEAT_SIGN
from phx._shared.arrays import FloatArray, IntArray

#: An element has so many states at its ends.
STATES = 8


@compiled(_nrt=False)
def place_elements(
    slopes: FloatArray,
    node_flow: FloatArray,
    outlets: IntArray,
    parts: FloatArray,
    constant: FloatArray,
    values: FloatArray,
) -> None:
    """Fill each exchanger's entries: each side's energy balances, each side's momentum, and the constant rest.

    ``slopes`` has a column for each element, with the derivatives of its heat and then of its drops.
    """
    count = outlets.shape[1]
    for exchanger in range(len(values)):
        for side in range(2):
            for place in range(count):
                element = exchanger * count + place
                scale = -HEAT_SIGN[side] / node_flow[exchanger, outlets[side, place]]
                for state in range(STATES):
                    values[exchanger, (side * STATES + state) * count + place] = (
                        scale * slopes[state, element]
                    )
                    steeper = parts[side, place] * slopes[(1 + side) * STATES + state, element]
                    values[exchanger, ((2 + side) * STATES + state) * count + place] = steeper
        for entry in range(4 * STATES * count, len(constant)):
            values[exchanger, entry] = constant[entry]
