"""The steady state on one grid: Newton first, continuation where that fails, and the reason if both do."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from phx._model.balances import Balances, Evaluation
from phx._model.elements import PRESSURE
from phx._model.grid import build_grid
from phx._shared.arrays import BoolArray, FloatArray, IntArray, take
from phx._shared.errors import Cause, Failure, failure
from phx._steady.diagnosis import why_stuck
from phx._steady.manifold import shares_from_ports
from phx._steady.newton import TOLERANCE, newton
from phx._steady.path import Path, follow, follow_on

#: Continuation starts from this share of the length. Its stride grows after a success, and shrinks otherwise.
_FIRST_FRACTION, _GROWTH, _SHRINKAGE = 0.03, 1.8, 0.3
#: It ends at this stride, relative to the length reached; sooner where the pressure has collapsed.
_FINEST_STRIDE, _FINEST_IF_HOPELESS = 2e-3, 3e-2
#: A stream that keeps less than the first share of its pressure within the second of its length is hopeless.
_COLLAPSED_PRESSURE, _WELL_SHORT = 0.3, 0.8
#: By whether every channel is resolved. There, steps are dear and another grid helps more often.
_CONTINUATION_STEPS = {False: 60, True: 16}
_MANIFOLD_ITERATIONS = 60
#: After so many setbacks, Newton's method gives way to a look at whether there is a solution at all.
_PATIENCE = 3


class Steady(NamedTuple):
    #: These carry the flow distribution that was found.
    balances: Balances
    states: FloatArray
    #: The best estimate of the outlet states, indexed [exchanger, side, quantity].
    outlets: FloatArray
    #: The reason, by place in the batch, for each exchanger without a solution.
    failures: dict[int, Failure]
    evaluation: Evaluation | None
    #: The failures that no finer grid will mend.
    hopeless: frozenset[int] = frozenset()


def solve(balances: Balances, start: FloatArray, tolerance: float = TOLERANCE) -> Steady:
    """The zero of the balances, sought from these states."""
    if balances.physics.manifold is None:
        return _solve_for_given_flows(balances, start, tolerance)
    return _settle_distribution(_solve_for_given_flows(balances, start, TOLERANCE))


def _solve_for_given_flows(balances: Balances, start: FloatArray, tolerance: float) -> Steady:
    states, outlets, converged, evaluation = newton(balances, start, tolerance, patience=_PATIENCE)
    if converged.all():
        return Steady(balances, states, outlets, {}, evaluation)

    stuck = np.flatnonzero(~converged)
    path, final = _paths(balances.select(stuck), start[stuck], preliminary=tolerance > TOLERANCE)
    failures = {int(stuck[place]): reason for place, reason in path.failures.items()}
    hopeless, open_ = frozenset(stuck[final].tolist()), ~converged
    states[stuck], open_[list(failures)] = path.states, False

    for chosen, begin in ((stuck[path.arrived], states), (stuck, start)):
        if len(chosen := chosen[open_[chosen]]):
            outcome = newton(balances.select(chosen), begin[chosen], tolerance)
            states[chosen], outlets[chosen] = outcome.states, outcome.outlets
            open_[chosen] = ~outcome.converged
    if len(stuck := np.flatnonzero(open_)):
        part = balances.select(stuck)
        states[stuck], length_fraction = _grow(part, min(tolerance, 1e-5))
        hopeless |= frozenset(stuck[_hopeless(part, states[stuck], length_fraction)].tolist())
        outlets[stuck] = states[stuck][:, balances.grid.outlet]
        failures |= {
            int(index): why_stuck(
                balances.select(np.array([index])), start[[index]], states[[index]], reached
            )
            for index, reached in zip(stuck, length_fraction, strict=True)
            if reached < 1.0
        }
    return Steady(balances, states, outlets, failures, None, hopeless)


def _paths(balances: Balances, start: FloatArray, preliminary: bool) -> tuple[Path, BoolArray]:
    """Each exchanger's path, and which paths end short on the grid of the result too."""
    path = follow(balances, start, _WELL_SHORT if preliminary else 1.0)
    final = path.longest < _WELL_SHORT
    if preliminary and len(close := np.flatnonzero(~final & (path.longest < 1.0))):
        grid = build_grid(balances.grid.layout, balances.physics.cells or 2 * balances.grid.cells)
        finer = follow_on(balances.select(close), path.states[close], path.length[close], grid)
        for place, reason in finer.failures.items():
            path.failures[int(close[place])], final[close[place]] = reason, True
    return path, final


