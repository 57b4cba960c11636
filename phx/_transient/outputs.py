"""The results of a transient state: outlets, duties, stores and entropy, by dotted name, and its profile."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from media import State
from media.internal.tables import PropertyTable
from phx._model.axes import ENTHALPY, PRESSURE
from phx._results.cells import CellResults
from phx._results.profile import Profile, profile_of
from phx._results.warnings import Finding, range_findings
from phx._shared.arrays import FloatArray, spread
from phx._shared.quantity import Quantity
from phx._shared.sides import COLD, HOT, SIDES
from phx._transient.boundary import CREEPING_FLOW, Feeds
from phx._transient.dynamics import Dynamics, Instant

#: The wall's energy and entropy count from this temperature [K].
_WALL_BASE = 273.15
#: Entropy production is a difference of flows. Below this [J/(kg K)], at the case's flows, it is their
#: rounding.
_ENTROPY_RESOLUTION = 1e-7
#: At most so many tolerances are put down to the integrator's error in an outlet's enthalpy.
_LARGEST_SHIFT = 2.0

_gauss = cache(np.polynomial.legendre.leggauss)


#: What only a history has, in all and on each side. Its other results are declared with those of a rating.
HISTORY_FIGURES = {
    "time": Quantity("Time", "t", "time"),
    "wall.stored_energy": Quantity("Energy stored in the wall", "", "energy"),
    "stored_energy": Quantity("Energy stored", "", "energy"),
    "net_energy_in": Quantity("Net energy taken in", "", "energy"),
    "entropy.storage_rate": Quantity("Rate of entropy storage", "", "entropy_rate"),
    "entropy.stored": Quantity("Entropy stored", "", "J/K"),
}
HISTORY_SIDE_FIGURES = {
    "outlet_mass_flow": Quantity("Outlet mass flow", "", "mass_flow"),
    "duty": Quantity("Duty", "", "power"),
    "stored_energy": HISTORY_FIGURES["stored_energy"],
    "net_mass_in": Quantity("Net mass taken in", "", "mass"),
}
#: Further names of each side's results, on which programs rely.
_ALIASES = {"temperature": "inlet_temperature", "pressure": "inlet_pressure", "stored_mass": "mass"}


def columns(
    dynamics: Dynamics, vectors: FloatArray, feeds: Feeds, slopes: FloatArray | None, tolerance: float
) -> tuple[dict[str, FloatArray], list[Finding]]:
    """The results for each row of ``vectors``, and where they lean on a model outside its range."""
    network, grid, rows = dynamics.network, dynamics.grid, len(vectors)
    now = dynamics.evaluate(vectors, feeds)
    states = now.at.states.copy()
    states[:, grid.outlet, ENTHALPY] = states[:, grid.upstream[grid.outlet], ENTHALPY] = _mixed(dynamics, now)
    mass, energy = vectors[:, network.mass], dynamics.stores.internal_energy(vectors)
    mass_in = vectors[:, network.mass_in] @ network.out_of_side
    slopes = now.rates if slopes is None else slopes
    outflow, leaving = _leaving(dynamics, now, states[:, grid.outlet, ENTHALPY], slopes, tolerance)
    duties = _duties(dynamics, now, slopes)

    found, outlets = {"duty": duties[COLD]}, []
    for side, (name, feed, stream) in enumerate(zip(SIDES, feeds, dynamics.physics.streams, strict=True)):
        enthalpy, pressure = leaving[:, side], states[:, grid.outlet[side], PRESSURE]
        lowest, highest = stream.table.limits(pressure.copy())
        outlet = stream.medium.state(
            p=pressure, h=np.clip(enthalpy, lowest + 1e-3, highest - 1e-3), errors="nan"
        )
        own = {
            "mass_flow": feed.mass_flow,
            "inlet_temperature": feed.temperature,
            "inlet_pressure": feed.pressure,
            "inlet_enthalpy": feed.enthalpy,
            "outlet_mass_flow": outflow[:, side],
            "outlet_temperature": outlet.T,
            "outlet_pressure": pressure,
            "outlet_enthalpy": enthalpy,
            "outlet_quality": np.where((outlet.x >= 0.0) & (outlet.x <= 1.0), outlet.x, np.nan),
            "pressure_drop": vectors[:, network.drop][:, grid.outlet[side]],
            "duty": duties[side],
            "mass": mass[:, network.of_side[side]].sum(axis=1),
            "stored_energy": energy[:, network.of_side[side]].sum(axis=1),
            "net_mass_in": mass_in[:, side],
        }
        found |= {f"{name}.{key}": spread(value, rows) for key, value in own.items()}
        outlets.append(outlet)

    found["wall.stored_energy"] = (vectors[:, network.wall] - _WALL_BASE) @ dynamics.wall_capacity.ravel()
    found["stored_energy"] = energy.sum(axis=1) + found["wall.stored_energy"]
    found["net_energy_in"] = vectors[:, network.energy_in].sum(axis=1) - vectors[:, network.work].sum(axis=1)
    found["net_energy_in"] += dynamics.stores_energy * mass_in @ dynamics.stores.base_enthalpy
    found |= _entropy(dynamics, vectors, now, states, feeds)
    found |= {
        f"{side}.{alias}": found[f"{side}.{name}"] for side in SIDES for alias, name in _ALIASES.items()
    }
    return found, _findings(now, outlets)


def _duties(dynamics: Dynamics, now: Instant, slopes: FloatArray) -> FloatArray:
    """Each side's heat flow, indexed [side, row].

    Good films magnify the integrator's error in the wall's temperature. That temperature is therefore shifted
    until the two duties differ by what the wall is seen to keep.
    """
    shape = 2, len(slopes), -1
    duties = now.heat[[0, -1]].reshape(shape).sum(axis=-1)
    kept = slopes[:, dynamics.network.wall] @ dynamics.wall_capacity.ravel()
    hot, cold = np.reshape([side.conductance for side in now.contacts], shape).sum(axis=-1)
    return duties + np.array([-hot, cold]) * (duties[HOT] - duties[COLD] - kept) / (hot + cold)


def _leaving(
    dynamics: Dynamics, now: Instant, mixed: FloatArray, slopes: FloatArray, tolerance: float
) -> tuple[FloatArray, FloatArray]:
    """The outlets' mass flows and enthalpies that carry what the time integrals show, indexed [row, side].

    The enthalpies are the ``mixed`` ones but for the integrator's error, and exactly so where little flows.
    """
    network, boundary, base = dynamics.network, now.boundary, dynamics.stores.base_enthalpy
    outflow = boundary.mass_flow - slopes[:, network.mass_in] @ network.out_of_side
    if not dynamics.stores_energy:
        return outflow, mixed
    entering = boundary.mass_flow * (boundary.balances.inlet_states[..., ENTHALPY] - base)
    missing = entering - slopes[:, network.energy_in] @ network.out_of_side - outflow * (mixed - base)
    shift = missing * outflow**3 / (outflow**4 + (5.0 * CREEPING_FLOW * dynamics.design_flow) ** 4)
    largest = _LARGEST_SHIFT * tolerance * np.abs(mixed - base)
    return outflow, mixed + np.clip(shift, -largest, largest)


def _mixed(dynamics: Dynamics, now: Instant) -> FloatArray:
    """Each side's outlet enthalpy: of what leaves the channels or, at rest, of what stands at their ends."""
    network, lanes = dynamics.network, dynamics.grid.lanes
    at_rest = np.maximum(CREEPING_FLOW * dynamics.design_flow - now.boundary.mass_flow, 1e-12)
    weights = (
        np.maximum(now.carrier[..., -1], 0.0) + now.boundary.balances.lane_share * at_rest[:, lanes.side]
    )[:, network.leaving]
    leaving = now.at.states[:, lanes.nodes[network.leaving, -1], ENTHALPY]
    return (weights * leaving) @ network.out_of_side / (weights @ network.out_of_side)


