"""Cut wall elements into segments where a stream crosses a saturation line, and share out their area."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from media.internal.jit import compiled
from phx._model.axes import END, ENTHALPY, START
from phx._model.means import log_mean
from phx._shared.arrays import FloatArray, IntArray

#: The least temperature difference [K] that counts in sharing out an element's area.
_PINCHED = 1e-5
#: A segment with much less than this share of its element's heat gets little of the area that is left over.
_THIN = 0.02
#: Temperature differences below this share of what the pressure drop causes say nothing about area.
_DRIFT_SHARE = 0.3
#: Heat counts as flowing from hot to cold until the inlets cross by so many of the least differences.
_FORWARD_BIAS = 10.0
#: The weight of a segment's own need in its claim on area that is left over.
_NEED_WEIGHT = 0.1
#: Both streams may cross both their lines in one element.
MOST_SEGMENTS = 5

_log_mean: Any = compiled(log_mean)


class Demand(NamedTuple):
    """What decides a segment's share of the area."""

    #: The conductance kA that it would have with all the area [W/K], its k, and the heat that it passes [W].
    conductance: FloatArray
    overall: FloatArray
    heat: FloatArray
    #: How far the pressure drop moves the temperatures in it [K], and the cold stream's sense of flow.
    drift: FloatArray
    cold_sense: FloatArray


@compiled(_nrt=False)
def find_cuts(ends: FloatArray, lines: FloatArray, owner: IntArray, edges: FloatArray) -> int:
    """The number of segments. Fills in each one's element, and where between 0 and 1 it starts and ends.

    ``lines`` holds the bubble and dew enthalpies, indexed [side, line, end, element].
    """
    count = 0
    for element in range(ends.shape[-1]):
        begin = 0.0
        while begin < 1.0:
            finish = 1.0
            for side in range(2):
                for line in range(2):
                    start = ends[side, ENTHALPY, START, element] - lines[side, line, START, element]
                    end = ends[side, ENTHALPY, END, element] - lines[side, line, END, element]
                    place = start / (start - end)
                    if begin < place < finish and abs(place - 0.5) < 0.5:
                        finish = place
            owner[count], edges[START, count], edges[END, count] = element, begin, finish
            begin, count = finish, count + 1
    return count


@compiled(_nrt=False)
def cut_states(ends: FloatArray, owner: IntArray, edges: FloatArray, pieces: FloatArray) -> None:
    """Fill in the states at the segments' ends."""
    for side in range(2):
        for quantity in range(2):
            for segment, element in enumerate(owner):
                start, end = ends[side, quantity, START, element], ends[side, quantity, END, element]
                begin, finish = edges[START, segment], edges[END, segment]
                pieces[side, quantity, START, segment] = start + begin * (end - start)
                pieces[side, quantity, END, segment] = start + finish * (end - start) if finish < 1.0 else end


@compiled
def share_area(
    owner: IntArray,
    width: FloatArray,
    hot: FloatArray,
    cold: FloatArray,
    conductance: FloatArray,
    overall: FloatArray,
    heat: FloatArray,
    drift: FloatArray,
    cold_sense: FloatArray,
    fraction: FloatArray,
) -> None:
    """Fill in each segment's share of its element's area, from the temperatures at its ends and a `Demand`.

    A segment needs its heat over its heat flux, and in a steady state the needs fill the element, unless the
    streams are pinched. What is left over goes to where the heat flux is least. That makes an element's
    imbalance grow steadily with its heat, so that it has one root, and none with crossed temperatures.
    """
    need, least = np.empty(len(owner)), np.empty(len(owner))
    first = 0
    while first < len(owner):
        last = first
        while last + 1 < len(owner) and owner[last + 1] == owner[first]:
            last += 1
        fraction[first], segments = 1.0, range(first, last + 1)
        if last > first:
            floor = _PINCHED
            for i in segments:
                floor += _DRIFT_SHARE * drift[i]
            cold_inlet = cold[START, first] if cold_sense[first] > 0.0 else cold[END, last]
            direction = math.tanh((hot[START, first] - cold_inlet) / floor + _FORWARD_BIAS)
            needs = by_flux = by_need = claims = 0.0
            for i in segments:
                start = math.hypot(np.maximum(direction * (hot[START, i] - cold[START, i]), 0.0), floor)
                end = math.hypot(np.maximum(direction * (hot[END, i] - cold[END, i]), 0.0), floor)
                need[i], least[i] = (
                    heat[i] / (conductance[i] * _log_mean(start, end)),
                    min(start, end),
                )
                needs += need[i]
                by_flux += 1.0 / (overall[i] * least[i]) ** 2
                by_need += (need[i] + 1e-30) / least[i]
            # The second term and the ramp keep the shares from changing abruptly when a segment appears. That
            # matters between two walls, where each one's heat is known only roughly and area is left over at
            # the root too.
            for i in segments:
                claim = 1.0 / (overall[i] * least[i]) ** 2 / by_flux
                claim += _NEED_WEIGHT * (need[i] + 1e-30) / least[i] / by_need
                fraction[i] = claim * width[i] / (width[i] + _THIN)
                claims += fraction[i]
            for i in segments:
                fraction[i] = need[i] / max(needs, 1.0) + np.maximum(1.0 - needs, 0.0) * fraction[i] / claims
        first = last + 1
