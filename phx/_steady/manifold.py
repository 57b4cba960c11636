"""How the ports share out the flow among the channels of a pass (Bassiouny and Martin 1984).

Along the inlet port, which gives flow away, ``p + ρ w²/2`` is constant. Along the outlet port, which takes in
flow that has no momentum along it, ``p + ρ w²`` is constant. Each channel loses the difference of the two
pressures.
"""

from __future__ import annotations

import numpy as np

from phx._model.axes import ENTHALPY, PRESSURE
from phx._model.balances import Balances, Evaluation
from phx._shared.arrays import FloatArray
from phx._shared.sides import COLD
from phx._steady.linear import Pattern


def shares_from_ports(balances: Balances, at: Evaluation) -> FloatArray:
    """Each lane's share of the flow, if its loss keeps its present ratio to the square of its flow."""
    physics, lanes, given = balances.physics, balances.grid.lanes, balances.parameters
    friction = np.zeros_like(balances.lane_share)
    for side, flow in enumerate(at.segments.sides):
        per_element = balances.cell_part[side] * at.segments.total(flow.pressure_loss)
        np.add.at(friction.T, balances.grid.joints[side].lane, per_element.reshape(balances.size, -1).T)

    shares = balances.lane_share.copy()
    for exit_node in balances.wiring.exits:
        members = np.flatnonzero(lanes.exit == exit_node)
        side, pass_index = lanes.side[members[0]], lanes.pass_index[members[0]]
        if side == COLD and physics.layout.counter_flow and physics.layout.passes[COLD] > 1:
            members = members[::-1]
        mass_flux = balances.mass_flow[:, side] / np.asarray(given.port_area)
        inlet_head, outlet_head = (
            mass_flux**2
            / physics.streams[side]
            .table.properties(at.states[:, node, PRESSURE], at.states[:, node, ENTHALPY])
            .density
            for node in (lanes.nodes[members[0], 0], exit_node)
        )
        # A pass that hands on to another does so at its far end.
        turns_back = physics.manifold == "U" and pass_index == physics.layout.passes[side] - 1
        resistance = friction[:, members] / shares[:, members] ** 2
        shares[:, members] = _distribute(shares[:, members], resistance, inlet_head, outlet_head, turns_back)
    return shares


def _distribute(
    shares: FloatArray,
    resistance: FloatArray,
    inlet_head: FloatArray,
    outlet_head: FloatArray,
    turns_back: bool,
) -> FloatArray:
    """Newton's method for the flow that is left in the inlet port between each two channels.

    ``inlet_head`` and ``outlet_head`` are ρ w² of the whole flow. All channels must need the same pressure
    difference between the pass's nozzles, which makes one equation for each pair of neighbours.
    """
    count = shares.shape[1] - 1
    if count == 0:
        return shares
    gap = np.arange(count)
    rows, columns = np.concatenate([gap[1:], gap, gap[:-1]]), np.concatenate([gap[:-1], gap, gap[1:]])
    pattern = Pattern(rows, columns, count)
    for _ in range(100):
        left = 1.0 - np.cumsum(shares, axis=1) + 0.5 * shares
        gathered = left if turns_back else 1.0 - left
        need = (
            resistance * shares**2 + 0.5 * inlet_head[:, None] * left**2 - outlet_head[:, None] * gathered**2
        )
        by_left = inlet_head[:, None] * left - (2.0 if turns_back else -2.0) * outlet_head[:, None] * gathered
        by_before, by_after = (
            0.5 * by_left + 2.0 * resistance * shares,
            0.5 * by_left - 2.0 * resistance * shares,
        )
        values = np.hstack([by_before[:, 1:-1], by_after[:, :-1] - by_before[:, 1:], -by_after[:, 1:-1]])
        change = -np.diff(np.pad(pattern.solve(values, np.diff(need, axis=1)), ((0, 0), (1, 1))), axis=1)
        shares = shares + change / np.maximum(1.0, (-2.0 * change / shares).max(axis=1, keepdims=True))
        if not np.abs(change / shares).max() > 1e-12:
            break
    return shares
