"""An answer for any inlets at all, for an outer solver whose steps may land anywhere.

Where the exchanger has a steady state, the answer is that state. Beyond, it goes on continuously:

- a flow, a pressure or an enthalpy outside its range: along the tangent at the range's end;
- crossed inlets: heat flows back in proportion to the crossing;
- a stream that would freeze or leave its model: its properties are continued;
- a pressure that is used up: the plates end where little is left, and the drop goes on in proportion.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from phx._case import Case
from phx._case.inlet import FLOWS, SYMBOLS
from phx._case.stated import RESULTS, STAND_INS
from phx._model.axes import PRESSURE
from phx._model.balances import Balances
from phx._model.grid import build_grid
from phx._model.limits import phase_change_possible
from phx._model.parameters import Parameters, Physics, describe
from phx._results.cells import CellResults
from phx._shared.arrays import FloatArray
from phx._shared.sides import COLD, HOT, SIDES
from phx._steady import continuation
from phx._steady.derivatives import responses, slopes
from phx._steady.diagnosis import outside_range
from phx._steady.guess import zone_guess
from phx._steady.newton import TOLERANCE, newton
from phx._steady.rate import usable
from phx._steady.refine import Rated, rate_batch

#: The keys that say what flows through a pack, and what becomes of it.
STREAM_KEYS = (
    "duty",
    *(f"{side}.{key}" for side in SIDES for key in (*FLOWS, *SYMBOLS, *STAND_INS, *RESULTS)),
)
#: Far below any exchanger's mass flux [kg/(m² s)] and pressure [Pa]. An inlet keeps this far [J/kg] from the
#: ends of its fluid's range.
_LEAST_FLUX, _LEAST_PRESSURE, _ENTHALPY_MARGIN = 1e-3, 100.0, 1e-3
#: The plates end where a stream has lost this share of its pressure, give or take the second.
MOST_LOST, _LOST_WITHIN = 0.9, 2e-3
#: The grid and the iterations of a solution that need not be a rating.
_CELLS, _ITERATIONS = 16, 25
#: After a long step the solver is far from its end, and a loose tolerance does. After a short one between two
#: steady states, the slopes are still good.
LONG_STEP, _LOOSE, _SHORT_STEP = 2e-2, 1e-4, 2e-4
#: Plates grow by at most this factor, and start again from this share after a failure; in so many trials.
_GROWTH, _RESTART, _TRIALS = 3.0, 0.03, 40
#: Crossed inlets insulate the wall by this much [m² K/W] per K², as the correlations do not hold for them.
_INSULATION = 1e-2
#: The heat that flows back has this overall coefficient [W/(m² K)] and heat capacity [J/(kg K)]. Only their
#: order of magnitude matters.
_BACK_COEFFICIENT, _BACK_CAPACITY = 1e3, 2e3
#: The rows of `responses`: the pressure drops; and what a watt of duty adds to each.
_DROPS, _PER_WATT = slice(1, 3), np.array([1.0, 0.0, 0.0, -1.0, 1.0])


class Answer(NamedTuple):
    """The `responses`, and their derivatives by the inlets and the further keys."""

    values: FloatArray
    slopes: FloatArray
    solution: CellResults
    #: Those of the grid, if a rating has chosen it.
    cells: int | None


def open_case(case: Case, changes: dict[str, object]) -> Case:
    """The case with these changes and without its inlets. A nominal duty lets it do without them."""
    opened = case.replace(dict.fromkeys(STREAM_KEYS) | {"duty": 1.0, "tolerances": None} | changes)
    usable(*describe(opened))
    return opened


@np.errstate(all="ignore")
def answer(
    case: Case, inlets: FloatArray, keys: Sequence[str], last: Answer | None, step: float, choose_grid: bool
) -> Answer | None:
    """For an `open_case` and the six `INLETS`; None where its fluids have no states to go on from.

    It starts from the ``last`` answer, which lies a relative ``step`` away, and keeps that grid unless a
    rating is to ``choose_grid``.
    """
    physics, parameters = describe(case)
    inside = _inside(physics, parameters, inlets)
    if not np.isfinite(inside).all():
        return None
    parameters = _fed(physics, parameters, inside)
    hot, cold = (float(side.temperature) for side in parameters.sides)
    crossing = max(cold - hot, 0.0)
    if crossing:
        first, *rest = parameters.resistances
        parameters = parameters._replace(resistances=(first + _INSULATION * crossing**2, *rest))

    found, tolerance = None, TOLERANCE if step < LONG_STEP else _LOOSE
    for solution, cells in _solutions(
        physics, parameters, None if crossing else last, tolerance, choose_grid
    ):
        if last is not None and last.cells and cells and step < _SHORT_STEP:
            found = Answer(responses(solution)[0], last.slopes, solution, cells)
        if (found := found or _linear(solution, case, keys, cells)) is not None:
            break
    if found is None:
        return None
    if crossing:
        _add_back_flow(found, physics, parameters, crossing)
    return found._replace(values=found.values + found.slopes[:, : len(inlets)] @ (inlets - inside))


def _solutions(
    physics: Physics, parameters: Parameters, last: Answer | None, tolerance: float, choose_grid: bool
) -> Iterator[tuple[CellResults, int | None]]:
    """From the best to the last resort."""
    if last is not None and choose_grid and not obstacle(last.solution):
        (outcome,) = rate_batch(physics, parameters)
        if isinstance(outcome, Rated) and _lost(outcome.local.balances, outcome.local.at.states) < MOST_LOST:
            yield outcome.local, outcome.local.grid.cells
    if last is not None and (moved := _moved(last.solution, parameters, tolerance)) is not None:
        yield moved, last.cells
    if (rough := _rough(physics, parameters, tolerance)) is not None:
        yield rough, None


def _moved(last: CellResults, parameters: Parameters, tolerance: float) -> CellResults | None:
    """The solution on the last one's grid, sought from its states."""
    before, grid = last.balances, last.grid
    balances = Balances(before.physics, parameters._replace(lane_share=before.parameters.lane_share), grid)
    start = last.at.states + balances.uniform_states() - before.uniform_states()
    if before.parameters.length_fraction[0] < 1.0 or start[..., PRESSURE].min() <= 0.0:
        return None
    states, _, converged, at = newton(balances, start, tolerance, _ITERATIONS)
    if not converged[0] or _lost(balances, states) >= MOST_LOST:
        return None
    if before.physics.manifold:
        balances, states, _, failures, at, *_ = continuation.solve(balances, states)
        if failures:
            return None
    return CellResults(balances, at or balances.evaluate(states))


