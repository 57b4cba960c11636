"""The steady state on one grid: Newton first, then growing plates or relaxation, or else the reason."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from phx._model.balances import Balances, Evaluation
from phx._model.grid import build_grid
from phx._shared.arrays import BoolArray, FloatArray, IntArray, take
from phx._shared.errors import Cause, Failure, failure
from phx._steady.diagnosis import why_stuck
from phx._steady.guess import first_guess
from phx._steady.manifold import shares_from_ports
from phx._steady.newton import TOLERANCE, Outcome, newton
from phx._steady.path import Path, follow, follow_on
from phx._steady.relaxation import relax

#: Newton's, by whether every channel is resolved. There, many phase boundaries hinder each other.
_ITERATIONS = {False: 80, True: 10}
_RELAXATION_STEPS, _LAST_ITERATIONS = 80, 40
#: Below this error, states are a better start for the next grid than a guess is.
_ROUGH = 0.1
#: Very long plates relax in stages: at these shares of their length first, each to this error.
_STAGES, _STAGE_TOLERANCE = (0.01, 0.03, 0.1, 0.3), 0.02
#: Growth starts from this share of the length. Its stride grows after a success, and shrinks otherwise, down
#: to the last, relative to the length reached.
_FIRST_FRACTION, _GROWTH, _SHRINKAGE, _FINEST_STRIDE = 0.03, 1.8, 0.3, 2e-3
_GROWTH_STEPS, _GROWTH_TOLERANCE = 60, 1e-5
#: A path that ends within this share of the length ends early on any grid.
_WELL_SHORT = 0.8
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
    #: The failures whose states are nearly steady, each with its error.
    rough: Mapping[int, float] = {}


def solve(balances: Balances, start: FloatArray, tolerance: float = TOLERANCE) -> Steady:
    """The zero of the balances, sought from these states."""
    if balances.physics.manifold is None:
        return _solve_for_given_flows(balances, start, tolerance)
    return _settle_distribution(_solve_for_given_flows(balances, start, TOLERANCE))


def _solve_for_given_flows(balances: Balances, start: FloatArray, tolerance: float) -> Steady:
    iterations = _ITERATIONS[balances.physics.shared_cells]
    outcome = newton(balances, start, tolerance, iterations, patience=_PATIENCE)
    if outcome.converged.all():
        return Steady(balances, outcome.states, outcome.outlets, {}, outcome.evaluation)

    search, given_up = _Search(balances, outcome, tolerance), outcome.given_up
    search.along_paths(given_up, start)
    search.by_relaxation(np.flatnonzero(search.open), start)
    # Newton's method moves a phase boundary faster, if it is left to go on.
    cut_short = given_up | (iterations < _ITERATIONS[False])
    search.by_newton(np.flatnonzero(search.far & cut_short), start, _LAST_ITERATIONS)
    search.by_stages(np.flatnonzero(search.far))
    if not balances.physics.shared_cells:
        search.by_growth(np.flatnonzero(search.far))
    if not search.preliminary:
        search.along_paths(search.far & ~given_up, start)
    rough = {int(index): search.errors[index] for index in np.flatnonzero(search.open & ~search.far)}
    for index in np.flatnonzero(search.open).tolist():
        one, last = balances.select(np.array([index])), search.ends[[index]]
        search.failures[index] = why_stuck(one, start[[index]], last, search.reached[index])
    return Steady(
        balances, search.states, search.outlets, search.failures, None, frozenset(search.hopeless), rough
    )


class _Search:
    """For the exchangers that Newton's method leaves ``open``: a solution, or why there is none."""

    def __init__(self, balances: Balances, outcome: Outcome, tolerance: float) -> None:
        self.balances, self.tolerance, self.preliminary = balances, tolerance, tolerance > TOLERANCE
        self.states, self.outlets, self.open = outcome.states, outcome.outlets, ~outcome.converged
        self.errors = np.full(balances.size, np.inf)
        #: Where each path ends, and the share of the length that it has reached.
        self.ends, self.reached = balances.uniform_states(), np.zeros(balances.size)
        self.failures: dict[int, Failure] = {}
        self.hopeless: set[int] = set()

    @property
    def far(self) -> BoolArray:
        """Those without even a rough solution."""
        return self.open & ~(self.errors < _ROUGH)

    def along_paths(self, chosen: BoolArray, start: FloatArray) -> None:
        if not len(index := np.flatnonzero(chosen)):
            return
        path, final = _paths(self.balances.select(index), start[index], self.preliminary)
        self.ends[index], self.reached[index] = path.states, path.length
        self.failures |= {int(index[place]): reason for place, reason in path.failures.items()}
        self.hopeless |= set(index[final].tolist())
        self.open[list(self.failures)] = False
        index = index[path.arrived]
        self.by_newton(index, self.ends, _ITERATIONS[self.balances.physics.shared_cells])
        self.by_relaxation(index[self.open[index]], self.ends)

    def by_newton(self, index: IntArray, start: FloatArray, iterations: int) -> None:
        if len(index):
            states, outlets, found, _ = newton(
                self.balances.select(index), start[index], self.tolerance, iterations
            )
            self.states[index[found]], self.outlets[index[found]] = states[found], outlets[found]
            self.open[index[found]] = False

    def by_stages(self, index: IntArray) -> None:
        whole, start = self.balances, self.states.copy()
        for place in index:
            states = None
            for share in _STAGES:
                parameters = take(whole.parameters, np.array([place]))._replace(
                    length_fraction=np.array([share])
                )
                short = Balances(whole.physics, parameters, whole.grid)
                states = first_guess(short) if states is None else states
                states = relax(short, states, _STAGE_TOLERANCE, _RELAXATION_STEPS)[0]
                start[place] = states[0]
        self.by_relaxation(index, start)

    def by_growth(self, index: IntArray) -> None:
        """The last resort, slow but sure-footed: a whole solution for each of many growing lengths."""
        if not len(index):
            return
        part, tolerance = self.balances.select(index), min(self.tolerance, _GROWTH_TOLERANCE)
        states, reached = part.uniform_states(), np.zeros(part.size)
        stride = np.full(part.size, _FIRST_FRACTION)
        for _ in range(_GROWTH_STEPS):
            if not len(going := np.flatnonzero((reached < 1.0) & (stride > _FINEST_STRIDE * reached + 1e-9))):
                break
            length = np.minimum(reached[going] + stride[going], 1.0)
            parameters = take(part.parameters, going)._replace(length_fraction=length)
            outcome = newton(Balances(part.physics, parameters, part.grid), states[going], tolerance, 25)
            good = outcome.converged
            stride[going] = (length - reached[going]) * np.where(good, _GROWTH, _SHRINKAGE)
            states[going[good]], reached[going[good]] = outcome.states[good], length[good]
        self.ends[index], self.reached[index] = states, reached
        index, states = index[reached == 1.0], states[reached == 1.0]
        self.states[index], self.outlets[index], self.open[index] = states, states[:, part.grid.outlet], False

    def by_relaxation(self, index: IntArray, start: FloatArray) -> None:
        for place in index:
            one = self.balances.select(np.array([place]))
            states, error = relax(one, start[[place]], self.tolerance, _RELAXATION_STEPS)
            if error < self.errors[place]:
                self.states[place], self.errors[place] = states[0], error
                self.outlets[place], self.open[place] = states[0, one.grid.outlet], error > self.tolerance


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
