"""A few well-spread draws of the doubts, their ratings, and the quantiles that they give."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import lru_cache
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

import phx
from phx._internal import describe, phase_change_possible
from phx._shared.arrays import BoolArray, FloatArray
from phx._shared.errors import OK, Cause, failure
from phx._shared.sides import SIDES

Table = dict[str, NDArray[Any]]

#: At least so many draws, so many for each term of a `Surface`, and so many beyond each end of a band.
_LEAST_DRAWS, _DRAWS_PER_TERM, _DRAWS_OUTSIDE = 48, 2, 2.4
#: So many scores are put through what is fitted to the draws, which costs no rating.
_MANY = 4000
#: Rounds of reordering a hypercube, and of fitting to ranks. Shares settle more slowly than quantiles.
_DECORRELATIONS, _PAIRINGS, _PAIRINGS_FOR_SHARES = 8, 3, 20
#: The weight of a zero for each curved term of a surface, beside 1 for each draw.
_STIFFNESS = 1.0
#: Cells along a side's path, by whether it may change phase, and in each pass. The error of so coarse a grid
#: is far below a band's width, and most of it is taken out again.
_PATH_CELLS, _PASS_CELLS = {False: 8, True: 12}, 6
#: A gas or a wet stream that would lose this share of the square of its pressure is all but choked.
_CHOKED = 0.9


@lru_cache(maxsize=32)
def _even_scores(count: int) -> FloatArray:
    return np.array([NormalDist().inv_cdf((place + 0.5) / count) for place in range(count)])


def _hypercube(count: int, doubts: int) -> FloatArray:
    """Standard normal scores, indexed [draw, doubt], in columns that hardly correlate."""
    even, values = _even_scores(count), np.random.default_rng(0).random((count, doubts))
    for _ in range(_DECORRELATIONS):
        scores = even[values.argsort(axis=0).argsort(axis=0)]
        values = np.linalg.solve(np.linalg.cholesky(scores.T @ scores), scores.T).T
    scores.flags.writeable = False
    return scores


def draws(doubts: int, level: float) -> FloatArray:
    """The scores to be rated, which are always the same."""
    terms, for_ends = math.comb(doubts + 2, 2), round(2.0 * _DRAWS_OUTSIDE / (1.0 - level))
    return _hypercube(max(_LEAST_DRAWS, _DRAWS_PER_TERM * terms, for_ends), doubts)


@lru_cache(maxsize=8)
def many_scores(doubts: int) -> FloatArray:
    return _hypercube(_MANY, doubts)


class Surface:
    """A figure as some rising function of a quadratic in the scores, fitted to the draws with these scores.

    The quadratic is fitted to the figure's ranks, so a duty that levels off at a pinch does not distort it.
    """

    def __init__(self, scores: FloatArray) -> None:
        self._doubts = scores.shape[1]
        self._pairs = np.triu_indices(self._doubts)
        self._terms, self._many = self._terms_of(scores), self._terms_of(many_scores(self._doubts))
        curved = np.arange(self._terms.shape[1]) > self._doubts
        self._fit = np.linalg.pinv(self._terms.T @ self._terms + np.diag(_STIFFNESS * curved)) @ self._terms.T

    def _terms_of(self, scores: FloatArray) -> FloatArray:
        first, second = self._pairs
        return np.column_stack([np.ones(len(scores)), scores, scores[:, first] * scores[:, second]])

    def _fitted(self, values: FloatArray, pairings: int = _PAIRINGS) -> tuple[FloatArray, FloatArray]:
        """The quadratic's coefficients, and its values at the draws in rising order."""
        fit, index = self._fit[:, np.argsort(values, kind="stable")], _even_scores(len(values))
        for _ in range(pairings):
            coefficients = fit @ index
            index = np.sort(self._terms @ coefficients)
        return coefficients, index

    def at_many_scores(self, values: FloatArray) -> FloatArray:
        """The figure at each row of `many_scores`."""
        coefficients, index = self._fitted(values)
        return np.interp(self._many @ coefficients, index, np.sort(values))

    def band(self, values: FloatArray, level: float) -> FloatArray:
        """The figure rises with the quadratic, so the ends of the one give those of the other."""
        coefficients, index = self._fitted(values)
        return np.interp(band_ends(self._many @ coefficients, level), index, np.sort(values))

    def shares(self, values: FloatArray) -> FloatArray:
        """Each doubt's share of the quadratic's variance. Two that act together get half of that each."""
        slopes, curves = np.split(self._fitted(values, _PAIRINGS_FOR_SHARES)[0][1:] ** 2, [self._doubts])
        first, second = self._pairs
        halves = np.where(first == second, curves, 0.5 * curves)
        parts = slopes + sum(np.bincount(each, halves, self._doubts) for each in self._pairs)
        return np.asarray(parts / parts.sum())


