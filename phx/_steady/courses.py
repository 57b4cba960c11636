"""The course of the states inside a segment, as the scheme assumes it."""

from __future__ import annotations

import numpy as np

from media.internal.jit import compiled
from phx._model.axes import END, ENTHALPY, PRESSURE, START
from phx._shared.arrays import FloatArray, IntArray


def exponential_share(exponent: FloatArray, place: FloatArray) -> FloatArray:
    """The share of a segment's heat that has passed at this share of its area."""
    rate, grows = np.abs(exponent) + 1e-9, exponent < 0.0
    return np.abs(grows - np.expm1(-rate * np.abs(grows - place)) / np.expm1(-rate))


_exponential_share = compiled(inline="always")(exponential_share)


@compiled(_nrt=False)
def follow_courses(
    first: IntArray,
    fraction: FloatArray,
    exponent: FloatArray,
    ends: FloatArray,
    elements: IntArray,
    places: FloatArray,
    nodes: IntArray,
    states: FloatArray,
) -> None:
    """Set the states of these ``nodes`` to those at some ``places`` of some ``elements``, by side.

    ``first`` holds each element's first segment, and the next three arguments describe the segments.
    """
    count = len(first) // len(states)
    for exchanger in range(len(states)):
        for side in range(2):
            for i in range(nodes.shape[1]):
                element = exchanger * count + elements[side, i]
                segment, place = first[element], places[side, i]
                last = first[element + 1] - 1 if element + 1 < len(first) else len(fraction) - 1
                while segment < last and place > fraction[segment]:
                    place, segment = place - fraction[segment], segment + 1
                place = min(place / max(fraction[segment], 1e-300), 1.0)
                for quantity in (ENTHALPY, PRESSURE):
                    share = _exponential_share(exponent[segment], place) if quantity == ENTHALPY else place
                    start, end = ends[side, quantity, START, segment], ends[side, quantity, END, segment]
                    states[exchanger, nodes[side, i], quantity] = start + share * (end - start)
