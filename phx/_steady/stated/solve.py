"""From statements to ratings: starting values, Newton's method on a coarse grid, and then on real ratings.

The last step is an ordinary rating of the inputs that were found, so rating them afresh gives the same.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from phx._model.axes import ENTHALPY
from phx._model.balances import HEAT_SIGN
from phx._model.heat_balance import balance
from phx._model.parameters import Parameters, Physics
from phx._results.warnings import RatingWarning
from phx._shared.arrays import BoolArray, FloatArray, IntArray, spread, take
from phx._shared.errors import Failure
from phx._shared.sides import HOT
from phx._steady.refine import Failed, Rated, rate_batch
from phx._steady.stated import messages
from phx._steady.stated.batch import Batch, CoarseSolver, can_be_rated, inputs_of
from phx._steady.stated.family import Family
from phx._steady.stated.newton import ACCURACY, Points, looseness, newton
from phx._steady.stated.search import Starts, coarse_rating, estimate, first_pressures, search

#: A family is scanned at so many members. In a batch of a few, more cost no more time.
_SCAN, _FINE_SCAN, _FEW = 13, 49, 8
_RATED_SCAN = 25
#: On the coarse grid: the tolerance of a solution, and how many times `ACCURACY` a residual may be.
_COARSE_TOLERANCE, _COARSE_SLACK = 2e-6, 500.0
_COARSE_ITERATIONS, _RATINGS = 25, 16
#: A residual below this may be the jump from one grid to the next. The grid is then fixed.
_JUMP = 3e-3
#: Solutions whose inputs differ by less than this share are one.
_DISTINCT = 0.01


def only(rated: Rated, kept: BoolArray) -> Rated:
    """The outcome for some of its exchangers."""
    chosen = rated.chosen.copy()
    chosen[chosen] = kept
    warnings = [own for own, keep in zip(rated.warnings, kept.tolist(), strict=True) if keep]
    return rated._replace(number=rated.number[kept], chosen=chosen, warnings=warnings)


def renumbered(outcome: Rated | Failed, number: IntArray) -> Rated | Failed:
    """The outcome of a part of a batch, by its places in the whole."""
    if isinstance(outcome, Failed):
        return Failed(int(number[outcome.number]), outcome.reason)
    return outcome._replace(number=number[outcome.number])


def _inlet_pressures(parameters: Parameters) -> FloatArray:
    return np.column_stack([spread(side.pressure, parameters.size) for side in parameters.sides])


def _on_coarse_grid(points: Points) -> tuple[Points, BoolArray]:
    solver = CoarseSolver(points.batch.physics, points.batch.size)

    def rate(number: IntArray, some: Points) -> tuple[FloatArray, FloatArray]:
        parameters = some.parameters()
        outlets, hot = solver.outlets(number, parameters, _COARSE_TOLERANCE), parameters.sides[HOT]
        duty = HEAT_SIGN[HOT] * hot.mass_flow * (outlets[:, HOT, ENTHALPY] - hot.enthalpy)
        residuals, _ = some.residuals(_inlet_pressures(parameters), outlets, duty)
        return residuals, np.abs(residuals).max(axis=1) / (_COARSE_SLACK * ACCURACY)

    return newton(rate, points, _COARSE_ITERATIONS, retreats=2, one_more=True)[:2]


class _Ratings:
    """Rates points as `rate` would, and keeps each rating that meets its statements."""

    def __init__(self, physics: Physics, size: int) -> None:
        self.physics = physics
        self.met: list[Rated] = []
        self.done, self.cells = np.zeros(size, bool), np.zeros(size, int)
        self.failures: dict[int, Failure] = {}

    def __call__(self, number: IntArray, points: Points) -> tuple[FloatArray, FloatArray]:
        parameters = points.parameters()
        sound = np.flatnonzero(can_be_rated(parameters))
        outlets, duty = np.full((len(number), 2, 2), np.nan), np.full(len(number), np.nan)
        ratings = []
        for outcome in rate_batch(self.physics, take(parameters, sound)) if len(sound) else ():
            place = sound[outcome.number]
            if isinstance(outcome, Failed):
                self.failures.setdefault(int(number[place]), outcome.reason)
                continue
            local = outcome.local
            outlets[place] = local.at.states[:, local.grid.outlet][outcome.chosen]
            duty[place] = spread(outcome.figures["duty"], len(outcome.chosen))[outcome.chosen]
            self.cells[number[place]] = np.maximum(self.cells[number[place]], local.grid.cells)
            ratings.append((place, outcome))
        residuals, error = points.residuals(_inlet_pressures(parameters), outlets, duty)
        for place, rated in ratings:
            if (new := (error[place] <= 1.0) & ~self.done[number[place]]).any():
                self.met.append(only(rated._replace(number=number[place]), new))
                self.done[number[place[new]]] = True
        return residuals, np.where(self.done[number], 0.0, error)


class _Solver:
    def __init__(self, batch: Batch) -> None:
        self.batch, self.family = batch, Family.of(batch)
        self.open = np.ones(batch.size, bool)
        self.ratings: list[Rated] = []
        self.warnings: dict[int, list[RatingWarning]] = {}
        self.failures: dict[int, Failure] = {}

    def start_from(self, starts: Starts, *, insist: bool) -> None:
        """Solve from each exchanger's starts in turn. With ``insist``, also where the coarse grid fails."""
        if not len(starts.exchanger):
            return
        first = Points.of(self.batch, starts)
        points, converged = _on_coarse_grid(first)
        points.inputs[~converged], points.jacobian[~converged] = first.inputs[~converged], np.nan
        untried = converged | insist
        while (untried := untried & self.open[starts.exchanger]).any():
            candidates = np.flatnonzero(untried)
            now = candidates[np.unique(starts.exchanger[candidates], return_index=True)[1]]
            untried[now] = False
            found = self._finish(take(points, now), starts.exchanger[now], self.batch.physics)
            if len(rest := np.flatnonzero(untried & converged & ~self.open[starts.exchanger])):
                self._name_others(take(points, rest), starts.exchanger[rest], found, starts.exchanger[now])

    def _finish(self, points: Points, exchanger: IntArray, physics: Physics) -> Points:
        ratings = _Ratings(physics, len(exchanger))
        found, _, residual = newton(ratings, points, _RATINGS)
        self.ratings += [rated._replace(number=exchanger[rated.number]) for rated in ratings.met]
        self.open[exchanger[ratings.done]] = False
        self.failures |= {int(exchanger[place]): reason for place, reason in ratings.failures.items()}
        # Broyden's updates near the solution are mostly rounding, so the first Jacobian tells more.
        first = np.where(np.isnan(points.jacobian), found.jacobian, points.jacobian)
        loose = looseness(found._replace(jacobian=first))
        for place, warning in messages.loose_inputs(found, loose, ratings.done):
            self.warnings.setdefault(int(exchanger[place]), []).append(warning)
        if physics.cells is None:
            at_jump = ~ratings.done & (residual < _JUMP)
            for cells in np.unique(ratings.cells[at_jump]).tolist():
                same = at_jump & (ratings.cells == cells)
                again = take(found, same)._replace(jacobian=points.jacobian[same])
                self._finish(again, exchanger[same], replace(physics, cells=cells))
        return found

    def _name_others(self, others: Points, owner: IntArray, found: Points, exchanger: IntArray) -> None:
        own = take(found, np.searchsorted(exchanger, owner))
        apart = np.abs(others.inputs - own.inputs)
        apart /= np.dstack([own.inputs[..., :-1], own.change])
        distinct = apart.max(axis=(1, 2)) > _DISTINCT
        for number in np.unique(owner[distinct]).tolist():
            warning = messages.other_solutions(take(others, distinct & (owner == number)))
            self.warnings.setdefault(number, []).append(warning)

    def search_by_ratings(self) -> None:
        """For what the estimate led astray, or found no solution for."""
        number = np.flatnonzero(self.open)
        starts, misses = search(coarse_rating, take(self.family, number), _RATED_SCAN)
        self.start_from(starts._replace(exchanger=number[starts.exchanger]), insist=True)
        for place, reason in messages.out_of_reach(take(self.batch, number), misses).items():
            self.failures[int(number[place])] = reason

    def outcomes(self) -> Iterator[Rated | Failed]:
        for rated in self.ratings:
            if self.warnings:
                both = zip(rated.warnings, rated.number.tolist(), strict=True)
                rated = rated._replace(warnings=[own + self.warnings.get(number, []) for own, number in both])
            yield rated
        for number in np.flatnonzero(self.open).tolist():
            yield Failed(number, messages.not_found(self.batch.job.problem, self.failures.get(number)))


def solve(batch: Batch) -> list[Rated | Failed]:
    """The outcome for each exchanger, in no particular order."""
    problem = batch.job.problem
    with np.errstate(all="ignore"):
        if not problem.held:
            parameters = batch.with_inputs(inputs_of(balance(batch.job)[1]))
            sound = can_be_rated(parameters)
            number = np.flatnonzero(sound)
            outcomes = rate_batch(batch.physics, take(parameters, sound)) if len(number) else ()
            failed = [
                Failed(place, messages.no_streams(problem)) for place in np.flatnonzero(~sound).tolist()
            ]
            return [*failed, *(renumbered(outcome, number) for outcome in outcomes)]
        solver = _Solver(batch)
        if problem.free is None:
            solver.start_from(first_pressures(solver.family), insist=True)
        else:
            starts, _ = search(estimate, solver.family, _FINE_SCAN if batch.size <= _FEW else _SCAN)
            solver.start_from(starts, insist=False)
            if solver.open.any():
                solver.search_by_ratings()
        return list(solver.outcomes())
