"""The outcomes of a batch: solved for its statements, and set beside those that it does not hold."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from phx._case import Case
from phx._case.problem import DUTY
from phx._model.axes import PRESSURE
from phx._model.balances import HEAT_SIGN
from phx._model.contradictions import balance_gaps, contradictions, gap_notes, stated_duties
from phx._model.heat_balance import balance, job_of, plain_case, shown, stated_value
from phx._model.limits import largest_duty
from phx._model.parameters import Parameters, Physics
from phx._results.warnings import Finding, warnings_by_exchanger
from phx._shared.arrays import FloatArray, IntArray, spread, take
from phx._shared.errors import Cause, Failure, failure, failure_of
from phx._shared.sides import SIDES
from phx._steady.refine import Failed, Rated, rate_batch
from phx._steady.stated.batch import Batch, inputs_of
from phx._steady.stated.solve import only, renumbered, solve
from phx._steady.warm import Guide

#: The ratings of so many exchangers are held at once.
_BLOCK = 2000
#: A pack falls short of a duty by more than its grid's error, and misses a stated drop by this share.
_SHORT, _OTHER_DROP = 5e-4, 0.1


def outcomes_of(
    case: Case,
    columns: Mapping[str, FloatArray],
    physics: Physics,
    parameters: Parameters,
    guide: Guide | None = None,
) -> Iterator[Rated | Failed]:
    """As `rate_batch`, for the batch that `describe` made of the case and its columns."""
    size = parameters.size
    limits: list[Any] = [
        side.max_pressure_drop and stated_value(case, columns, f"{name}.max_pressure_drop", size)
        for name, side in case._sides()
    ]
    outcomes = (
        rate_batch(physics, parameters, guide)
        if case._is_plain
        else _stated(case, columns, physics, parameters)
    )
    for outcome in outcomes:
        for side, limit in enumerate(limits):
            if limit is not None and isinstance(outcome, Rated):
                sentence = "the pressure drop is {value}, above the allowed {limit}."
                high = limit[outcome.number]
                _warn(
                    outcome, f"{SIDES[side]}.max_pressure_drop", _drops(outcome, side), -high, high, sentence
                )
        yield outcome


def _drops(rated: Rated, side: int) -> FloatArray:
    local = rated.local
    leaving = local.at.states[:, local.grid.outlet[side], PRESSURE]
    return (local.balances.inlet_states[:, side, PRESSURE] - leaving)[rated.chosen]


def _warn(
    rated: Rated, key: str, values: FloatArray, low: FloatArray, high: FloatArray, sentence: str
) -> None:
    """Add a warning to each exchanger whose value lies outside its own range."""
    side, quantity, dimension = key.partition(".")[0], "pressure drop", "pressure_difference"
    for place in np.flatnonzero((values < low) | (values > high)).tolist():
        value, ends = float(values[place]), (float(low[place]), float(high[place]))
        finding = Finding(
            side, "statements", quantity, value, value, *ends, dimension, "", "unmet", key, sentence
        )
        if key == DUTY:
            finding = finding._replace(side=None, quantity=DUTY, dimension="power")
        rated.warnings[place] = rated.warnings[place] + warnings_by_exchanger([finding], 1)[0]


def _stated(
    case: Case, columns: Mapping[str, FloatArray], physics: Physics, parameters: Parameters
) -> Iterator[Rated | Failed]:
    job = job_of(case, columns, parameters.size)
    errors = contradictions(case, columns, job, parameters.size)
    yield from (Failed(place, failure_of(error)) for place, error in errors.items())
    sound = np.setdiff1d(np.arange(parameters.size), list(errors))
    for first in range(0, len(sound), _BLOCK):
        number = sound[first : first + _BLOCK]
        batch = take(Batch(physics, parameters, job), number)
        for outcome in solve(batch):
            judged = [outcome] if isinstance(outcome, Failed) else _compared(outcome, batch)
            yield from (renumbered(each, number) for each in judged)


def _compared(rated: Rated, whole: Batch) -> list[Rated | Failed]:
    """The outcome with a word on each statement that it misses, and less those that contradict another."""
    if not whole.job.problem.compared:
        return [rated]
    batch = take(whole, rated.number)
    job, duty = batch.job, spread(rated.figures[DUTY], len(rated.chosen))[rated.chosen]
    for known in job.sides:
        if known.pressure_drop is not None and known.name not in job.problem.flow_by_drop:
            drop, key = _drops(rated, known.side), f"{known.name}.{known.keys.pressure_drop}"
            low, high = (known.pressure_drop * (1.0 + sign * _OTHER_DROP) for sign in (-1.0, 1.0))
            sentence = f"the pressure drop is {{value}}, over {100 * _OTHER_DROP:g} % from the stated one."
            _warn(rated, key, drop, low, high, sentence)
    if job.problem.free is not None:
        refused = {place: failure_of(error) for place, error in balance_gaps(job, stated_duties(job, duty))}
    else:
        required = balance(job)[0]
        short = np.flatnonzero(duty < (1.0 - _SHORT) * required)
        low = np.where(duty < (1.0 - _SHORT) * required, required, 0.0)
        sentence = "the pack falls short: its duty is {value}, and the statements take {limit}."
        _warn(rated, DUTY, duty, low, np.full(len(duty), np.inf), sentence)
        refused = _beyond_any_area(batch, short) if len(short) else {}
    kept = np.ones(len(duty), bool)
    kept[list(refused)] = False
    failed = [Failed(int(rated.number[place]), reason) for place, reason in refused.items()]
    return [*failed, *([only(rated, kept)] if kept.any() else [])]


@np.errstate(all="ignore")
def _beyond_any_area(whole: Batch, number: IntArray) -> dict[int, Failure]:
    """Where flows or inlets were taken from a heat balance that the second law forbids."""
    batch = take(whole, number)
    problem = batch.job.problem
    if all(key.endswith("pressure") for key in problem.missing):
        return {}
    required, ends = balance(batch.job)
    largest = largest_duty(batch.physics, batch.with_inputs(inputs_of(ends)))
    hot, cold = (
        known.table.temperature(own.pressure, own.enthalpy + sign * largest / own.mass_flow)
        for known, own, sign in zip(batch.job.sides, ends, HEAT_SIGN, strict=True)
    )
    keys = tuple(key for key in problem.compared if "pressure" not in key)
    return {
        int(number[place]): failure(
            Cause.OUT_OF_REACH,
            f"{', '.join(keys)}: out of reach, as the temperatures would cross. They take "
            f"{shown(DUTY, required[place])}; at their flows no area gives more than "
            f"{shown(DUTY, largest[place])}, with outlets of {shown('hot.temperature', hot[place])} "
            f"(hot) and {shown('hot.temperature', cold[place])} (cold)",
            keys=keys,
        )
        for place in np.flatnonzero(required > largest).tolist()
    }


def completed(case: Case, rated: Rated) -> Case:
    """The plain case of a batch of one. Its grid is fixed only where the solution lies between two grids."""
    physics, parameters = rated.local.physics, rated.local.balances.parameters
    flows, inlets = [], []
    for stream, side in zip(physics.streams, parameters.sides, strict=True):
        own = type(side)(*(value.item() if isinstance(value, np.ndarray) else value for value in side))
        flows.append(float(own.mass_flow))
        inlets.append(own.inlet(stream.medium))
    plain = plain_case(case, flows, inlets)
    return plain if physics.cells == case.model.cells else plain.replace({"model.cells": physics.cells})


def statement_notes(case: Case | None, rated: Rated) -> list[str]:
    """How the statements of a batch of one were used."""
    if case is None:
        return []
    problem, notes = case._problem, []
    if len(problem.sources) > 1:
        job = job_of(case)
        notes += gap_notes(job, stated_duties(job, spread(rated.figures[DUTY], 1)))
    derived = [key for key in problem.missing if not key.endswith("pressure")]
    if problem.free is None and derived:
        notes.append(
            f"The statements fix the duty by themselves, so the heat balance gives {' and '.join(derived)}, "
            "and the pack does what it can with that."
        )
    return notes
