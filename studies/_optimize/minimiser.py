"""Minimise over a `Space`: sample the whole box, then descend from the best places with SciPy's SLSQP."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

import phx
from phx._shared.arrays import FloatArray
from studies._design.quantities import Figures, reached_text, show
from studies._optimize.goals import Constraint, Objective
from studies._optimize.space import Space

#: Of the unit cube: the step of the differences, and how far apart two starts are.
_STEP = 1e-4
#: Statements are met to about 1e-6, so differences between such ratings need a longer step.
_STATED_STEP = 2e-3
_APART = 0.25
#: SLSQP is stuck if so many iterations end within this distance, as in a corner that breaks a constraint.
_STUCK_ITERATIONS, _STUCK_WITHIN = 4, 1e-7
#: SLSQP aims so far inside each limit, and further while the result, rated afresh, breaks one.
_CLEARANCES = (1e-6, 2e-5, 3e-4)
#: What SLSQP sees where there is no solution; the objective is 1 at the start.
_WALL = 1e3
#: How many packs are tried at first, and the logarithm of the ratio of sizes within which two are alike.
_LADDER = 7
_NEARBY = 0.25


@dataclass(frozen=True, eq=False)
class Design:
    """A rated design, on the grid that the case itself asks for."""

    pack: int
    point: FloatArray
    figures: Mapping[str, Any]
    loss: float
    #: The sum over the constraints; infinite if there is no solution.
    violation: float
    converged: bool = False

    @property
    def merit(self) -> tuple[float, float]:
        return self.violation, self.loss


class _Stuck(Exception):
    """Ends a descent that has stopped moving without having converged."""


@dataclass(eq=False)
class Minimiser:
    space: Space
    objective: Objective
    constraints: Sequence[Constraint]
    #: How many descents to make in a box.
    starts: int = 3
    #: The best design of each pack that was looked at, and the end of each descent.
    by_pack: dict[int, Design] = field(default_factory=dict)
    ends: list[Design] = field(default_factory=list)

    def scores(self, figures: Figures) -> tuple[FloatArray, FloatArray]:
        """The loss and the violation of each rating."""
        loss = self.objective.loss(figures)
        violation = sum((each.violation(figures) for each in self.constraints), np.zeros(len(loss)))
        solved = np.isfinite(loss)
        return np.where(solved, loss, np.inf), np.where(solved, violation, np.inf)

    def best(self, count: int | None = None) -> Design:
        """The best design that meets the constraints, or else the closest; of the first ``count`` packs."""
        count = len(self.space.packs) if count is None else count
        packs = [pack for pack in self.space.like(count - 1) if pack < count]
        rungs = np.unique((np.geomspace(5, len(packs) + 4, _LADDER) - 5).round().astype(int)).tolist()
        while True:
            place = min(range(len(rungs)), key=lambda place: self._best_of(packs[rungs[place]]).merit)
            low, middle, high = (rungs[min(max(place + step, 0), len(rungs) - 1)] for step in (-1, 0, 1))
            if max(middle - low, high - middle) <= 1:
                break
            probe = (middle + (low if middle - low > high - middle else high)) // 2
            rungs = sorted({low, middle, high, probe})
        # The odd channel's side makes the objective ripple, with a period of three packs.
        while True:
            found = min(self.by_pack.values(), key=lambda design: design.merit)
            near = set(range(max(found.pack - 3, 0), min(found.pack + 4, count))).difference(self.by_pack)
            if not near:
                return found
            for pack in sorted(near):
                self._best_of(pack)

    def design(self, pack: int, point: FloatArray) -> Design:
        return self._designs(pack, point[None], self.space.rate(pack, point[None]), 1)[0]

    def _designs(self, pack: int, points: FloatArray, figures: Figures, count: int) -> list[Design]:
        """The best of these points, and the next best that lie well apart."""
        loss, violation = self.scores(figures)
        chosen: list[int] = []
        for row in np.lexsort((loss, violation)):
            if len(chosen) == count or (chosen and math.isinf(violation[row])):
                break
            if all(np.abs(points[row] - points[other]).max() > _APART for other in chosen):
                chosen.append(row)
        return [
            Design(
                pack,
                points[row],
                {name: each[row] for name, each in figures.items()},
                loss[row],
                violation[row],
            )
            for row in chosen
        ]

    def _best_of(self, pack: int) -> Design:
        if pack not in self.by_pack:
            starts = self._start_nearby(pack) or self._designs(pack, *self.space.sample(pack), self.starts)
            if self.space.spans and math.isfinite(starts[0].violation):
                ends = [self.descend(start) for start in starts]
            else:
                ends = [replace(starts[0], converged=True)]
            self.ends += ends
            best = min(ends, key=lambda design: design.merit)
            confirmed = any(
                end.converged and end.violation <= best.violation and end.loss <= best.loss * (1.0 + 1e-4)
                for end in ends
            )
            self.by_pack[pack] = replace(best, converged=confirmed)
        return self.by_pack[pack]

    def _start_nearby(self, pack: int) -> list[Design]:
        """The optimum of a pack of about the same size, which saves sampling this one's box."""
        packs = self.space.packs

        def distance(design: Design) -> float:
            return abs(math.log(packs[design.pack].channels / packs[pack].channels))

        nearest = min(
            (each for each in self.by_pack.values() if each.violation == 0.0), key=distance, default=None
        )
        if (
            nearest is None
            or distance(nearest) > _NEARBY
            or pack in self.space.sampled
            or not self.space.spans
        ):
            return []
        start = self.design(pack, nearest.point)
        return [start] if math.isfinite(start.violation) else []

    def descend(self, start: Design, pinned: int | None = None) -> Design:
        """The local optimum near a design, with one axis pinned or none; never a worse design than it."""
        best = now = start
        for clearance in _CLEARANCES:
            if math.isinf(now.violation):
                break
            cells = int(now.figures["cells"])
            point, converged = self._slsqp(now, cells, clearance, pinned)
            now = replace(self.design(start.pack, point), converged=converged)
            if now.merit <= best.merit:
                best = now
            elif converged and now.violation == 0.0 and now.loss <= best.loss * (1.0 + 1e-3):
                best = replace(best, converged=True)
            settled = now.violation == 0.0 and converged and now.figures["cells"] == cells
            if settled or now.violation > 1e-2:
                break
        return best

    def _slsqp(
        self, start: Design, cells: int, clearance: float, pinned: int | None
    ) -> tuple[FloatArray, bool]:
        """On one grid, since a change of grid would be a step in the differences."""
        from scipy.optimize import minimize

        axes, seen = len(start.point), {}

        def evaluate(point: FloatArray) -> tuple[FloatArray, FloatArray]:
            """The loss and then each slack, and their gradients, from one batch."""
            point = np.clip(point, 0.0, 1.0)
            if (key := point.tobytes()) not in seen:
                steps = (_STEP if self.space.case._is_plain else _STATED_STEP) * np.eye(axes)
                points = np.clip(np.vstack([point, point + steps, point - steps]), 0.0, 1.0)
                figures = self.space.rate(start.pack, points, cells)
                loss = self.objective.loss(figures) / (abs(start.loss) or 1.0)
                values = np.array([loss, *(each.slack(figures) for each in self.constraints)])
                # Next to a point without a solution, the difference is one-sided.
                known = np.isfinite(values)
                filled = np.where(known, values, values[:, :1])
                offsets = np.where(known, (points - point).sum(axis=1), 0.0)
                rise, run = (each[:, 1 : axes + 1] - each[:, axes + 1 :] for each in (filled, offsets))
                walls = np.append(_WALL, np.full(len(self.constraints), -1.0))
                slopes = np.nan_to_num(rise / np.where(run > 0.0, run, np.inf))
                seen[key] = np.where(known[:, 0], values[:, 0], walls), slopes
            return seen[key]

        conditions = [
            {
                "type": "eq" if each.is_equality else "ineq",
                "fun": lambda point, row=row, off=clearance * (not each.is_equality): (
                    evaluate(point)[0][row] - off
                ),
                "jac": lambda point, row=row: evaluate(point)[1][row].copy(),
            }
            for row, each in enumerate(self.constraints, 1)
        ]
        path: list[FloatArray] = []

        def follow(point: FloatArray) -> None:
            path.append(point)
            last = path[-_STUCK_ITERATIONS:]
            if len(last) == _STUCK_ITERATIONS and np.ptp(last, axis=0).max() < _STUCK_WITHIN:
                slack = evaluate(point)[0][1:]
                equal = np.array([each.is_equality for each in self.constraints], bool)
                if (np.where(equal, np.abs(slack), -slack) > _CLEARANCES[0]).any():
                    raise _Stuck

        try:
            with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
                result = minimize(
                    lambda point: evaluate(point)[0][0],
                    start.point,
                    jac=lambda point: evaluate(point)[1][0].copy(),
                    method="SLSQP",
                    bounds=[
                        (at, at) if axis == pinned else (0.0, 1.0) for axis, at in enumerate(start.point)
                    ],
                    constraints=conditions,
                    callback=follow,
                    options={"ftol": 1e-8, "maxiter": 25 + 10 * axes},
                )
            end, converged = result.x, bool(result.success)
        except _Stuck:
            end, converged = path[-1], False
        point = np.where(end < 1e-8, 0.0, np.where(end > 1.0 - 1e-8, 1.0, end))
        return (point, converged) if np.isfinite(point).all() else (start.point, False)

    def feasible_best(self) -> Design:
        """Raises `phx.SolveError`, with the closest design, if none meets the constraints."""
        best = self.best()
        if best.violation == 0.0:
            return best
        if math.isinf(best.violation):
            raise phx.SolveError(f"No design within the bounds has a solution: {best.figures['status']}")
        space, row = self.space, {name: np.array([value]) for name, value in best.figures.items()}
        broken = [each for each in self.constraints if each.violation(row)[0] > 0.02 * best.violation]
        reached = [reached_text(each.name, best.figures[each.name], each.limit) for each in broken]
        values = space.values(best.pack, best.point)
        place = ", ".join(f"{key} = {show(key, value, case=space.case)}" for key, value in values.items())
        binding = [
            each.text() for each in self.constraints if each not in broken and each.slack(row)[0] < 0.02
        ]
        binding += [f"the bound on {key}" for key, value in values.items() if value in space.bounds[key]]
        text = f"{' and '.join(each.text() for each in broken)}: no design within the bounds "
        text += f"was found that meets {'them all' if len(broken) > 1 else 'it'}. "
        text += f"The closest has {' and '.join(reached)}, at {place}."
        if binding:
            text += f" What binds: {'; '.join(binding)}."
        if any(each.name in ("duty", "pinch") or "outlet_temperature" in each.name for each in broken):
            text += f" The largest possible duty there is {show('duty', best.figures['largest_duty'])}."
        raise phx.SolveError(text)
