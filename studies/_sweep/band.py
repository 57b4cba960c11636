"""The band of N_W along a sweep, and the range in which its optimum lies."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

import phx
from phx._shared.arrays import FloatArray
from phx._shared.errors import OK
from studies._bands.doubts import changes_at, doubts_of
from studies._bands.draws import Surface, coarse, draws, rate_draws
from studies._base.arguments import rate_quietly
from studies._base.labels import System
from studies._base.wording import lower_first
from studies._sweep import landmarks
from studies._sweep.best import keys_at
from studies._sweep.view import N_W, Parameter, View

#: The band rests on at most so many of the sweep's points.
_MOST_POINTS = 25


class CurveBand(NamedTuple):
    """Each point stands at the NTU that the models give it."""

    level: float
    parameter: Parameter
    x: FloatArray
    ntu: FloatArray
    low: FloatArray
    high: FloatArray
    #: The ends of the parameter's range in which the lowest N_W lies.
    optimum: FloatArray

    @property
    def optimum_ntu(self) -> FloatArray:
        return np.interp(self.optimum, self.x, self.ntu)

    def optimum_text(self, system: System) -> str:
        """Such as "1500 mm to 3200 mm"."""
        low, high = (
            self.parameter.label.show(
                float(f"{end:.3g}") if self.parameter.continuous else round(end), system
            )
            if self.parameter.label.dimension != "temperature"
            else self.parameter.label.show(end, system)
            for end in self.optimum
        )
        beyond = bool(self.optimum[0] <= self.x[0]), bool(self.optimum[1] >= self.x[-1])
        if low == high:
            return low + " or less" * beyond[0] + " or more" * beyond[1]
        return f"{low}{' or less' * beyond[0]} to {high}{' or more' * beyond[1]}"

    def sentence(self, system: System) -> str:
        return (
            f"With {100 * self.level:g} % confidence, N_W is lowest at a "
            f"{lower_first(self.parameter.label.text)} of {self.optimum_text(system)}."
        )


@lru_cache(maxsize=4)
def curve_band(view: View, level: float, figure: str = N_W) -> CurveBand:
    """That of ``figure``. Each draw keeps its errors along the whole curve, and so has an optimum of N_W."""
    if view.case is None or not view.has_ntu_curve:
        raise phx.InputError.at("bands", "they need a sweep over one number, and its case")
    (curve,) = view.curves
    rows = curve.table[(curve.table["status"] == OK) & curve.table["ntu"].notna()]
    rows = rows.iloc[np.unique(np.linspace(0, len(rows) - 1, _MOST_POINTS).round().astype(int))]
    points = [keys_at(view, row) for row in rows.to_dict("records")]
    middle = view.case.replace(points[len(points) // 2])
    rating = rate_quietly(middle)
    doubts = doubts_of(middle, rating, any_phase=True).sources
    if not doubts or len(points) < 2:
        raise phx.InputError.at("bands", "they need two points with results, and a scatter or a tolerance")

    cheap, scores = coarse(view.case, rating.case), draws(len(doubts), level)
    with_rated = np.vstack([np.full(len(doubts), np.nan), scores])
    parts = [
        {key: np.full(len(with_rated), value) for key, value in point.items()}
        | changes_at(cheap.replace(point), doubts, with_rated)
        for point in points
    ]
    table = rate_draws(cheap, {key: np.concatenate([part[key] for part in parts]) for key in parts[0]})

    def drawn(name: str) -> FloatArray:
        values = table[name].reshape(len(points), -1)
        return values[:, 1:] * np.nan_to_num(rows[name].to_numpy() / values[:, 0], nan=1.0)[:, None]

    x = rows[curve.parameter.column].to_numpy(float)
    low, high = np.array([_ends(scores, values, level) for values in drawn(figure)]).T
    optima = np.array([_lowest(x, values) for values in drawn(N_W).T])
    return CurveBand(
        level, curve.parameter, x, rows["ntu"].to_numpy(), low, high, _ends(scores, optima, level)
    )


def _ends(scores: FloatArray, values: FloatArray, level: float) -> FloatArray:
    """NaN where most draws have no solution."""
    solved = np.isfinite(values)
    return Surface(scores[solved]).band(values[solved], level) if solved.mean() > 0.5 else np.full(2, np.nan)


def _lowest(x: FloatArray, values: FloatArray) -> float:
    if np.isnan(values).all():
        return np.nan
    inside = landmarks.minimum(x, values, between=True)
    return float(x[np.nanargmin(values)] if inside is None else inside)