def _entropy_rise(dynamics: Dynamics, states: FloatArray) -> FloatArray:
    """Each node's specific entropy above its inlet's, integrated along the flow."""
    grid, network = dynamics.grid, dynamics.network
    rise = np.zeros(states.shape[:2])
    for side, stream in enumerate(dynamics.physics.streams):
        own = np.flatnonzero(grid.node_side == side)
        start, end = (states[:, nodes].reshape(-1, 2).T.copy() for nodes in (network.parent[own], own))
        change = _entropy_change(stream.table, start, end, 2 if grid.cells >= 24 else 6)
        lines = np.array(stream.table.boundaries(end[PRESSURE]))
        if len(
            kinked := np.flatnonzero(((start[ENTHALPY] - lines) * (end[ENTHALPY] - lines) < 0.0).any(axis=0))
        ):
            change[kinked] = _across_saturation(stream.table, start[:, kinked], end[:, kinked])
        rise[:, own] = change.reshape(len(states), -1)
    return network.along_paths(rise)


def _across_saturation(table: PropertyTable, start: FloatArray, end: FloatArray) -> FloatArray:
    """`_entropy_change` in pieces that meet on the saturation lines, where the temperature has a kink."""
    before, after = (
        state[ENTHALPY] - np.array(table.boundaries(state[PRESSURE].copy())) for state in (start, end)
    )
    cuts = np.sort(np.clip(np.nan_to_num(before / (before - after)), 0.0, 1.0), axis=0)
    corners = [start, *(start + cut * (end - start) for cut in cuts), end]
    return np.sum([_entropy_change(table, *piece, 6) for piece in pairwise(corners)], axis=0)


def _entropy_change(table: PropertyTable, start: FloatArray, end: FloatArray, points: int) -> FloatArray:
    """``T ds = dh - v dp`` by Gauss's rule, between states indexed [quantity, place]."""
    places, weights = _gauss(points)
    change = end - start
    path = start[:, None] + (0.5 + 0.5 * places[:, None]) * change[:, None]
    local = table.properties(path[PRESSURE].ravel(), path[ENTHALPY].ravel())
    density, temperature = local.density.reshape(points, -1), local.temperature.reshape(points, -1)
    return 0.5 * weights @ ((change[ENTHALPY] - change[PRESSURE] / density) / temperature)


