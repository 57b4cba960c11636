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
    elements: IntArray,
    node_flow: FloatArray,
    outlets: IntArray,
    parts: FloatArray,
    values: FloatArray,
) -> None:
    """Fill in the entries of these elements: in each side's energy balances, and then in its momentum.

    ``slopes`` has a column for each, with the derivatives of its heat and then of its two pressure drops.
    """
    count = outlets.shape[1]
    for column in range(len(elements)):
        exchanger, place = divmod(elements[column], count)
        for side in range(2):
            scale = -HEAT_SIGN[side] / node_flow[exchanger, outlets[side, place]]
            for state in range(STATES):
                values[exchanger, (side * STATES + state) * count + place] = scale * slopes[state, column]
                steeper = parts[side, place] * slopes[(1 + side) * STATES + state, column]
                values[exchanger, ((2 + side) * STATES + state) * count + place] = steeper
