"""Where a default correlation lies far from the one that comparisons with real plates favour."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

import numpy as np

import correlations
from correlations import Correlation
from phx._results.cells import CellResults
from phx._results.warnings.correlation_ranges import model_name
from phx._results.warnings.finding import NOTABLE_SHARE, Finding
from phx._shared.arrays import Column, FloatArray
from phx._shared.sides import SIDES

#: Up to this factor, a difference lies within the recommended correlations' own scatter.
_FAR = 1.5


@cache
def _pair(kind: str) -> tuple[Correlation, Correlation]:
    return correlations.get(kind, correlations.DEFAULTS[kind]), correlations.get(
        kind, correlations.RECOMMENDED[kind]
    )


def recommended_friction_ratio(local: CellResults, side: int) -> FloatArray:
    """The two-phase friction by the recommended correlation over that by the side's own; NaN if none."""
    film, size = local.segments.films[side], local.balances.size
    if film.wet is None or film.two_phase is None:
        return np.full(size, np.nan)
    recommended, own = (
        np.bincount(local.exchanger[film.wet], local.area[film.wet] * each(film.two_phase), size)
        for each in (_pair("two_phase_friction")[1], local.physics.streams[side].two_phase_friction)
    )
    with np.errstate(all="ignore"):
        return recommended / own


def evidence_findings(local: CellResults, side: int) -> Iterator[Finding]:
    """Measurements show the default condensation too high and the default friction too low, at low flows."""
    stream, film = local.physics.streams[side], local.segments.films[side]
    if film.wet is None:
        return
    given, area = local.balances.parameters.sides[side], local.area[film.wet]

    def total(values: Column) -> FloatArray:
        return np.bincount(local.exchanger[film.wet], area * values, local.balances.size).astype(float)

    def finding(own: Correlation, ratio: FloatArray, multiplier: Column, words: str) -> Finding:
        """A multiplier means that the user knows more of this plate than the evidence does."""
        name, better = SIDES[side], _pair(own.kind)[1].name
        applies = (total(1.0) > NOTABLE_SHARE * local.total(local.area)) & (multiplier == 1.0)
        return Finding(
            name,
            model_name(own),
            "factor to the recommended correlation",
            0.0,
            np.where(applies, ratio, np.nan),
            0.0,
            _FAR,
            "",
            f'Set model.correlations = "recommended", or {name}.{own.kind} = "{better}".',
            "evidence",
            "model.correlations",
            f"{{model}}: its {words} than that of {better}, which agrees far better with measured plates.",
        )

    default, recommended = _pair(stream.phase_change.kind)
    if stream.has_film and default is not recommended and stream.phase_change == default:
        flux = np.abs(local.segments.heat / local.area)[film.wet]
        ratio = total(1.0 / recommended(film.two_phase, flux)) / total(1.0 / default(film.two_phase, flux))
        multiplier = given.heat_transfer_multiplier * given.two_phase_heat_transfer_multiplier
        yield finding(default, ratio, multiplier, "film coefficient is {value} times higher")
    default = _pair("two_phase_friction")[0]
    if stream.has_friction and stream.two_phase_friction == default:
        ratio = recommended_friction_ratio(local, side)
        multiplier = given.friction_multiplier * given.two_phase_friction_multiplier
        yield finding(default, ratio, multiplier, "friction is {value} times lower")
