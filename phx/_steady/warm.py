"""Warm starts along a long sweep: a point begins between the solutions of a few *anchors* around it.

An anchor is solved by itself, and which anchors a point has follows from the whole sweep. So no result
depends on the chunk or the worker that it falls to. A point still passes every grid and check.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from phx._model.balances import Balances
from phx._model.grid import Grid
from phx._model.parameters import Parameters, Physics
from phx._shared.arrays import FloatArray, IntArray, take
from phx._shared.errors import Cause, failure
from phx._steady.continuation import Steady
from phx._steady.guess import zone_guess
from phx._steady.jacobian import blocks_of, jacobian
from phx._steady.newton import TOLERANCE, newton
from phx._steady.transfer import transfer

#: An anchor is solved so much better than a point, which then often starts within its own tolerance.
_TIGHTER = 0.1
#: What takes more iterations is left to a cold start.
_ITERATIONS = 15
_NO_START = failure(Cause.NOT_CONVERGED, "the neighbouring solutions lead to none")


class Stencil(NamedTuple):
    """Indexed [point, neighbour]: each point's anchors, the nearest first, and their weights."""

    anchors: IntArray
    weights: FloatArray


class _Solved(NamedTuple):
    """By anchor, on one grid; NaN for one that has no solution there. ``finer`` starts the next grid."""

    tried: np.ndarray
    states: FloatArray
    jacobians: FloatArray
    finer: FloatArray


class Guide:
    """Solves the points of a batch from their anchors, and those on each grid when they are first needed."""

    def __init__(self, physics: Physics, anchors: Parameters, stencil: Stencil) -> None:
        self._physics, self._anchors, self._stencil = physics, anchors, stencil
        self._solved: dict[tuple[bool, int], _Solved] = {}

    def solve(
        self, balances: Balances, number: IntArray, tolerance: float, may_change_phase: bool, finer: Grid
    ) -> Steady:
        """The steady states of these points. Those that fail are to be solved cold."""
        anchors, weights = take(self._stencil, number)
        known = self._on_grid(
            balances.grid, finer, np.flatnonzero(np.bincount(anchors.ravel())), tolerance, may_change_phase
        )
        start = np.zeros((len(number), *known.states.shape[1:]))
        for anchor, weight in zip(anchors.T, weights.T, strict=True):
            start += weight[:, None, None] * known.states[anchor]
        states, outlets, converged, at = newton(
            balances, start, tolerance, _ITERATIONS, matrix=lambda: known.jacobians[anchors[:, 0]]
        )
        failures = dict.fromkeys(np.flatnonzero(~converged).tolist(), _NO_START)
        return Steady(balances, states, outlets, failures, at, frozenset(failures))

    def _on_grid(
        self, grid: Grid, finer: Grid, needed: IntArray, tolerance: float, may_change_phase: bool
    ) -> _Solved:
        if (known := self._solved.get((may_change_phase, grid.cells))) is None:
            shapes = (grid.nodes, 2), blocks_of(grid).constant.shape, (finer.nodes, 2)
            rows = (np.full((self._anchors.size, *shape), np.nan) for shape in shapes)
            known = self._solved[may_change_phase, grid.cells] = _Solved(
                np.zeros(self._anchors.size, bool), *rows
            )
        before = [cells for kind, cells in self._solved if kind == may_change_phase and cells < grid.cells]
        # Every point needs the first two grids, and one batch of anchors costs less than several.
        if not len(new := needed[~known.tried[needed]] if len(before) > 1 else np.flatnonzero(~known.tried)):
            return known
        known.tried[new] = True
        balances = Balances(self._physics, take(self._anchors, new), grid)
        if before:
            start = self._solved[may_change_phase, max(before)].finer[new]
        elif may_change_phase:
            start = zone_guess(self._physics, balances.parameters, grid)
        else:
            start = balances.uniform_states()
        states, _, converged, at = newton(
            balances, start, _TIGHTER * (tolerance if may_change_phase else TOLERANCE), 30
        )
        at = at or balances.evaluate(states)
        numerical = at.segments.with_two_phases(at_wall=True).reshape(len(new), -1)
        known.states[new[converged]] = states[converged]
        known.jacobians[new] = jacobian(balances, at, numerical & converged[:, None], converged)
        known.finer[new[converged]] = transfer(balances, at, finer)[converged]
        return known
