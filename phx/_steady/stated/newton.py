"""Newton's method on the inputs that are left out, with Broyden's update. Each step rates the exchangers."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from phx._case.problem import DUTY
from phx._model.axes import ENTHALPY, PRESSURE
from phx._model.heat_balance import Known, balance, outlet_enthalpy
from phx._model.parameters import Parameters
from phx._shared.arrays import BoolArray, FloatArray, IntArray, take
from phx._shared.sides import SIDES
from phx._steady.stated.batch import FLOW, INLET_ENTHALPY, INLET_PRESSURE, QUANTITIES, Batch, inputs_of
from phx._steady.stated.family import pressure_bounds
from phx._steady.stated.search import Starts

#: A statement is met within this share, and a temperature within this many kelvin as well.
ACCURACY, _KELVIN = 2e-6, 2e-4
#: An outlet on a saturation line is placed this far to the side on which its stated figure is defined.
_INSIDE = {
    "outlet_quality": (1.5 * ACCURACY, 1.0 - 1.5 * ACCURACY),
    "superheat": (1.5 * _KELVIN, np.inf),
    "subcooling": (1.5 * _KELVIN, np.inf),
}
#: A wet outlet's temperature counts in units of so many kelvin.
_WET_SCALE = 2.0
#: The longest step: of the logarithms of a flow and a pressure, and of an enthalpy in its side's changes.
_LONGEST = {FLOW: 0.7, INLET_PRESSURE: 0.2, INLET_ENTHALPY: 0.7}
#: Differences are taken over this share of the longest step.
_DIFFERENCE = 2e-3
#: The Jacobian is taken anew after a step that leaves more than this share of the error.
_SLOW = 0.6
_SHRINKAGE, _LEAST_DAMPING = 0.3, 0.005


class Points(NamedTuple):
    """The inputs that are being sought, and the exchangers that they belong to."""

    batch: Batch
    inputs: FloatArray
    #: Each side's change of enthalpy at the start, by which enthalpies are measured.
    change: FloatArray
    #: Of the residuals by the unknowns; NaN where it is yet to be taken.
    jacobian: FloatArray

    @classmethod
    def of(cls, batch: Batch, starts: Starts) -> Points:
        count = len(batch.job.problem.held)
        change = np.abs(starts.duty[:, None] / starts.inputs[..., FLOW])
        unknown = np.full((len(change), count, count), np.nan)
        return cls(take(batch, starts.exchanger), starts.inputs.copy(), change, unknown)

    @property
    def unknowns(self) -> list[tuple[int, int]]:
        """The side and the quantity of each. The heat balance gives the others, if it closes alone."""
        problem = self.batch.job.problem
        found = [
            (SIDES.index(name), QUANTITIES.index(quantity))
            for name, _, quantity in (key.partition(".") for key in problem.missing)
        ]
        return [each for each in found if problem.free or each[1] == INLET_PRESSURE]

    def moved(self, step: FloatArray) -> Points:
        """``step`` is indexed [point, unknown], and counts in longest steps."""
        inputs, job = self.inputs.copy(), self.batch.job
        for (side, quantity), own in zip(self.unknowns, step.T, strict=True):
            if quantity == INLET_ENTHALPY:
                inputs[:, side, quantity] += own * _LONGEST[quantity] * self.change[:, side]
            else:
                inputs[:, side, quantity] *= np.exp(own * _LONGEST[quantity])
            if quantity == INLET_PRESSURE and not job.sides[side].keys.knows_pressure:
                bounds = pressure_bounds(job.sides[side], len(own))
                inputs[:, side, quantity] = np.clip(inputs[:, side, quantity], *bounds)
        return self._replace(inputs=inputs)

    def parameters(self) -> Parameters:
        job, inputs = self.batch.job, self.inputs
        if job.problem.free is None:
            pressures = {side: inputs[:, side, INLET_PRESSURE].copy() for side, _ in self.unknowns}
            inputs = inputs_of(balance(job, pressures)[1])
        return self.batch.with_inputs(inputs)

    def residuals(
        self, inlet_pressure: FloatArray, outlets: FloatArray, duty: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Of the held statements, as shares; and the largest of each point, in units of its tolerance."""
        job, columns, error = self.batch.job, [], np.zeros(len(duty))
        for name, _, key in (key.partition(".") for key in job.problem.held):
            tolerance: FloatArray | float = ACCURACY
            if name == DUTY:
                columns.append(duty / job.duty - 1.0)
            else:
                side = SIDES.index(name)
                known, leaving = job.sides[side], outlets[:, side, PRESSURE].copy()
                if key == known.keys.outlet_pressure:
                    columns.append(leaving / known.outlet_pressure - 1.0)
                elif key == known.keys.outlet_state:
                    enthalpy = outlets[:, side, ENTHALPY].copy()
                    residual, tolerance = _outlet_residual(known, leaving, enthalpy, self.change[:, side])
                    columns.append(residual)
                else:
                    columns.append((inlet_pressure[:, side] - leaving) / known.pressure_drop - 1.0)
            error = np.maximum(error, np.abs(columns[-1]) / tolerance)
        return np.column_stack(columns), error


