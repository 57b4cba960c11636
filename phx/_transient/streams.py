"""The streams' balances of mass and energy, store by store. Equation numbers are those of Thorade (2014).

With flow and pressure both given at the inlet there can be no pressure waves. Instead, a store that holds
more than fits its volume at its state passes the excess on within a hundredth of its residence time. That
keeps the system an ordinary differential equation in which each rate depends on its neighbours alone.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from media.internal.jit import compiled
from phx._model.axes import ENTHALPY, PRESSURE
from phx._shared.arrays import FloatArray, IntArray
from phx._transient.exchange import CELL_RESOLVED, GAIN
from phx._transient.fronts import sharpening

#: The flow out of a store, in units of the case's flow, per relative excess of its mass.
STIFFNESS = 100.0


class Places(NamedTuple):
    """Where each part of the state vector begins; see `Network`."""

    mass: int
    energy: int
    drop: int
    mass_in: int
    energy_in: int
    work: int


class Tanks(NamedTuple):
    """Per store: its node, its volume, and the state from which its energy counts."""

    node: IntArray
    volume: FloatArray
    base_enthalpy: FloatArray
    base_pressure: FloatArray
    #: The mass that stands for it in a steady energy balance; empty if that balance is dynamic.
    token_mass: FloatArray


class Piping(NamedTuple):
    """How the stores hang together. All but the last two go by lane."""

    side: IntArray
    nodes: IntArray
    exit: IntArray
    #: The headers' stores before and after it, or -1.
    header_before: IntArray
    header_after: IntArray
    #: The imbalance [W] that `sharpening` leaves unlimited; empty if there is no sharpening.
    small_imbalance: FloatArray
    #: Per store: its outflow per relative excess of its mass. Per side: the two nodes beyond its last pass.
    stiffness: FloatArray
    outlets: IntArray


@compiled(_nrt=False)
def unpack(
    places: Places,
    tanks: Tanks,
    node_side: IntArray,
    inlets: FloatArray,
    vector: FloatArray,
    states: FloatArray,
    held: FloatArray,
) -> None:
    """Fill the nodes' ``states``, with the inlets' enthalpies as yet, and those ``held`` by the stores.

    The latter are indexed [quantity, row, store], and the ``inlets`` [row, side, quantity].
    """
    for row in range(len(vector)):
        for node in range(len(node_side)):
            states[row, node, ENTHALPY] = inlets[row, node_side[node], ENTHALPY]
            states[row, node, PRESSURE] = (
                inlets[row, node_side[node], PRESSURE] - vector[row, places.drop + node]
            )
        for store in range(len(tanks.node)):
            pressure, energy = states[row, tanks.node[store], PRESSURE], vector[row, places.energy + store]
            if len(tanks.token_mass):
                specific = energy / tanks.token_mass[store]
            else:
                flow_work = (pressure - tanks.base_pressure[store]) * tanks.volume[store]
                mass = vector[row, places.mass + store]
                specific = (energy + flow_work) / mass if mass > 0.0 else math.nan
            held[ENTHALPY, row, store] = tanks.base_enthalpy[store] + specific
            held[PRESSURE, row, store] = pressure


@compiled(_nrt=False)
def fill_nodes(piping: Piping, share: FloatArray, enthalpy: FloatArray, states: FloatArray) -> None:
    """Give the nodes the stores' enthalpies. Those before the first pass already hold the inlet's."""
    lanes, cells = len(piping.side), piping.nodes.shape[1] - 1
    for row in range(len(states)):
        for side in range(2):
            mixed = 0.0
            for lane in range(lanes):
                if piping.side[lane] != side:
                    continue
                for cell in range(cells):
                    states[row, piping.nodes[lane, cell + 1], ENTHALPY] = enthalpy[row, lane * cells + cell]
                if piping.header_before[lane] >= 0:
                    states[row, piping.nodes[lane, 0], ENTHALPY] = enthalpy[row, piping.header_before[lane]]
                if piping.header_after[lane] >= 0:
                    states[row, piping.exit[lane], ENTHALPY] = enthalpy[row, piping.header_after[lane]]
                else:
                    mixed += share[row, lane] * enthalpy[row, (lane + 1) * cells - 1]
            for beyond in range(2):
                states[row, piping.outlets[side, beyond], ENTHALPY] = mixed


@compiled(_nrt=False)
def transport(
    places: Places,
    tanks: Tanks,
    piping: Piping,
    inlets: FloatArray,
    mass_flow: FloatArray,
    share: FloatArray,
    vector: FloatArray,
    states: FloatArray,
    density: FloatArray,
    gathered: FloatArray,
    lift: FloatArray,
    carried: FloatArray,
    rates: FloatArray,
) -> None:
    """dM/dt = Ṁ_in − Ṁ_out and dU/dt = Ṁ_in h_in − Ṁ_out h_out + Q − P (eq. 3.2 and 3.8), and the intakes.

    They are added to the ``rates``. ``density`` and ``gathered`` count the stores through all rows. ``lift``
    is empty, or each cell's mechanical work [J/kg]. Fills the mass flow by which energy is ``carried``,
    indexed [row, lane, face].
    """
    cells, stores, stores_energy = piping.nodes.shape[1] - 1, len(tanks.node), len(tanks.token_mass) == 0
    for row in range(len(vector)):
        leaving = 0
        for lane in range(len(piping.side)):
            side, base, imbalance = piping.side[lane], tanks.base_enthalpy[lane * cells], 0.0
            inflow, through, energy = mass_flow[row, side] * share[row, lane], 0.0, 0.0
            for face in range(cells + 1):
                source = lane * cells + face - 1 if face > 0 else piping.header_before[lane]
                target = lane * cells + face if face < cells else piping.header_after[lane]
                through = inflow
                if source >= 0:
                    fitting = tanks.volume[source] * density[row * stores + source]
                    excess = piping.stiffness[source] * math.log(vector[row, places.mass + source] / fitting)
                    through += excess if face > 0 else share[row, lane] * excess
                # Without a store of energy, the streams carry it as in the steady state.
                carrier = through if stores_energy else inflow
                before = states[row, piping.nodes[lane, face], ENTHALPY]
                after = states[row, tanks.node[target], ENTHALPY] if target >= 0 else before
                energy = carrier * ((before if carrier >= 0.0 else after) - base)
                if face < cells:
                    work = carrier * lift[row, lane, face] if len(lift) else 0.0
                    gain, forward = gathered[GAIN, row * stores + target] - work, max(carrier, 0.0)
                    rates[row, places.energy + target] += gain
                    rates[row, places.work + side] += work
                    upstream, imbalance = imbalance, forward * (after - before) - gain
                    if len(piping.small_imbalance) and face > 0:
                        # The correction fades where a flow stops or turns round.
                        pace = min(forward / (0.5 * inflow + 1e-300), 1.0)
                        strength = pace * gathered[CELL_RESOLVED, row * stores + target]
                        energy += strength * sharpening(upstream, imbalance, piping.small_imbalance[lane])
                if source >= 0:
                    rates[row, places.mass + source] -= through
                    rates[row, places.energy + source] -= energy
                if target >= 0:
                    rates[row, places.mass + target] += through
                    rates[row, places.energy + target] += energy
                carried[row, lane, face] = carrier
            if piping.header_after[lane] < 0:
                # Each lane of the last pass accounts for its share of what enters the first.
                rates[row, places.mass_in + leaving] = inflow - through
                rates[row, places.energy_in + leaving] = (
                    inflow * (inlets[row, side, ENTHALPY] - base) - energy
                )
                leaving += 1
