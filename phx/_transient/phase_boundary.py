"""Where within a store a phase boundary lies, so that it moves on without ripples.

A store holds the fluid within half a cell of its node. Along it the enthalpy rises linearly, but with a
*corner* on a saturation line, because the film coefficient jumps there. A node's enthalpy therefore changes
its pace abruptly when the boundary passes it, whereas the store's mean enthalpy and its mass do not. Were the
two taken as one, heat would be stored in bursts, which reach the outlets as pulses of flow and temperature.
The same holds for the stream beyond the wall, and for the wall, whose temperature has a step there.

The enthalpy's *rises* per cell on both sides of each line are states of each lane. They follow the profile
with a lag, which keeps every node's state a function of the stores at its own height.
"""

from __future__ import annotations

import math

from media.internal.jit import compiled
from phx._model.axes import END, START
from phx._shared.arrays import FloatArray, IntArray
from phx._shared.sides import COLD
from phx._transient.exchange import CELL_WET, Cells

#: A lane's rises [J/kg per cell]: of the liquid, of two phases at either line, and of the vapour.
LIQUID, AT_BUBBLE, AT_DEW, VAPOUR = range(RISES := 4)
#: Cells count toward a rise up to so many cells away from its line.
_REACH = 2.0
#: The lane's mean rise has this weight beside them. No rise is less than this share of the usual one.
_MEAN_WEIGHT, _LEAST_RISE = 0.01, 0.02
#: Below this growth of the volume per cell, the density counts as uniform.
_UNIFORM = 1e-6
_ITERATIONS, _TOLERANCE = 60, 1e-13
#: Saturation at a store's pressure: both enthalpies, and the share of the liquid's volume by which that of
#: two phases grows for each J/kg.
BUBBLE, DEW, GROWTH = range(LINES := 3)
#: What `fill_profile` finds for a store: the enthalpy at its node, the factor on its density, and by how much
#: a corner lifts the mean over its length above the node [J/kg].
AT_NODE, DENSITY_FACTOR, CORNER = range(PROFILE := 3)
#: A corner's effect on a stream fades out below this share of its flow in the case, to remain bounded.
_FULL_LOAD = 0.5


@compiled(_nrt=False)
def _window(place: float, below: float, above: float, growth: float) -> tuple[float, float, float]:
    """A store whose node lies ``place`` cells above a line, with these rises on either side of the line.

    Gives its mean enthalpy above the line, that mean's derivative by ``place``, and its mean density over
    the density on the line.
    """
    low, high = place - 0.5, place + 0.5
    mass, energy = min(high, 0.0) - min(low, 0.0), 0.5 * below * (min(high, 0.0) ** 2 - min(low, 0.0) ** 2)
    first, last, swelling = max(low, 0.0), max(high, 0.0), growth * above
    if swelling > _UNIFORM:
        beyond = math.log1p(swelling * (last - first) / (1.0 + swelling * first)) / swelling
        mass, energy = mass + beyond, energy + (last - first - beyond) / growth
    else:
        mass, energy = mass + last - first, energy + 0.5 * above * (last**2 - first**2)
    mean = energy / mass
    gained = (above * high - mean) / (1.0 + swelling * last)
    lost = (mean - low * (above if low > 0.0 else below)) / (1.0 + swelling * first)
    return mean, (gained + lost) / mass, mass


@compiled(_nrt=False)
def _node(mean: float, below: float, above: float, growth: float) -> tuple[float, float, float]:
    """As `PROFILE`, for a store whose enthalpy lies ``mean`` above one line."""
    if mean <= -0.5 * below or (growth == 0.0 and mean >= 0.5 * above):
        return mean, 1.0, 0.0
    low, high = -0.5, max(mean, 0.0) / above + 0.5
    place, density = mean / (above if mean > 0.0 else below), 1.0
    for _ in range(_ITERATIONS):
        found, slope, density = _window(place, below, above, growth)
        low, high = (low, place) if found > mean else (place, high)
        change = (mean - found) / slope
        if not abs(change) > _TOLERANCE * (1.0 + abs(place)) or high - low < _TOLERANCE:
            break
        place = place + change if low < place + change < high else 0.5 * (low + high)
    corner = 0.5 * (above - below) * max(0.5 - abs(place), 0.0) ** 2
    return place * (above if place > 0.0 else below), density * (1.0 + growth * max(mean, 0.0)), corner


