"""The sources of doubt in a rating, each as a normal variable that moves some keys of the case."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

import correlations
import phx
from correlations import Channel, Correlation, Phase, SinglePhaseFlow
from phx._internal import TOLERANCE_LEVEL, Tolerance, recommended_friction_ratio, tolerances_of
from phx._shared.arrays import FloatArray
from phx._shared.kinds import Number
from phx._shared.record import kind_of
from phx._shared.sides import SIDES

HEAT, FRICTION = "heat_transfer", "friction"
#: What stays at other operating points. Fitted to one point, a gasketed plate met four others within 5 % in
#: kA, which is about 6 % in α, and 15 % in pressure drop; see docs/methods/bands.md.
LEAST_TOLERANCE = {HEAT: 0.06, FRICTION: 0.15}
_NOT_BY_KIND = ("single_phase", "two_phase_friction")
#: A tolerance in standard deviations; and a normal variable's standard deviation over its mean size.
TOLERANCE_SCORE = NormalDist().inv_cdf((1.0 + TOLERANCE_LEVEL) / 2.0)
_PER_MEAN_ERROR = math.sqrt(math.pi / 2.0)
#: A property that is fitted to its own fluid counts only with a typical error of at least this.
_NOTABLE_ERROR = 0.05
#: A drawn value stays this share of its distance inside a limit that is itself no valid value.
_INSIDE = 1e-3


class Doubt(NamedTuple):
    """The error ``shift + spread · u``, u being standard normal. Each key moves by its weight times that."""

    name: str
    shift: float
    spread: float
    weights: dict[str, float]
    #: Whether it moves the logarithms of the keys.
    relative: bool = True


class Doubts(NamedTuple):
    sources: list[Doubt]
    #: What has a doubt that is not known.
    unknown: list[str]


def doubts_of(case: phx.Case, rating: phx.Rating, *, any_phase: bool = False) -> Doubts:
    """With ``any_phase``, also those of changes of phase that the case's rating is far from."""
    found, tolerances = Doubts([], []), tolerances_of(case)
    replaced = {key for own in tolerances for key in own.keys}
    for side in SIDES:
        in_doubt = [
            quantity for quantity in _modelled(case, side) if f"{side}.{quantity}_multiplier" not in replaced
        ]
        two_phases = case.get(side).medium.saturation_pressure_range is not None and (
            any_phase or _may_change_phase(rating, side)
        )
        for quantity in in_doubt:
            whole, wet = f"{side}.{quantity}_multiplier", f"{side}.two_phase_{quantity}_multiplier"
            _add_scatter(found, case.get(side).single_phase, quantity, {whole: 1.0, wet: -1.0})
            if two_phases and wet not in replaced:
                change = "condensation" if side == "hot" else "boiling"
                own = case.get(f"{side}.{change if quantity == HEAT else 'two_phase_friction'}")
                highest = math.inf if quantity == HEAT else _highest_bias(rating, side)
                _add_scatter(found, own, quantity, {wet: 1.0}, highest)
        _add_properties(found, rating, side, in_doubt)
    if case.model.overall_coefficient is not None and "model.overall_coefficient" not in replaced:
        found.unknown.append("model.overall_coefficient")
    found.sources.extend(doubt for own in tolerances for doubt in _of_tolerance(case, own, found.unknown))
    return found


def _modelled(case: phx.Case, side: str) -> list[str]:
    has_friction = case.get(side).friction_multiplier > 0.0
    return [HEAT] * (case.model.overall_coefficient is None) + [FRICTION] * has_friction


def _may_change_phase(rating: phx.Rating, side: str) -> bool:
    own, medium = getattr(rating, side), rating.case.get(side).medium
    lines = medium.state(p=[own.outlet_pressure, own.inlet_pressure], x=[0.0, 1.0], errors="nan").T
    between = lines[0] < rating.hot.inlet_temperature and lines[1] > rating.cold.inlet_temperature
    return bool(between or own.zones["two_phase"].area > 0.0)


def _highest_bias(rating: phx.Rating, side: str) -> float:
    """Chisholm's friction is far too low at low flows only; the recommended one shows by how much here."""
    kind = "two_phase_friction"
    scatter = correlations.get(kind, correlations.RECOMMENDED[kind]).friction_scatter
    if rating._solution is None or scatter is None:
        return math.inf
    ratio = float(recommended_friction_ratio(rating._solution[0], SIDES.index(side))[0])
    return max(scatter.bias * ratio, 1.0) if math.isfinite(ratio) else math.inf


def _add(found: Doubts, doubt: Doubt) -> None:
    """Both sides have the same plate, so a model errs alike on both."""
    for known in found.sources:
        if known[:3] == doubt[:3]:
            known.weights.update(doubt.weights)
            return
    if any(known.name == doubt.name for known in found.sources):
        doubt = doubt._replace(name=f"{doubt.name}, cold side")
    found.sources.append(doubt)


