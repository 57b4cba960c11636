"""A case made ready for a run: its equations, its grid and the state from which it starts."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from media import MediaError
from phx._case import Case
from phx._case.case import check_case
from phx._case.inlet import explain, inlet_state
from phx._case.transient import Transient
from phx._model.axes import ENTHALPY, PRESSURE
from phx._model.grid import build_grid
from phx._model.limits import phase_change_possible
from phx._model.parameters import describe
from phx._shared.arrays import FloatArray
from phx._shared.errors import InputError, SolveError
from phx._shared.sides import SIDES
from phx._steady.rate import solve_case
from phx._transient.boundary import Feed, Feeds
from phx._transient.dynamics import Dynamics
from phx._transient.inputs import Stretch
from phx._transient.integrator import Integrator
from phx._transient.wall import chain_of

#: Cells along a side's whole path, at least, and in each pass: for one phase, and where there may be two.
_PATH_CELLS = {False: 64, True: 32}
_PASS_CELLS = 16
#: With one phase, a front stays sharp below this NTU and takes twice the cells; a high NTU takes more too.
_SHARP_NTU, _CELLS_PER_NTU, _MOST_PATH_CELLS = 2.5, 10, 256
#: At channel resolution, the cells of all channels together that the default allows itself.
_ALL_CELLS = 1_200
_LEAST_CELLS = 12
_TOLERANCE = 4e-5
#: Inputs that change by less than this [K] tighten the tolerance in proportion, down to this share of it.
_USUAL_CHANGE, _TIGHTEST = 5.0, 0.03
#: To count other inputs in kelvin: water's heat capacity [J/(kg K)], and a typical dT_sat / d ln p [K].
_HEAT_CAPACITY, _SATURATION_SLOPE = 4e3, 30.0


def settings_of(case: Case) -> Transient:
    check_case(case)
    return case.transient or Transient()


@dataclass(frozen=True, eq=False)
class PreparedRun:
    case: Case
    dynamics: Dynamics
    #: The first state, and the feeds that go with it.
    start: FloatArray
    feeds: Feeds
    warnings: tuple[str, ...]
    tolerance: float

    def integrator(self) -> Integrator:
        return Integrator(self.dynamics, self.tolerance)


def prepare(case: Case, parts: Sequence[Stretch] = ()) -> PreparedRun:
    """``parts`` are the inputs to come, where they are known."""
    settings = settings_of(case)
    physics, parameters = describe(case)
    may_change_phase = bool(phase_change_possible(physics, parameters)[0])
    uniform = settings.start_temperature
    cells = case.model.cells or _default_cells(case, may_change_phase)
    states = None
    if uniform is None or case.model.maldistribution:
        rated = solve_case(case.replace({"model.cells": cells}))
        physics = rated.local.physics
        parameters, states = rated.local.balances.parameters, rated.local.at.states[0]
    grid = build_grid(physics.layout, cells)
    wall_stores = (settings.wall or settings.energy) == "dynamic"
    dynamics = Dynamics(physics, parameters, grid, chain_of(case, physics, parameters, wall_stores), settings)
    hot, cold = (
        Feed(*(float(getattr(side, name)) for name in Feed._fields[:-1])) for side in parameters.sides
    )
    feeds = hot, cold

    with np.errstate(all="ignore"):
        if uniform is None:
            assert states is not None
            start = _steady_start(dynamics, states, feeds)
        else:
            start = _uniform_start(dynamics, uniform, feeds)
        dynamics.fit_limiter(start, feeds)
    tolerance = _TOLERANCE
    if parts and uniform is None and (change := _largest_change(feeds, parts)) > 1e-6:
        tolerance *= min(max(change / _USUAL_CHANGE, _TIGHTEST), 1.0)
    notes = _warnings(case, wall_stores)
    return PreparedRun(case, dynamics, start, feeds, notes, settings.tolerance or tolerance)


def _largest_change(first: Feeds, parts: Sequence[Stretch]) -> float:
    """Roughly how far [K] the inputs move the temperatures in the exchanger."""
    largest, difference = 0.0, abs(float(first[0].temperature - first[1].temperature))
    for part in parts:
        for old, new in zip(first, part.feeds(np.linspace(part.start, part.end, 33)), strict=True):
            changes = (
                new.temperature - old.temperature,
                (new.enthalpy - old.enthalpy) / _HEAT_CAPACITY,
                0.5 * difference * (new.mass_flow / old.mass_flow - 1.0),
                _SATURATION_SLOPE * (new.pressure / old.pressure - 1.0),
            )
            largest = max(largest, float(np.abs(np.array(changes)).max()))
        if largest >= _USUAL_CHANGE:
            break
    return largest


def _default_cells(case: Case, may_change_phase: bool) -> int:
    """Enough for a front to keep its shape, and no fewer than the steady rating takes."""
    along_path, steady = _PATH_CELLS[may_change_phase], 1
    try:
        rated = solve_case(case)
    except SolveError:
        if settings_of(case).start_temperature is None:
            raise
    else:
        steady, ntu = rated.local.grid.cells, float(np.nan_to_num(rated.figures["ntu"], posinf=1e3)[0])
        if not may_change_phase:
            wanted = 2 * along_path if ntu < _SHARP_NTU else math.ceil(_CELLS_PER_NTU * ntu)
            along_path = min(max(along_path, wanted), _MOST_PATH_CELLS)
    cells = max(math.ceil(along_path / min(case.hot.passes, case.cold.passes)), _PASS_CELLS)
    if case.model.resolution == "channel":
        channels = case.hot.channels * case.hot.passes + case.cold.channels * case.cold.passes
        cells = max(min(cells, _ALL_CELLS // channels), _LEAST_CELLS)
    return max(cells, steady)


def _steady_start(dynamics: Dynamics, states: FloatArray, feeds: Feeds) -> FloatArray:
    """The nodes at these states, with the rises at a phase boundary and the wall that go with them."""
    now, stores = dynamics.evaluate(dynamics.pack(states, 0.0, feeds)[None], feeds), dynamics.stores
    rises = stores.usual_rises + stores.rise_lag * now.rates[0, dynamics.network.rise]
    vector = dynamics.pack(states, 0.0, feeds, rises)
    now = dynamics.evaluate(vector[None], feeds)
    hot, cold = now.contacts
    depth = 1.0 / hot.conductance + np.cumsum(dynamics.chain.resistances)[:, None] / now.boundary.cells.area
    settled = hot.temperature - (hot.temperature - cold.temperature) * depth[:-1] / (
        depth[-1] + 1.0 / cold.conductance
    )
    vector[dynamics.network.wall] = (settled - now.slices).ravel()
    return vector


def _uniform_start(dynamics: Dynamics, temperature: float, feeds: Feeds) -> FloatArray:
    """Fluids and wall at one temperature, with the pressures that the case's flows give them."""
    grid, network = dynamics.grid, dynamics.network
    states = dynamics.boundary(feeds, 1).balances.uniform_states()[0]
    for name, stream, feed in zip(SIDES, dynamics.physics.streams, feeds, strict=True):
        given = {"temperature": temperature, "pressure": float(feed.pressure)}
        try:
            states[grid.node_side == SIDES.index(name), ENTHALPY] = inlet_state(stream.medium, given).h
        except MediaError as error:
            text = explain(stream.medium, given, error, "Choose another")[1]
            raise InputError.at("transient.start_temperature", f"on the {name} side, {text}") from None
    vector, _ = dynamics.with_settled_pressures(dynamics.pack(states, temperature, feeds), feeds)
    states[:, PRESSURE] -= vector[network.drop]
    for side, stream in enumerate(dynamics.physics.streams):
        own = grid.node_side == side
        enthalpy = stream.medium.state(T=temperature, p=states[own, PRESSURE], errors="nan").h
        states[own, ENTHALPY] = np.where(np.isnan(enthalpy), states[own, ENTHALPY], enthalpy)
    return dynamics.pack(states, temperature, feeds)


def _warnings(case: Case, wall_stores: bool) -> tuple[str, ...]:
    found, plate = [], case.plate
    if wall_stores and case.model.wall and not (plate.wall_density and plate.wall_heat_capacity):
        found.append(
            "plate: it stores no heat, so responses come out too fast. Give plate.density and "
            "plate.heat_capacity, or plate.material."
        )
    return tuple(found)
