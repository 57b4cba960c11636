"""Advice on a rating that is no warning."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

import correlations
from media import State
from phx._case import Case, Side
from phx._case.generic_plates import frame_faults
from phx._shared.arrays import Column, spread

#: Below so many plates per pass, the end channels cost balanced flows about 1 % of the duty.
_FEW_PLATES = 40
#: The share of the entropy production from which on the plates between passes count.
_NOTABLE = 0.02
#: Port distance over length: from a field that reaches past the ports to a short one between them.
_USUAL_PORT_DISTANCE = (0.85, 1.35)


def notes(case: Case, figures: Mapping[str, Column], outlets: list[State]) -> Iterator[str]:
    """For a batch of one."""
    ntu, effectiveness, efficiency = (
        spread(figures[name], 1)[0] for name in ("ntu", "effectiveness", "exergy.efficiency")
    )
    yield from _model_notes(case, ntu)
    if math.isnan(effectiveness):
        yield (
            "The effectiveness is undefined: it compares changes of temperature, and here those come from "
            "the pressure drop or are absent. The duty over the largest possible is duty_ratio."
        )
    yield from _exergy_note(case, efficiency, outlets)


def _exergy_note(case: Case, efficiency: float, outlets: list[State]) -> Iterator[str]:
    ambient, (hot, cold) = case.ambient_temperature, outlets
    hot_crosses, cold_crosses = hot.T[0] < ambient < case.hot.inlet.T, case.cold.inlet.T < ambient < cold.T[0]
    if hot_crosses and cold_crosses:
        reason = "both streams cross the ambient temperature, so each loses exergy before it gains any"
    elif efficiency > 0.0:
        return
    elif case.cold.inlet.T < ambient < case.hot.inlet.T:
        reason = "the ambient temperature lies between the inlets, so a stream loses exergy on its way there"
    else:
        reason = "friction destroys more exergy than the heat brings"
    verdict = "low" if efficiency > 0.0 else "0"
    yield (
        f"The exergetic efficiency is {verdict} because it counts a stream's net gain, and {reason}. "
        "Judge by the exergy loss or by N_W, and check ambient_temperature."
    )


def _model_notes(case: Case, ntu: float) -> Iterator[str]:
    passes = max(case.hot.passes, case.cold.passes)
    plates = case.hot.passes * case.hot.channels + case.cold.passes * case.cold.channels - 1
    advice = 'Pass resolution leaves that out; for channel resolution set model.resolution = "channel".'
    if case.model.resolution == "pass":
        if plates < _FEW_PLATES * passes:
            yield f"With fewer than {_FEW_PLATES} plates per pass, the end channels matter. {advice}"
        # Across such a plate, the difference grows from nothing to about a pass's change of temperature.
        elif (passes - 1) / plates * (ntu / passes) ** 2 / 3 > _NOTABLE:
            yield f"At this NTU, the plates between two passes produce much entropy. {advice}"
    distance, length = case.plate.port_distance, case.plate.length
    if distance is not None and not _USUAL_PORT_DISTANCE[0] <= distance / length <= _USUAL_PORT_DISTANCE[1]:
        yield (
            f"Friction acts over plate.port_distance, which is {distance / length:.2g} times plate.length "
            "and does not follow it. To vary the length, leave the port distance out, or vary both together."
        )
    if derived := case.plate._derivation_text:
        yield f"Of the plate: {derived}."
    yield from (f"{key}: {text}." for key, text in frame_faults(case.plate.name, case._sides(), plates + 2))
    if case.pack.plates is not None and case.pack.plates % 2 == 0:
        hot, cold = (side.passes * side.channels for side in (case.hot, case.cold))
        yield f"The {case.pack.plates} plates form {hot} hot and {cold} cold channels."
    yield from _steam_as_liquid(case.hot)
    for name, side, kind in (("hot", case.hot, "boiling"), ("cold", case.cold, "condensation")):
        if case.model.correlations != "thorade" and side.model_fields_set >= correlations.DEFAULTS.keys():
            yield f"model.correlations chooses nothing on the {name} side, which names every correlation."
        if side.mass_flow is None and (conversion := side._flow_note()):
            yield f"{name}: {conversion}"
        if kind in side.model_fields_set and getattr(side, kind).name != correlations.DEFAULTS[kind]:
            yield f"{name}.{kind} is not used: the hot side condenses, and the cold side boils."


def _steam_as_liquid(hot: Side) -> Iterator[str]:
    if isinstance(hot.fluid, str) and "steam" in hot.fluid.lower() and hot.quality is None:
        boils = hot.medium.state(p=hot.inlet.p, x=0, errors="nan")
        if hot.inlet.h < boils.h:
            yield (
                f'hot.fluid is "{hot.fluid}", but it enters as a liquid, {boils.T - hot.inlet.T:.3g} K '
                "below its boiling point. For saturated steam give hot.quality = 1 instead."
            )