def _inside(physics: Physics, parameters: Parameters, inlets: FloatArray) -> FloatArray:
    inside = []
    for side, (flow, pressure, enthalpy) in enumerate(inlets.reshape(2, 3)):
        stream = physics.streams[side]
        least = _LEAST_FLUX * parameters.flow_area(side)
        pressure = np.clip(pressure, _LEAST_PRESSURE, 0.99 * stream.medium.max_pressure)
        low, high = (limit[0] for limit in stream.table.limits(np.array([pressure])))
        enthalpy = np.clip(enthalpy, low + _ENTHALPY_MARGIN, high - _ENTHALPY_MARGIN)
        inside += [max(flow, least), pressure, enthalpy]
    return np.array(inside)


def _fed(physics: Physics, parameters: Parameters, inlets: FloatArray) -> Parameters:
    sides = []
    for stream, side, (flow, p, h) in zip(
        physics.streams, parameters.sides, inlets.reshape(2, 3).tolist(), strict=True
    ):
        state = stream.medium.state(p=p, h=h, errors="nan")
        temperature = state.T if state.T > 0.0 else stream.table.temperature(np.array([p]), np.array([h]))[0]
        given = side._replace(mass_flow=flow, pressure=p, enthalpy=h, temperature=temperature)
        sides.append(given._replace(entropy=state.s, density=state.rho, quality=state.x))
    return parameters._replace(sides=(sides[HOT], sides[COLD]))


def _lost(balances: Balances, states: FloatArray) -> float:
    """The greater of the shares of their pressures that the streams lose."""
    kept = states[0, balances.grid.outlet, PRESSURE] / balances.inlet_states[0, :, PRESSURE]
    return float(1.0 - kept.min())