def _add_scatter(
    found: Doubts,
    correlation: Correlation,
    quantity: str,
    weights: dict[str, float],
    highest: float = math.inf,
) -> None:
    what = quantity.replace("_", " ") if correlation.kind in _NOT_BY_KIND else correlation.kind
    name = f"{correlation.name} {what}"
    if (scatter := getattr(correlation, f"{quantity}_scatter")) is not None:
        _add(found, Doubt(name, math.log(min(scatter.bias, highest)), scatter.spread, weights))
    elif name not in found.unknown:
        found.unknown.append(name)


def _add_properties(found: Doubts, rating: phx.Rating, side: str, in_doubt: Sequence[str]) -> None:
    """An error in a property acts as one in α and in friction, by its exponent in the correlation."""
    medium = rating.case.get(side).medium
    for quantity in ("viscosity", "conductivity", "density", "heat_capacity"):
        source = medium.sources.get(quantity)
        if (
            source is None
            or not in_doubt
            or not (source.estimated or (source.expected_error or 0) >= _NOTABLE_ERROR)
        ):
            continue
        name = f"{quantity.replace('_', ' ')} of {medium.name}"
        if source.expected_error is None or quantity not in ("viscosity", "conductivity"):
            found.unknown.extend({name}.difference(found.unknown))
            continue
        exponents = _exponents(rating, side, quantity)
        weights = {f"{side}.{each}_multiplier": exponents[each] for each in in_doubt}
        _add(found, Doubt(name, 0.0, _PER_MEAN_ERROR * math.log1p(source.expected_error), weights))


def _exponents(rating: phx.Rating, side: str, quantity: str) -> dict[str, float]:
    """Those of a property in the side's single-phase α and friction factor, at its mean Reynolds number."""
    plate, step = rating.case.plate, 1.2
    channel = Channel(
        corrugation_depth=plate.corrugation_depth,
        enlargement_factor=plate.enlargement,
        chevron_angle=plate.mean_chevron_angle,
        length=plate.length,
    )
    # The correlations are powers of the Prandtl number, so any typical liquid serves.
    values = {"density": 1e3, "viscosity": 1e-3, "conductivity": 0.5, "heat_capacity": 2e3}
    reynolds = float(np.nanmedian(getattr(rating.profile, side).reynolds))
    mass_flux = reynolds * values["viscosity"] / channel.hydraulic_diameter
    fluid = Phase(**(values | {quantity: values[quantity] * np.array([1.0 / step, step])}))
    flow = SinglePhaseFlow(channel=channel, mass_flux=np.full(2, mass_flux), fluid=fluid)
    friction, nusselt = rating.case.get(side).single_phase(flow)
    results = {HEAT: flow.coefficient(nusselt), FRICTION: friction}
    return {
        name: float(np.diff(np.log(own * np.ones(2)))[0] / (2.0 * math.log(step)))
        for name, own in results.items()
    }


def _of_tolerance(case: phx.Case, own: Tolerance, unknown: list[str]) -> Iterator[Doubt]:
    """A share is a factor either way, so that no value changes its sign."""
    stated = [key for key in own.keys if case.get(key) is not None]
    if not stated:
        unknown.append(f"tolerances.{own.name} (the case does not state that key)")
    elif own.half_width > 0.0:
        width = math.log1p(own.half_width) if own.relative else own.half_width
        yield Doubt(own.name, 0.0, width / TOLERANCE_SCORE, dict.fromkeys(stated, 1.0), own.relative)


def changes_at(case: phx.Case, doubts: Sequence[Doubt], scores: FloatArray) -> dict[str, FloatArray]:
    """The keys' values for scores that are indexed [draw, doubt]. A row of NaN is the case as it is."""
    changes: dict[str, FloatArray] = {}
    for doubt, score in zip(doubts, scores.T, strict=True):
        error = np.nan_to_num(doubt.shift + doubt.spread * score)
        for key, weight in doubt.weights.items():
            if (value := changes.get(key, case.get(key))) is not None:
                changes[key] = value * np.exp(weight * error) if doubt.relative else value + weight * error
    return {key: _within_limits(case, key, values) for key, values in changes.items()}


def _within_limits(case: phx.Case, key: str, values: FloatArray) -> FloatArray:
    """Such as a quality that cannot pass 1."""
    kind, own = kind_of(case, key), case.get(key)
    if not isinstance(kind, Number):
        return values
    low = kind.at_least if kind.above is None else kind.above + _INSIDE * (own - kind.above)
    high = kind.at_most if kind.below is None else kind.below - _INSIDE * (kind.below - own)
    return np.clip(values, -np.inf if low is None else low, np.inf if high is None else high)
