"""Rate one exchanger."""

from __future__ import annotations

import warnings

from phx._case import Case
from phx._case.case import check_case
from phx._model.parameters import Parameters, Physics, describe
from phx._results.notes import notes
from phx._results.rating import Rating, rating_from
from phx._shared.errors import Cause, Failure, InputError, SolveError, failure, joined
from phx._shared.sides import SIDES
from phx._steady.refine import Failed, Rated
from phx._steady.stated.outcomes import completed, outcomes_of, statement_notes


def rate(case: Case) -> Rating:
    """The steady state of an exchanger, and its assessment.

    Flows, pressures and inlet temperatures that the case leaves out are found from the results that it
    states. Raises `SolveError` if there is no solution, or none that can be trusted. Models that are used
    outside their range are listed in the rating's ``warnings``.
    """
    rated, stated = solve_case(case), None
    if not case._is_plain:
        stated, case = case, completed(case, rated)
    for warning in rated.warnings[0]:
        if warning.kind == "radians":
            warnings.warn(warning, stacklevel=2)
    return rating_from(
        rated.figures,
        warnings=tuple(rated.warnings[0]),
        notes=(*statement_notes(stated, rated), *notes(case, rated.figures, rated.outlets.states)),
        case=case,
        _solution=(rated.local, rated.outlets),
        _stated=stated,
    )


def solve_case(case: Case) -> Rated:
    """One case's steady solution on its final grid."""
    check_case(case, stated=True)
    (outcome,) = outcomes_of(case, {}, *usable(*describe(case)))
    if isinstance(outcome, Failed):
        raise (
            joined(outcome.reason.faults)
            if outcome.reason.faults
            else SolveError(_for_job(case, outcome.reason))
        )
    return outcome


def _for_job(case: Case, reason: Failure) -> Failure:
    """A flow that was found cannot be lowered as a given one can."""
    if reason.cause is not Cause.PRESSURE_USED_UP or not reason.side or getattr(case, reason.side)._flows():
        return reason
    advice = "That flow follows from the stated results, so this pack is too small; phx size finds one"
    return failure(reason.cause, f"{reason}. {advice}", reason.side, reason.inputs)


def complete_case(case: Case) -> Case:
    """The case itself if it is plain, and else the one that `rate` finds for it."""
    check_case(case, stated=True)
    return case if case._is_plain else completed(case, solve_case(case))


def usable(physics: Physics, parameters: Parameters) -> tuple[Physics, Parameters]:
    """Refuse a correlation whose fluid lacks a property that it reads."""
    for name, kind, stream in zip(SIDES, ("condensation", "boiling"), physics.streams, strict=True):
        medium, correlation = stream.medium, stream.phase_change
        lacks = "surface_tension" in correlation.needs and "surface_tension" not in medium.sources
        if lacks and medium.saturation_pressure_range is not None and parameters.overall_coefficient is None:
            raise InputError.at(
                f"{name}.{kind}", f"{correlation.name} needs a surface tension, and {medium.name} has none"
            )
    return physics, parameters
