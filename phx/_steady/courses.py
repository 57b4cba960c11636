"""The course of the states inside a segment, as the scheme assumes it."""

from __future__ import annotations

import math

from media.internal.jit import compiled
from phx._model.axes import END, ENTHALPY, PRESSURE, START
from phx._shared.arrays import FloatArray, IntArray

#: A guess loses at most this share of its inlet pressure, so that all its states exist.
_LARGEST_DROP = 0.7


@compiled(inline="always")
def _exponential_share(exponent: float, place: float) -> float:
    """The share of a segment's heat that has passed at this share of its area."""
    rate = abs(exponent) + 1e-9
    share = math.expm1(-rate * (place if exponent >= 0.0 else 1.0 - place)) / math.expm1(-rate)
    return share if exponent >= 0.0 else 1.0 - share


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


@compiled(_nrt=False)
def lay_out(
    first: IntArray,
    need: FloatArray,
    differences: FloatArray,
    enthalpy: FloatArray,
    gradient: FloatArray,
    inlet_pressure: FloatArray,
    path_length: FloatArray,
    nodes: IntArray,
    progress: FloatArray,
    backward: bool,
    needs: FloatArray,
    shares: FloatArray,
    states: FloatArray,
) -> None:
    """Set one side's states from the segments of an ideal pack, which start at ``first`` for each exchanger.

    Each gets the share of the area that it needs, and what is left over goes to the pinch. ``needs`` and
    ``shares`` are room for that.
    """
    for i in range(len(states)):
        segments, total, claims, whole_drop = range(first[i], first[i + 1]), 0.0, 0.0, 0.0
        for j in segments:
            needs[j] = (need[j] if math.isfinite(need[j]) else 1e-3) + 1e-12
            shares[j] = needs[j] / min(differences[START, j], differences[END, j]) ** 2
            total, claims = total + needs[j], claims + shares[j]
        for j in segments:
            shares[j] = needs[j] / max(total, 1.0) + max(1.0 - total, 0.0) * shares[j] / claims
            whole_drop += gradient[j] * shares[j]
        for node in nodes:
            place, drop, j = 1.0 - progress[node] if backward else progress[node], 0.0, first[i]
            while j + 1 < first[i + 1] and place > shares[j]:
                place, drop, j = place - shares[j], drop + gradient[j] * shares[j], j + 1
            place = min(place / shares[j], 1.0)
            exponent = math.log(differences[START, j] / differences[END, j]) * shares[j] / needs[j]
            start, end = enthalpy[START, j], enthalpy[END, j]
            states[i, node, ENTHALPY] = start + _exponential_share(exponent, place) * (end - start)
            drop += gradient[j] * shares[j] * place
            lost = path_length[i] * (whole_drop - drop if backward else drop)
            lost = 0.0 if math.isnan(lost) else min(lost, _LARGEST_DROP * inlet_pressure[i])
            states[i, node, PRESSURE] = inlet_pressure[i] - lost
