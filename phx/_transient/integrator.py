"""The time steps of a run: their tolerances, their order and their limits."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from phx._shared.arrays import FloatArray
from phx._transient.bdf import Bdf, NoStepError
from phx._transient.boundary import Feeds
from phx._transient.breakdown import Breakdown, first_fault, why_given_up
from phx._transient.dynamics import Dynamics
from phx._transient.factors import IterationMatrix, Ordering, ordering_of
from phx._transient.inputs import Stretch
from phx._transient.jacobian import Differences
from phx._transient.network import Network
from phx._transient.pace import Pace
from phx._transient.track import HIGHEST_ORDER, Steps, joined

#: Only the second order is stable for any step.
_STABLE_ORDER = 2
#: An evaluation of the rates costs as much for its calls alone as for about so many elements.
_OVERHEAD_ELEMENTS = 400
#: A Jacobian's differences take this share of each state.
_DIFFERENCE = 1e-7
#: An error in a rise at a phase boundary counts against so many usual rises, as it moves little mass.
_RISE_FLOOR = 30.0
#: A run has stalled if so many steps take it less far than this [s].
_STALL_STEPS, _STALL_TIME = 4_000, 1e-2
#: With constant inputs, it does not settle if it takes more steps than this, and this for each store.
_MOST_STEPS, _MOST_STEPS_PER_STORE = 10_000, 250
#: About so many steps are checked together against their fluids' ranges, before they are given out.
_CHECK_STEPS = 64
#: No step is longer than this share of the time since the last jump, or else than this [s]. Each of the steps
#: that follow a transient takes the state closer to the new steady one than the tolerance would.
_LATE_STEP, _EARLY_STEP = 0.5, 10.0
_HUGE = 1e30


class Passed(NamedTuple):
    """Some steps of a run. Their times count from ``origin``."""

    origin: float
    steps: Steps


@lru_cache(maxsize=8)
def _structure(network: Network) -> tuple[Differences, Ordering]:
    pattern = network.sparsity()
    return Differences(pattern), ordering_of(pattern)


class Integrator:
    """Carries one state through stretches of time."""

    def __init__(self, dynamics: Dynamics, tolerance: float) -> None:
        self.dynamics, self.tolerance = dynamics, tolerance
        self._differences, self._ordering = _structure(dynamics.network)
        self._solver: Bdf | None = None

    def restart(self, time: float, vector: FloatArray, stretch: Stretch) -> None:
        """Begin anew, as after a jump in an input."""
        # Time counts from here, so that the first steps can be very short however late they come.
        self._origin, self._now, self._stretch = time, 0.0, stretch
        with np.errstate(all="ignore"):
            self.vector, rates = self.dynamics.with_settled_pressures(vector, self._feeds(0.0))
            self._solver = self._solver or self._new_solver()
            self._solver.restart(self.vector, rates)
        self._pace = Pace(self.tolerance * (np.abs(self.vector) + self._floor))

    def _new_solver(self) -> Bdf:
        dynamics, network = self.dynamics, self.dynamics.network
        # Below these sizes, errors count as absolute. The time integrals are exact without any control.
        self._floor = 1e-4 * np.abs(self.vector)
        self._floor[network.drop] = dynamics.inlet_pressures(self._feeds(0.0))
        self._floor[network.rise] = _RISE_FLOOR * dynamics.stores.usual_rises
        self._floor[network.mass_in.start :] = _HUGE
        elements, matrix = dynamics.grid.elements, IterationMatrix(self._ordering)
        price = (_OVERHEAD_ELEMENTS + self._differences.evaluations * elements) / (
            _OVERHEAD_ELEMENTS + 3 * elements
        )
        return Bdf(self._rates, self._jacobian, matrix, price, self.tolerance, self._floor)

    def _choose_order(self, solver: Bdf) -> None:
        if solver.highest_order == _STABLE_ORDER:
            order = HIGHEST_ORDER if self._pace.is_lively() else _STABLE_ORDER
        else:
            order = (
                _STABLE_ORDER if not self.dynamics.has_two_phases and self._pace.flutters() else HIGHEST_ORDER
            )
        if order != solver.highest_order:
            solver.highest_order = order
            self._pace.forget()

    def run(self, stretch: Stretch) -> Iterator[Passed]:
        """Go on to the stretch's end, some steps at a time."""
        self._stretch = stretch
        for steps in self._batches(stretch.end - self._origin):
            times = self._origin + steps.times[1:]
            if (fault := first_fault(self.dynamics, steps.vectors[1:], stretch.feeds(times))) is None:
                yield Passed(self._origin, steps)
                continue
            sound, reason = fault
            if sound:
                yield Passed(self._origin, steps.first(sound))
            raise Breakdown(float(times[sound]), reason)

    def _batches(self, end: float) -> Iterator[Steps]:
        solver, stretch = self._solver, self._stretch
        assert solver is not None
        most_steps = _MOST_STEPS + _MOST_STEPS_PER_STORE * len(self.dynamics.network.node)
        most_steps *= math.ceil(max(1e-5 / self.tolerance, 1.0) ** (1 / 3))
        count, next_look, milestone, trouble = 0, _STALL_STEPS, self._now, ""
        while self._now < end:
            parts, limit = [], count + _CHECK_STEPS
            with np.errstate(all="ignore"):
                while self._now < end and count < limit and not trouble:
                    self._choose_order(solver)
                    try:
                        parts.append(steps := solver.advance(end, self._longest_step))
                    except NoStepError:
                        trouble = "no step was short enough"
                        break
                    self._now, self.vector, count = solver.time, solver.vector, count + len(steps.secants)
                    self._pace.note(steps.times[1:].tolist(), steps.vectors[1:])
                    if count >= next_look:
                        if self._now - milestone < _STALL_TIME:
                            trouble = "its steps became too short to get any further"
                        elif stretch.is_constant and count > most_steps:
                            trouble = f"the state had not settled after {next_look} steps"
                        next_look, milestone = next_look + _STALL_STEPS, self._now
            if parts:
                yield joined(parts)
            if trouble:
                reason = why_given_up(self.dynamics, self.vector, self._feeds(self._now), trouble)
                raise Breakdown(self._origin + self._now, reason)

    def _longest_step(self, time: float) -> float:
        longest, stretch = max(_LATE_STEP * time, _EARLY_STEP), self._stretch
        return longest if stretch.is_constant else min(longest, stretch.longest_step(self._origin + time))

    def _rates(self, times: FloatArray, vectors: FloatArray) -> FloatArray:
        if not self._stretch.is_constant:
            feeds = self._stretch.feeds(self._origin + (times if len(times) > 1 else float(times[0])))
            return self.dynamics.evaluate(vectors, feeds, remember=True).rates
        # The balances are set up for each number of rows, so there are only a few such numbers.
        count = len(vectors)
        if spare := (1 << (count - 1).bit_length()) - count:
            vectors = np.concatenate([vectors, vectors[:spare]])
        return self.dynamics.evaluate(vectors, self._feeds(0.0), remember=True).rates[:count]

    def _feeds(self, time: float) -> Feeds:
        return self._stretch.feeds(self._origin + time)

    def _jacobian(self, time: float, vector: FloatArray) -> FloatArray:
        dynamics, feeds, rise = self.dynamics, self._feeds(time), self.dynamics.network.rise
        steps = _DIFFERENCE * (np.abs(vector) + self._floor)
        steps[rise.start :] = 0.0
        entries = self._differences(lambda rows: dynamics.evaluate(rows, feeds).rates, vector, steps)
        # The last columns, those of the rises and of the time integrals, hold only their diagonals.
        entries[rise.start - len(vector) :] = 0.0
        entries[rise.start - len(vector) : rise.stop - len(vector)] = -1.0 / dynamics.stores.rise_lag
        return entries
