"""Damped Newton iteration on a batch. Each exchanger takes its own steps and stops by itself."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from phx._model.axes import ENTHALPY
from phx._model.balances import Balances, Evaluation
from phx._model.limits import enthalpy_spans
from phx._shared.arrays import BoolArray, FloatArray, IntArray
from phx._shared.cached import cached_property
from phx._steady.jacobian import blocks_of, differentiate, jacobian
from phx._steady.secants import follow_secants
from phx._steady.steps import LEAST_PRESSURE as LEAST_PRESSURE
from phx._steady.steps import LONGEST_STEP, PROGRESS, measure_errors, plan_steps, shorten_steps, take_steps

#: Of a final solution. The duty is then good to about a tenth of this.
TOLERANCE = 1e-7

#: Below this error the Jacobian lets the film coefficients follow the enthalpies.
_FILMS_FOLLOW = 0.2
#: Far from the solution each cell gets some inertia, as in a time step. It pins phase boundaries that would
#: otherwise float freely in a pinched stretch.
_INERTIA = 0.3
_AT_START = np.zeros(1, PROGRESS)
_AT_START["least_error"], _AT_START["radius"] = np.inf, LONGEST_STEP


class Outcome(NamedTuple):
    states: FloatArray
    #: Indexed [exchanger, side, quantity]. After a loose tolerance they are one unchecked step further.
    outlets: FloatArray
    converged: BoolArray
    #: The balances at these states, if the last evaluation covered the whole batch.
    evaluation: Evaluation | None

    @property
    def given_up(self) -> BoolArray:
        """Which exchangers ended without a solution before their iterations ran out. They have no outlets."""
        return np.isnan(self.outlets[:, 0, 0])


class _Iteration:
    """The exchangers that are still in the batch."""

    #: Once they are needed: each node's enthalpy span, and each element's last overall coefficient.
    spans: FloatArray | None = None
    guess: FloatArray | None = None
    #: The elements' heat and pressure drops before the last step.
    totals: FloatArray | None = None
    any_ended = False

    def __init__(
        self, balances: Balances, start: FloatArray, matrix: Callable[[], FloatArray] | None
    ) -> None:
        self.balances, self.blocks, self._given = balances, blocks_of(balances.grid), matrix
        self.number, self.progress = np.arange(balances.size), _AT_START.repeat(balances.size)
        self.states, self.last_step = np.ascontiguousarray(start), np.zeros(start.shape)

    @cached_property
    def jacobian(self) -> FloatArray | None:
        return self._given and self._given()

    def keep(self, chosen: BoolArray) -> None:
        self.balances = self.balances.select(chosen)
        if self.totals is not None:
            self.totals = self.totals.reshape(len(self.totals), len(chosen), -1)[:, chosen].reshape(
                len(self.totals), -1
            )
        for name in ("number", "progress", "states", "last_step", "jacobian", "spans", "guess"):
            if (values := getattr(self, name)) is not None:
                setattr(self, name, values[chosen])

    def step_for(self, matrix: FloatArray, residual: FloatArray) -> FloatArray:
        return self.blocks.pattern.solve(matrix, -residual.reshape(len(matrix), -1)).reshape(residual.shape)

    def one_step_further(self, at: Evaluation, errors: FloatArray, index: IntArray | slice) -> FloatArray:
        """These states, with an unchecked step for those that are not yet as good as a final solution."""
        states, loose = self.states[index], errors[index] > TOLERANCE
        if not np.count_nonzero(loose) or self.jacobian is None:
            return states
        return states + loose[:, None, None] * self.step_for(self.jacobian[index], at.residual[index])

    def _freshen(self, at: Evaluation) -> None:
        """Where a Jacobian is kept that two phases or the wall's viscosity make stale."""
        balances, wiring = self.balances, self.balances.wiring
        chosen = self.progress["kept"] & (self.progress["damped"] | balances.physics.wall_viscosity)
        if self.totals is not None and self.jacobian is not None and np.count_nonzero(chosen):
            steps, ends = (
                self.last_step.reshape(len(chosen), -1),
                wiring.ends.reshape(-1, balances.grid.elements),
            )
            places = balances.node_flow, wiring.outlets, wiring.parts
            follow_secants(self.jacobian, chosen, steps, at.totals - self.totals, ends, *places)
            if at.segments.owner is not None and np.count_nonzero(patched := self.progress["patched"]):
                cut = np.bincount(at.segments.owner).reshape(len(patched), -1) > 1
                differentiate(balances, at, cut & patched[:, None], self.jacobian)

    def advance(self, at: Evaluation, errors: FloatArray, iteration: int) -> int:
        """One step for each exchanger that has not ended. Gives the number of those that have."""
        balances, progress, matrix = self.balances, self.progress, self.jacobian
        numerical = at.segments.with_two_phases(at_wall=True).reshape(balances.size, -1)
        any_new, any_damped = plan_steps(progress, errors, numerical, iteration, matrix is not None)
        if any_damped or balances.physics.wall_viscosity:
            self._freshen(at)
        self.totals = at.totals
        if any_new or matrix is None:
            matrix = jacobian(balances, at, numerical, near=errors < _FILMS_FOLLOW)
            if self.jacobian is not None and balances.size > 1:
                matrix[progress["kept"]] = self.jacobian[progress["kept"]]
            self.jacobian = matrix
        if any_damped:
            inertia = progress["damped"] * np.fmin(errors, 1.0) * (_INERTIA / balances.grid.cells)
            matrix[:, self.blocks.diagonal][:, ENTHALPY::2] = 1.0 + inertia[:, None]
        step = self.step_for(matrix, at.residual)
        if any_damped:
            if self.spans is None:
                spans = enthalpy_spans(balances.physics, balances.parameters)
                self.spans = 1.0 + spans.take(balances.grid.node_side, axis=1)
            shorten_steps(progress, errors, step, self.last_step, self.spans)
            self.guess = balances.overall_coefficients(at).reshape(balances.size, -1)
        self.states, last_step, self.last_step = self.states.copy(), self.last_step, step
        sides = balances.inlet_states, balances.grid.node_side
        return take_steps(progress, errors, self.states, step, last_step, *sides, iteration)


