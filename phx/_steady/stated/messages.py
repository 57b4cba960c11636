"""What is said of statements that have no solution, several, or one that they hardly fix."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from phx._case.problem import DUTY, Problem
from phx._model.heat_balance import shown
from phx._model.parameters import Parameters
from phx._results.figures import further_figures
from phx._results.warnings import RatingWarning
from phx._results.warnings.finding import remark
from phx._shared.arrays import BoolArray, FloatArray, spread, take
from phx._shared.errors import Cause, Failure, failure
from phx._shared.sides import SIDES
from phx._steady.refine import Failed, rate_batch
from phx._steady.stated.batch import QUANTITIES, Batch, can_be_rated
from phx._steady.stated.newton import Points
from phx._steady.stated.search import Nearest

#: An input is hardly fixed if 0.1 % in a statement moves it by more than this share.
_LOOSE = 0.2
#: From this share of the largest possible duty on, the streams count as pinched.
_PINCHED = 0.98


def _inputs(problem: Problem, parameters: Parameters, place: int) -> str:
    """The inputs that the case leaves out, with their values."""
    parts = []
    for key in problem.missing:
        name, _, quantity = key.partition(".")
        value = getattr(parameters.sides[SIDES.index(name)], quantity)
        parts.append(f"{key} = {shown(key, spread(value, parameters.size)[place])}")
    return ", ".join(parts)


def other_solutions(others: Points) -> RatingWarning:
    problem, parameters = others.batch.job.problem, others.parameters()
    listed = "; and by ".join(_inputs(problem, parameters, place) for place in range(parameters.size))
    text = f"the statements are also met by about {listed}. To choose that, give it in place of a statement."
    side = problem.missing[0].partition(".")[0]
    return remark(side, "statements", "solutions", text, kind="several_solutions", key=problem.missing[0])


def loose_inputs(
    points: Points, looseness: FloatArray, solved: BoolArray
) -> Iterator[tuple[int, RatingWarning]]:
    for place in np.flatnonzero(solved & (1e-3 * looseness.max(axis=1) > _LOOSE)).tolist():
        side, quantity = points.unknowns[looseness[place].argmax()]
        key = f"{SIDES[side]}.{QUANTITIES[quantity]}"
        text = (
            f"the statements hardly fix {key}: 0.1 % in them moves it by more than {100 * _LOOSE:g} %. "
            "The streams may be pinched; give it, or state another result."
        )
        yield place, remark(SIDES[side], "statements", QUANTITIES[quantity], text, kind="loose", key=key)


def _achieved(key: str, figures: Mapping[str, float]) -> str:
    """A statement's figure, or what stands in its place where the outlet is in another state."""
    side = key.partition(".")[0]
    names = [key, *(f"{side}.{name}" for name in ("outlet_quality", "superheat", "subcooling"))]
    name = next(
        (name for name in names if np.isfinite(figures.get(name, np.nan))), f"{side}.outlet_temperature"
    )
    return f"{name} = {shown(name, figures[name])}"


def _what_binds(problem: Problem, miss: Nearest, figures: Mapping[str, float]) -> str:
    if figures["duty_ratio"] > _PINCHED:
        meeting = shown("hot.temperature", figures["pinch_temperature"])
        return f"the streams meet at {meeting}, so no area would do more"
    if miss.reason is not None:
        return f"beyond that, {miss.reason}"
    lost = {side: figures[f"{side}.pressure_drop"] / figures[f"{side}.inlet_pressure"] for side in SIDES}
    side = max(lost, key=lost.__getitem__)
    if miss.ends_solutions and lost[side] > 0.3:
        return f"the pressure drop uses up the {side} side's pressure; add channels"
    if (miss.ends_range or miss.ends_solutions) and (problem.free or "").endswith("pressure"):
        return f"{problem.free} ends there, at a limit of the fluid or where the inlet would change its phase"
    verdict = "too little" if figures[DUTY] < miss.duty else "too much"
    turns = "" if miss.ends_range or miss.ends_solutions else "; further on, the result turns back"
    return f"the pack has {verdict} area for that{turns}"


def out_of_reach(batch: Batch, misses: Mapping[int, Nearest]) -> dict[int, Failure]:
    """For each exchanger whose nearest member can be rated: what that achieves, and what binds."""
    found = {place: miss.reason for place, miss in misses.items() if miss.inputs is None and miss.reason}
    if not (misses := {place: miss for place, miss in misses.items() if miss.inputs is not None}):
        return found
    problem, number = batch.job.problem, np.array(list(misses))
    parameters = take(batch, number).with_inputs(np.array([miss.inputs for miss in misses.values()]))
    sound = can_be_rated(parameters)
    number, parameters = number[sound], take(parameters, sound)
    for outcome in rate_batch(batch.physics, parameters) if len(number) else ():
        if isinstance(outcome, Failed):
            found[int(number[outcome.number])] = outcome.reason
            continue
        columns = {**outcome.figures, **further_figures(outcome.local, outcome.outlets)}
        for row, place in zip(np.flatnonzero(outcome.chosen), outcome.number, strict=True):
            figures = {name: spread(values, len(outcome.chosen))[row] for name, values in columns.items()}
            text = (
                f"{', '.join(problem.held)}: out of reach. The nearest is "
                f"{', '.join(_achieved(key, figures) for key in problem.held)}, with "
                f"{_inputs(problem, parameters, place)}. What binds: "
                f"{_what_binds(problem, misses[number[place]], figures)}"
            )
            found[int(number[place])] = failure(Cause.OUT_OF_REACH, text, keys=problem.held)
    return found


def not_found(problem: Problem, reason: Failure | None) -> Failure:
    if reason is not None and reason.cause is Cause.OUT_OF_REACH:
        return reason
    text = f"{', '.join(problem.held)}: no {', '.join(problem.missing)} was found that meets this"
    if reason is None:
        advice = "Check that the hot side is the warmer one throughout, or give an input in its place"
        return failure(Cause.NOT_CONVERGED, f"{text}. {advice}", keys=problem.held)
    return failure(reason.cause, f"{text}: {reason}", reason.side, problem.held + reason.inputs)


def no_streams(problem: Problem) -> Failure:
    keys = problem.compared or problem.missing
    text = "by the heat balance an inlet lies outside its fluid's range, or the hot one is not the warmer"
    return failure(Cause.OUT_OF_REACH, f"{', '.join(keys)}: {text}", keys=keys)
