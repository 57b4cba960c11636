"""An inlet that may be meant in another phase, and property models that are stretched, estimated or poor."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from media import State
from phx._model.limits import saturation_at
from phx._model.parameters import Physics
from phx._results.cells import CellResults
from phx._results.warnings.finding import Finding, RatingWarning, remark
from phx._shared.arrays import Column, any_outside
from phx._shared.ranges import dimension_of
from phx._shared.sides import SIDES

#: A steam table's rounding and a gauge's error move the saturation temperature by up to about this much [K].
_NEAR_SATURATION = 1.0


def inlet_findings(local: CellResults) -> Iterator[Finding]:
    """Near saturation, temperature and pressure do not tell which phase was meant."""
    for name, stream, inlet in zip(
        SIDES, local.physics.streams, local.balances.parameters.sides, strict=True
    ):
        if not stream.inlet_by_temperature or stream.medium.saturation_pressure_range is None:
            continue
        lines = saturation_at(stream.table, inlet.pressure)
        below, above = lines.bubble_temperature - inlet.temperature, inlet.temperature - lines.dew_temperature
        if stream.called_steam and name == "hot":
            yield _liquid_steam(np.where(below >= _NEAR_SATURATION, below, np.nan))
        if not any(any_outside(abs(distance), _NEAR_SATURATION, math.inf) for distance in (below, above)):
            continue
        liquid, vapour = f"{name}.quality = 0", f"{name}.quality = 1"
        instead = f"in place of {name}.temperature"
        # Between the lines of a blend with a wide glide, a temperature does fix the quality.
        narrow = (below < 0.0) & (above < 0.0) & (-below - above < 2.0 * _NEAR_SATURATION)
        for distance, place, phase, hint in (
            (
                below,
                "below the boiling point",
                "liquid",
                f"For saturated vapour give {vapour} {instead}; for saturated liquid, {liquid}.",
            ),
            (
                above,
                "above the dew point",
                "vapour",
                f"For saturated liquid give {liquid} {instead}; for saturated vapour, {vapour}.",
            ),
            (
                np.where(narrow, np.minimum(-below, -above), np.nan),
                "inside the saturation lines",
                "partly liquid and partly vapour",
                f"For saturated vapour give {vapour} {instead}; for saturated liquid, {liquid}.",
            ),
        ):
            yield Finding(
                name,
                stream.medium.name,
                f"inlet {place}",
                np.where(distance >= 0.0, distance, np.nan),
                math.nan,
                _NEAR_SATURATION,
                math.inf,
                "temperature_difference",
                hint,
                "saturation",
                f"{name}.temperature",
                f"the inlet is near saturation, {{value}} {place} of {{model}}, and was taken as {phase}.",
            )


def _liquid_steam(subcooling: Column) -> Finding:
    return Finding(
        "hot",
        "steam",
        "inlet below the boiling point",
        0.0,
        subcooling,
        0.0,
        0.0,
        "temperature_difference",
        "Is the pressure absolute? For saturated steam give hot.quality = 1 in place of hot.temperature.",
        "saturation",
        "hot.temperature",
        "the steam enters {value} below its boiling point, and was taken as liquid water.",
    )


def medium_findings(local: CellResults, side: int, outlet: State) -> Iterator[Finding]:
    medium, name = local.physics.streams[side].medium, SIDES[side]
    inlet = local.balances.parameters.sides[side].inlet(medium)
    ends = np.empty((6, 2, len(outlet.T)))
    ends[:, 1] = outlet.T, outlet.p, outlet.rho, outlet.h, outlet.s, outlet.x
    for row, value in enumerate((inlet.T, inlet.p, inlet.rho, inlet.h, inlet.s, inlet.x)):
        ends[row, 0] = value
    for check in medium.range_checks(State(medium, *ends.reshape(6, -1))):
        if any_outside(check.values, check.low, check.high):
            both = np.broadcast_to(check.values, 2 * len(outlet.T)).reshape(2, -1)
            yield Finding(
                name,
                check.model,
                check.quantity,
                np.fmin(*both),
                np.fmax(*both),
                check.low,
                check.high,
                dimension_of(check.quantity, check.unit),
                check.hint,
                key=f"{name}.fluid",
            )


def property_warnings(physics: Physics, uses_correlations: bool) -> list[RatingWarning]:
    """One for each property that the rating takes from an estimate, not from a model of that fluid."""
    result = []
    for name, stream in zip(SIDES, physics.streams, strict=True):
        used = ["viscosity"] if stream.has_friction or uses_correlations else []
        used += ["conductivity", *stream.phase_change.needs] if uses_correlations else []
        used += ["surface_tension"] * ("pool_coefficient" in used)
        for quantity, source in stream.medium.sources.items():
            if source.estimated and quantity in ("state", *used):
                error = math.nan if source.expected_error is None else source.expected_error
                typical = "unknown" if source.expected_error is None else f"{100 * error:.2g} %"
                text = (
                    f"the {quantity.replace('_', ' ')} of {stream.medium.name} is estimated by "
                    f"{source.model}; its typical error is {typical}."
                )
                result.append(
                    remark(
                        name, source.model, quantity, text, kind="estimate", key=f"{name}.fluid", value=error
                    )
                )
    return result