def _outlet_residual(
    known: Known, pressure: FloatArray, enthalpy: FloatArray, change: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """In enthalpy, which has no flat stretch and no gap where the outlet changes phase."""
    key, stated = known.keys.outlet_state, known.outlet_state
    assert key is not None and stated is not None
    aim = np.clip(stated, *_INSIDE.get(key, (0.0, np.inf)))
    residual = (enthalpy - outlet_enthalpy(known.medium, known.side, key, aim, pressure)) / change
    local = known.table.properties(pressure, enthalpy)
    bubble, dew = known.table.boundaries(pressure)
    if key == "outlet_quality":
        return residual, ACCURACY * np.minimum((dew - bubble) / change, 1.0)
    wet = (enthalpy > bubble) & (enthalpy < dew)
    if key == "outlet_temperature":
        # A pure fluid that leaves wet has its stated temperature at any enthalpy between the lines.
        off = (local.temperature - stated) / _WET_SCALE
        residual = np.where(wet & (np.abs(off) < np.abs(residual)), off, residual)
    tolerance = np.fmin(ACCURACY, _KELVIN / (np.abs(local.dT_dh) * change))
    return residual, np.where(wet & (key != "outlet_temperature"), 0.0, tolerance) + 1e-30


#: For some points, by their numbers: the residuals and the errors; NaN without a solution.
Rate = Callable[[IntArray, Points], tuple[FloatArray, FloatArray]]


def _solved(matrix: FloatArray, right: FloatArray) -> FloatArray:
    """NaN where a matrix is singular."""
    regular = np.abs(np.linalg.det(matrix)) > 1e-200
    safe = np.where(regular[:, None, None], matrix, np.eye(right.shape[1]))
    return np.where(regular[:, None], np.linalg.solve(safe, right[..., None])[..., 0], np.nan)


def _jacobian(rate: Rate, number: IntArray, points: Points, residuals: FloatArray) -> FloatArray:
    """By differences, which are taken backward where no step forward is possible."""
    count = residuals.shape[1]
    matrix = np.full((len(number), count, count), np.nan)
    for column, unit in enumerate(np.eye(count)):
        for step in (_DIFFERENCE, -_DIFFERENCE):
            if len(rows := np.flatnonzero(~(np.abs(matrix[:, :, column]).max(axis=1) > 1e-9))):
                moved = take(points, rows).moved(np.tile(step * unit, (len(rows), 1)))
                matrix[rows, :, column] = (rate(number[rows], moved)[0] - residuals[rows]) / step
    return matrix


class Outcome(NamedTuple):
    points: Points
    converged: BoolArray
    #: The largest residual of each point; NaN if even its start has no solution.
    residual: FloatArray


def newton(
    rate: Rate, points: Points, iterations: int, *, retreats: int = 0, one_more: bool = False
) -> Outcome:
    """Iterate until each error is at most one. With ``one_more``, the inputs then take an unchecked step."""
    size = len(points.inputs)
    points = points._replace(inputs=points.inputs.copy(), jacobian=points.jacobian.copy())
    residuals, error = rate(np.arange(size), points)
    # A start without a solution has most often used up a pressure.
    retreat = np.array(
        [{FLOW: -0.5, INLET_PRESSURE: 1.0}.get(quantity, 0.0) for _, quantity in points.unknowns]
    )
    for _ in range(retreats):
        if retreat.any() and len(unsolved := np.flatnonzero(np.isnan(error))):
            moved = take(points, unsolved).moved(np.tile(retreat, (len(unsolved), 1)))
            points.inputs[unsolved] = moved.inputs
            residuals[unsolved], error[unsolved] = rate(unsolved, moved)
    damping, fresh, jacobian = np.ones(size), np.zeros(size, bool), points.jacobian
    for _ in range(iterations):
        if not len(going := np.flatnonzero((error > 1.0) & (damping > _LEAST_DAMPING))):
            break
        if len(stale := going[np.isnan(jacobian[going]).any(axis=(1, 2))]):
            jacobian[stale], fresh[stale] = (
                _jacobian(rate, stale, take(points, stale), residuals[stale]),
                True,
            )
        full = -_solved(jacobian[going], residuals[going])
        length = np.abs(full).max(axis=1)
        lost = ~np.isfinite(length)
        damping[going[lost]] = 0.0
        going, full, length = going[~lost], full[~lost], length[~lost]
        if not len(going):
            break
        share = damping[going] / np.maximum(length, 1.0)
        step = full * share[:, None]
        trial = take(points, going).moved(step)
        new, new_error = rate(going, trial)
        left = np.abs(_solved(jacobian[going], new)).max(axis=1) / length
        better = (left < 1.0) | (new_error <= 1.0)

        miss = new - residuals[going] - np.einsum("pij,pj->pi", jacobian[going], step)
        update = miss[:, :, None] * (step / (step**2).sum(axis=1, keepdims=True))[:, None, :]
        good, bad = going[better], going[~better]
        jacobian[good] += update[better]
        points.inputs[good], residuals[good], error[good] = (
            trial.inputs[better],
            new[better],
            new_error[better],
        )
        damping[good], fresh[good] = np.minimum(2.0 * damping[good], 1.0), False
        slow = (left > 1.0 - (1.0 - _SLOW) * share) & (new_error > 1.0)
        jacobian[going[slow & ~fresh[going]]] = np.nan
        damping[bad] *= np.where(fresh[bad] | np.isnan(left[~better]), _SHRINKAGE, 1.0)
    converged = error <= 1.0
    if one_more and converged.any():
        if len(stale := np.flatnonzero(converged & np.isnan(jacobian).any(axis=(1, 2)))):
            jacobian[stale] = _jacobian(rate, stale, take(points, stale), residuals[stale])
        step = np.nan_to_num(-_solved(jacobian, residuals))
        points = points.moved(np.where((converged & (np.abs(step).max(axis=1) < 0.1))[:, None], step, 0.0))
    return Outcome(points, converged, np.abs(residuals).max(axis=1))


def looseness(points: Points) -> FloatArray:
    """How far each unknown moves at most, as a share, for a unit share in one statement: [point, unknown]."""
    size, count, _ = points.jacobian.shape
    moves = [np.abs(_solved(points.jacobian, np.tile(unit, (size, 1)))) for unit in np.eye(count)]
    return np.max(moves, axis=0) * [_LONGEST[quantity] for _, quantity in points.unknowns]