def newton(
    balances: Balances,
    start: FloatArray,
    tolerance: float,
    iterations: int = 80,
    matrix: Callable[[], FloatArray] | None = None,
    patience: int = 1000,
) -> Outcome:
    """Iterate from ``start``. From uniform states, the first step is the effectiveness-NTU solution.

    ``matrix`` gives a Jacobian from nearby, which is used for as long as it serves. An exchanger is given up
    after ``patience`` setbacks.
    """
    size, outlet, now = balances.size, balances.grid.outlet, _Iteration(balances, start, matrix)
    states, converged, outlets = start.copy(), np.zeros(size, bool), np.full((size, 2, 2), np.nan)
    now.progress["patience"] = patience
    for iteration in range(iterations + 1):
        at = now.balances.evaluate(now.states, None if now.guess is None else now.guess.ravel())
        errors = relative_error(now.balances, at)
        if count := np.count_nonzero(within := errors <= tolerance):
            if count == size and not now.any_ended:
                found = now.one_step_further(at, errors, slice(None))
                return Outcome(now.states if iteration else states, found.take(outlet, axis=1), within, at)
            now.any_ended, arrived = True, (within & ~now.progress["ended"]).nonzero()[0]
            number, found = now.number[arrived], now.states[arrived]
            states[number], converged[number] = found, True
            found = now.one_step_further(at, errors, arrived)
            outlets[number], now.progress["ended"][arrived] = found.take(outlet, axis=1), True
            if now.progress["ended"].all():
                break
        if iteration == iterations or (ended := now.advance(at, errors, iteration)) == len(errors):
            break
        now.any_ended |= ended > 0
        if 4 * ended >= len(errors):
            now.keep(~now.progress["ended"])
    if iteration == iterations:
        going = ~now.progress["ended"]
        outlets[now.number[going]] = now.states[going].take(outlet, axis=1)
    return Outcome(states, outlets, converged, at if count == size else None)


def relative_error(balances: Balances, at: Evaluation) -> FloatArray:
    """See `measure_errors`."""
    grid, errors = balances.grid, np.empty(balances.size)
    flows = balances.inlet_states, balances.node_flow
    measure_errors(at.states, at.residual, *flows, grid.node_side, grid.outlet, errors)
    return errors