def _grow(balances: Balances, tolerance: float) -> tuple[FloatArray, FloatArray]:
    """Continuation: lengthen the plates from almost nothing. Gives the last states and the length reached."""
    states, reached = balances.uniform_states(), np.zeros(balances.size)
    stride = np.full(balances.size, _FIRST_FRACTION)
    for _ in range(_CONTINUATION_STEPS[balances.physics.shared_cells]):
        finest = np.where(_hopeless(balances, states, reached), _FINEST_IF_HOPELESS, _FINEST_STRIDE)
        going = np.flatnonzero((reached < 1.0) & (stride > finest * reached + 1e-9))
        if not len(going):
            break
        length_fraction = np.minimum(reached[going] + stride[going], 1.0)
        parameters = take(balances.parameters, going)._replace(length_fraction=length_fraction)
        outcome = newton(Balances(balances.physics, parameters, balances.grid), states[going], tolerance, 25)
        good = going[outcome.converged]
        stride[going] = (length_fraction - reached[going]) * np.where(outcome.converged, _GROWTH, _SHRINKAGE)
        states[good], reached[good] = outcome.states[outcome.converged], length_fraction[outcome.converged]
    return states, reached


def _hopeless(balances: Balances, states: FloatArray, reached: FloatArray) -> BoolArray:
    kept = states[:, balances.grid.outlet, PRESSURE] / balances.inlet_states[..., PRESSURE]
    return (kept.min(axis=1) < _COLLAPSED_PRESSURE) & (reached < _WELL_SHORT)


def _settle_distribution(steady: Steady) -> Steady:
    """Alternate between the ports' momentum balance and the channels' balances until the flows stay put."""
    balances, states, failures = steady.balances, steady.states, steady.failures
    shares = balances.lane_share.copy()
    going = np.array([index for index in range(balances.size) if index not in failures], np.intp)

    def with_shares(index: IntArray) -> Balances:
        parameters = take(balances.parameters._replace(lane_share=shares), index)
        return Balances(balances.physics, parameters, balances.grid)

    for _ in range(_MANIFOLD_ITERATIONS):
        if not len(going):
            break
        part = with_shares(going)
        at = part.evaluate(states[going])
        wet = at.segments.with_two_phases().reshape(part.size, -1).any(axis=1)
        failures |= dict.fromkeys(going[wet].tolist(), NOT_SINGLE_PHASE)
        proposed = shares_from_ports(part, at)
        moves = ~(np.abs(proposed / shares[going] - 1.0).max(axis=1) < 10.0 * TOLERANCE) & ~wet
        going = going[moves]
        if len(going):
            shares[going] = proposed[moves]
            outcome = newton(with_shares(going), states[going], TOLERANCE)
            failures |= dict.fromkeys(going[~outcome.converged].tolist(), NO_DISTRIBUTION)
            states[going] = outcome.states
            going = going[outcome.converged]
    failures |= dict.fromkeys(going.tolist(), NO_DISTRIBUTION)
    return Steady(
        with_shares(np.arange(balances.size)), states, states[:, balances.grid.outlet], failures, None
    )


NOT_SINGLE_PHASE, NO_DISTRIBUTION = (
    failure(Cause.MALDISTRIBUTION, f"model.maldistribution: {text}", keys=("model.maldistribution",))
    for text in (
        "it holds for single-phase streams only, and a stream changes phase",
        "no distribution with forward flow in every channel was found. "
        "The ports are too narrow for the channels' friction; raise plate.port_diameter",
    )
)
