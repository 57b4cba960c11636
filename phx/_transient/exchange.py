"""Heat between the streams and a wall that stores some of it, from the steady evaluation of the elements.

Each stream acts on the wall through its films' conductance, from the temperature at which that conductance
carries the element's steady heat. A wall at its steady temperatures therefore passes exactly the steady heat.
Elements are numbered through all rows.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from media.internal.jit import compiled
from phx._model.axes import END, START
from phx._shared.arrays import FloatArray, IntArray
from phx._shared.sides import COLD, HOT

#: A slab of fluid at rest between two walls cools with this Nusselt number, based on twice its depth.
STAGNANT_NUSSELT = np.pi**2
#: Where a reduced flow takes a cell's NTU beyond this, the cell goes over to a stirred one. The steady
#: solver's mean temperature would lie so far from the stored one that heat could flow uphill.
_LONGEST_CELL = 2.0


class Contact(NamedTuple):
    """One stream at each element. Kernels take both streams as one array, indexed [side, field, element]."""

    #: It acts on the wall's surface through this conductance, from this temperature.
    conductance: FloatArray
    temperature: FloatArray
    #: That of the film itself, which is larger in a cell that is too long for its flow.
    film: FloatArray
    #: 1 where the cell is short enough to resolve a front, down to 0 where the stream rests.
    resolved: FloatArray
    #: The share of the area that two phases cover.
    wet: FloatArray


CONDUCTANCE, TEMPERATURE, FILM, RESOLVED, WET = range(len(Contact._fields))
#: What `wall_balance` gathers for each store: the heat that it gains, and its means of two of those fields.
GAIN, CELL_RESOLVED, CELL_WET = range(GATHERED := 3)


class Cells(NamedTuple):
    """The cells beside each element, as far as the feeds fix them. Indexed [side, element], but the area."""

    area: FloatArray
    #: The element's part of the cell, and of its flow.
    part: FloatArray
    mass_flow: FloatArray
    #: +1 where the stream runs from the element's start to its end, else -1.
    sense: FloatArray
    #: The side's flow over that of the case, and a value that falls from 1 to 0 as a creeping flow stops.
    load: FloatArray
    moving: FloatArray
    #: The fluid that the cell's store holds, over that along the element; and that store, through all rows.
    size: FloatArray
    store: IntArray


class Rows(NamedTuple):
    """Where `fill_contact` finds its values: in the segments' exchange, and in a film's values."""

    heat: int
    conductance: int
    weight: int
    coefficient: int
    slope: int


@compiled(_nrt=False)
def fill_contact(
    side: int,
    rows: Rows,
    owner: IntArray,
    fractions: FloatArray,
    exchange: FloatArray,
    values: FloatArray,
    temperatures: FloatArray,
    wet: IntArray,
    cells: Cells,
    stored: FloatArray,
    at_rest: FloatArray,
    resistances: FloatArray,
    contacts: FloatArray,
) -> None:
    """One side's `Contact`, from the `Segments` and their `Film`, into an array of zeros.

    ``owner`` and ``fractions`` are empty if no element is cut. ``stored`` holds the stores' temperatures, and
    ``at_rest`` the coefficients of conduction; it is empty where they stay as they are.
    """
    is_cut, segment = len(owner) > 0, 0
    inward, resistance = (1.0, resistances[0]) if side == HOT else (-1.0, resistances[-1])
    for place in wet:
        contacts[side, WET, owner[place] if is_cut else place] += fractions[place] if is_cut else 1.0
    for element in range(len(cells.area)):
        area, moving = cells.area[element], cells.moving[side, element]
        film = surface = heat = pull = ntu = 0.0
        while segment < exchange.shape[1] and (owner[segment] if is_cut else segment) == element:
            fraction, weight = fractions[segment] if is_cut else 1.0, exchange[rows.weight, segment]
            whole, own_heat = values[rows.coefficient, segment] * area, exchange[rows.heat, segment]
            slope = values[rows.slope, segment] / cells.mass_flow[side, element]
            mean = (1.0 - weight) * temperatures[START, segment] + weight * temperatures[END, segment]
            film += fraction * whole
            surface += fraction * mean - inward * own_heat / whole
            heat += own_heat
            pull += fraction * whole * slope * (0.5 - cells.sense[side, element] * (weight - 0.5))
            ntu += exchange[rows.conductance, segment] * slope
            segment += 1

        # However good its film, a stream cannot bring the wall more heat than its capacity rate carries.
        beyond = resistance / area
        excess = max(pull / (1.0 + film * beyond), 1.0)
        conductance = 1.0 / (excess * (1.0 / film + beyond) - beyond)
        temperature, own = surface + inward * heat / conductance, stored[cells.store[side, element]]
        if ntu > _LONGEST_CELL:
            fit = min(max(_LONGEST_CELL / ntu, cells.load[side, element]), 1.0)
            conductance, temperature = _blended(fit, conductance, temperature, film, own)
        if moving < 1.0:
            # At rest no flow evens out the end cells' sizes, so each takes heat for the fluid that it holds.
            resting = at_rest[element] * area if len(at_rest) else film
            sized = resting * cells.size[side, element]
            conductance, temperature = _blended(moving, conductance, temperature, sized, own)
            film = resting + moving * (film - resting)
        contacts[side, CONDUCTANCE, element], contacts[side, TEMPERATURE, element] = conductance, temperature
        contacts[side, FILM, element], contacts[side, RESOLVED, element] = film, moving / excess


@compiled(_nrt=False)
def _blended(
    share: float, conductance: float, temperature: float, other: float, other_temperature: float
) -> tuple[float, float]:
    """The contact that passes ``share`` of one contact's heat and the rest of another's."""
    total = other + share * (conductance - other)
    return total, other_temperature + share * conductance / total * (temperature - other_temperature)


@compiled(_nrt=False)
def wall_balance(
    resistances: FloatArray,
    capacities: FloatArray,
    cells: Cells,
    contacts: FloatArray,
    steps: FloatArray,
    first: int,
    vector: FloatArray,
    rates: FloatArray,
    slices: FloatArray,
    heat: FloatArray,
    gathered: FloatArray,
) -> None:
    """dT/dt = (Q_in − Q_out) / C for each slice of a `Chain` [K/s] (Thorade 2014, eq. 3.13).

    The wall's states begin at the place ``first``. ``steps`` is empty, or what `face_corners` gives. Also
    fills the ``slices``' temperatures and the ``heat`` from hot toward cold in each link of the chain,
    indexed [slice or link, element], and adds to what is ``gathered``, indexed [kind, store].
    """
    count, elements, whole = len(capacities), len(cells.area) // len(vector), 0.0
    for resistance in resistances:
        whole += resistance
    for element in range(len(cells.area)):
        row, place = element // elements, first + element % elements
        area, depth, before = cells.area[element], 0.0, contacts[HOT, TEMPERATURE, element]
        for link in range(count + 1):
            resistance, depth = resistances[link] / area, depth + resistances[link]
            if link == 0:
                resistance += 1.0 / contacts[HOT, CONDUCTANCE, element]
            if link == count:
                resistance += 1.0 / contacts[COLD, CONDUCTANCE, element]
                after = contacts[COLD, TEMPERATURE, element]
            else:
                after = vector[row, place + link * elements]
                if len(steps):
                    # A step in one stream's heat flux moves the wall against the other stream.
                    after += steps[COLD, element] * (1.0 / contacts[HOT, FILM, element] + depth / area)
                    after += steps[HOT, element] * (
                        1.0 / contacts[COLD, FILM, element] + (whole - depth) / area
                    )
                slices[link, element] = after
            heat[link, element], before = (before - after) / resistance, after
        for own in range(count):
            kept = heat[own, element] - heat[own + 1, element]
            rates[row, place + own * elements] = kept / (capacities[own] * area)
        for side in range(2):
            store, part = cells.store[side, element], cells.part[side, element]
            gathered[GAIN, store] += -heat[0, element] if side == HOT else heat[count, element]
            gathered[CELL_RESOLVED, store] += part * contacts[side, RESOLVED, element]
            gathered[CELL_WET, store] += part * contacts[side, WET, element]