@compiled(_nrt=False)
def fill_profile(
    held: FloatArray, lines: FloatArray, rises: FloatArray, lanes: IntArray, profile: FloatArray
) -> None:
    """The ``profile`` for the stores' mean enthalpies. Both it and the ``lines`` are indexed [kind, store].

    ``rises`` is indexed [lane, kind], and ``lanes`` holds each store's. All count through all rows.
    """
    for store in range(len(held)):
        bubble, dew, lane = lines[BUBBLE, store], lines[DEW, store], lanes[store]
        enthalpy, factor, corner, widest = held[store], 1.0, 0.0, 0.5 * (dew - bubble)
        if widest > 0.0:
            if enthalpy < dew:
                below, above = min(rises[lane, LIQUID], widest), min(rises[lane, AT_BUBBLE], widest)
                mean = enthalpy - bubble
                node, factor, corner = _node(mean, below, above, lines[GROWTH, store])
                # Little is left of the difference at the dew line, and nothing may be.
                fade = 1.0 - (max(mean, 0.0) / (dew - bubble)) ** 2
                enthalpy, factor = enthalpy + fade * (node - mean), 1.0 + fade * (factor - 1.0)
            # The density hardly changes along a store at the dew line.
            below, above = min(rises[lane, AT_DEW], widest), min(rises[lane, VAPOUR], widest)
            node, _, second = _node(enthalpy - dew, below, above, 0.0)
            enthalpy, corner = dew + node, corner + second
        profile[AT_NODE, store], profile[DENSITY_FACTOR, store] = enthalpy, factor
        profile[CORNER, store] = corner


@compiled(_nrt=False)
def face_corners(
    cells: Cells, ends: IntArray, corners: FloatArray, enthalpy: FloatArray, steps: FloatArray
) -> None:
    """Pass the stores' ``corners`` on to what lies beyond them.

    The ``enthalpy`` of each facing node is shifted, unless that array is empty. ``steps`` takes the heat [W]
    that each side's corners shift into each element. ``ends`` is as in `Numbering`.
    """
    for side in range(2):
        other = 1 - side
        for element in range(len(cells.area)):
            first, last = ends[side, START, element], ends[side, END, element]
            flow = cells.mass_flow[side, element] * min(cells.load[other, element] / _FULL_LOAD, 1.0)
            start = flow * corners[first] if first >= 0 else 0.0
            end = flow * corners[last] if last >= 0 else 0.0
            steps[side, element] = cells.sense[side, element] * (end - start)
            facing = ends[other, END, element]
            if facing >= 0 and len(enthalpy):
                other_flow = cells.mass_flow[other, element] / cells.part[other, element]
                enthalpy[facing] += cells.sense[COLD, element] * end / other_flow


@compiled(_nrt=False)
def fill_rises(
    nodes: FloatArray,
    lines: FloatArray,
    gathered: FloatArray,
    cells: int,
    usual: FloatArray,
    rises: FloatArray,
) -> None:
    """The ``rises`` [row, lane, kind] that the nodes' enthalpies show. ``usual`` holds one for each lane."""
    rows, lanes = rises.shape[0], rises.shape[1]
    for row in range(rows):
        for lane in range(lanes):
            first = row * (len(nodes) // rows) + lane * cells
            least, mean = _LEAST_RISE * usual[lane], 0.0
            for store in range(first + 1, first + cells):
                mean += math.sqrt((nodes[store] - nodes[store - 1]) ** 2 + least**2) / (cells - 1)
            for kind in range(RISES):
                line, is_wet = BUBBLE if kind <= AT_BUBBLE else DEW, AT_BUBBLE <= kind <= AT_DEW
                away = 1.0 if is_wet == (line == BUBBLE) else -1.0
                total, weight = _MEAN_WEIGHT * max(mean, least), _MEAN_WEIGHT
                for store in range(first + 1, first + cells):
                    length = gathered[CELL_WET, store] if is_wet else 1.0 - gathered[CELL_WET, store]
                    farthest = lines[DEW, store] - lines[BUBBLE, store] if is_wet else math.inf
                    start = min(max(away * (nodes[store - 1] - lines[line, store - 1]), 0.0), farthest)
                    end = min(max(away * (nodes[store] - lines[line, store]), 0.0), farthest)
                    if start + end > 0.0 and min(start, end) < farthest and length > 0.0:
                        change = math.sqrt((end - start) ** 2 + (least * length) ** 2)
                        distance = length * (min(start, end) / change + 0.5)
                        nearness = max(1.0 - distance / _REACH, 0.0) ** 2
                        total, weight = total + nearness * change, weight + nearness * length
                rises[row, lane, kind] = total / weight