def band_ends(values: FloatArray, level: float) -> FloatArray:
    """Of values at `many_scores`, which may be infinite."""
    return np.asarray(np.quantile(values, [(1.0 - level) / 2.0, (1.0 + level) / 2.0], method="nearest"))


def coarse(case: phx.Case, plain: phx.Case) -> phx.Case:
    """The case on a grid that suits many draws; ``plain`` is the one that its rating found."""
    model = case.model
    changes: dict[str, Any] = {"model.resolution": "pass", "model.maldistribution": False, "tolerances": None}
    if model.scheme != "upwind" or model.cells is None:
        along = _PATH_CELLS[bool(phase_change_possible(*describe(plain))[0])]
        cells = max(along // min(case.hot.passes, case.cold.passes), _PASS_CELLS)
        changes |= {"model.scheme": "second-order", "model.cells": min(cells, model.cells or cells)}
    return case.replace(changes)


def rate_draws(case: phx.Case, changes: Mapping[str, Any]) -> Table:
    """As `phx.rate_many`. Draws for which the case's grid is too coarse get the one that they need."""
    table = phx.rate_many(case, changes)
    causes = [None if status == OK else status.cause for status in table["status"]]
    if len(again := np.flatnonzero([cause in (Cause.NOT_CONVERGED, Cause.UNPHYSICAL) for cause in causes])):
        points = {key: np.asarray(values)[again] for key, values in changes.items()}
        for name, values in phx.rate_many(case.replace({"model.cells": None}), points).items():
            table[name][again] = values
    return table


def rate_hopeful(rating: phx.Rating, case: phx.Case, changes: Mapping[str, FloatArray]) -> Table:
    """As `rate_draws`, less those whose friction would use up a pressure: they are slow to fail."""
    spent = {side: _uses_up_pressure(rating, side, changes) for side in SIDES}
    hopeless = spent["hot"] | spent["cold"]
    hopeless[0] = False
    if not hopeless.any():
        return rate_draws(case, changes)
    table = {}
    for name, values in rate_draws(case, {key: own[~hopeless] for key, own in changes.items()}).items():
        table[name] = np.full(len(hopeless), np.nan, values.dtype)
        table[name][~hopeless] = values
    for side, places in spent.items():
        text = f"{side}: the pressure drop uses up the inlet pressure, or nearly"
        for place in np.flatnonzero(places & hopeless):
            table["status"][place] = failure(Cause.PRESSURE_USED_UP, text, side)
    return table


def _uses_up_pressure(rating: phx.Rating, side: str, changes: Mapping[str, FloatArray]) -> BoolArray:
    """Friction lowers a liquid's pressure in proportion, and the square of a gas's."""
    own, size = getattr(rating, side), len(next(iter(changes.values())))
    moved = [key for key in (*rating.found, *changes) if key.startswith(side) and "multiplier" not in key]
    if any(key in rating.found or "pressure" in key for key in moved) or not own.channel_pressure_drop > 0.0:
        return np.zeros(size, bool)
    whole, wet = (
        changes.get(key, np.full(size, rating.case.get(key))) / (rating.case.get(key) or 1.0)
        for key in (f"{side}.friction_multiplier", f"{side}.two_phase_friction_multiplier")
    )
    factor = whole * (1.0 + (wet - 1.0) * own.zones["two_phase"].area / rating.area)
    lost = own.channel_pressure_drop / own.inlet_pressure
    if own.zones["liquid"].area > 0.5 * rating.area:
        return np.asarray(factor * lost > 1.0)
    return np.asarray(factor * lost * (2.0 - lost) > _CHOKED) & (factor > 1.0)
