"""Carry a solution to a finer grid."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from phx._model.balances import Balances, Evaluation
from phx._model.grid import Grid
from phx._model.wiring import wiring_of
from phx._shared.arrays import FloatArray, IntArray, spread
from phx._steady.courses import follow_courses


def transfer(balances: Balances, at: Evaluation, target: Grid) -> FloatArray:
    """The states at the nodes of another grid of the same pack.

    They follow the course that the scheme assumes inside each segment, so that phase boundaries stay in
    place.
    """
    segments, count = at.segments, len(at.segments.heat)
    same, element, place = _places(balances.grid, target)
    moved = at.states.take(same, axis=1)
    first = np.arange(count) if segments.first is None else segments.first
    exponent = np.zeros(count) if balances.physics.upwind else segments.exponent
    course = first, spread(segments.fraction, count), exponent, segments.ends
    follow_courses(*course, element, place, wiring_of(target).outlets, moved)
    return moved


@lru_cache(maxsize=64)
def _places(source: Grid, target: Grid) -> tuple[IntArray, IntArray, FloatArray]:
    """Where the target's nodes lie: the source's node for those at ports; and for each side's outlet of each
    element, the source's element and the share of the way through it."""
    same = np.zeros(target.nodes, np.intp)
    same[target.ports.source], same[target.ports.target] = source.ports.source, source.ports.target
    wall, cell = np.divmod(np.arange(target.elements), target.cells)
    along = np.array([cell + (joints.sense > 0.0) for joints in target.joints]) * (
        source.cells / target.cells
    )
    within = np.minimum(along.astype(np.intp), source.cells - 1)
    return same, wall * source.cells + within, along - within
