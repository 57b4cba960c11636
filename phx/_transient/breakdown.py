"""The reasons for which a run cannot go on."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from phx._model.axes import ENTHALPY, PRESSURE
from phx._shared.arrays import BoolArray, FloatArray
from phx._shared.errors import Cause, SolveError, failure
from phx._shared.sides import SIDES
from phx._steady.continuation import NO_DISTRIBUTION, NOT_SINGLE_PHASE
from phx._steady.diagnosis import describe_place, outside_range, pressure_used_up
from phx._steady.newton import LEAST_PRESSURE
from phx._transient.boundary import Feeds
from phx._transient.dynamics import Dynamics

#: The integrator's error may take a state this far [J/kg] beyond its fluid's range.
_SLACK = 200.0
#: A channel with less than this part of its even share of the flow is about to flow backward.
_LEAST_SHARE = 1e-3


class Breakdown(SolveError):
    """The run cannot go beyond ``time``."""

    def __init__(self, time: float, reason: str) -> None:
        super().__init__(time, reason)
        self.time, self.reason = time, reason


def first_fault(dynamics: Dynamics, vectors: FloatArray, feeds: Feeds) -> tuple[int, str] | None:
    """The first of these rows that lies beyond a limit of the model, and which limit that is."""
    inlets = np.empty((len(vectors), 2, 2))
    for side, feed in enumerate(feeds):
        inlets[:, side, ENTHALPY], inlets[:, side, PRESSURE] = feed.enthalpy, feed.pressure
    states, held = dynamics.stores.unpack(vectors, inlets)
    states[:, dynamics.network.node, ENTHALPY] = held[ENTHALPY]
    found = [
        (int(rows.argmax()), why) for rows, why in _limits(dynamics, vectors, states, feeds) if rows.any()
    ]
    if not found:
        return None
    row, why = min(found, key=lambda fault: fault[0])
    return row, why(row)


def _limits(
    dynamics: Dynamics, vectors: FloatArray, states: FloatArray, feeds: Feeds
) -> Iterator[tuple[BoolArray | np.bool_, Callable[[int], str]]]:
    """For each limit: the rows that lie beyond it, and what to say of one of them."""
    network, grid = dynamics.network, dynamics.grid

    def no_pressure(side: int, row: int) -> str:
        nodes = network.node[network.of_side[side]]
        place = describe_place(grid, nodes[np.argmin(states[row, nodes, PRESSURE])])
        return pressure_used_up(side, states[row, grid.inlet[side], PRESSURE], place)

    def no_state(side: int, row: int) -> str:
        general = failure(Cause.OUT_OF_RANGE, f"{SIDES[side]} leaves its fluid's range", SIDES[side])
        balances = dynamics.boundary(feeds, len(states)).balances.select(np.array([row]))
        return outside_range(balances, states[[row]]).get(0, general)

    for side, stream in enumerate(dynamics.physics.streams):
        kept = states[:, grid.node_side == side, PRESSURE].min(axis=1) / states[:, grid.inlet[side], PRESSURE]
        yield kept < 4.0 * LEAST_PRESSURE, partial(no_pressure, side)
        own = states[:, network.node[network.of_side[side]]]
        enthalpy, pressure = own[..., ENTHALPY], own[..., PRESSURE].ravel()
        if dynamics.physics.manifold:
            bubble, dew = np.reshape(stream.table.boundaries(pressure), (2, len(states), -1))
            yield (enthalpy > bubble).any(axis=1) & (enthalpy < dew).any(axis=1), lambda _: NOT_SINGLE_PHASE
        lowest, highest = np.reshape(stream.table.limits(pressure), (2, len(states), -1))
        beyond = (enthalpy < lowest - _SLACK) | (enthalpy > highest + _SLACK)
        yield beyond.any(axis=1), partial(no_state, side)
    if dynamics.physics.manifold:
        starved = vectors[:, network.share] < _LEAST_SHARE * grid.lanes.share
        yield starved.any(axis=1), lambda _: NO_DISTRIBUTION


@np.errstate(all="ignore")
def why_given_up(dynamics: Dynamics, vector: FloatArray, feeds: Feeds, trouble: str) -> str:
    """For the last state that the integrator reached before it ran into this ``trouble``."""
    network, now = dynamics.network, dynamics.evaluate(vector[None], feeds)
    lost = network.along_paths(now.at.residual[..., PRESSURE])[0] + vector[network.drop]
    for side, outlet in enumerate(dynamics.grid.outlet):
        if lost[outlet] > 0.8 * feeds[side].pressure:
            return pressure_used_up(side, feeds[side].pressure, "at this flow")
    pace = np.abs(now.rates[0, network.energy] / vector[network.energy])
    store = int(np.argmax(np.nan_to_num(pace, nan=np.inf)))
    return failure(
        Cause.NOT_CONVERGED,
        f"the integrator gave up ({trouble}). The state changes fastest on the "
        f"{SIDES[network.side[store]]} side, {describe_place(dynamics.grid, network.node[store])}. "
        'Try a ramp in place of a step, another model.cells, or transient.mass = "steady"',
    )
