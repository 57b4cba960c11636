"""The balances of energy and momentum of each node. Equation numbers are those of Thorade (2014)."""

from __future__ import annotations

from media.internal.jit import compiled
from phx._model.axes import ENTHALPY, PRESSURE
from phx._shared.arrays import FloatArray, IntArray

#: Heat enters the cold stream and leaves the hot one.
HEAT_SIGN = (-1.0, 1.0)


@compiled(inline="always")
def energy_balance(inlet: float, outlet: float, heat: float, work: float, mass_flow: float) -> float:
    """Residual of Ṁ (h_out − h_in + e) = ΣQ [J/kg], e being the gain in mechanical energy (eq. 3.7, 3.9)."""
    return (outlet - inlet) + (work - heat / mass_flow)


@compiled(inline="always")
def momentum_balance(inlet: float, outlet: float, pressure_drop: float) -> float:
    """Residual of p_in − p_out = Δp_friction + Δp_gravity + Δp_acceleration [Pa] (eq. 3.10 and 3.11)."""
    return outlet - inlet + pressure_drop


@compiled(_nrt=False)
def balance_nodes(
    states: FloatArray,
    inlets: FloatArray,
    feeder: IntArray,
    node_flow: FloatArray,
    node_side: IntArray,
    beside: IntArray,
    heat: FloatArray,
    drops: FloatArray,
    work: FloatArray,
    residual: FloatArray,
) -> None:
    """Fill in the nodes' residuals. Each node is fed by its ``feeder``, or if that is itself, by an inlet.

    ``beside`` holds the one or two elements along each node's cell, and -1 for none. A cell has the heat of
    both, and the mean of their pressure drops and their ``work``, which may have no rows.
    """
    count = len(heat) // len(states)
    for exchanger in range(len(states)):
        for node in range(len(beside)):
            side, part = node_side[node], 1.0 if beside[node, 1] < 0 else 0.5
            gain = drop = lift = 0.0
            for wall in range(2):
                if beside[node, wall] >= 0:
                    element = exchanger * count + beside[node, wall]
                    gain += HEAT_SIGN[side] * heat[element]
                    drop += part * drops[side, element]
                    lift += part * work[side, element] if len(work) else 0.0
            enthalpy, pressure = (
                states[exchanger, feeder[node], ENTHALPY],
                states[exchanger, feeder[node], PRESSURE],
            )
            if feeder[node] == node:
                enthalpy, pressure = inlets[exchanger, side, ENTHALPY], inlets[exchanger, side, PRESSURE]
            residual[exchanger, node, ENTHALPY] = energy_balance(
                enthalpy, states[exchanger, node, ENTHALPY], gain, lift, node_flow[exchanger, node]
            )
            residual[exchanger, node, PRESSURE] = momentum_balance(
                pressure, states[exchanger, node, PRESSURE], drop
            )