def _entropy(
    dynamics: Dynamics, vectors: FloatArray, now: Instant, states: FloatArray, feeds: Feeds
) -> dict[str, FloatArray]:
    """The entropy balance: production is the rate of storage plus what flows out, less what flows in."""
    network, grid, rows = dynamics.network, dynamics.grid, len(vectors)
    rise, contents = _entropy_rise(dynamics, states), now.contents
    held, flowing, temperature = np.reshape(
        [contents.held, contents.enthalpy, contents.temperature], (3, rows, -1)
    )
    entering = np.array([spread(feed.entropy, rows) for feed in feeds]).T
    in_stores, filling = rise[:, network.node], network.net_inflow(now.carrier)
    heating = now.rates[:, network.energy] - (flowing - dynamics.stores.tanks.base_enthalpy) * filling
    capacity, wall = dynamics.wall_capacity.ravel(), vectors[:, network.wall]
    storing = (in_stores * filling + heating / temperature).sum(axis=1)
    storing += (now.rates[:, network.wall] / wall) @ capacity

    leaving = now.carrier[:, network.leaving, -1]
    outflow = ((np.maximum(leaving, 0.0) @ network.out_of_side) * rise[:, grid.outlet]).sum(axis=1)
    outflow += (np.minimum(leaving, 0.0) * rise[:, grid.lanes.nodes[network.leaving, -1]]).sum(axis=1)
    production = storing + outflow
    production[np.abs(production) < _ENTROPY_RESOLUTION * dynamics.design_flow.sum()] = 0.0

    specific = entering[:, network.side] + in_stores + (held - flowing) / temperature
    in_fluids = dynamics.stores_energy * (vectors[:, network.mass] * specific).sum(axis=1)
    return {
        "entropy.production": production,
        "entropy.storage_rate": storing + (entering[:, network.side] * filling).sum(axis=1),
        "entropy.stored": in_fluids + np.log(wall / _WALL_BASE) @ capacity,
    }


def _findings(now: Instant, outlets: list[State]) -> list[Finding]:
    """Heat may flow back in a transient, so the smallest temperature difference is no finding here."""
    local = CellResults(now.boundary.balances, now.at)
    return range_findings(local, outlets, np.zeros(local.balances.size))


def profile(dynamics: Dynamics, vector: FloatArray, feeds: Feeds) -> Profile:
    """A rating's profile, with the wall's own temperatures and heat flows in place of the steady ones."""
    grid, chain = dynamics.grid, dynamics.chain
    now = dynamics.evaluate(vector[None], feeds)
    steady = profile_of(CellResults(now.boundary.balances, now.at))
    numbers = np.arange(grid.elements).reshape(-1, grid.cells)
    order = np.where(grid.lanes.upward[grid.walls.hot_lane, None], numbers, numbers[:, ::-1])

    hot, cold = now.contacts
    surfaces = (
        hot.temperature - now.heat[0] / hot.conductance,
        cold.temperature + now.heat[-1] / cold.conductance,
    )
    through = np.vstack([surfaces[HOT], now.slices, surfaces[COLD]])
    depths = np.append(0.0, np.cumsum(chain.resistances))
    weights = np.array([np.interp(chain.to_plate, depths, unit) for unit in np.eye(len(depths))])
    flowing = surfaces[HOT] + now.heat[0] / hot.film, surfaces[COLD] - now.heat[-1] / cold.film
    stored = now.contents.temperature[now.boundary.cells.store]
    moving = now.boundary.cells.moving[:, 0]
    fluids = [stored[side] + moving[side] * (flowing[side] - stored[side]) for side in (HOT, COLD)]
    links = np.vstack([fluids[HOT], now.slices, fluids[COLD]])
    conduction = (now.heat * (1.0 / links[1:] - 1.0 / links[:-1])).sum(axis=0)[order]

    streams, lane_flow = [], now.boundary.mass_flow[0, grid.lanes.side] * now.boundary.balances.lane_share[0]
    for side, (stream, contact) in enumerate(zip((steady.hot, steady.cold), now.contacts, strict=True)):
        own, pace = stored[side][order], now.boundary.mass_flow[0, side]
        streams.append(
            replace(
                stream,
                temperature=own + moving[side] * (stream.temperature - own),
                reynolds=stream.reynolds * pace / now.boundary.balances.mass_flow[0, side],
                coefficient=contact.film[order] / steady.area,
                surface_temperature=surfaces[side][order],
            )
        )
    return replace(
        steady,
        heat_flux=0.5 * (now.heat[0] + now.heat[-1])[order] / steady.area,
        wall_temperature=(weights @ through)[order],
        conduction=conduction,
        entropy_production=conduction + steady.dissipation,
        hot=streams[HOT],
        cold=streams[COLD],
        channels=replace(steady.channels, mass_flow=lane_flow / grid.lanes.channels),
    )