def _rough(physics: Physics, parameters: Parameters, tolerance: float) -> CellResults | None:
    """A solution that nobody has judged, on a coarse grid, for as much of the plates as has one."""
    simple = replace(physics, layout=physics.layout._replace(every_channel=False), manifold=None)
    grid = build_grid(simple.layout, _CELLS)
    crossed = parameters.sides[HOT].temperature <= parameters.sides[COLD].temperature
    best, reached, trial = None, 0.0, 1.0
    for _ in range(_TRIALS):
        balances = Balances(simple, parameters._replace(length_fraction=np.array([trial])), grid)
        if best is not None:
            start = best[1]
        elif trial == 1.0 and not crossed and phase_change_possible(simple, parameters)[0]:
            start = zone_guess(simple, parameters, grid)
        else:
            start = balances.uniform_states()
        states, _, converged, _ = newton(balances, start, tolerance, _ITERATIONS)
        if converged[0] and (lost := _lost(balances, states)) < MOST_LOST + _LOST_WITHIN:
            best, reached = (balances, states), trial
            if reached == 1.0 or lost > MOST_LOST - _LOST_WITHIN:
                break
            trial = min(reached * min((MOST_LOST / max(lost, 1e-9)) ** 0.5, _GROWTH), 1.0)
        else:
            trial = reached + (trial - reached) * (1.0 / _GROWTH if reached else _RESTART)
            if trial - reached < _LOST_WITHIN * reached:
                break
    return None if best is None else CellResults(best[0], best[0].evaluate(best[1]))


@np.errstate(all="ignore")
def obstacle(solution: CellResults) -> str | None:
    """Why a solution stands for no steady state, if that is plain without the long search of a rating."""
    balances, states = solution.balances, solution.at.states
    hot, cold = balances.parameters.sides
    if hot.temperature <= cold.temperature:
        return "its hot inlet is no warmer than its cold inlet"
    # Short of the end with most of the pressure left, it is the iteration that gave up.
    if balances.parameters.length_fraction[0] < 1.0 and _lost(balances, states) > 0.5:
        return "a pressure drop uses up the inlet pressure"
    return outside_range(balances, states).get(0)


def _linear(local: CellResults, case: Case, keys: Sequence[str], cells: int | None) -> Answer | None:
    found, values = slopes(local.balances, local.at, case, keys), responses(local)[0]
    if found is None:
        return None
    reached = local.balances.parameters.length_fraction[0]
    values[_DROPS] /= reached
    found[_DROPS] /= reached
    if reached < 1.0:
        _steady_the_drops(values, found, local.balances.parameters)
    return Answer(values, found, local, cells)


def _steady_the_drops(values: FloatArray, found: FloatArray, parameters: Parameters) -> None:
    """A vapour near its last pressure is all but choked. Its tangent would lead back in tiny steps, so it is
    cut to that of a drop that goes with the square of the flow."""
    for side, given in enumerate(parameters.sides):
        row = _DROPS.start + side
        power = found[row, 3 * side] * given.mass_flow / values[row]
        if power > 2.0:
            found[row] *= 2.0 / power


def _add_back_flow(found: Answer, physics: Physics, parameters: Parameters, crossing: float) -> None:
    area = parameters.plate_area(plates=parameters.plates(physics.layout))[0]
    flow = sum(side.mass_flow for side in parameters.sides)
    conductance = 1.0 / (1.0 / (_BACK_COEFFICIENT * area) + 1.0 / (_BACK_CAPACITY * flow))
    found.values[:] -= _PER_WATT * conductance * crossing
    for side, sign in ((HOT, 1.0), (COLD, -1.0)):
        given = parameters.sides[side]
        local = physics.streams[side].table.properties(np.array([given.pressure]), np.array([given.enthalpy]))
        warming = np.array([0.0, local.dT_dp[0], local.dT_dh[0]])
        found.slopes[:, 3 * side : 3 * side + 3] += sign * conductance * np.outer(_PER_WATT, warming)
